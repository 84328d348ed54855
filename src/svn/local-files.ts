import { join, resolve } from 'node:path';
import { unique } from '../common/collections';
import type { LocalPath } from '../common/paths';
import { MERGEINFO } from '../history/property-names';
import { exists, readBytes } from '../system/disk';
import { decodeSystemText, legacyEncoding } from '../system/encoding';
import { namesBelow } from '../system/local-paths';
import type { Svn } from './client';
import { runOnPaths } from './local-target';
import { isGarbled, LISTING_GARBLES, propertiesIn, type Properties } from './properties';
import { isUrl } from './urls';
import { childOf, elementsNamed, type XmlElement } from './xml';

// Paths here lead from the root of a working copy, with slashes.

export interface BaseFile {
  readonly path: string;
  /** SHA-1. */
  readonly checksum: string;
}

/** The values, in Base64, by name. */
export type ExactProperties = ReadonlyMap<string, string>;

export function pathFrom(root: LocalPath, file: LocalPath): string | undefined {
  return namesBelow(root, file)?.join('/');
}

export async function elementsOf(
  svn: Svn,
  root: LocalPath,
  [command, name]: readonly [readonly string[], string],
  paths: readonly string[],
): Promise<{ path: string; element: XmlElement }[]> {
  return (await runOnPaths(svn, root, command, paths)).flatMap(({ output, cwd }) =>
    elementsNamed(output, name).map((element) => ({
      path: pathFrom(root, resolve(cwd, element.attributes.path ?? '')) ?? '',
      element,
    })),
  );
}

/** The files at or below some paths that have a checked-out text, even if they are missing or deleted now. */
export async function baseFilesAt(svn: Svn, root: LocalPath, paths: readonly string[]): Promise<BaseFile[]> {
  const entries = await elementsOf(svn, root, [['info', '--xml', '--depth=infinity'], 'entry'], paths);
  return entries.flatMap(({ path, element }) => {
    const checksum = childOf(element, 'wc-info', 'checksum')?.text;
    return checksum !== undefined && /^[0-9a-f]{40}$/.test(checksum) ? { path, checksum } : [];
  });
}

/** Where `svn` keeps the checked-out text, if it does. */
export function baseCopyOf(root: LocalPath, { checksum }: Pick<BaseFile, 'checksum'>): LocalPath {
  return join(root, '.svn', 'pristine', checksum.slice(0, 2), `${checksum}.svn-base`);
}

/** From the disk, which spares a process for each of a thousand files. */
export async function readBase(svn: Svn, root: LocalPath, file: BaseFile): Promise<Buffer> {
  if (exists(baseCopyOf(root, file))) return readBytes(baseCopyOf(root, file));
  return Buffer.concat((await runOnPaths(svn, root, ['cat', '-rBASE'], [file.path])).map(({ output }) => output));
}

/** A property throughout a working copy. What its root inherits from the repository is given for the root. */
export async function readInheritedValues(
  svn: Svn,
  root: LocalPath,
  name: string,
): Promise<{ path: string; value: string }[]> {
  const command = ['propget', '--xml', '--depth=infinity', '--show-inherited-props', '--', name];
  const [{ output, cwd } = { output: Buffer.alloc(0), cwd: root }] = await runOnPaths(svn, root, command, ['']);
  return elementsNamed(output, 'target').map((target) => {
    const { path = '' } = target.attributes;
    return {
      path: isUrl(path) ? '' : (pathFrom(root, resolve(cwd, path)) ?? ''),
      value: propertiesIn(target).get(name) ?? '',
    };
  });
}

/** The properties of a path and of all folders above it, also those in the repository. The nearest counts. */
export async function readNearestProperties(svn: Svn, root: LocalPath, path: string): Promise<Properties> {
  const command = ['proplist', '--xml', '--verbose', '--show-inherited-props'];
  const outputs = await runOnPaths(svn, root, command, [path]);
  return new Map(
    outputs.flatMap(({ output }) => elementsNamed(output, 'target').flatMap((one) => [...propertiesIn(one)])),
  );
}

