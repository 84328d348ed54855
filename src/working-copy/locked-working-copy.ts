import { chmod, mkdir, rename, rmdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import { joinPath, type LocalPath, type Location, nameOf, relativeTo, type Url } from '../common/paths';
import { MERGEINFO } from '../history/property-names';
import { refusal } from '../words/refusals';
import type { Svn } from '../svn/client';
import type { Outline } from '../svn/old-entries';
import { inStage } from '../svn/stage';
import { isChanged, pathsWhere } from '../svn/status';
import { type Permit, WorkingCopyWrites } from '../svn/working-copy-writes';
import { copyWhole, onDisk, ownStatOf, removeWhole } from '../system/disk';

/** A working copy that may be written to. Having one proves that its lock is held, or that it is a replica of our own. */
export class LockedWorkingCopy extends WorkingCopyWrites {
  /** For putting things in order after a cancellation. */
  get uncancellable(): LockedWorkingCopy {
    return new LockedWorkingCopy(this.svn, this.top, this.rootUrl, this.permit);
  }

  at(folder: string): LockedWorkingCopy {
    return new LockedWorkingCopy(this.svn, this.fileAt(folder), this.rootUrl, this.permit, this.signal);
  }

  /** `svn` would leave the file externals of a folder behind as unversioned files, in the way of the update that brings them back. */
  async move(from: string, to: string): Promise<void> {
    this.checkFree(to, from);
    const isFolder = ownStatOf(this.fileAt(from))?.isDirectory();
    const inside = isFolder ? await this.changesAt([from], 'infinity') : new Map<string, never>();
    const edited = pathsWhere(inside, (status) => status.fileExternal && isChanged(status));
    if (edited.length > 0) throw refusal('edited share', this.top, edited);
    await this.moveNodes([from], to);
    for (const path of pathsWhere(inside, ({ fileExternal }) => fileExternal))
      await this.remove(joinPath(to, relativeTo(path, from)));
  }

  /**
   * Checks out some folders at once, where there is nothing yet. It is made beside its place, so that a kill leaves no half of
   * it there. Gives false, and leaves nothing, if it has to be done step by step.
   */
  async checkOutOutline(outline: Outline): Promise<boolean> {
    const draft = new LockedWorkingCopy(this.svn, `${this.top}.new`, this.rootUrl, this.permit, this.signal);
    try {
      await removeWhole(draft.top);
      await mkdir(draft.top, { mode: 0o700 });
      if (!(await draft.makeOutline(outline))) return false;
      await rmdir(this.top);
      await rename(draft.top, this.top);
      return true;
    } catch (error) {
      if (hasCode(error, 'cancelled', 'unreachable', 'login')) throw error;
      await mkdir(this.top, { recursive: true, mode: 0o700 });
      return false;
    } finally {
      await removeWhole(draft.top).catch(() => undefined);
    }
  }

  /** They keep their names. */
  async moveFiles(files: readonly string[], folder: string): Promise<void> {
    for (const file of files) this.checkFree(joinPath(folder, nameOf(file)));
    await this.moveNodes(files, folder);
  }

  async addFolder(path: string): Promise<void> {
    this.checkFree(path);
    await this.makeFolder(path);
    await this.add([path], '--no-ignore');
  }

  /** As a merge would add it: without the mergeinfo that its source only inherits. */
  async copy(source: Location, path: string): Promise<void> {
    this.checkFree(path);
    await this.copyNode(source, path);
    if ((await this.status([path])).get(path)?.properties === 'modified') await this.deleteProperty(MERGEINFO, [path]);
  }

  /** From the disk, with all that is in it. */
  remove(path: string): Promise<void> {
    this.permit.check();
    return removeWhole(this.fileAt(path));
  }

  /** The whole working copy. It is renamed first, so that a kill leaves no half of it behind. */
  async discard(): Promise<void> {
    const doomed = `${this.top}.gone`;
    this.permit.check();
    await removeWhole(doomed);
    // Windows does not rename a folder that is open somewhere.
    await rename(this.top, doomed).catch(() => removeWhole(this.top));
    await removeWhole(doomed);
  }

  async makeFolder(path: string): Promise<void> {
    this.permit.check();
    await mkdir(onDisk(this.fileAt(path)), { recursive: true });
  }

  /** Replaces what is there by some bytes, or by a copy of a file, a link or a folder. */
  async put(path: string, content: Buffer | LocalPath, mode?: number): Promise<void> {
    const file = this.fileAt(path);
    // A file with svn:needs-lock is read-only, and a write would follow a link.
    await this.remove(path);
    await mkdir(onDisk(dirname(file)), { recursive: true });
    await (typeof content === 'string' ? copyWhole(content, file) : writeFile(onDisk(file), content));
    if (mode !== undefined) await chmod(onDisk(file), mode);
  }

  /** `svn` would put it inside a folder of that name. A disk that ignores letter case shows the `source` there. */
  private checkFree(path: string, source?: string): void {
    if (this.has(path) && path.toUpperCase() !== source?.toUpperCase())
      throw new LineageError(
        'occupied',
        t('{path} is in the way. Move it elsewhere, and try again.', { path: this.fileAt(path) }),
      );
  }
}

/** Runs work in a working copy that is yet to be checked out, and is thrown away afterwards. Nobody else knows of it. */
export function inReplica<Result>(
  { svn, rootUrl }: { readonly svn: Svn; readonly rootUrl: Url },
  signal: AbortSignal | undefined,
  work: (replica: LockedWorkingCopy) => Promise<Result>,
): Promise<Result> {
  const permit: Permit = { check: () => undefined, onSpawn: () => undefined };
  return inStage((stage) => work(new LockedWorkingCopy(svn, stage, rootUrl, permit, signal)));
}
