import { remember } from '../common/collections';
import { isWithin, joinPath, relativeTo, type RepoPath } from '../common/paths';
import { Flag, type ChangeLog } from '../history/change-log';
import { NONE } from '../history/columns';
import { ancestry, originOf, type Arrival, type History } from '../history/history';
import type { Moment } from '../lineage/moment';
import type { AppliedMergeinfo, MergedRange } from './mergeinfo';

/** What one revision did at or below one path. */
export interface TreeChange {
  readonly top: RepoPath;
  readonly revision: number;
  readonly rows: readonly number[];
  /** Where `top` lies in the tree that is asked about, if it is not its root. */
  readonly folder?: string;
}

export const CONTENT = Flag.Text | Flag.Added | Flag.Deleted;

/** Where a row of a change lies in the tree. */
export function pathInTree(log: ChangeLog, { top, folder = '' }: TreeChange, row: number): string {
  return joinPath(folder, relativeTo(log.pathOf(row), top));
}

/** The making of a branch is nothing to merge, but what the same revision did inside it is. */
export function changeBelow(
  { log, tree }: History,
  { node, path, first, source }: Arrival,
  revision: number,
): TreeChange {
  const isEditedCopy = (row: number): boolean =>
    source !== undefined && log.has(row, Flag.File) && log.has(row, Flag.Text);
  const rows = log.rowsOf(revision).filter((row) => {
    const isOwn = log.nodeOf(row) === node;
    return (
      !log.has(row, Flag.Inferred) &&
      (isOwn ? revision > first || isEditedCopy(row) : tree.isBelow(log.nodeOf(row), node))
    );
  });
  return { top: path, revision, rows };
}

/** The changes in a tree's past that lie outside another's, oldest first. */
export function changesApart(
  history: History,
  tree: Arrival,
  peg: number,
  isShared: (path: RepoPath, revision: number) => boolean,
): TreeChange[] {
  return ancestry(tree, peg)
    .reverse()
    .flatMap(({ arrival, through }) =>
      history
        .changedRevisions(arrival, through)
        .filter((revision) => !isShared(arrival.path, revision))
        .map((revision) => changeBelow(history, arrival, revision)),
    );
}

function rangesIn(applied: readonly AppliedMergeinfo[]): ReadonlyMap<RepoPath, readonly MergedRange[]> {
  const [only] = applied;
  if (applied.length === 1 && only?.below === '') return only.info.sources;
  const all = new Map<RepoPath, MergedRange[]>();
  for (const { info, below } of applied) {
    for (const [source, ranges] of info.sources) {
      const applying = ranges.filter(({ inheritable }) => inheritable || below === '');
      remember(all, joinPath(source, below), () => []).push(...applying);
    }
  }
  return all;
}

/** The changes that one record names and another does not. */
export function changesOnlyIn(
  history: History,
  record: readonly AppliedMergeinfo[],
  other: readonly AppliedMergeinfo[],
): TreeChange[] {
  const others = rangesIn(other);
  const covers = (ranges: readonly MergedRange[], revision: number): boolean =>
    ranges.some(({ first, last }) => first <= revision && revision <= last);
  const changes: TreeChange[] = [];
  for (const [source, ranges] of rangesIn(record)) {
    const had = others.get(source) ?? [];
    if (had === ranges) continue;
    const spelled = new Set(had.map(({ first, last }) => `${first}-${last}`));
    const fresh = ranges.filter(({ first, last }) => !spelled.has(`${first}-${last}`));
    const [oldest, newest] = fresh.reduce(
      ([least, most], { first, last }) => [Math.min(least, first), Math.max(most, last)],
      [Infinity, 0],
    );
    let arrival = fresh.length > 0 ? history.lastOccupant(source, history.head) : undefined;
    for (; arrival; arrival = arrival.first > 0 ? history.lastOccupant(source, arrival.first - 1) : undefined) {
      for (const revision of history.changedSince(arrival, oldest, Math.min(newest, history.lastRevisionOf(arrival))))
        if (covers(fresh, revision) && !covers(had, revision)) changes.push(changeBelow(history, arrival, revision));
    }
  }
  return changes;
}

/** Tells whether a change to a path lies in the past of a file or a tree. */
export function pastOf(arrival: Arrival, revision: number): (path: string, made: number) => boolean {
  const segments = ancestry(arrival, revision);
  return (path, made) =>
    segments.some(
      ({ arrival: { path: top, first }, through }) => first <= made && made <= through && isWithin(path, top),
    );
}

/** Tells whether `svn` finds a change by the past of a tree's root, which is all that it merges from. */
export function onLineOf({ stay, revision }: Moment): (change: TreeChange) => boolean {
  const past = pastOf(stay, revision);
  // A working copy begins as a copy of its own path, and parts of it may be newer than its root.
  const isNewer = (change: TreeChange): boolean =>
    change.top === stay.path && stay.source?.path === stay.path && change.revision > stay.sourceRevision;
  return (change) => past(change.top, change.revision) || isNewer(change);
}

const nodes = new WeakMap<History, Map<number, number>>();

/** The same for the changes of one file under any name. */
export function nodeOf(history: History, row: number): number {
  const { log } = history;
  return remember(
    remember(nodes, history, () => new Map()),
    row,
    () => {
      const arrival = history.arrivalOf(row) ?? history.trace(log.pathOf(row), log.revisionOf(row) - 1);
      return arrival ? originOf(arrival).change : NONE - row;
    },
  );
}

/** The rows that changed more than properties. */
export function contentRowsOf(log: ChangeLog, rows: readonly number[]): number[] {
  return rows.filter((row) => log.has(row, CONTENT));
}
