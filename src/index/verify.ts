import { hasCode } from '../common/errors';
import { Flag, type Change, type LogEntry } from '../history/change-log';
import type { RevisionInfo } from '../results/repository';
import { readLog } from '../svn/log';
import { agreesWith } from './content-digest';
import { mayBeCensored } from './hidden-copies';
import type { HistoryIndex } from './history-index';
import { askRecentLog, takeFrom, WINDOW_CHANGES, windowStart } from './recent-log';
import { confine, rangesIn } from './scope';
import type { Server } from './server';

export type Verdict =
  | { readonly kind: 'same'; readonly edits: readonly RevisionInfo[] }
  | { readonly kind: 'diverged' | 'wider access'; readonly revision: number };

const SAMPLES = 16;
const DIGESTS_CHECKED = 8;

/** Whether the server holds the history that the index holds, as far as both go. */
export async function verify(index: HistoryIndex, server: Server): Promise<Verdict> {
  const common = Math.min(index.head, server.head);
  const isNewServer = index.serverRevision(server.rootUrl) === undefined;
  if (!isNewServer && common === index.head && (await endsAlike(index, server))) return { kind: 'same', edits: [] };
  const edits: LogEntry[] = [];
  let newest: Pair | undefined;

  // Commits are dated to the microsecond, so a revision with an equal date vouches for all before it.
  for (let top = common, isAnchored = false; top > 0 && !isAnchored;) {
    const bottom = windowStart(index, top);
    const ranges: [number, number][] = [[bottom, top]];
    if (isNewServer && top === common) ranges.unshift(...samplesBelow(index, bottom));
    const compared = await compare(index, server, ranges);
    if (compared.kind !== 'compared') return compared;

    const window = compared.pairs.filter(({ theirs }) => theirs.revision >= bottom && theirs.date !== null);
    newest ??= window.at(-1);
    isAnchored = window.length === 0 || window.some(({ ours, theirs }) => ours.date === theirs.date);
    edits.push(...compared.pairs.filter((pair) => isEdited(pair, server)).map(({ theirs }) => theirs));
    top = bottom - 1;
  }
  if (edits.length === 0 && !isNewServer) return { kind: 'same', edits };

  const firstEdit = edits.reduce((first, { revision }) => Math.min(first, revision), common);
  const digests = index
    .contentDigestsUpTo(common, DIGESTS_CHECKED)
    .filter(({ revision }, age) => age === 0 || revision >= firstEdit);
  const agreement = await Promise.all(digests.map((kept) => agreesWith(server, index.log, kept)));
  if (agreement.includes(false)) return { kind: 'diverged', revision: firstEdit };
  // Fetching again costs time only; taking a twin for an edit would mix two histories.
  const isVouchedFor = agreement[0] === true && digests[0]?.revision === common;
  const isRedated = newest !== undefined && newest.ours.date !== newest.theirs.date;
  const isReworded = newest?.ours.message !== newest?.theirs.message;
  if (isRedated && ((!isVouchedFor && server.head < index.head) || (isNewServer && isReworded))) {
    return { kind: 'diverged', revision: firstEdit };
  }
  return { kind: 'same', edits };
}

/** Whether the last revisions have the very dates, authors and messages that the index has. */
async function endsAlike(index: HistoryIndex, { answers, rootUrl }: Server): Promise<boolean> {
  const recent = await askRecentLog(answers, rootUrl, index, 'messages');
  if (!recent) return false;
  const theirs = recent.entries.filter(({ revision }) => revision <= index.head);
  const ours = index.revisions(
    index
      .revisionsUpTo(index.head, theirs.length + 1)
      .filter((number) => number >= recent.from)
      .reverse(),
  );
  const spelled = (infos: readonly RevisionInfo[]): string =>
    JSON.stringify(infos.map(({ revision, date, author, message }) => [revision, date, author, message]));
  return theirs.some(({ date }) => date !== null) && spelled(ours) === spelled(theirs);
}

interface Pair {
  readonly ours: RevisionInfo;
  readonly theirs: LogEntry;
}

