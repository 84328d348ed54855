import { unique } from '../../common/collections';
import { joinPath, relativeTo, type RepoPath, selfAndAncestors } from '../../common/paths';
import {
  isAdded,
  isChanged,
  isConflicted,
  isScheduled,
  isUnversioned,
  pathsWhere,
  type Statuses,
  UNCHANGED,
} from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import type { Backups } from '../journal/backups';
import type { Run, Snapshot } from '../journal/format';
import { NO_PROPERTIES } from '../state/properties';
import { scopeOf } from '../state/scope';
import { noteCheckedOut, takeSnapshot } from '../state/snapshot';
import { isCheckedOut, type NodeId, Tree } from '../state/tree';
import { type Baseline, changedBy, hasEdits, type OwnChange, TakingOut } from './taking-out';

/** Where some paths of the branch in a revision are now. Null for one that was deleted, and no entry where that is not known. */
export type Follower = (paths: readonly string[], revision: number) => Promise<ReadonlyMap<string, string | null>>;

/** One run of a merge, held against the working copy as it is now. */
export interface Weighed {
  readonly run: Run;
  readonly taking: TakingOut;
  /** Where a path that the run knew is, after the moves that updates have brought. */
  readonly pathNow: (path: string) => string;
  /** What it changed, and an update has taken away. */
  readonly lost: readonly { readonly path: string; readonly isDeleted: boolean }[];
  /** What it added or moved, and now replaces a file that an update has brought. */
  readonly replacing: readonly string[];
  /** Its conflicts that `svn` still shows. */
  readonly open: readonly string[];
  readonly isWaiting: boolean;
}

export interface Weighing {
  readonly statuses: Statuses;
  readonly now: Tree;
  /** Oldest first. Each was taken out of what was left without the later ones. */
  readonly runs: readonly Weighed[];
}

export interface Scales {
  readonly wc: WorkingCopyReader;
  readonly branch: RepoPath;
  readonly backups: Backups;
  readonly follow: Follower;
}

function changeOf(run: Run, branch: RepoPath, pathNow: (path: string) => string): OwnChange {
  const treeOf = ({ saved }: Snapshot): Tree =>
    Tree.of(
      saved.map((one) => ({ ...one, path: pathNow(one.path), movedFrom: one.movedFrom && pathNow(one.movedFrom) })),
    );
  const conflicts = run.conflicts.map((one) => ({ ...one, path: pathNow(relativeTo(one.path, branch)) }));
  return { before: treeOf(run.before), after: treeOf(run.after), conflicts };
}

/** `svn update` carries edits along when a colleague has moved their file. */
async function followed(
  { wc, branch, follow }: Scales,
  run: Run,
  now: Tree,
): Promise<Pick<Weighed, 'pathNow' | 'lost' | 'replacing'> & { change: OwnChange; vacated: string[] }> {
  const first = changeOf(run, branch, (path) => path);
  const isGone = (id: NodeId): boolean => isCheckedOut(id) && !now.nodes.has(id) && !wc.has(now.pathOf(id) ?? '');
  const isEdited = (id: NodeId): boolean =>
    isGone(id) && (first.after.pathOf(id) === first.before.pathOf(id) || hasEdits(first, id));
  const changed = changedBy(first).filter((id) => first.after.get(id).place?.kind === 'versioned');
  const folders = changed.flatMap((id) => first.after.get(id).place?.parent ?? []).filter(isGone);
  // A colleague may have committed the same move, without the edits that came with it here.
  const landed = new Map(
    changed.filter(isGone).flatMap((id) => {
      const path = first.after.pathOf(id);
      return path !== undefined && wc.has(path) ? [[id, path] as const] : [];
    }),
  );
  const gone = unique([...changed.filter(isEdited), ...folders]).filter((id) => !landed.has(id));
  const places = new Map([...(gone.length > 0 ? await follow(gone, run.head) : []), ...landed]);
  function pathNow(path: string): string {
    const moved = selfAndAncestors(path).find(
      (above) => typeof places.get(above) === 'string' && wc.has(places.get(above) ?? ''),
    );
    return moved === undefined ? path : joinPath(places.get(moved) ?? '', relativeTo(path, moved));
  }
  const lost = changed
    .filter((id) => isEdited(id) && pathNow(id) === id)
    .map((path) => ({ path, isDeleted: places.get(path) === null }));
  // svn turns a move or an addition that meets the same one into a replacement, which still holds what was merged.
  const isOwn = (id: NodeId, path: string): boolean =>
    now.idAt(path) === id || now.get(now.idAt(path)).copiedFrom?.path === joinPath(branch, id);
  const replacing = changed.flatMap((id) => {
    const path = landed.get(id) ?? now.pathOf(id);
    return path !== undefined && isOwn(id, path) && !now.get(path).place && first.after.get(path).place ? path : [];
  });
  // Where a colleague has deleted the file, or moved it elsewhere, svn leaves the end of the move as a plain copy.
  const stranded = [...landed].filter(([id, path]) => isOwn(id, path) && !replacing.includes(path)).flat();
  const change = changeOf(run, branch, pathNow);
  const victims = [...replacing, ...stranded].map((path) => ({ kind: 'tree', path }) as const);
  const conflicts = [...change.conflicts, ...victims];
  return { change: { ...change, conflicts }, pathNow, lost, replacing, vacated: [...landed.keys()] };
}

