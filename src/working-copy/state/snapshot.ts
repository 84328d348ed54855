import { groupBy, unique } from '../../common/collections';
import { isWithin, relativeTo, type RepoPath, selfAndAncestors } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { baseCopyOf } from '../../svn/local-files';
import {
  hasOwnProperties,
  isAdded,
  isAmiss,
  isScheduled,
  isUnversioned,
  type LocalStatus,
  pathsWhere,
  type Statuses,
} from '../../svn/status';
import type { NodeInfo, WorkingCopyReader } from '../../svn/working-copy-reader';
import { ownStatOf } from '../../system/disk';
import { workingCopyRootOf } from '../../targets/working-copies';
import type { Backups } from '../journal/backups';
import type { SavedPath, Snapshot } from '../journal/format';
import { changesBetween, NO_PROPERTIES } from './properties';
import { byDepth, isInScope, type Scope, scopeOf } from './scope';

/** Gives its checksum. An update may throw that text away, so the backups learn where it lies. */
export function noteCheckedOut(
  wc: WorkingCopyReader,
  backups: Backups,
  info: NodeInfo | undefined,
): string | undefined {
  const checksum = info?.checksum;
  if (checksum) backups.noteAs(checksum, baseCopyOf(workingCopyRootOf(wc.top) ?? wc.top, { checksum }));
  return checksum;
}

function itemOf(status: LocalStatus): SavedPath['item'] {
  if (status.fileExternal) return 'external';
  const { item } = status;
  if (item === 'added' || item === 'replaced' || item === 'deleted' || item === 'external') return item;
  return isUnversioned(status) ? 'unversioned' : 'normal';
}

const hasOwnText = (status: LocalStatus): boolean =>
  isAdded(status) || status.item === 'modified' || status.textConflicted;

const isOfNote = ({ item, content, properties, changelist }: SavedPath): boolean =>
  item !== 'normal' || Boolean(content ?? properties ?? changelist);

/** Cuts what lies outside the scope down to what tells which file is which, and the mergeinfo, which `svn merge` may write anywhere. */
export function limitedTo(scope: Scope, saved: readonly SavedPath[]): Snapshot {
  const kept = saved.flatMap((entry): SavedPath | SavedPath[] => {
    if (isInScope(scope, entry.path)) return entry;
    if (isUnversioned(entry)) return [];
    const record = entry.properties?.find(({ name }) => name === MERGEINFO);
    return { ...entry, content: undefined, changelist: undefined, properties: record && [record] };
  });
  return { nodes: [...scope.nodes], trees: [...scope.trees], saved: kept.filter(isOfNote) };
}

