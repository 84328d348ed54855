import type { Location, Url } from '../common/paths';
import type { RevisionInfo } from '../results/repository';
import type { Svn } from './client';
import { pegged } from './urls';
import { childOf, elementsNamed, numberIn } from './xml';

/** A line that is older than the range which was blamed. */
export const OLDER = -1;

export interface BlameCall {
  readonly svn: Svn;
  readonly rootUrl: Url;
  /** Whether a change of white space counts. One of line ends never does. */
  readonly whitespace: boolean;
  readonly signal?: AbortSignal;
}

/** Lines that a change replaced, counted from 0. */
export interface Hunk {
  readonly start: number;
  readonly removed: number;
  readonly added: number;
}

const diffOptions = (whitespace: boolean): string => (whitespace ? '--ignore-eol-style' : '-w --ignore-eol-style');

/** The revision of each line, and what `svn` says of those revisions. */
export async function readBlame(
  { svn, rootUrl, whitespace, signal }: BlameCall,
  { path, revision }: Location,
  from: number,
  to = revision,
): Promise<{ revisions: number[]; infos: RevisionInfo[] }> {
  const options = ['--xml', '--force', '-x', diffOptions(whitespace), `-r${from}:${to}`];
  const xml = await svn.run(['blame', ...options, pegged(rootUrl, path, revision)], {
    url: rootUrl,
    signal,
    slow: true,
  });
  // A number for each line is all that is needed, and a whole parse would add a tenth to the time of a long file.
  const commits = new Map<number, string>();
  const revisions = xml
    .toString('latin1')
    .split('<entry')
    .slice(1)
    .map((entry) => {
      const [commit = '', number = OLDER] = /<commit\s+revision="(\d+)"[^]*<\/commit>/.exec(entry) ?? [];
      commits.set(Number(number), commit);
      return Number(number);
    });
  const infos = elementsNamed(Buffer.from(`<all>${[...commits.values()].join('')}</all>`, 'latin1'), 'commit').map(
    (commit) => ({
      revision: numberIn(commit.attributes.revision) ?? 0,
      author: childOf(commit, 'author')?.text ?? null,
      date: childOf(commit, 'date')?.text ?? null,
      message: null,
    }),
  );
  return { revisions, infos };
}

/** `svn blame` takes the same steps with the same diff, so these carry its answer on exactly. */
export async function readHunks(
  { svn, rootUrl, whitespace, signal }: BlameCall,
  ...sides: readonly [Location, Location]
): Promise<Hunk[]> {
  const options = ['--internal-diff', '--force', '--ignore-properties', '-x', `${diffOptions(whitespace)} -U0`];
  const urls = sides.map(({ path, revision }) => pegged(rootUrl, path, revision));
  const diff = await svn.run(['diff', ...options, ...urls], { url: rootUrl, signal });
  return [...diff.toString('latin1').matchAll(/^@@ -(\d+)(?:,(\d+))? \+\d+(?:,(\d+))? @@/gm)].map(
    ([, first, removed = '1', added = '1']) => ({
      // An empty range is named by the line before it.
      start: Number(first) - (removed === '0' ? 0 : 1),
      removed: Number(removed),
      added: Number(added),
    }),
  );
}
