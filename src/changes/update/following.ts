import { groupBy, unique } from '../../common/collections';
import { hasCode, isServerFailure, messageOf } from '../../common/errors';
import { t } from '../../common/language';
import { foldName, isWithin, joinPath, type Location, selfAndAncestors } from '../../common/paths';
import { type CarryPlan, type Piece, piecesOf, planCarrying } from '../../merging/carry/carry-plan';
import { IndexPairing } from '../../merging/carry/pairing';
import { isChanged, isConflicted, isScheduled, isUnversioned, pathsWhere, type Statuses } from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import { isOneFile, namesOnDisk, ownStatOf } from '../../system/disk';
import { resolveAt } from '../../targets/resolved-target';
import { localTarget } from '../../targets/target';
import { backupNameOf, type Backups } from '../../working-copy/journal/backups';
import type { SavedPath, Site, UpdateNote } from '../../working-copy/journal/format';
import type { Restoring } from '../../working-copy/recovery';
import { Revisions } from '../../working-copy/state/base';
import { isInScope, isInTrees, type Scope, scopeOf } from '../../working-copy/state/scope';
import { snapshotWithin } from '../../working-copy/state/snapshot';
import { indexFor, isAmong, type Tools } from '../site';

/** A working copy just after `svn` has updated or switched it. */
export interface Aftermath {
  readonly wc: WorkingCopyReader;
  readonly site: Site;
  readonly backups: Backups;
  readonly note: UpdateNote;
  readonly goal: Location;
  /** The part that was updated. */
  readonly path: string;
  readonly statuses: Statuses;
  /** Where `svn` has left a tree conflict, or a deleted folder with unversioned files. */
  readonly victims: readonly string[];
  /** What a waiting merge adds, moves or deletes. */
  readonly merged: readonly string[];
}

export interface Following {
  readonly restoring?: Restoring;
  readonly followed: CarryPlan['followed'];
  /** Why the work at some paths stays where it is. */
  readonly doubts: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
}

export const NOT_FOLLOWED: Following = { followed: [], doubts: new Map(), warnings: [] };

const pathsOf = ({ nodes, trees }: Scope): string[] => [...nodes, ...trees];

const meets = ({ scope }: Piece, top: string): boolean =>
  isInTrees(scope, top) || pathsOf(scope).some((path) => isWithin(path, top));

/** The work as it was, with the unversioned files that lie in it or in a victim. Nothing has copied those yet. */
async function workOf({ wc, note, victims, backups }: Aftermath): Promise<Piece[]> {
  const loose = note.unversioned.map(({ path, item }): SavedPath => ({
    path,
    item: item === 'external' ? item : 'unversioned',
    isDirectory: false,
  }));
  const isInVictim = ({ path }: SavedPath): boolean => victims.some((top) => path !== top && isWithin(path, top));
  const scheduled = note.before.saved.filter(isScheduled).map(({ path }) => path);
  const all = [...note.before.saved, ...loose.filter((entry) => isInVictim(entry) || isAmong(scheduled, entry.path))];
  const pieces = piecesOf(all).filter((piece) => victims.some((top) => meets(piece, top)));
  const noted = async (entry: SavedPath): Promise<SavedPath[]> => {
    if (!loose.includes(entry)) return [entry];
    const stat = ownStatOf(wc.fileAt(entry.path));
    return stat
      ? [{ ...entry, isDirectory: stat.isDirectory(), content: await backups.note(wc.fileAt(entry.path)) }]
      : [];
  };
  return Promise.all(
    pieces.map(async ({ scope, saved }) => ({ scope, saved: (await Promise.all(saved.map(noted))).flat() })),
  );
}

/** The paths that are no longer as the note has them: the user has gone on working meanwhile. */
async function changedMeanwhile(
  { wc, site, statuses, victims, backups }: Aftermath,
  pieces: readonly Piece[],
): Promise<string[]> {
  const saved = pieces.flatMap((piece) => piece.saved);
  const [known, paths] = [new Set(saved.map(({ content }) => content?.digest)), new Set(saved.map(({ path }) => path))];
  const trees = [...victims, ...pieces.flatMap(({ scope }) => [...scope.trees])];
  const scope = scopeOf({ nodes: [], trees });
  const versioned = new Map([...statuses].filter(([, status]) => !isUnversioned(status)));
  const now = await snapshotWithin(wc, site.branch, versioned, scope, backups);
  const strangers = now.saved.flatMap(({ path, content }) => (content && !known.has(content.digest) ? path : []));
  async function walk(path: string): Promise<void> {
    if (paths.has(path)) return;
    if (!ownStatOf(wc.fileAt(path))?.isDirectory()) return void strangers.push(path);
    for (const name of await namesOnDisk(wc.fileAt(path))) await walk(joinPath(path, name));
  }
  for (const path of pathsWhere(statuses, (status, one) => isUnversioned(status) && isInScope(scope, one)))
    await walk(path);
  for (const { path, content } of saved)
    if (content && (await backupNameOf(wc.fileAt(path))) !== content.digest) strangers.push(path);
  return strangers;
}

