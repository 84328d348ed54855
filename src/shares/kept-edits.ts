import { randomBytes } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { namesIn, systemCode, writePrivately } from '../index/index-file';
import type { LocalPath } from '../paths';

/** Holds the ID of the process at work. It is removed once the user has been told where the copies are. */
const UNFINISHED = 'unfinished';

export interface Edit {
  readonly file: LocalPath;
  readonly content: Buffer;
}

function homeIn(cacheDirectory: LocalPath): LocalPath {
  return join(cacheDirectory, 'kept-edits');
}

/** Copies of the user's edited files, kept outside the working copy for as long as an operation could lose them. */
export class KeptEdits {
  readonly folder: LocalPath;
  isEmpty = true;

  constructor(
    cacheDirectory: LocalPath,
    private readonly workingCopy: LocalPath,
  ) {
    const name = `${new Date().toISOString().slice(0, 19).replaceAll(':', '-')}-${randomBytes(3).toString('hex')}`;
    this.folder = join(homeIn(cacheDirectory), name);
  }

  async keep(edits: readonly Edit[]): Promise<void> {
    if (edits.length === 0) return;
    if (this.isEmpty) {
      await writePrivately(join(this.folder, UNFINISHED), String(process.pid));
      await writePrivately(
        join(this.folder, 'README.txt'),
        `"files" holds copies of your edited files from ${this.workingCopy}\n`,
      );
      this.isEmpty = false;
    }
    for (const { file, content } of edits)
      await writePrivately(join(this.folder, 'files', relative(this.workingCopy, file)), content);
  }

  async discard(): Promise<void> {
    await rm(this.folder, { recursive: true, force: true });
  }

  /** Leaves the copies for good, and gives the sentence that tells the user. */
  async handOver(): Promise<string> {
    if (this.isEmpty) return '';
    await rm(join(this.folder, UNFINISHED), { force: true });
    return `A copy of your edits is in ${this.folder}.`;
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
}

/** A message for each operation that was killed before it could say where its copies are. Each is given once. */
export async function announceInterrupted(cacheDirectory: LocalPath): Promise<string[]> {
  const messages: string[] = [];
  for (const name of await namesIn(homeIn(cacheDirectory))) {
    const folder = join(homeIn(cacheDirectory), name);
    const owner = await readFile(join(folder, UNFINISHED), 'utf8').catch(() => undefined);
    if (owner === undefined || isRunning(Number(owner))) continue;
    messages.push(`An operation on shared files was interrupted. A copy of your edits from before it is in ${folder}.`);
    await rm(join(folder, UNFINISHED), { force: true });
  }
  return messages;
}