/** A line for each path, with one of its revisions. It reads no working file, and is far shorter than the XML. */
export async function listRevisions(
  svn: Svn,
  root: LocalPath,
  item: 'revision' | 'last-changed-revision' = 'revision',
): Promise<Buffer> {
  const outputs = await runOnPaths(svn, root, ['info', '--depth=infinity', `--show-item=${item}`], ['']);
  return Buffer.concat(outputs.map(({ output }) => output));
}

/** Without what is newly added, and the names that the code page of Windows cannot spell. */
export function revisionsIn(listing: Buffer): Map<string, number> {
  const revisions = new Map<string, number>();
  for (const line of decodeSystemText(listing).split(/\r?\n/)) {
    const digits = line.slice(0, 10).trim();
    const path = process.platform === 'win32' ? line.slice(11).replaceAll('\\', '/') : line.slice(11);
    if (digits !== '' && !(process.platform === 'win32' && path.includes('?')))
      revisions.set(path === '.' ? '' : path, Number(digits));
  }
  return revisions;
}

/** The properties that some paths have now, or were checked out with, as `svn` lists them. */
export async function listLocalProperties(
  svn: Svn,
  root: LocalPath,
  paths: readonly string[],
  revision?: 'BASE',
): Promise<Map<string, Properties>> {
  const when = revision ? [`-r${revision}`] : [];
  const read = async (...command: string[]): Promise<Map<string, Properties>> =>
    new Map(
      (await elementsOf(svn, root, [command, 'target'], paths)).map(({ path, element }) => [
        path,
        propertiesIn(element),
      ]),
    );
  const listed = await read('proplist', '--xml', '--verbose', ...when);
  const holders = [...listed].filter(([, properties]) => isGarbled(MERGEINFO) && properties.has(MERGEINFO));
  for (const [path, properties] of holders) {
    const [exact] = await elementsOf(svn, root, [['propget', '--xml', ...when, '--', MERGEINFO], 'target'], [path]);
    listed.set(path, new Map([...properties, ...propertiesIn(exact?.element)]));
  }
  return listed;
}

/** Their values are ASCII, which no code page garbles. */
const PLAIN_PROPERTIES = /^svn:(eol-style|executable|needs-lock|special|mime-type)$/;

function exactValuesIn(target: XmlElement): [string, string][] {
  return target.children.map(({ attributes: { name = '', encoding }, text }) => {
    if (encoding === 'base64') return [name, text.replace(/\s/g, '')];
    return [name, Buffer.from(name.startsWith('svn:') ? text.replace(/\r\n?/g, '\n') : text).toString('base64')];
  });
}

/** The properties that some paths have now, or were checked out with, in a form that can be put back byte for byte. */
export async function readExactProperties(
  svn: Svn,
  root: LocalPath,
  paths: readonly string[],
  ...options: ('-rBASE' | '--depth=infinity')[]
): Promise<Map<string, ExactProperties>> {
  const listed = await elementsOf(svn, root, [['proplist', '--xml', '--verbose', ...options], 'target'], paths);
  const found = new Map(listed.map(({ path, element }) => [path, new Map(exactValuesIn(element))]));
  const isConverted = (name: string): boolean =>
    name.startsWith('svn:') && !PLAIN_PROPERTIES.test(name) && (LISTING_GARBLES || legacyEncoding() !== undefined);
  for (const name of unique([...found.values()].flatMap((values) => [...values.keys()])).filter(isConverted)) {
    const holders = [...found].flatMap(([path, values]) => (values.has(name) ? path : []));
    const command = ['propget', '--xml', ...options.filter((option) => option === '-rBASE'), '--', name];
    for (const { path, element } of await elementsOf(svn, root, [command, 'target'], holders))
      for (const [, value] of exactValuesIn(element)) found.get(path)?.set(name, value);
  }
  return found;
}