async function compare(
  index: HistoryIndex,
  server: Server,
  ranges: readonly [number, number][],
): Promise<Exclude<Verdict, { kind: 'same' }> | { kind: 'compared'; pairs: Pair[] }> {
  const { log, header } = index;
  const entries = await readRanges(index, server, ranges);
  const theirs = new Map(entries?.map((entry) => [entry.revision, confine(entry, header.segments)]));
  const expected = ranges.flatMap(([from, to]) =>
    index.revisionsUpTo(to, to - from + 1).filter((number) => number >= from),
  );
  const pairs: Pair[] = [];

  for (const ours of index.revisions([...new Set([...expected, ...theirs.keys()])].sort((a, b) => a - b))) {
    const { revision } = ours;
    const entry = theirs.get(revision);
    if (!entry) return { kind: 'diverged', revision };
    const indexed = log.changesOf(revision);
    if (!fitsWithin(entry.changes, indexed, mayBeCensored(entry, server))) {
      const wasCensored =
        mayBeCensored(ours, server) && (ours.date === entry.date || (ours.date === null && header.scope === ''));
      return { kind: wasCensored ? 'wider access' : 'diverged', revision };
    }
    pairs.push({ ours, theirs: entry });
  }
  return { kind: 'compared', pairs };
}

/** Nothing if the project is not where the index has it. */
async function readRanges(
  index: HistoryIndex,
  server: Server,
  wanted: readonly [number, number][],
): Promise<LogEntry[] | undefined> {
  const { svn, rootUrl, signal } = server;
  const entries: LogEntry[][] = [];
  try {
    for (const segment of index.header.segments) {
      const ranges = wanted
        .flatMap(([from, to]) => rangesIn([segment], from, to))
        .map(({ from, to }) => [from, to] as const);
      if (ranges.length === 0) continue;
      const [only] = ranges;
      if (only && ranges.length === 1 && segment.last === null && only[1] === index.head) {
        const recent = await askRecentLog(server.answers, rootUrl, index);
        const taken = takeFrom(recent, { path: segment.path, from: only[0], to: only[1] }, server);
        if (taken.through === only[1]) {
          entries.push(taken.entries);
          continue;
        }
      }
      // From the server's head, so that a project that was replaced by an unrelated one is noticed.
      const peg = Math.min(segment.last ?? server.head, server.head);
      entries.push(await readLog(svn, { rootUrl, path: segment.path, peg, ranges, signal }));
    }
  } catch (error) {
    if (hasCode(error, 'not-found')) return undefined;
    throw error;
  }
  return entries.flat();
}

/** Whether the server's changes are the indexed ones or, where it censors the revision, some of them. */
function fitsWithin(theirs: readonly Change[], indexed: readonly Change[], censored: boolean): boolean {
  const ours = new Map(indexed.map((change) => [change.path, change]));
  const action = ({ flags }: Change): number => flags & (Flag.Added | Flag.Deleted);
  const allKnown = theirs.every((change) => {
    const own = ours.get(change.path);
    if (!own) return false;
    if (own.flags & Flag.Inferred) return !change.source;
    if (action(own) !== action(change)) return false;
    if (censored && !change.source) return true;
    return own.source?.path === change.source?.path && own.source?.revision === change.source?.revision;
  });
  if (!allKnown || censored) return allKnown;
  const logged = new Set(theirs.map(({ path }) => path));
  return indexed.every(({ path, flags }) => logged.has(path) || flags & Flag.Inferred);
}

function isEdited({ ours, theirs }: Pair, server: Server): boolean {
  if (mayBeCensored(theirs, server)) return theirs.date !== null && ours.date !== theirs.date;
  return ours.date !== theirs.date || ours.author !== theirs.author || ours.message !== theirs.message;
}

/** Single revisions spread over the older history, for a server that this index has not met. */
function samplesBelow(index: HistoryIndex, limit: number): [number, number][] {
  const spread = Array.from({ length: SAMPLES }, (_, step) =>
    index.revisionsUpTo(Math.floor(((limit - 1) * (step + 1)) / SAMPLES), 1),
  );
  const revisions = new Set([...spread.flat(), index.latestWithoutMessage(limit - 1) ?? 0]);
  return [...revisions]
    .filter((revision) => revision > 0 && index.log.rowsOf(revision).length <= WINDOW_CHANGES)
    .sort((a, b) => a - b)
    .map((revision) => [revision, revision]);
}
