import { createHash } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import {
  compareUtf8,
  isWithin,
  parentOf,
  relativeTo,
  type RepoPath,
  segmentsOf,
  selfAndAncestors,
} from '../../common/paths';
import type { LocalPath } from '../../common/paths';
import { listLocalProperties, pathFrom, readExactProperties } from '../../svn/local-files';
import type { LocalStatus } from '../../svn/status';
import type { Statuses, WorkingCopyCommands } from '../../svn/working-copy-commands';
import { copyWhole, digestOfWhole, onDisk, ownStatOf, removeWhole } from '../../system/disk';
import { innerPath } from '../../system/journal';
import type { Scope } from '../plan/route';
import { PARKING } from '../plan/router';

/** For more paths, it is quicker to go through all. */
const MOST_READ_SINGLY = 300;

export const pathSchema = v.union([v.literal(''), innerPath]);

/** One path that is not as it was checked out. */
export const savedPathSchema = v.object({
  path: pathSchema,
  /** As `svn status` spells it. */
  item: v.string(),
  isDirectory: v.boolean(),
  copiedFrom: v.optional(v.object({ path: v.string(), revision: v.number() })),
  /** Where it was checked out, if it was moved. */
  movedFrom: v.optional(innerPath),
  /** The number under which its bytes are kept. */
  copy: v.optional(v.pipe(v.number(), v.integer())),
  properties: v.optional(v.array(v.object({ path: pathSchema, name: v.string(), value: v.string() }))),
  changelist: v.optional(v.string()),
});

export type SavedPath = v.InferOutput<typeof savedPathSchema>;

/** All that is not committed in a part of a working copy. It puts that back, or makes it again in another. */
export interface LocalState {
  readonly scope: Scope;
  readonly saved: readonly SavedPath[];
}

export const isUnversioned = ({ item }: { readonly item: string }): boolean =>
  ['unversioned', 'ignored', 'external'].includes(item);

export const isScheduled = ({ item }: { readonly item: string }): boolean =>
  ['added', 'replaced', 'deleted'].includes(item);

export const hasOwnProperties = ({ properties }: LocalStatus): boolean =>
  properties === 'modified' || properties === 'conflicted';

export const isConflicted = ({ item, properties, treeConflicted }: LocalStatus): boolean =>
  item === 'conflicted' || properties === 'conflicted' || treeConflicted;

/** Whether a commit would take it. */
export const isChanged = (status: LocalStatus): boolean =>
  isScheduled(status) || status.item === 'modified' || status.item === 'conflicted' || hasOwnProperties(status);

export function isInTrees({ trees }: Pick<Scope, 'trees'>, path: string): boolean {
  return selfAndAncestors(path).some((above) => trees.has(above));
}

export function isInScope(scope: Scope, path: string): boolean {
  return scope.nodes.has(path) || isInTrees(scope, path);
}

const byDepth = (one: string, other: string): number => segmentsOf(one).length - segmentsOf(other).length;

/** Reads the scope again, and keeps what is known of the rest. Going through a large working copy takes long. */
export async function statusesAgain(wc: WorkingCopyCommands, known: Statuses, scope: Scope): Promise<Statuses> {
  if (scope.nodes.size + scope.trees.size > MOST_READ_SINGLY) return wc.status();
  const parts = await Promise.all([
    wc.changesAt([...scope.nodes], 'empty'),
    wc.changesAt([...scope.trees], 'infinity'),
  ]);
  const fresh = parts.flatMap((part) => [...part]);
  // svn misspells the other end of a move that lies outside the path that it was asked about.
  if (fresh.some(([, { movedFrom, movedTo }]) => movedFrom ?? movedTo)) return wc.status();
  const rest = [...known].filter(([path]) => !isInScope(scope, path));
  return new Map([...rest, ...fresh].sort(([a], [b]) => compareUtf8(a, b)));
}

/** An addition or a move can only be reverted whole, so the scope grows by each that it reaches into. */
function closed(wc: WorkingCopyCommands, statuses: Statuses, scope: Scope): Scope {
  const trees = new Set(scope.trees);
  for (let size = -1; size !== trees.size;) {
    size = trees.size;
    const reached = new Set([...scope.nodes, ...trees].flatMap(selfAndAncestors));
    for (const [path, status] of statuses) {
      if (!isScheduled(status) || !(reached.has(path) || isInTrees({ trees }, path))) continue;
      const ends = [status.movedFrom, status.movedTo].flatMap((end) => (end && pathFrom(wc.top, end)) ?? []);
      for (const end of [path, ...ends]) trees.add(end);
    }
  }
  return { nodes: scope.nodes, trees };
}

