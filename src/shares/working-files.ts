import { chmod, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { LocalPath, Url } from '../common/paths';
import { EXTERNALS } from '../history/property-names';
import { readLocalValues } from '../svn/checked-out-properties';
import type { Call, Svn } from '../svn/client';
import { targetIn } from '../svn/local-target';
import { localStatus, type LocalStatus } from '../svn/status';
import { exists, namesOnDisk, onDisk, ownStatOf, readBytes } from '../system/disk';
import { isSamePath } from '../system/local-paths';
import type { KeptEdits } from './kept-edits';

const UPDATE = ['update', '--accept=postpone'];

/**
 * The only code that changes working files. Before each step it asks `svn` what is edited in the very directory where
 * the step will run, and keeps a copy. So no mistake in comparing paths can cost an edit.
 */
export class WorkingFiles {
  /** The latest copy of each edited file. */
  readonly copies = new Map<LocalPath, LocalPath>();

  private readonly removed = new Set<LocalPath>();

  constructor(
    private readonly svn: Svn,
    private readonly kept: KeptEdits,
    private readonly rootUrl: Url,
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
    if (!this.svn.hasAccess(this.rootUrl)) return this.run(UPDATE, directory);

    // An external may lead to another server, itself or by its own externals, and that must not get the login.
    await this.run([...UPDATE, '--ignore-externals'], directory);
    let login: Call['login'];
    for (const [holder, value] of await readLocalValues(this.svn, directory, EXTERNALS, { depth: 'infinity' }))
      if (!(await this.namesOnlyOwnFiles(join(directory, holder), value))) login = 'on request';
    await this.keepEditsIn(directory, 'infinity');
    await this.run([...UPDATE, '-rBASE'], directory, { login });
  }

  /** If `svn` cannot be given the name, the files beside it are updated too. */
  async updateFile(file: LocalPath): Promise<void> {
    const [directory, name] = [dirname(file), basename(file)];
    await this.keepEditsIn(directory, 'files');
    const update = [...UPDATE, '--ignore-externals'];
    if (await this.svn.canTake(name)) await this.run(update, directory, { name });
    else await this.run([...update, '--depth=files'], directory);
  }

  /** Keeps the file's mode, which is read-only under svn:needs-lock. */
  async overwrite(file: LocalPath, content: Buffer): Promise<void> {
    await this.kept.keep(file);
    const path = onDisk(file);
    const { mode } = await stat(path);
    await chmod(path, mode | 0o200);
    await writeFile(path, content);
    await chmod(path, mode);
  }

  /** Has `svn` write an unedited file again, if it still holds `content`. */
  async renew(file: LocalPath, content: Buffer): Promise<void> {
    const [directory, name] = [dirname(file), basename(file)];
    if (!exists(file) || !(await this.svn.canTake(name))) return;
    const status = (await localStatus(this.svn, directory, 'files')).find(({ path }) => isSamePath(path, file));
    const isEdited = status && (status.item !== 'normal' || status.properties === 'modified');
    if (isEdited || !content.equals(await readBytes(file))) return;
    await this.kept.keep(file);
    await rm(onDisk(file));
    await this.run(['revert'], directory, { name });
  }

  private async run(
    args: readonly string[],
    directory: LocalPath,
    { name = '.', login }: { name?: string; login?: Call['login'] } = {},
  ): Promise<void> {
    const { cwd, argument } = await targetIn(this.svn, directory, name);
    try {
      await this.svn.run([...args, argument], { cwd, login, url: args[0] === 'update' ? this.rootUrl : undefined });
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
