import { ascending, unique } from '../common/collections';
import { isWithin, parentOf } from '../common/paths';
import { Flag } from '../history/change-log';
import type { Arrival } from '../history/history';
import type { Stay } from '../lineage/family';
import { lateMovesOf } from '../lineage/late-moves';
import type { Lineages } from '../lineage/lineages';
import { departureKind } from '../lineage/stay-events';
import { matchingFolders, type FolderMatch } from './folder-evidence';
import type { Move } from '../working-copy/moves/move-order';
import type { NameSeries } from './name-series';
import { extensionOf, nameLikeness, sharedNames } from './names';

/** So many commits of the branch are searched, before and after, for the other half of a move. */
const NEARBY_COMMITS = 5;
export const BYSTANDERS = 3;

export type Side = 'added' | 'deleted';

/** A file that a commit added without history, or deleted. */
export interface LooseEnd {
  readonly side: Side;
  readonly arrival: Arrival;
  readonly path: string;
  /** When it was first there, or last. */
  readonly revision: number;
}

export const commitOf = ({ side, revision }: LooseEnd): number => (side === 'added' ? revision : revision + 1);

/** Nothing if the history says where the file came from, or went. */
export function looseEndOf({ history, log }: Lineages, stay: Stay, side: Side): LooseEnd | undefined {
  const isLoose =
    side === 'added'
      ? !stay.source && !log.has(stay.change, Flag.HiddenSource | Flag.Inferred)
      : departureKind(log, stay) === 'deleted' &&
        !lateMovesOf(history, stay.guid).some(({ source }) => source === stay);
  return isLoose && !history.isDirectory(stay)
    ? { side, arrival: stay, path: stay.path, revision: side === 'added' ? stay.first : stay.through }
    : undefined;
}

/** The files of a branch that some commits added or deleted. Those that `svn move` moved are still among the deleted. */
export function endsIn({ history, log }: Lineages, branch: string, commits: readonly number[], side: Side): LooseEnd[] {
  return commits.flatMap((commit) =>
    log.rowsOf(commit).flatMap((row) => {
      const revision = side === 'added' ? commit : commit - 1;
      const isWanted = side === 'added' ? log.has(row, Flag.Added) && !log.sourceOf(row) : log.has(row, Flag.Deleted);
      const path = log.pathOf(row);
      const top = isWanted && isWithin(path, branch) && path !== branch && history.trace(path, revision);
      const all = top ? [top, ...(side === 'deleted' ? history.descendants(top, revision) : [])] : [];
      return all
        .filter((arrival) => !history.isDirectory(arrival))
        .map((arrival) => ({ side, arrival, path: arrival.path, revision }));
    }),
  );
}

export function nearbyCommits({ history }: Lineages, branch: string, end: LooseEnd): number[] {
  const root = history.trace(branch, end.revision);
  const commits = root ? history.changedRevisions(root, history.lastRevisionOf(root)) : [];
  const position = commits.indexOf(commitOf(end));
  return commits.slice(Math.max(0, position - NEARBY_COMMITS), position + NEARBY_COMMITS + 1).sort(ascending);
}

/** The old file was there first, and the new one outlived it. */
export function canSucceed({ history }: Lineages, one: LooseEnd, other: LooseEnd): boolean {
  const [old, later] = one.side === 'deleted' ? [one, other] : [other, one];
  return old.arrival.first < later.revision && history.lastRevisionOf(later.arrival) > old.revision;
}

type SizeOf = (end: LooseEnd) => number | undefined;

/**
 * The likeliest partners first. The best by name and the best by size take turns, as a rename may keep either and lose
 * the other.
 */
export function ranked(subject: LooseEnd, others: readonly LooseEnd[], sizeOf: SizeOf = () => undefined): LooseEnd[] {
  const own = sizeOf(subject);
  const scored = others.map((other) => {
    const size = sizeOf(other);
    const byName =
      sharedNames(subject.path, other.path) +
      nameLikeness(subject.path, other.path) +
      0.2 * Number(extensionOf(subject.path) === extensionOf(other.path)) +
      0.1 * Number(parentOf(subject.path) === parentOf(other.path));
    const bySize = own === undefined || size === undefined ? 0 : (Math.min(own, size) + 1) / (Math.max(own, size) + 1);
    return { other, first: byName + bySize, second: bySize + byName / 1e6 };
  });
  const [first, second] = [
    scored.toSorted((a, b) => b.first - a.first),
    scored.toSorted((a, b) => b.second - a.second),
  ];
  return [...new Set(first.flatMap(({ other }, rank) => [other, second[rank]?.other ?? other]))];
}

/** A few files of the same type that stayed beside a pair. They show which lines are only the project's boilerplate. */
export function bystandersOf({ history }: Lineages, old: LooseEnd, later: LooseEnd): LooseEnd[] {
  const [first, last] = [Math.min(old.revision, later.revision - 1), Math.max(commitOf(old), later.revision)];
  const beside = [old, later].flatMap(({ path, revision }) => {
    const folder = history.trace(parentOf(path), revision);
    return (folder ? history.children(folder, revision) : [])
      .filter((child) => extensionOf(child.path) === extensionOf(path) && !history.isDirectory(child))
      .filter((child) => child.first <= first && history.lastRevisionOf(child) >= last)
      .map((arrival): LooseEnd => ({ side: 'deleted', arrival, path: arrival.path, revision: first }));
  });
  return ranked(old, [...new Map(beside.map((end) => [end.path, end])).values()]).slice(0, BYSTANDERS);
}

/** So many other pairs of a folder are read, to see that it is the same folder. */
const FOLDER_MATES = 2;

/** The folders that went and came with some files. */
export function foldersAround({ history }: Lineages, ends: readonly LooseEnd[]): FolderMatch[] {
  const [gone = [], added = []] = ['deleted', 'added'].map((side) => ends.filter((end) => end.side === side));
  const commits = unique(ends.map(commitOf)).sort(ascending);
  const isThere = (folder: string, revision = 0): boolean => history.trace(folder, revision) !== undefined;
  return matchingFolders(
    gone.map(({ path }) => path),
    added.map(({ path }) => path),
    {
      isGone: (folder) => !isThere(folder, commits.at(-1)),
      isNew: (folder) => !isThere(folder, (commits[0] ?? 1) - 1),
    },
  );
}

/** A file's partner by its folder or series, and a few more pairs of that. */
export function matesOf(
  subject: LooseEnd,
  ends: readonly LooseEnd[],
  group: FolderMatch | NameSeries | undefined,
): LooseEnd[] {
  const isOwn = ({ from, to }: Move): number => Number((subject.side === 'added' ? to : from) === subject.path);
  const moves = (group?.files ?? []).toSorted((a, b) => isOwn(b) - isOwn(a)).slice(0, 1 + FOLDER_MATES);
  const isMate = ({ side, path }: LooseEnd): boolean =>
    moves.some(({ from, to }) => (side === 'added' ? to : from) === path);
  return ends.filter((end) => isMate(end) && !(end.side === subject.side && end.path === subject.path));
}
