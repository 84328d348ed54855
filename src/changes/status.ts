import { groupBy, remember } from '../common/collections';
import { compareUtf8, isWithin, type LocalPath } from '../common/paths';
import { Layout } from '../lineage/layout';
import { conflictsIn } from '../merging/pending/conflicts';
import type { LocalChange, WorkingStatus } from '../results/changes';
import type { NodeKind } from '../results/repository';
import { pathFrom } from '../svn/local-files';
import { isConflicted, isOfConflict, type LocalStatus, pathsWhere, type Statuses } from '../svn/status';
import type { WorkingCopyReader } from '../svn/working-copy-reader';
import { exists, namesOnDisk, ownStatOf } from '../system/disk';
import { databaseOf } from '../targets/working-copies';
import { checkKnown, checkOnline, isAmong, placeOf, rootAndPaths, type Tools } from './site';

export interface StatusRequest {
  readonly path: LocalPath;
  /** Asks the server too, for what an update would bring and for locks. */
  readonly incoming?: boolean;
  /** All that was written since the last status. Only that is read again. */
  readonly edited?: readonly LocalPath[];
}

const kinds = new WeakMap<LocalStatus, NodeKind | null>();

function kindOf(status: LocalStatus): NodeKind | null {
  return remember(kinds, status, () => {
    const stat = ownStatOf(status.path);
    return stat ? (stat.isDirectory() ? 'dir' : 'file') : null;
  });
}

function isWorthListing(status: LocalStatus): boolean {
  const { item, properties, lock, changelist, incoming, switched, fileExternal } = status;
  const isPlain = ['normal', 'none', 'ignored', 'external'].includes(item) && properties !== 'modified';
  return !isPlain || isConflicted(status) || Boolean(lock ?? changelist ?? incoming) || (switched && !fileExternal);
}

/** A move is one row, at its new name. */
export async function changesIn(wc: WorkingCopyReader, statuses: Statuses): Promise<LocalChange[]> {
  const conflicts = groupBy(await conflictsIn(wc, '', statuses), ({ path }) => path);
  const victims = [...conflicts.keys()];
  const rows = [...statuses].flatMap(([path, status]): LocalChange | LocalChange[] => {
    const { item, movedFrom, movedAway, incoming } = status;
    const isOldName = item === 'deleted' && movedAway && !isConflicted(status) && incoming === undefined;
    const isLeftByConflict = item === 'unversioned' && victims.length > 0 && isOfConflict(path, victims);
    if (!isWorthListing(status) || isOldName || isLeftByConflict) return [];
    return {
      path: path || '.',
      state: status.textConflicted ? 'conflicted' : movedFrom === undefined ? item : 'moved',
      properties: status.properties,
      kind: kindOf(status),
      movedFrom: (movedFrom && pathFrom(wc.top, movedFrom)) ?? null,
      changelist: status.changelist ?? null,
      lock: status.lock ?? null,
      conflicts: conflicts.get(path) ?? [],
      incoming: incoming ?? null,
      isShare: status.fileExternal,
      isSwitched: status.switched && !status.fileExternal,
    };
  });
  return rows.sort((a, b) => compareUtf8(a.path, b.path));
}

/** An external may lie below folders that were made only to hold it. */
async function workingCopiesAt(wc: WorkingCopyReader, path: string): Promise<LocalPath[]> {
  if (exists(databaseOf(wc.fileAt(path)))) return [wc.fileAt(path)];
  const names = ownStatOf(wc.fileAt(path))?.isDirectory() ? await namesOnDisk(wc.fileAt(path)) : [];
  return (await Promise.all(names.map((name) => workingCopiesAt(wc, `${path}/${name}`)))).flat();
}

/** It needs no index, and no server unless it is asked what is incoming. */
export async function statusOf(tools: Tools, { path, incoming, edited }: StatusRequest): Promise<WorkingStatus> {
  if (incoming) checkOnline(tools);
  const { root } = rootAndPaths([path]);
  const [place, local] = await Promise.all([
    placeOf(tools, [path]),
    tools.workingCopies.statusOf(
      root,
      edited?.flatMap((file) => pathFrom(root, file) ?? []),
    ),
  ]);
  const { wc, owner, site, info, paths } = place;
  checkKnown(place, local, true);
  const statuses = incoming ? (await wc.incoming('', 'HEAD', tools.context.signal)).statuses : local;
  const isAsked = (one: string): boolean => isAmong(paths, one);
  const { unfinished, updated, reverted } = (await owner.journal()).notes;
  const externals = pathsWhere(
    local,
    ({ item }, one) => item === 'external' && (isAsked(one) || isWithin(paths[0] ?? '', one)),
  );
  return {
    root,
    rootUrl: site.rootUrl,
    place: { path: site.branch, revision: info.revision ?? 0 },
    shortName: new Layout(tools.environment.configuration.settings).shortNameOf(site.branch),
    changes: (await changesIn(wc, statuses)).filter((row) => isAsked(row.path) || isAsked(row.movedFrom ?? row.path)),
    ignored: pathsWhere(local, ({ item }) => item === 'ignored'),
    externals: (await Promise.all(externals.map((one) => workingCopiesAt(wc, one)))).flat(),
    needsCleanUp: (unfinished !== undefined || [...local.values()].some(({ busy }) => busy)) && !owner.isBusy,
    stamp: owner.stamp,
    canUndo: { update: updated?.done !== undefined, revert: reverted !== undefined },
  };
}
