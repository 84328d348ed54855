import { randomBytes } from 'node:crypto';
import { copyFile, mkdir, readFile, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { remember, unique } from '../common/collections';
import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { dataDirectoryOf } from '../settings/folders';
import { type Settings } from '../settings/settings';
import { digestOfFile, onDisk } from '../system/disk';
import { namesBelow } from '../system/local-paths';
import { namesIn, writePrivately } from '../system/private-files';
import { isRunning } from '../system/processes';

/** Holds the ID of the process at work. It is removed once the user has been told where the copies are. */
const UNFINISHED = 'unfinished';

export interface Edit {
  readonly file: LocalPath;
  readonly content: Buffer;
}

function homeIn(dataDirectory: LocalPath): LocalPath {
  return join(dataDirectory, 'kept-edits');
}

/** A folder for one operation's copies, which is not made yet. */
export function freshKeepingPlace(dataDirectory: LocalPath): LocalPath {
  const name = `${new Date().toISOString().slice(0, 19).replaceAll(':', '-')}-${randomBytes(3).toString('hex')}`;
  return join(homeIn(dataDirectory), name);
}

/** Copies of the user's edited files, kept outside the working copy for as long as an operation could lose them. */
export class KeptEdits {
  readonly folder: LocalPath;
  /** The digests of the contents that are kept under each name, oldest first. */
  private readonly versions = new Map<string, string[]>();

  constructor(
    dataDirectory: LocalPath,
    private readonly workingCopy: LocalPath,
  ) {
    this.folder = freshKeepingPlace(dataDirectory);
  }

  get isEmpty(): boolean {
    return this.versions.size === 0;
  }

  /** Gives the copy of the file's present content. An earlier copy is never replaced. */
  async keep(file: LocalPath): Promise<LocalPath> {
    if (this.isEmpty) {
      await writePrivately(join(this.folder, UNFINISHED), String(process.pid));
      await writePrivately(
        join(this.folder, 'README.txt'),
        `"files" holds copies of your edited files from ${this.workingCopy}\nLater states of them are in "files-2" and so on.\n`,
      );
    }
    const name = join(...(namesBelow(this.workingCopy, file) ?? [basename(file)]));
    const versions = remember(this.versions, name, () => []);
    try {
      const digest = await digestOfFile(file, 'sha256');
      const known = versions.indexOf(digest);
      const number = known < 0 ? versions.length + 1 : known + 1;
      const copy = join(this.folder, number === 1 ? 'files' : `files-${number}`, name);
      if (known >= 0) return copy;
      await mkdir(dirname(copy), { recursive: true, mode: 0o700 });
      await copyFile(onDisk(file), copy);
      versions.push(digest);
      return copy;
    } catch (error) {
      throw new LineageError(
        'write-failed',
        t(
          '{file} was not changed, because a backup of it could not be made ({reason}). Close any program that has it open, or free some space.',
          { file, reason: messageOf(error) },
        ),
      );
    }
  }

  async discard(): Promise<void> {
    await rm(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Leaves the copies for good, and gives the sentence that tells the user. */
  async handOver(): Promise<string> {
    if (this.isEmpty) return '';
    await rm(join(this.folder, UNFINISHED), { force: true });
    return t('A copy of your edits is in {folder}.', { folder: this.folder });
  }
}

/** A message for each operation that was killed before it could say where its copies are. Each is given once. */
export async function announceInterrupted(settings: Pick<Settings, 'cacheDirectory'>): Promise<string[]> {
  const messages: string[] = [];
  // Version 0.3.0 kept them in the cache.
  const homes = unique([dataDirectoryOf(settings), settings.cacheDirectory].map(homeIn));
  const folders = await Promise.all(homes.map(async (home) => (await namesIn(home)).map((name) => join(home, name))));
  for (const folder of folders.flat()) {
    const owner = await readFile(join(folder, UNFINISHED), 'utf8').catch(() => undefined);
    if (owner === undefined || isRunning(Number(owner))) continue;
    messages.push(
      t('An operation on shared files was interrupted. A copy of your edits from before it is in {folder}.', {
        folder,
      }),
    );
    await rm(join(folder, UNFINISHED), { force: true });
  }
  return messages;
}
