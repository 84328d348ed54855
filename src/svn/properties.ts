import { createHash } from 'node:crypto';
import { groupBy, unique } from '../common/collections';
import { hasCode } from '../common/errors';
import type { Location, RepoPath, Url } from '../common/paths';
import { MERGEINFO, OTHER_PROPERTIES, SVNMERGE_BLOCKED, SVNMERGE_INTEGRATED } from '../history/property-names';
import { inParallel, type Svn } from './client';
import { isLocalUrl, pathOfUrl, pegged } from './urls';
import { decodeLines, elementsNamed, type XmlElement } from './xml';

export type Properties = ReadonlyMap<string, string>;

/** There `svn proplist --verbose` turns the values of its own properties into the code page. `svn propget` does not. */
export const LISTING_GARBLES = process.platform === 'win32';

export const isGarbled = (name: string): boolean => LISTING_GARBLES && name.startsWith('svn:');

/** Windows allows a command line 32,767 characters. */
const MAX_ARGUMENT_CHARACTERS = 24_000;

export function propertiesIn(target: XmlElement | undefined): Properties {
  const properties = new Map<string, string>();
  for (const { attributes, text } of target?.children ?? []) {
    const value = attributes.encoding === 'base64' ? decodeLines(Buffer.from(text, 'base64')) : text;
    const name = attributes.name ?? '';
    // The client gives its own properties the line ends of this system, or leaves them as an old server stored them.
    properties.set(name, name.startsWith('svn:') ? value.replace(/\r\n?/g, '\n') : value);
  }
  return properties;
}

/** Null if it is not set. */
export function valueIn(properties: Properties | undefined, name: string): string | null {
  if (name !== OTHER_PROPERTIES) return properties?.get(name) ?? null;
  const digests = [...(properties ?? [])]
    .filter(([other]) => ![MERGEINFO, SVNMERGE_INTEGRATED, SVNMERGE_BLOCKED].includes(other))
    .map(([other, value]) => [other, createHash('sha256').update(value).digest('hex').slice(0, 12)]);
  return digests.length === 0 ? null : JSON.stringify(digests.sort());
}

export type Digests = Map<string, string | undefined>;

/** Reads a value of `OTHER_PROPERTIES`. Only `valueIn` writes them. */
export function digestsIn(value: string | null): Digests {
  return new Map(JSON.parse(value ?? '[]') as [string, string][]);
}

export function namesThatDiffer(left: Digests, right: Digests): string[] {
  return unique([...left.keys(), ...right.keys()])
    .filter((name) => left.get(name) !== right.get(name))
    .sort();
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
      names.map((name): [string, string | null] => [name, valueIn(found.get(place), name)]),
    );
  return new Map(
    places
      .filter((place) => readings.every(({ found }) => found.has(place)))
      .map((place) => [place, new Map(valuesAt(place))]),
  );
}

/** The paths at or below a place that have a property. On a server this takes a request for each, so it is for local repositories. */
export async function valuesBelow(
  svn: Svn,
  rootUrl: Url,
  top: Location,
  depth: string,
  name: string,
  signal?: AbortSignal,
): Promise<Map<RepoPath, string | null>> {
  const args = ['propget', '--xml', `--depth=${depth}`, '--', name, pegged(rootUrl, top.path, top.revision)];
  const targets = elementsNamed(await svn.run(args, { url: rootUrl, signal, slow: true }), 'target');
  return new Map(
    targets.map((target) => [
      pathOfUrl(rootUrl, target.attributes.path ?? '') ?? '',
      valueIn(propertiesIn(target), name),
    ]),
  );
}