/** `branch` is the path of the working copy's top in the repository. */
export async function takeSnapshot(
  wc: WorkingCopyReader,
  branch: RepoPath,
  all: Statuses,
  scope: Scope,
  backups: Backups,
): Promise<Snapshot> {
  const statuses = new Map([...all].filter(([, status]) => !isAmiss(status)));
  const holders = pathsWhere(statuses, (status, path) => hasOwnProperties(status) && wc.has(path));
  const withBase = pathsWhere(
    statuses,
    (status, path) => isAdded(status) || (hasOwnText(status) && isInScope(scope, path)),
  );
  const isPlainAddition = (path: string): boolean =>
    isAdded(statuses.get(path) ?? { item: '' }) && !statuses.get(path)?.copied;
  const [infos, properties, bases] = await Promise.all([
    wc.info(withBase),
    wc.properties(holders),
    wc.properties(
      holders.filter((path) => !isPlainAddition(path)),
      '-rBASE',
    ),
  ]);
  const isVacated = (path: string): boolean =>
    selfAndAncestors(path).some((above) => ['deleted', 'replaced'].includes(statuses.get(above)?.item ?? ''));

  const saved: SavedPath[] = [];
  for (const [path, status] of statuses) {
    const [item, stat, info] = [itemOf(status), ownStatOf(status.path), infos.get(path)];
    const isDirectory = stat?.isDirectory() ?? false;
    const copiedFrom = isAdded(status) ? info?.copiedFrom : undefined;
    const origin = copiedFrom && isWithin(copiedFrom.path, branch) ? relativeTo(copiedFrom.path, branch) : undefined;
    const hasBytes = isUnversioned(status) || item === 'deleted' || (!isDirectory && hasOwnText(status));
    const bytes = stat && hasBytes && isInScope(scope, path) ? await backups.note(status.path) : undefined;
    if (item === 'deleted') {
      saved.push({ path, item, isDirectory: false });
      // svn does not list what stands in the place of something deleted.
      if (bytes) saved.push({ path, item: 'unversioned', isDirectory, content: bytes });
      continue;
    }
    const base = bytes && item !== 'external' ? noteCheckedOut(wc, backups, info) : undefined;
    const changes = changesBetween(bases.get(path) ?? NO_PROPERTIES, properties.get(path) ?? NO_PROPERTIES);
    saved.push({
      path,
      item,
      isDirectory,
      copiedFrom,
      movedFrom: status.movedFrom !== undefined && origin && isVacated(origin) ? origin : undefined,
      content: bytes && bytes.digest !== base ? { ...bytes, base } : undefined,
      properties: changes.length > 0 ? changes : undefined,
      changelist: status.changelist,
    });
  }
  return limitedTo(scope, saved.sort(byDepth));
}

/** The state after an operation, without what the user added, moved or deleted elsewhere while it ran. */
export function asLeftBy(before: Snapshot, after: Snapshot): Snapshot {
  const scope = scopeOf(after);
  const isOutside = ({ path }: SavedPath): boolean => !isInScope(scope, path);
  const records = new Map(after.saved.map(({ path, properties }) => [path, properties]));
  const scheduled = before.saved.filter((entry) => isOutside(entry) && isScheduled(entry));
  const rest = after.saved.filter((entry) => !isOutside(entry) || !isScheduled(entry));
  const saved = [...scheduled.map((entry) => ({ ...entry, properties: records.get(entry.path) })), ...rest];
  return { ...after, saved: saved.sort(byDepth) };
}

/** The paths at which two states of one scope differ in what is versioned. */
export function differencesOf(one: Snapshot, other: Snapshot): string[] {
  const [own, others] = [one, other].map(({ saved }) =>
    groupBy(
      saved.filter((entry) => !isUnversioned(entry)),
      ({ path }) => path,
    ),
  );
  const spelled = (entries: readonly SavedPath[] = []): string =>
    JSON.stringify(
      entries
        .filter(({ item, content, properties }) => item !== 'normal' || (content ?? properties))
        .map(({ item, movedFrom, content, properties }) => [item, movedFrom, content?.digest, properties]),
    );
  const paths = unique([...(own?.keys() ?? []), ...(others?.keys() ?? [])]);
  return paths.filter((path) => spelled(own?.get(path)) !== spelled(others?.get(path)));
}

/** Of the scope alone, which spares reading the properties and copies of all else. */
export function snapshotWithin(
  wc: WorkingCopyReader,
  branch: RepoPath,
  statuses: Statuses,
  scope: Scope,
  backups: Backups,
): Promise<Snapshot> {
  const own = new Map([...statuses].filter(([path]) => isInScope(scope, path)));
  const isVacating = ([, status]: [string, LocalStatus]): boolean => ['deleted', 'replaced'].includes(status.item);
  // Only its vacated source tells a move from a copy.
  const vacated = [...statuses]
    .filter(isVacating)
    .map(([path, status]) => [path, own.get(path) ?? { ...status, item: 'deleted' }] as const);
  return takeSnapshot(wc, branch, new Map([...own, ...vacated]), scope, backups).then((snapshot) => ({
    ...snapshot,
    saved: snapshot.saved.filter(({ path }) => isInScope(scope, path)),
  }));
}
