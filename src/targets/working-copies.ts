import { basename, dirname, join } from 'node:path';
import { remember } from '../common/collections';
import { hasCode, LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { foldName, joinPath, type LocalPath, type RepoPath } from '../common/paths';
import { Flag, type Change } from '../history/change-log';
import type { Svn } from '../svn/client';
import { directoryInfo, type LocalInfo } from '../svn/info';
import { listRevisions } from '../svn/local-files';
import { localStatus, type Statuses } from '../svn/status';
import { WorkingCopyReader } from '../svn/working-copy-reader';
import { exists, statOf } from '../system/disk';
import { isSamePath, namesBelow, realPath } from '../system/local-paths';

/** What a working copy knows about a local path. */
export interface LocalEntry {
  readonly root: LocalPath;
  readonly rootInfo: LocalInfo;
  /** The path itself or, if it is not versioned, its nearest ancestor that is. */
  readonly info: LocalInfo;
  readonly infoPath: LocalPath;
  /** Where that stands in its directory. It is not `info.path` for a file external, which has its root's. */
  readonly ownPath: RepoPath;
  /** The names that lead from there to the path. Empty if it is versioned. */
  readonly unversioned: readonly string[];
  /** Whether it came by a copy or a move that is not committed, its own or a directory's. */
  readonly isCopied: boolean;
}

/** For more paths, it is quicker to go through all. */
const MOST_READ_SINGLY = 100;

interface Listing {
  readonly byName: ReadonlyMap<string, LocalInfo>;
  readonly byFoldedName: ReadonlyMap<string, LocalInfo>;
}

interface Memory {
  readonly stamp: string;
  readonly listings: Map<LocalPath, Promise<Listing>>;
  changes?: Promise<Change[]>;
  /** Edits leave no trace in the stamp, so whoever uses it says what was edited since. */
  statuses?: Promise<Statuses>;
  revisions?: Promise<Buffer>;
}

export function databaseOf(root: LocalPath): LocalPath {
  return join(root, '.svn', 'wc.db');
}

/** The root of the innermost working copy that holds the path. It looks at the disk only, and runs nothing. */
export function workingCopyRootOf(path: LocalPath): LocalPath | undefined {
  for (let current = path; ; current = dirname(current)) {
    if (exists(databaseOf(current))) return current;
    if (dirname(current) === current) return undefined;
  }
}

/** Reads working copies a directory at a time, and remembers until any tool changes them. */
export class WorkingCopies {
  private readonly memories = new Map<LocalPath, Memory>();

  constructor(private readonly svn: () => Svn) {}

  async entryOf(path: LocalPath): Promise<LocalEntry> {
    // A link may be versioned itself, or only be the way into a working copy.
    const own = join(realPath(dirname(path)), basename(path));
    const entry = await this.lookUp(own);
    if (entry?.unversioned.length === 0) return entry;
    const found = (realPath(own) === own ? undefined : await this.lookUp(realPath(own))) ?? entry;
    if (found) return found;
    throw new LineageError(
      'not-working-copy',
      exists(path)
        ? t('{path} is not in a Subversion working copy. Give a path in a working copy, or a URL.', { path })
        : t('{path} does not exist. Give a path in a working copy, or a URL.', { path }),
    );
  }

  /** The additions, copies and deletions that a commit of the whole working copy would make. The same array until it changes. */
  uncommittedChanges(root: LocalPath): Promise<Change[]> {
    return (this.memoryOf(root).changes ??= this.readChanges(root));
  }

  /** The whole status. With `edited`, only those paths are read again, unless `svn` has changed anything since. */
  statusOf(root: LocalPath, edited?: readonly string[]): Promise<Statuses> {
    const memory = this.memoryOf(root);
    const wc = new WorkingCopyReader(this.svn(), root, '');
    const known = edited && edited.length <= MOST_READ_SINGLY ? memory.statuses : undefined;
    const again = (earlier: Statuses): Promise<Statuses> => wc.statusAfterEdits(earlier, edited ?? []);
    return (memory.statuses = known ? known.then(again, () => wc.status()) : wc.status());
  }

  /** As `listRevisions` gives them. */
  revisionsOf(root: LocalPath): Promise<Buffer> {
    const memory = this.memoryOf(root);
    const list = (): Promise<Buffer> => listRevisions(this.svn(), root);
    return (memory.revisions = memory.revisions?.catch(list) ?? list());
  }

  private async lookUp(path: LocalPath): Promise<LocalEntry | undefined> {
    const top = workingCopyRootOf(path);
    if (top === undefined) return undefined;
    const root = realPath(top);
    const memory = this.memoryOf(root);
    const names = namesBelow(top, path) ?? [];
    // At first, all directories on the way are listed at once. One that is not versioned fails, and is not reached below.
    for (const depth of memory.listings.size === 0 ? names.keys() : []) {
      this.listing(memory, join(root, ...names.slice(0, depth))).catch(() => undefined);
    }
    const rootInfo = required((await this.listing(memory, root)).byName.get('.'), 'working copy root');
    let entry: LocalEntry = {
      root,
      rootInfo,
      info: rootInfo,
      infoPath: root,
      ownPath: rootInfo.path,
      unversioned: names,
      isCopied: false,
    };

    for (const name of names) {
      if (entry.info.kind !== 'dir' || !exists(entry.infoPath)) break;
      const info = findName(await this.listing(memory, entry.infoPath), name, entry.infoPath);
      if (!info) break;
      // svn knows a directory only by its own spelling, whatever the disk allows.
      const infoPath = join(entry.infoPath, info.name);
      const isAdded = info.schedule === 'add' || info.schedule === 'replace';
      const isCopied: boolean = isAdded ? info.copiedFrom !== undefined : entry.isCopied;
      const ownPath = info.kind === 'dir' ? info.path : joinPath(entry.info.path, info.name);
      entry = { root, rootInfo, info, infoPath, ownPath, unversioned: entry.unversioned.slice(1), isCopied };
    }
    return entry;
  }

  private listing(memory: Memory, directory: LocalPath): Promise<Listing> {
    return remember(memory.listings, directory, async () => {
      try {
        const entries = await directoryInfo(this.svn(), directory);
        return {
          byName: new Map(entries.map((entry) => [entry.name, entry])),
          byFoldedName: new Map(entries.map((entry) => [foldName(entry.name), entry])),
        };
      } catch (error) {
        memory.listings.delete(directory);
        throw error;
      }
    });
  }

  private memoryOf(root: LocalPath): Memory {
    const { mtimeNs, size, ino } = statOf(databaseOf(root)) ?? {};
    const stamp = `${ino}:${size}:${mtimeNs}`;
    if (this.memories.get(root)?.stamp !== stamp) this.memories.delete(root);
    return remember(this.memories, root, () => ({ stamp, listings: new Map() }));
  }

  private async readChanges(root: LocalPath): Promise<Change[]> {
    const changes: Change[] = [];
    try {
      for (const { path, item } of await localStatus(this.svn(), root)) {
        if (!['added', 'deleted', 'replaced', 'modified'].includes(item)) continue;
        const { info, unversioned } = await this.entryOf(path);
        if (unversioned.length > 0) continue;
        const added = item === 'added' || item === 'replaced' ? Flag.Added : 0;
        const deleted = item === 'deleted' || item === 'replaced' ? Flag.Deleted : 0;
        const flags =
          added | deleted | (item === 'modified' ? Flag.Text : 0) | (info.kind === 'dir' ? Flag.Directory : Flag.File);
        changes.push({ path: info.path, flags, source: added ? info.copiedFrom : undefined });
      }
    } catch (error) {
      if (hasCode(error, 'svn-failed')) this.memories.delete(root);
      throw error;
    }
    return changes;
  }
}

/** The disk may spell a name in another case or composition than Subversion does, if it takes both for one file. */
function findName(listing: Listing, name: string, directory: LocalPath): LocalInfo | undefined {
  const exact = listing.byName.get(name);
  const similar = exact ? undefined : listing.byFoldedName.get(foldName(name));
  if (!similar) return exact;
  const typed = statOf(join(directory, name));
  if (!typed)
    return isSamePath(join(directory, name).normalize(), join(directory, similar.name).normalize())
      ? similar
      : undefined;
  return typed.ino === statOf(join(directory, similar.name))?.ino ? similar : undefined;
}
