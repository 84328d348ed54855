import { remember } from '../common/collections';
import { isWithin, joinPath, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { ancestry, type Arrival, type History } from '../history/history';
import type { AppliedMergeinfo, MergedRange } from './mergeinfo';

/** What one revision did at or below one path. */
export interface TreeChange {
  readonly top: RepoPath;
  readonly revision: number;
  readonly rows: readonly number[];
}

/** The making of a branch is nothing to merge, but what the same revision did inside it is. */
function changeBelow({ log, tree }: History, { node, path, first }: Arrival, revision: number): TreeChange {
  const rows = log.rowsOf(revision).filter((row) => {
    const isOwn = log.nodeOf(row) === node;
    return !log.has(row, Flag.Inferred) && (isOwn ? revision > first : tree.isBelow(log.nodeOf(row), node));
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

function rangesIn(applied: readonly AppliedMergeinfo[]): Map<RepoPath, MergedRange[]> {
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
    const spelled = new Set(had.map(({ first, last }) => `${first}-${last}`));
    const fresh = ranges.filter(({ first, last }) => !spelled.has(`${first}-${last}`));
    let arrival = fresh.length > 0 ? history.lastOccupant(source, history.head) : undefined;
    for (; arrival; arrival = arrival.first > 0 ? history.lastOccupant(source, arrival.first - 1) : undefined) {
      for (const revision of history.changedRevisions(arrival, history.lastRevisionOf(arrival)))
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
