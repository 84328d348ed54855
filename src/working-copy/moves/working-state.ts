import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unique } from '../../common/collections';
import { t } from '../../common/language';
import { foldName, isWithin, nameOf, parentOf, selfAndAncestors, type LocalPath } from '../../common/paths';
import type { Svn } from '../../svn/client';
import { pathFrom } from '../../svn/local-files';
import { isConflicted, statusOfPaths, type LocalStatus } from '../../svn/status';
import { fromDisk, onDisk, ownStatOf } from '../../system/disk';
import type { Move } from './move-order';

/** Whether a path is on the disk. If `other` differs from it only in case, the disk may take the two for one. */
export function isThere(root: LocalPath, path: string, other: string): boolean {
  if (!ownStatOf(join(root, path))) return false;
  if (foldName(path) !== foldName(other)) return true;
  const names = readdirSync(onDisk(join(root, parentOf(path))), 'buffer').map(fromDisk);
  return names.includes(nameOf(path)) || !names.includes(nameOf(other));
}

/** What `svn status` says of a working copy, or of the paths around some moves. */
export class WorkingState {
  readonly byPath: ReadonlyMap<string, LocalStatus>;
  private readonly troubled: readonly (readonly [string, LocalStatus])[];

  constructor(
    readonly root: LocalPath,
    statuses: readonly LocalStatus[],
  ) {
    this.byPath = new Map(statuses.map((status) => [pathFrom(root, status.path) ?? '', status]));
    this.troubled = [...this.byPath].filter(
      ([, status]) =>
        isConflicted(status) || status.fileExternal || status.switched || status.busy || status.item === 'obstructed',
    );
  }

  /** Of the paths, all below them, and the folders above them. */
  static async around(svn: Svn, root: LocalPath, paths: readonly string[]): Promise<WorkingState> {
    const folders = unique(paths.flatMap((path) => selfAndAncestors(parentOf(path))));
    const readings = [statusOfPaths(svn, root, folders, 'empty'), statusOfPaths(svn, root, paths, 'infinity')];
    return new WorkingState(root, (await Promise.all(readings)).flat());
  }

  /** A path inside a deleted, ignored or unversioned folder has no status but that. */
  itemOf(path: string): string {
    const own = this.byPath.get(path)?.item;
    const above = selfAndAncestors(path).map((folder) => this.byPath.get(folder)?.item);
    return own ?? above.find((item) => ['deleted', 'ignored', 'external'].includes(item ?? '')) ?? 'unversioned';
  }

  isVersioned(path: string): boolean {
    return !['unversioned', 'ignored', 'external', 'none'].includes(this.itemOf(path));
  }

  isUncommitted(path: string): boolean {
    return (this.byPath.get(path)?.revision ?? -1) < 0;
  }

  isMovedAway(path: string): boolean {
    return selfAndAncestors(path).some(
      (above) => this.byPath.get(above)?.movedAway && this.itemOf(above) === 'deleted',
    );
  }

  below(top: string): (readonly [string, LocalStatus])[] {
    return [...this.byPath].filter(([path]) => isWithin(path, top));
  }

  /** Why a move cannot be recorded. `sources` and `destinations` are those of all the moves that go with it. */
  objectionTo({ from, to }: Move, sources: ReadonlySet<string>, destinations: ReadonlySet<string>): string | undefined {
    for (const [path, status] of this.troubled) {
      const isInside = isWithin(path, from) || isWithin(path, to);
      if (status.busy && (isInside || isWithin(from, path) || isWithin(to, path)))
        return t('the working copy is locked. Wait for the other svn command to finish, or run "svn cleanup"');
      if (!isInside && !(status.item === 'obstructed' && isWithin(from, path))) continue;
      // It goes with the folder that defines it.
      if (status.fileExternal && path !== from && isWithin(path, from)) continue;
      if (status.fileExternal)
        return t('{path} is a file external. Change its line in svn:externals instead', { path });
      if (status.switched) return t('{path} is switched to another URL. Switch it back first', { path });
      return isConflicted(status)
        ? t('{path} has a conflict. Move it back and resolve the conflict first', { path })
        : t('another file or folder is in the place of {path}', { path });
    }
    const [source, destination] = [this.itemOf(from), this.itemOf(to)];
    if (destination === 'ignored')
      return t('{to} is ignored. If it is meant to be versioned, add it with "svn add" and try again', { to });
    const isCarried = selfAndAncestors(parentOf(to)).some((folder) => destinations.has(folder));
    if (!isCarried && this.itemOf(parentOf(to)) === 'deleted')
      return t('{to} is scheduled for deletion. Revert that first', { to: parentOf(to) });
    if (!isThere(this.root, to, from)) return t('{to} no longer exists', { to });
    if (!destinations.has(from) && isThere(this.root, from, source === 'deleted' ? '' : to))
      return t('{from} still exists too. Remove it, or use "svn copy"', { from });
    const isFree =
      ['unversioned', 'deleted'].includes(destination) || (destination === 'added' && !this.byPath.get(to)?.copied);
    if (!isFree && !sources.has(to))
      return t('{to} is already under version control. Delete it with svn first', { to });
    if (/\p{Cc}/u.test(to)) return t('Subversion does not allow a control character in a name');
    if (nameOf(to).lastIndexOf('@') === 0) return t('svn cannot move a file to a name that starts with @');
    return undefined;
  }
}