/** `branch` is the path of the working copy's top in the repository. The bytes go to `folder`. */
export async function saveState(
  wc: WorkingCopyCommands,
  branch: RepoPath,
  statuses: Statuses,
  wanted: Scope,
  folder: LocalPath,
): Promise<LocalState> {
  const scope = closed(wc, statuses, wanted);
  const own = [...statuses].filter(([path]) => isInScope(scope, path)).sort(([a], [b]) => byDepth(a, b));
  const infos = await wc.info(own.flatMap(([path, { item }]) => (item === 'added' || item === 'replaced' ? path : [])));
  const saved: SavedPath[] = [];
  await mkdir(folder, { recursive: true, mode: 0o700 });
  for (const [path, status] of own) {
    const { item, changelist } = status;
    const isDirectory = ownStatOf(status.path)?.isDirectory() ?? false;
    const copiedFrom = infos.get(path)?.copiedFrom;
    const isMoved = status.movedFrom !== undefined && copiedFrom !== undefined && isWithin(copiedFrom.path, branch);
    const hasBytes = wc.has(path) && (isUnversioned(status) || (!isDirectory && item !== 'normal'));
    if (hasBytes) await copyWhole(status.path, join(folder, String(saved.length)));
    const hasProperties = hasOwnProperties(status) || (infos.has(path) && !copiedFrom);
    saved.push({
      path,
      item,
      isDirectory,
      copiedFrom,
      changelist,
      movedFrom: isMoved ? relativeTo(copiedFrom.path, branch) : undefined,
      copy: hasBytes ? saved.length : undefined,
      properties: hasProperties ? await readExactProperties(wc.svn, wc.top, path, 'empty') : undefined,
    });
  }
  return { scope, saved };
}

/** In a working copy whose scope is as it was checked out. */
export async function remakeState(wc: WorkingCopyCommands, { saved }: LocalState, folder: LocalPath): Promise<void> {
  const parkingOf = (entry: SavedPath): string => `${PARKING}${saved.indexOf(entry)}`;
  const moves = saved.filter(({ movedFrom }) => movedFrom !== undefined);
  for (const entry of moves.toSorted((a, b) => byDepth(b.movedFrom ?? '', a.movedFrom ?? '')))
    await wc.move(entry.movedFrom ?? '', parkingOf(entry));
  for (const entry of saved) {
    const { path, item, copiedFrom, copy, properties, changelist } = entry;
    async function putBytes(): Promise<void> {
      if (copy === undefined) return;
      await removeWhole(wc.fileAt(path));
      await copyWhole(join(folder, String(copy)), wc.fileAt(path));
    }
    const isNew = item === 'added' || item === 'replaced';
    if (isScheduled(entry) && wc.has(path)) await wc.delete([path]);
    if (moves.includes(entry)) await wc.move(parkingOf(entry), path);
    else if (isNew && copiedFrom) await wc.copy(copiedFrom, path);
    else if (isNew) {
      await (entry.isDirectory ? mkdir(onDisk(wc.fileAt(path))) : putBytes());
      await wc.add(path);
    }
    if (properties) await wc.setProperties(path, properties);
    if (wc.has(parentOf(path))) await putBytes();
    if (changelist !== undefined) await wc.setChangelist(path, changelist);
  }
}

/** Whatever else is in the scope by now is lost. */
export async function restoreState(wc: WorkingCopyCommands, state: LocalState, folder: LocalPath): Promise<void> {
  const parked = (statuses: Statuses): string[] =>
    [...statuses.keys()].filter((path) => path.startsWith(PARKING) && !path.includes('/'));
  const now = await wc.status();
  const scope = { ...state.scope, trees: new Set([...state.scope.trees, ...parked(now)]) };
  const versioned = [...now]
    .filter(([path, status]) => !isUnversioned(status) && isInScope(scope, path))
    .map(([path]) => path);
  const tops = new Set(
    versioned.flatMap((path) => selfAndAncestors(path).findLast((above) => scope.trees.has(above)) ?? []),
  );
  await wc.revert([...tops], 'infinity');
  await wc.revert(
    versioned.filter((path) => !isInTrees(scope, path)),
    'empty',
  );
  if (scope.trees.size > 0)
    for (const [path, status] of await wc.status())
      if (isUnversioned(status) && isInTrees(scope, path)) await removeWhole(status.path);
  await remakeState(wc, state, folder);
}

/** For each changed or unversioned path in the scope, a text that changes with it. Resolving a conflict alone does not change it. */
export async function fingerprintsOf(
  wc: WorkingCopyCommands,
  statuses: Statuses,
  scope: Scope,
): Promise<Map<string, string>> {
  const own = [...statuses].filter(
    ([path, status]) => isInScope(scope, path) && (isChanged(status) || isUnversioned(status)),
  );
  const properties = await listLocalProperties(
    wc.svn,
    wc.top,
    own.flatMap(([path, status]) => (hasOwnProperties(status) ? path : [])),
  );
  const prints = new Map<string, string>();
  for (const [path, status] of own) {
    const hasBytes = isUnversioned(status) || !ownStatOf(status.path)?.isDirectory();
    const parts = [
      isScheduled(status) && status.item,
      hasBytes && (await digestOfWhole(status.path)),
      [...(properties.get(path) ?? [])].sort(),
    ];
    prints.set(path, createHash('sha1').update(JSON.stringify(parts)).digest('hex'));
  }
  return prints;
}