function clearedBy({ victims, wc }: Aftermath, all: readonly Piece[], carried: readonly Piece[]): Scope {
  const alike = groupBy(victims, foldName);
  const isFreed = (top: string): boolean => {
    // After a rename of letter case, on a disk that ignores it, svn finds the old file in the way of the new one.
    const spellings = (alike.get(foldName(top)) ?? []).filter(
      (other) => other === top || isOneFile(wc.fileAt(other), wc.fileAt(top)),
    );
    const own = all.filter((piece) => spellings.some((spelling) => meets(piece, spelling)));
    return own.length > 0 && own.every((piece) => carried.includes(piece));
  };
  return scopeOf({
    nodes: carried.flatMap(({ scope }) => [...scope.nodes]),
    trees: [...victims.filter(isFreed), ...carried.flatMap(({ scope }) => [...scope.trees])],
  });
}

/** Plans how the work that `svn` could not place gets to the same files on the new base. What meets a true conflict keeps that of `svn`. */
export async function followRenames(
  tools: Tools,
  root: string,
  aftermath: Aftermath,
  guessRenames?: boolean,
): Promise<Following> {
  const { site, note, goal, path, statuses, victims, merged, backups } = aftermath;
  const all = await workOf(aftermath);
  const held = [...(await changedMeanwhile(aftermath, all)), ...note.earlierConflicts, ...merged];
  // Clearing a victim clears all in it.
  const untouchable = unique([...held, ...victims.filter((top) => held.some((one) => isWithin(one, top)))]);
  const pieces = all.filter((piece) => !untouchable.some((top) => top !== '' && meets(piece, top)));
  if (pieces.length === 0) return NOT_FOLLOWED;

  const others = pathsWhere(statuses, (status) => isChanged(status) || isConflicted(status) || isUnversioned(status));
  const obstacles = new WeakMap<readonly Piece[], Set<string>>();
  function objectionTo(place: string, carried: readonly Piece[]): string | undefined {
    if (!obstacles.has(carried)) {
      const cleared = clearedBy(aftermath, all, carried);
      obstacles.set(carried, new Set(others.filter((one) => !isInScope(cleared, one))));
    }
    const isBlocked = (above: string): boolean => {
      const status = obstacles.get(carried)?.has(above) ? statuses.get(above) : undefined;
      return (
        status !== undefined &&
        (above === place || status.treeConflicted || isScheduled(status) || isUnversioned(status))
      );
    };
    return selfAndAncestors(place).some(isBlocked)
      ? t('{path} already has other changes or a conflict', { path: place })
      : undefined;
  }
  let plan: CarryPlan;
  try {
    const [{ located, question }, revisions] = await Promise.all([
      indexFor(tools, localTarget(root)),
      Revisions.of(note.base, backups),
    ]);
    const sources = {
      branch: note.base.branch,
      originsOf: (one: string) => revisions.originsOf(one),
      isInReach: (one: string) => (isWithin(one, path) || isWithin(path, one)) && !revisions.isSwitched(one),
    };
    const target = resolveAt({ ...located, path: goal.path, local: undefined }, goal.revision);
    const pairing = new IndexPairing(sources, target, question, guessRenames);
    plan = await planCarrying(pieces, pairing, objectionTo);
    // svn does not look into a folder that is unversioned by now, so all in it goes or stays together.
    const stuck = victims.filter(
      (top) => !statuses.get(top)?.treeConflicted && !clearedBy(aftermath, all, plan.carried).trees.has(top),
    );
    const rest = pieces.filter((piece) => !stuck.some((top) => meets(piece, top)));
    if (plan.carried.some((piece) => !rest.includes(piece))) plan = await planCarrying(rest, pairing, objectionTo);
  } catch (error) {
    if (!isServerFailure(error) && !hasCode(error, 'not-found', 'no-index', 'history-too-large', 'cancelled'))
      throw error;
    return {
      ...NOT_FOLLOWED,
      warnings: [
        t('Your changes could not be moved to the renamed files. {reason} Undo the update to try again.', {
          reason: messageOf(error),
        }),
      ],
    };
  }
  const doubts = new Map(
    [...plan.left.values()].flatMap((doubt) =>
      [doubt.path, doubt.vacated ?? doubt.path].map((one) => [one, doubt.reason] as const),
    ),
  );
  if (plan.carried.length === 0) return { ...NOT_FOLLOWED, doubts };
  const cleared = clearedBy(aftermath, all, plan.carried);
  const state = {
    nodes: unique([...cleared.nodes, ...plan.scope.nodes]),
    trees: unique([...cleared.trees, ...plan.scope.trees]),
    saved: [...plan.saved],
  };
  const fetch = { revision: goal.revision, paths: [...plan.needed] };
  return {
    restoring: { kind: 'state', of: 'update', site, state, fetch },
    followed: plan.followed,
    doubts,
    warnings: [],
  };
}
