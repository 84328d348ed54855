import { isUtf8 } from 'node:buffer';
import { readdir } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { once } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { joinPath, type LocalPath, type Location, type RepoPath, type Url } from '../common/paths';
import { namesBelow } from '../system/local-paths';
import type { Svn } from './client';
import { targetIn, type LocalDepth } from './local-target';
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
        t('svn spells {directory} in another way: {path}. Use that path.', {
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

type ReadCheckout = (command: string, ...rest: string[]) => Promise<Map<string, Properties>>;

function inCheckout<Result>(
  svn: Svn,
  rootUrl: Url,
  top: Location,
  depth: string,
  signal: AbortSignal | undefined,
  work: (read: ReadCheckout, stage: LocalPath) => Promise<Result>,
): Promise<Result> {
  return inStage(async (stage) => {
    const checkout = ['checkout', '--quiet', `--depth=${depth}`, '--ignore-externals'];
    await svn.run([...checkout, pegged(rootUrl, top.path, top.revision), '.'], {
      url: rootUrl,
      stage,
      signal,
      slow: true,
    });
    const read: ReadCheckout = async (command, ...rest) =>
      propertiesBelow(
        stage,
        stage,
        await svn.run([command, '--xml', `--depth=${depth}`, ...rest, '.'], { stage, signal }),
      );
    return work(read, stage);
  });
}

/**
 * Some properties of all subdirectories of a place, over one connection. Asking for them by URL would cost a request
 * each, but a checkout gets them in one stream. It would also bring any files that are there.
 */
export async function readPropertiesOfChildren(
  svn: Svn,
  rootUrl: Url,
  parent: Location,
  names: readonly string[],
  signal?: AbortSignal,
): Promise<Map<RepoPath, Map<string, string | null>>> {
  return inCheckout(svn, rootUrl, parent, 'immediates', signal, async (read, stage) => {
    const listing = once(() => read('proplist', '--verbose'));
    const columns = await Promise.all(names.map((name) => (isGarbled(name) ? read('propget', '--', name) : listing())));
    // A child that the user may not read is left out of the checkout.
    const children = (await readdir(stage)).filter((child) => child !== '.svn');
    return new Map(
      children.map((child) => [
        joinPath(parent.path, child),
        new Map(names.map((name, column) => [name, valueIn(columns[column]?.get(child), name)])),
      ]),
    );
  });
}

/**
 * Some properties of all that lies below a place, over one connection. The checkout brings the files' texts too. A path
 * without any property is left out, like one that the user may not read.
 */
export function readPropertiesByCheckout(
  svn: Svn,
  rootUrl: Url,
  {
    top,
    depth,
    names,
  }: { readonly top: Location; readonly depth: 'files' | 'infinity'; readonly names: readonly string[] },
  signal?: AbortSignal,
): Promise<Map<RepoPath, Map<string, string | null>>> {
  return inCheckout(svn, rootUrl, top, depth, signal, async (read) => {
    const [holders, ...columns] = await Promise.all([
      read('proplist'),
      ...names.map((name) => read('propget', '--', name)),
    ]);
    return new Map(
      [...holders.keys()].map((way) => [
        joinPath(top.path, way === '.' ? '' : way.replaceAll(sep, '/')),
        new Map(names.map((name, column) => [name, valueIn(columns[column]?.get(way), name)])),
      ]),
    );
  });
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
