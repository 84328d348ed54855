import { isUtf8 } from 'node:buffer';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { groupBy, once } from '../common/collections';
import { hasCode, LineageError } from '../common/errors';
import { namesBelow } from '../system/local-paths';
import { joinPath, type LocalPath, type Location, type RepoPath, type Url } from '../common/paths';
import { inParallel, type Svn } from './client';
import { targetIn, type LocalDepth } from './local-target';
import { inStage } from './stage';
import { isLocalUrl, pathOfUrl, pegged } from './urls';
import { decodeLines, elementsNamed, type XmlElement } from './xml';

export type Properties = ReadonlyMap<string, string>;

/** There `svn proplist --verbose` turns the values of its own properties into the code page. `svn propget` does not. */
export const LISTING_GARBLES = process.platform === 'win32';

const isGarbled = (name: string): boolean => LISTING_GARBLES && name.startsWith('svn:');

/** Windows allows a command line 32,767 characters. */
const MAX_ARGUMENT_CHARACTERS = 24_000;

function propertiesIn(target: XmlElement | undefined): Properties {
  const properties = new Map<string, string>();
  for (const { attributes, text } of target?.children ?? []) {
    const value = attributes.encoding === 'base64' ? decodeLines(Buffer.from(text, 'base64')) : text;
    const name = attributes.name ?? '';
    // The client gives its own properties the line ends of this system, or leaves them as an old server stored them.
    properties.set(name, name.startsWith('svn:') ? value.replace(/\r\n?/g, '\n') : value);
  }
  return properties;
}

/** `svn` connects for each of its targets in turn, so for a server each gets a process of its own. */
function batches(rootUrl: Url, places: readonly Location[]): Location[][] {
  if (!isLocalUrl(rootUrl)) return places.map((place) => [place]);
  const all: Location[][] = [];
  let size = Infinity;
  for (const place of places) {
    const length = pegged(rootUrl, place.path, place.revision).length + 3;
    if (size + length > MAX_ARGUMENT_CHARACTERS) {
      all.push([]);
      size = 0;
    }
    all.at(-1)?.push(place);
    size += length;
  }
  return all;
}

/** `svn proplist --verbose` gives up on a value with mixed line ends, which `svn propget` passes on. */
async function readOneByOne(svn: Svn, rootUrl: Url, place: Location, signal?: AbortSignal): Promise<Properties> {
  async function ask(command: string, ...names: string[]): Promise<Properties> {
    const args = [command, '--xml', '--', ...names, pegged(rootUrl, place.path, place.revision)];
    return propertiesIn(elementsNamed(await svn.run(args, { url: rootUrl, signal }), 'target')[0]);
  }
  const properties = new Map<string, string>();
  for (const name of (await ask('proplist')).keys()) properties.set(name, (await ask('propget', name)).get(name) ?? '');
  return properties;
}

/** One command's output for many places, with few processes. A place that the user may not read is left out. */
async function readEach(
  svn: Svn,
  rootUrl: Url,
  places: readonly Location[],
  command: readonly string[],
  signal?: AbortSignal,
): Promise<Map<Location, Properties>> {
  const found = new Map<Location, Properties>();

  async function readInHalves(batch: readonly Location[]): Promise<void> {
    const middle = batch.length >> 1;
    await read(batch.slice(0, middle));
    await read(batch.slice(middle));
  }

  async function read(batch: readonly Location[]): Promise<void> {
    const args = [...command, ...batch.map(({ path, revision }) => pegged(rootUrl, path, revision))];
    let targets: XmlElement[];
    try {
      targets = elementsNamed(await svn.run(args, { url: rootUrl, signal }), 'target');
    } catch (error) {
      if (!hasCode(error, 'forbidden', 'not-found', 'svn-failed', 'mixed-line-ends')) throw error;
      const [only] = batch;
      if (batch.length > 1) await readInHalves(batch);
      else if (only && error.code === 'mixed-line-ends')
        found.set(only, await readOneByOne(svn, rootUrl, only, signal));
      return;
    }

    const answers = groupBy(targets, (target) => pathOfUrl(rootUrl, target.attributes.path ?? '') ?? '');
    for (const [path, asked] of groupBy(batch, (place) => place.path)) {
      const given = answers.get(path) ?? [];
      // The output names no revisions and skips what has no properties, so a gap among one path's answers is ambiguous.
      if (given.length > 0 && given.length < asked.length) await readInHalves(asked);
      else asked.forEach((place, index) => found.set(place, propertiesIn(given[index])));
    }
  }

  await inParallel(batches(rootUrl, places), read);
  return found;
}

