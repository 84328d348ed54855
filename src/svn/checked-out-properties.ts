import { isUtf8 } from 'node:buffer';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { joinPath, type LocalPath, type Location, type RepoPath, type Url } from '../common/paths';
import { namesBelow } from '../system/local-paths';
import type { Svn } from './client';
import { targetIn, type LocalDepth } from './local-target';
import { inPickedCheckout, type PickCall, type Picks } from './picked-checkout';
import { isGarbled, propertiesIn, valueIn, type Properties } from './properties';
import { inStage } from './stage';
import { pegged } from './urls';
import { elementsNamed } from './xml';

/** By the way from `directory`. A path that cannot be placed is an error, since it would pass for one without properties. */
function propertiesBelow(directory: LocalPath, cwd: LocalPath, xml: Buffer): Map<string, Properties> {
  return new Map(
    elementsNamed(xml, 'target').map((target) => {
      const names = namesBelow(directory, resolve(cwd, target.attributes.path ?? ''));
      if (names) return [join(...names), propertiesIn(target)];
      throw new LineageError(
        'svn-failed',
        t('svn knows {directory} as {path}. Use that path.', {
          directory,
          path: target.attributes.path ?? '',
        }),
      );
    }),
  );
}

/** One property throughout a part of a working copy, as it is now or as it was checked out. By the way from `directory`. */
export async function readLocalValues(
  svn: Svn,
  directory: LocalPath,
  name: string,
  { depth, peg }: { readonly depth: LocalDepth; readonly peg?: 'BASE' },
): Promise<Map<string, string>> {
  const { cwd, argument } = await targetIn(svn, directory);
  const args = ['propget', '--xml', `--depth=${depth}`, ...(peg ? [`-r${peg}`] : []), '--', name, argument];
  const found = propertiesBelow(directory, cwd, await svn.run(args, { cwd }));
  return new Map([...found].map(([path, properties]) => [path, properties.get(name) ?? '']));
}

type Values = Map<string, string | null>;

/** Some properties throughout a checkout of ours, by the way from its top. Nothing for a path that has no property at all. */
async function valuesInStage(
  svn: Svn,
  stage: LocalPath,
  names: readonly string[],
  signal?: AbortSignal,
): Promise<(way: string) => Values | undefined> {
  const read = async (command: string, ...rest: string[]): Promise<Map<string, Properties>> =>
    propertiesBelow(stage, stage, await svn.run([command, '--xml', '--recursive', ...rest, '.'], { stage, signal }));
  const listing = read('proplist', '--verbose');
  const [all, ...columns] = await Promise.all([
    listing,
    ...names.map((name) => (isGarbled(name) ? read('propget', '--', name) : listing)),
  ]);
  return (way) => all.get(way) && new Map(names.map((name, at) => [name, valueIn(columns[at]?.get(way), name)]));
}

/**
 * Some properties of all subdirectories of a place, over one connection. Asking for them by URL would cost a request
 * each, but a checkout gets them in one stream. It would also bring any files that are there.
 */
export function readPropertiesOfChildren(
  svn: Svn,
  rootUrl: Url,
  parent: Location,
  names: readonly string[],
  signal?: AbortSignal,
): Promise<Map<RepoPath, Values>> {
  return inStage(async (stage) => {
    const args = ['--quiet', '--depth=immediates', '--ignore-externals', pegged(rootUrl, parent.path, parent.revision)];
    await svn.run(['checkout', ...args, '.'], { url: rootUrl, stage, signal, slow: true });
    const valuesAt = await valuesInStage(svn, stage, names, signal);
    const none: Values = new Map(names.map((name) => [name, null]));
    // A child that the user may not read is left out of the checkout.
    const children = (await readdir(stage)).filter((child) => child !== '.svn');
    return new Map(children.map((child) => [joinPath(parent.path, child), valuesAt(child) ?? none]));
  });
}

/**
 * Some properties of any paths of one revision, over one connection. A path without any property is left out, like one
 * that the user may not read.
 */
export async function readPickedProperties(
  call: PickCall,
  picks: Picks,
  names: readonly string[],
): Promise<Map<RepoPath, Values | undefined>> {
  const found = await inPickedCheckout(call, picks, async (top, ways) => {
    const valuesAt = await valuesInStage(call.svn, top, names, call.signal);
    return [...ways].map(([path, way]) => [path, valuesAt(way)] as const);
  });
  return new Map(found);
}

/** A property of a local directory, as it is now or as it was checked out. `isIntact` unless its bytes are not UTF-8. */
export async function readLocalProperty(
  svn: Svn,
  directory: LocalPath,
  name: string,
  peg: '' | 'BASE' = '',
): Promise<{ value: string | undefined; isIntact: boolean }> {
  const { cwd, argument } = await targetIn(svn, directory);
  const args = ['propget', '--xml', ...(peg === '' ? [] : [`-r${peg}`]), '--', name, argument];
  const xml = await svn.run(args, { cwd, partialResults: true });
  const [target] = elementsNamed(xml, 'target');
  const { attributes, text = '' } = target?.children[0] ?? {};
  const isIntact = isUtf8(attributes?.encoding === 'base64' ? Buffer.from(text, 'base64') : xml);
  return { value: propertiesIn(target).get(name), isIntact };
}