async function baselineOf(
  { wc, backups }: Scales,
  statuses: Statuses,
  now: Tree,
  ids: readonly NodeId[],
): Promise<Baseline> {
  const isVersioned = (path: string): boolean =>
    wc.has(path) && !selfAndAncestors(path).some((above) => isUnversioned(statuses.get(above) ?? UNCHANGED));
  const there = ids.flatMap((id) => {
    const path = now.pathOf(id);
    return path !== undefined && isVersioned(path) ? { id, path, status: statuses.get(path) ?? UNCHANGED } : [];
  });
  const paths = there.flatMap(({ path, status }) => (isAdded(status) && !status.copied ? [] : path));
  const [infos, properties] = await Promise.all([wc.info(paths), wc.properties(paths, '-rBASE')]);
  const nodes = there.map(({ id, path }) => {
    const text = noteCheckedOut(wc, backups, infos.get(path));
    return [id, { text, properties: properties.get(path) ?? NO_PROPERTIES }] as const;
  });
  return { backups, nodes: new Map(nodes), isVersioned };
}

/** Finds what is left of some runs in the working copy, whatever other programs have done there since. It changes nothing. */
export async function weigh(scales: Scales, statuses: Statuses, runs: readonly Run[]): Promise<Weighing> {
  const { wc, branch, backups } = scales;
  // All that is versioned, and what is unversioned where taking a run out could disturb it.
  const scope = scopeOf({
    nodes: pathsWhere(statuses, (status) => !isUnversioned(status) && !status.fileExternal),
    trees: [...runs.flatMap(({ after }) => after.trees), ...pathsWhere(statuses, isScheduled)],
  });
  const isQuiet = ![...statuses.values()].some((status) => isChanged(status) || isConflicted(status));
  const now = Tree.of((await takeSnapshot(wc, branch, statuses, scope, backups)).saved);
  const quietly: Scales = { ...scales, follow: () => Promise.resolve(new Map()) };
  const all = await Promise.all(
    runs.map(async (run) => ({ run, ...(await followed(isQuiet ? quietly : scales, run, now)) })),
  );
  const baseline = await baselineOf(scales, statuses, now, unique(all.flatMap(({ change }) => changedBy(change))));
  const weighed: Weighed[] = [];
  let state = now;
  for (const { run, change, vacated, ...more } of all.reverse()) {
    const taking = await TakingOut.of(change, state, baseline);
    const victims = unique([...change.conflicts.map(({ path }) => path), ...vacated]);
    const open = victims.filter((path) => isConflicted(statuses.get(path) ?? UNCHANGED));
    // A conflict may stop svn before it has recorded anything, and its resolution may be to change nothing.
    const isLast = !run.isResolution && weighed.every((later) => later.run.isResolution);
    const hasOnlyBegun = run.remaining.length > 0 && run.revisions.length === 0 && isLast;
    const isWaiting =
      taking.isWaiting || open.length > 0 || hasOnlyBegun || (weighed[0]?.run.continues && weighed[0].isWaiting);
    weighed.unshift({ ...more, run, taking, open, isWaiting: isWaiting ?? false });
    if (isWaiting) state = taking.without;
  }
  // A run that only went on with one that waits may have changed nothing itself.
  const isOfWaiting = (position: number): boolean =>
    weighed[position]?.isWaiting || (weighed[position]?.run.continues === true && isOfWaiting(position - 1));
  return { statuses, now, runs: weighed.filter((_, position) => isOfWaiting(position)) };
}
