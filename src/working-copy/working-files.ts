import { basename, dirname, join } from 'node:path';
import { required } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { EXTERNALS } from '../history/property-names';
import { readLocalValues } from '../svn/checked-out-properties';
import type { Call, Svn } from '../svn/client';
import { pathFrom } from '../svn/local-files';
import { localStatus, type LocalStatus } from '../svn/status';
import { exists, namesOnDisk, ownStatOf, readBytes } from '../system/disk';
import { isSamePath } from '../system/local-paths';
import type { KeptEdits } from './kept-edits';
import type { LockedWorkingCopy } from './locked-working-copy';

/**
 * Updates shares, which may delete an edited one. Before each step it asks `svn` what is edited in the very directory where
 * the step will run, and keeps a copy. So no mistake in comparing paths can cost an edit.
 */
export class WorkingFiles {
  /** The latest copy of each edited file. */
  readonly copies = new Map<LocalPath, LocalPath>();

  private readonly removed = new Set<LocalPath>();

  constructor(
    private readonly wc: LockedWorkingCopy,
    private readonly kept: KeptEdits,
    /** Whether a directory's `svn:externals` names nothing but files of this repository. */
    private readonly namesOnlyOwnFiles: (directory: LocalPath, definitions: string) => Promise<boolean>,
  ) {}

  /** Whether an edited file was gone after some step, even if a later one brought a file to its place. */
  wasRemoved(file: LocalPath): boolean {
    return this.removed.has(file);
  }

  async keepEditsIn(directory: LocalPath, depth: 'files' | 'infinity'): Promise<void> {
    for (const status of await localStatus(this.svn, directory, depth)) {
      if (status.item !== 'external' || depth === 'infinity') await this.keepIfEdited(status);
    }
  }

  /** Only an update of all below a directory fetches its externals. It deletes those that lost their definition. */
  async updateDirectory(directory: LocalPath): Promise<void> {
    await this.keepEditsIn(directory, 'infinity');
    if (!this.svn.hasAccess(this.wc.rootUrl)) return this.update(directory);

    // An external may lead to another server, itself or by its own externals, and that must not get the login.
    await this.update(directory, ['--ignore-externals']);
    let login: Call['login'];
    for (const [holder, value] of await readLocalValues(this.svn, directory, EXTERNALS, { depth: 'infinity' }))
      if (!(await this.namesOnlyOwnFiles(join(directory, holder), value))) login = 'on request';
    await this.keepEditsIn(directory, 'infinity');
    await this.update(directory, ['-rBASE'], { login });
  }

  /** If `svn` cannot be given the name, the files beside it are updated too. */
  async updateFile(file: LocalPath): Promise<void> {
    const [directory, name] = [dirname(file), basename(file)];
    await this.keepEditsIn(directory, 'files');
    if (await this.svn.canTake(name)) await this.update(directory, ['--ignore-externals'], { name });
    else await this.update(directory, ['--ignore-externals', '--depth=files']);
  }

  /** Keeps the mode of a file that is there, which is read-only under svn:needs-lock. */
  async overwrite(file: LocalPath, content: Buffer): Promise<void> {
    const mode = ownStatOf(file)?.mode;
    if (mode !== undefined) await this.kept.keep(file);
    await this.in(dirname(file)).put(basename(file), content, mode);
  }

  /** Has `svn` write an unedited file again, if it still holds `content`. */
  async renew(file: LocalPath, content: Buffer): Promise<void> {
    const [directory, name] = [dirname(file), basename(file)];
    if (!exists(file) || !(await this.svn.canTake(name))) return;
    const status = (await localStatus(this.svn, directory, 'files')).find(({ path }) => isSamePath(path, file));
    const isEdited = status && (status.item !== 'normal' || status.properties === 'modified');
    if (isEdited || !content.equals(await readBytes(file))) return;
    await this.kept.keep(file);
    await this.in(directory).remove(name);
    await this.in(directory).revert([name], 'empty');
  }

  private get svn(): Svn {
    return this.wc.svn;
  }

  /** `svn` is started in the directory itself, as it cannot be given every name. */
  private in(directory: LocalPath): LockedWorkingCopy {
    return this.wc.at(required(pathFrom(this.wc.top, directory), 'folder in the working copy'));
  }

  private async update(
    directory: LocalPath,
    options: readonly string[] = [],
    { name = '', login }: { name?: string; login?: Call['login'] } = {},
  ): Promise<void> {
    try {
      await this.in(directory).updateFolder(name, options, login);
    } finally {
      for (const file of this.copies.keys()) if (!exists(file)) this.removed.add(file);
    }
  }

  private async keepIfEdited({ path, item }: Pick<LocalStatus, 'path' | 'item'>): Promise<void> {
    const found = item === 'normal' ? undefined : ownStatOf(path);
    if (found?.isFile()) this.copies.set(path, await this.kept.keep(path));
    if (item !== 'external' || !found?.isDirectory()) return;
    if (exists(join(path, '.svn'))) return this.keepEditsIn(path, 'infinity');
    // `svn status` is blind to file externals in a directory that was made only to hold them.
    for (const name of await namesOnDisk(path)) await this.keepIfEdited({ path: join(path, name), item });
  }
}
