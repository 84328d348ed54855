import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode } from '../common/errors';
import { joinPath, type Location, type RepoPath, type Url } from '../common/paths';
import type { Svn } from './client';
import { inPickedCheckout, type PickCall } from './picked-checkout';
import { pathOfUrl, pegged } from './urls';
import { childOf, elementsNamed, numberIn } from './xml';

/** No versioned path can have this name. */
const EXPORTED = '.svn/exported';

export interface ContentCall {
  readonly expandsKeywords: boolean;
  /** The client is stopped once more than this has come. */
  readonly mostBytes: number;
  /** It is stopped too if the first bytes show that the rest is of no use. */
  readonly isUnwanted?: (start: Buffer) => boolean;
  readonly signal?: AbortSignal;
}

/** A file's bytes, with line ends as a checkout on this machine would have them. `Texts` keeps them. */
export async function readContent(
  svn: Svn,
  rootUrl: Url,
  { path, revision }: Location,
  { expandsKeywords, mostBytes, isUnwanted, signal }: ContentCall,
): Promise<Buffer> {
  const [url, call] = [pegged(rootUrl, path, revision), { url: rootUrl, signal }];
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    await svn.stream(['cat', ...(expandsKeywords ? [] : ['--ignore-keywords']), url], call, (chunk) => {
      const isFirst = chunks.push(chunk) === 1;
      return (size += chunk.length) > mostBytes || (isFirst && isUnwanted?.(chunk)) ? 'stop' : undefined;
    });
    return Buffer.concat(chunks);
  } catch (error) {
    if (!hasCode(error, 'mixed-line-ends')) throw error;
    // `svn cat` gives up on a text that breaks its svn:eol-style, but `svn blame` prints it.
    const blamed = await svn.runUpTo(['blame', '--force', `-r${revision}:${revision}`, url], call, 2 * mostBytes);
    return Buffer.from(blamed.toString('latin1').replace(/^ *(\d+|-) .{10} /gm, ''), 'latin1');
  }
}

/**
 * Several files of a local repository with two processes, as starting one costs more than reading a file. `svn` prints
 * them end to end, so their sizes tell them apart. Nothing if they are large, or their line ends were converted.
 */
export async function readContents(
  svn: Svn,
  rootUrl: Url,
  places: readonly Location[],
  mostBytes: number,
  signal?: AbortSignal,
): Promise<Buffer[] | undefined> {
  const [urls, call] = [places.map(({ path, revision }) => pegged(rootUrl, path, revision)), { url: rootUrl, signal }];
  try {
    const [listing, all] = await Promise.all([
      svn.run(['list', '--xml', ...urls], call),
      svn.runUpTo(['cat', '--ignore-keywords', ...urls], call, mostBytes),
    ]);
    let end = 0;
    const contents = elementsNamed(listing, 'size').map(({ text }) =>
      Buffer.from(all.subarray(end, (end += Number(text)))),
    );
    return contents.length === places.length && end === all.length ? contents : undefined;
  } catch (error) {
    if (!hasCode(error, 'mixed-line-ends', 'not-found', 'svn-failed')) throw error;
    return undefined;
  }
}

/** Any files of one revision over one connection, as `readContent` gives them. One that is left out has to be read by itself. */
export async function readPickedContents(call: PickCall, paths: readonly RepoPath[]): Promise<Map<RepoPath, Buffer>> {
  const found = await inPickedCheckout(call, { kind: 'file', paths }, async (stage, ways) => {
    const args = ['export', '--quiet', '--ignore-keywords', '--ignore-externals', '-rBASE', '.', EXPORTED];
    await call.svn.run(args, { stage, signal: call.signal });
    return [...ways].flatMap(([path, way]) => {
      const file = join(stage, EXPORTED, way);
      return lstatSync(file, { throwIfNoEntry: false })?.isFile() ? [[path, readFileSync(file)] as const] : [];
    });
  });
  return new Map(found);
}

/** The files at or below one place whose text is not that of their namesake at another. */
export async function pathsWithOtherText(
  svn: Svn,
  rootUrl: Url,
  places: readonly [Location, Location],
  signal?: AbortSignal,
): Promise<Set<RepoPath>> {
  const urls = places.map(({ path, revision }) => pegged(rootUrl, path, revision));
  const xml = await svn.run(['diff', '--summarize', '--xml', ...urls], { url: rootUrl, signal, slow: true });
  const changed = elementsNamed(xml, 'path').filter(({ attributes }) => attributes.item !== 'none');
  return new Set(changed.map(({ text }) => pathOfUrl(rootUrl, text) ?? ''));
}

export interface ListedPath {
  readonly path: RepoPath;
  readonly isDirectory: boolean;
  readonly size: number | undefined;
}

export async function listBelow(
  svn: Svn,
  rootUrl: Url,
  top: Location,
  signal?: AbortSignal,
  depth: 'files' | 'infinity' = 'infinity',
): Promise<ListedPath[]> {
  const xml = await svn.run(['list', `--depth=${depth}`, '--xml', pegged(rootUrl, top.path, top.revision)], {
    url: rootUrl,
    signal,
  });
  return elementsNamed(xml, 'entry').map((entry) => ({
    path: joinPath(top.path, childOf(entry, 'name')?.text ?? ''),
    isDirectory: entry.attributes.kind === 'dir',
    size: numberIn(childOf(entry, 'size')?.text),
  }));
}

/** The names of the folders in one, as it is now. */
export async function foldersIn(svn: Svn, rootUrl: Url, path: RepoPath, signal?: AbortSignal): Promise<string[]> {
  const xml = await svn.run(['list', '--xml', pegged(rootUrl, path, 'HEAD')], { url: rootUrl, signal });
  return elementsNamed(xml, 'entry').flatMap((entry) =>
    entry.attributes.kind === 'dir' ? (childOf(entry, 'name')?.text ?? []) : [],
  );
}

/** The first bytes of some files, end to end, and perhaps a few more. */
export function readStartOf(
  svn: Svn,
  rootUrl: Url,
  urls: readonly string[],
  bytes: number,
  signal?: AbortSignal,
): Promise<Buffer> {
  return svn.runUpTo(['cat', '--ignore-keywords', ...urls], { url: rootUrl, signal }, bytes);
}
