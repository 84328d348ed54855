import { join } from 'node:path';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, relativeTo, segmentsOf, type LocalPath, type RepoPath } from '../common/paths';
import { EXTERNALS } from '../history/property-names';
import { readLocalProperty } from '../svn/checked-out-properties';
import type { Svn } from '../svn/client';
import { localStatus, type LocalStatus } from '../svn/status';
import { exists, ownStatOf, readBytes } from '../system/disk';
import { isSamePath } from '../system/local-paths';
import type { LocalEntry, WorkingCopies } from '../targets/working-copies';
import type { Edit } from '../working-copy/kept-edits';

/** A file of the working copy that is edited, or is a file external. */
export interface LocalShare {
  readonly file: LocalPath;
  readonly entry: LocalEntry;
  readonly status: LocalStatus;
}

/** The state of one working copy, as an operation on shares needs it. */
export class LocalShares {
  private constructor(
    private readonly svn: Svn,
    private readonly workingCopies: WorkingCopies,
    readonly top: LocalEntry,
    private readonly statuses: readonly LocalStatus[],
    /** By where each stands in the tree. */
    readonly files: ReadonlyMap<RepoPath, LocalShare>,
  ) {}

  static async read(svn: Svn, workingCopies: WorkingCopies, root: LocalPath): Promise<LocalShares> {
    const statuses = await localStatus(svn, root);
    const files = new Map<RepoPath, LocalShare>();
    for (const status of statuses) {
      if (status.item === 'external') continue;
      const entry = await workingCopies.entryOf(status.path);
      if (entry.info.kind === 'file' && entry.unversioned.length === 0)
        files.set(entry.ownPath, { file: status.path, entry, status });
    }
    return new LocalShares(svn, workingCopies, await workingCopies.entryOf(root), statuses, files);
  }

  /** The local file or directory that is checked out from that path, if there is one. */
  async checkoutOf(path: RepoPath): Promise<LocalPath | undefined> {
    const { root, rootInfo } = this.top;
    const switched = this.statuses
      .filter((status) => status.switched && !status.fileExternal)
      .map((status) => status.path);
    for (const base of [root, ...switched]) {
      const basePath = base === root ? rootInfo.path : (await this.workingCopies.entryOf(base)).info.path;
      if (!isWithin(path, basePath)) continue;
      const local = join(base, ...segmentsOf(relativeTo(path, basePath)));
      const entry = exists(local) ? await this.workingCopies.entryOf(local) : undefined;
      if (entry && isSamePath(entry.root, root) && entry.unversioned.length === 0 && entry.info.path === path)
        return entry.infoPath;
    }
    return undefined;
  }

  /** The content of a share, if the user has changed it. */
  async editOf(path: RepoPath): Promise<(Edit & LocalShare) | undefined> {
    const share = this.files.get(path);
    if (!share || ['normal', 'missing'].includes(share.status.item)) return undefined;
    const { file, status, entry } = share;
    if (status.item !== 'modified' || entry.isCopied || !ownStatOf(file)?.isFile()) {
      const state = status.item;
      throw new LineageError(
        'conflict',
        state !== 'modified'
          ? t('{file} is {state} in your working copy. Resolve, commit or revert that first.', { file, state })
          : entry.isCopied
            ? t('{file} is in a copy that is not committed yet. Commit or revert that copy first.', { file })
            : t(
                '{file} is an edited symbolic link, which cannot be handled as a shared file. Commit or revert it with svn first.',
                { file },
              ),
      );
    }
    return { ...share, content: await readBytes(file) };
  }

  /** An update removes a share's uncommitted properties together with its definition. */
  checkPropertiesUnchanged(path: RepoPath): void {
    const share = this.files.get(path);
    if (!share || ['none', 'normal'].includes(share.status.properties)) return;
    throw new LineageError(
      'conflict',
      t('{file} has uncommitted property changes, which would be lost. Commit or revert them first.', {
        file: share.file,
      }),
    );
  }

  async checkDefinitionsUnchanged(directory: LocalPath): Promise<void> {
    const status = this.statuses.find(({ path }) => isSamePath(path, directory));
    if (!status) return;
    const [working, base] = await Promise.all([
      readLocalProperty(this.svn, directory, EXTERNALS),
      readLocalProperty(this.svn, directory, EXTERNALS, 'BASE'),
    ]);
    if (status.item === 'normal' && !status.copied && working.value === base.value) return;
    throw new LineageError(
      'conflict',
      t('{directory} or its svn:externals has an uncommitted change. Commit or revert it first.', { directory }),
    );
  }
}
