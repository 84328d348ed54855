import { LineageError } from '../common/errors';
import { joinPath, type Location, type RepoPath, type Url } from '../common/paths';
import type { Svn } from './client';
import { pegged } from './urls';
import { childOf, elementsNamed, numberIn } from './xml';

export const MAX_CONTENT_BYTES = 20 * 1024 * 1024;

/** A file's bytes, with line ends as a checkout on this machine would have them. */
export async function readContent(
  svn: Svn,
  rootUrl: Url,
  file: Location,
  expandKeywords: boolean,
  signal?: AbortSignal,
): Promise<Buffer> {
  const args = ['cat', ...(expandKeywords ? [] : ['--ignore-keywords']), pegged(rootUrl, file.path, file.revision)];
  const content = await svn.runUpTo(args, { url: rootUrl, signal }, MAX_CONTENT_BYTES);
  if (content.length <= MAX_CONTENT_BYTES) return content;
  throw new LineageError(
    'too-large',
    `${file.path} in r${file.revision} is larger than ${MAX_CONTENT_BYTES / 1024 / 1024} MB, the most that is opened. Save it with "svn export".`,
  );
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