/** All properties of many places, as `svn` lists them. See `LISTING_GARBLES`. */
export function listProperties(
  svn: Svn,
  rootUrl: Url,
  places: readonly Location[],
  signal?: AbortSignal,
): Promise<Map<Location, Properties>> {
  return readEach(svn, rootUrl, places, ['proplist', '--verbose', '--xml'], signal);
}

/**
 * The values of the `wanted` properties in many places, null where one is not set. Those of `ifFree` are given too, where
 * that takes no further call. A place that the user may not read is left out.
 */
export async function readProperties(
  svn: Svn,
  rootUrl: Url,
  places: readonly Location[],
  { wanted, ifFree = [] }: { readonly wanted: readonly string[]; readonly ifFree?: readonly string[] },
  signal?: AbortSignal,
): Promise<Map<Location, Map<string, string | null>>> {
  const listed = wanted.every(isGarbled) ? [] : [...wanted, ...ifFree].filter((name) => !isGarbled(name));
  const readings = await Promise.all([
    ...(listed.length > 0
      ? [listProperties(svn, rootUrl, places, signal).then((found) => ({ names: listed, found }))]
      : []),
    ...wanted.filter(isGarbled).map(async (name) => ({
      names: [name],
      found: await readEach(svn, rootUrl, places, ['propget', '--xml', '--', name], signal),
    })),
  ]);
  const valuesAt = (place: Location): [string, string | null][] =>
    readings.flatMap(({ names, found }) =>
      names.map((name): [string, string | null] => [name, found.get(place)?.get(name) ?? null]),
    );
  return new Map(
    places
      .filter((place) => readings.every(({ found }) => found.has(place)))
      .map((place) => [place, new Map(valuesAt(place))]),
  );
}

/** By the way from `directory`. A path that cannot be placed is an error, since it would pass for one without properties. */
function propertiesBelow(directory: LocalPath, cwd: LocalPath, xml: Buffer): Map<string, Properties> {
  return new Map(
    elementsNamed(xml, 'target').map((target) => {
      const names = namesBelow(directory, resolve(cwd, target.attributes.path ?? ''));
      if (names) return [join(...names), propertiesIn(target)];
      throw new LineageError(
        'svn-failed',
        `svn spells ${directory} in another way: ${target.attributes.path}. Use that path.`,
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
  return inStage(async (stage) => {
    const checkout = ['checkout', '--quiet', '--depth=immediates', '--ignore-externals'];
    await svn.run([...checkout, pegged(rootUrl, parent.path, parent.revision), '.'], { url: rootUrl, stage, signal });
    const read = async (command: string, ...rest: string[]): Promise<Map<string, Properties>> =>
      propertiesBelow(
        stage,
        stage,
        await svn.run([command, '--xml', '--depth=immediates', ...rest, '.'], { stage, signal }),
      );
    const listing = once(() => read('proplist', '--verbose'));
    const columns = await Promise.all(names.map((name) => (isGarbled(name) ? read('propget', '--', name) : listing())));
    // A child that the user may not read is left out of the checkout.
    const children = (await readdir(stage)).filter((child) => child !== '.svn');
    return new Map(
      children.map((child) => [
        joinPath(parent.path, child),
        new Map(names.map((name, column) => [name, columns[column]?.get(child)?.get(name) ?? null])),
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
