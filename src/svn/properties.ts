import { groupBy } from '../collections';
import { hasCode } from '../errors';
import type { LocalPath, Location, RepoPath, Url } from '../paths';
import type { Svn } from './client';
import { pathOfUrl, pegged } from './urls';
import { decodeLines, elementsNamed, type XmlElement } from './xml';

export type Properties = ReadonlyMap<string, string>;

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

function batches(rootUrl: Url, places: readonly Location[]): Location[][] {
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

/** The properties of many places, with few processes. A place that the user may not read is left out. */
export async function readProperties(
  svn: Svn,
  rootUrl: Url,
  places: readonly Location[],
  signal?: AbortSignal,
): Promise<Map<Location, Properties>> {
  const found = new Map<Location, Properties>();

  async function readInHalves(batch: readonly Location[]): Promise<void> {
    const middle = batch.length >> 1;
    await read(batch.slice(0, middle));
    await read(batch.slice(middle));
  }

  async function read(batch: readonly Location[]): Promise<void> {
    const args = [
      'proplist',
      '--verbose',
      '--xml',
      ...batch.map(({ path, revision }) => pegged(rootUrl, path, revision)),
    ];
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

  for (const batch of batches(rootUrl, places)) await read(batch);
  return found;
}

/** One property of everything at and below a place, over one connection. */
export async function readPropertyBelow(
  svn: Svn,
  rootUrl: Url,
  top: Location,
  name: string,
  signal?: AbortSignal,
): Promise<Map<RepoPath, string>> {
  const args = ['propget', '--recursive', '--xml', '--', name, pegged(rootUrl, top.path, top.revision)];
  const targets = elementsNamed(await svn.run(args, { url: rootUrl, signal }), 'target');
  return new Map(
    targets.map((target) => [
      pathOfUrl(rootUrl, target.attributes.path ?? '') ?? '',
      propertiesIn(target).get(name) ?? '',
    ]),
  );
}

/** A property of a local directory: as it is now, or as it was checked out. */
export async function readLocalProperty(
  svn: Svn,
  directory: LocalPath,
  name: string,
  peg: '' | 'BASE' = '',
): Promise<string | undefined> {
  const args = ['propget', '--xml', ...(peg === '' ? [] : [`-r${peg}`]), '--', name, '.'];
  const [target] = elementsNamed(await svn.run(args, { cwd: directory, partialResults: true }), 'target');
  return propertiesIn(target).get(name);
}
