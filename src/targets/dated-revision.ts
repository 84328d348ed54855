import { ascending, unique } from '../common/collections';
import type { RepoPath } from '../common/paths';
import { ancestry, type History } from '../history/history';
import type { Snapshot } from './snapshot';

/** The revisions that changed what is or was at a path, under its earlier names too. */
function revisionsOf(history: History, path: RepoPath, head: number): number[] {
  const revisions: number[] = [];
  for (let occupant = history.lastOccupant(path, head); occupant;) {
    const last = Math.min(head, history.lastRevisionOf(occupant));
    for (const { arrival, through } of ancestry(occupant, last))
      for (const revision of [arrival.first, ...history.changedRevisions(arrival, through)]) revisions.push(revision);
    if (last < head) revisions.push(last + 1);
    occupant = occupant.first > 0 ? history.lastOccupant(path, occupant.first - 1) : undefined;
  }
  return unique(revisions).sort(ascending);
}

/**
 * The revision that `{DATE}` means for a target: that of its own last change by then, or a later one by then that left it
 * alone. Dates need not be in order, as where another project was loaded later with its old ones.
 */
export function revisionAtDate({ snapshot, path }: { snapshot: Snapshot; path: RepoPath }, date: string): number {
  const { index, lineages, revision: head } = snapshot;
  const own = index.revisions(revisionsOf(lineages.history, path, head));
  const position = own.findLastIndex((info) => info.date && info.date <= date);
  const last = own[position];
  return index.revisionAtDate(date, (own[position + 1]?.revision ?? head + 1) - 1, last?.date ?? undefined);
}
