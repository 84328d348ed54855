import { createHash } from 'node:crypto';
import { mkdir, open, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import type { LocalPath } from '../../common/paths';
import {
  copyWhole,
  digestOfWhole,
  exists,
  namesOnDisk,
  onDisk,
  ownStatOf,
  readBytes,
  removeWhole,
} from '../../system/disk';
import type { Content } from './format';

/** Stands for bytes that nobody has. */
export const UNKNOWN = 'unknown';

/** A larger file is only copied, and never compared line by line. */
const MOST_READ = 100 * 1024 * 1024;

const COPIES_AT_ONCE = 8;

/** A link or a folder must not get the name of a file with the same checksum. */
export async function backupNameOf(path: LocalPath): Promise<string> {
  const stat = ownStatOf(path);
  return `${stat?.isFile() ? '' : stat?.isDirectory() ? 'folder-' : 'link-'}${await digestOfWhole(path)}`;
}

const nameOfBytes = (bytes: Buffer): string => createHash('sha1').update(bytes).digest('hex');

async function flush(path: LocalPath): Promise<void> {
  const stat = ownStatOf(path);
  for (const name of stat?.isDirectory() ? await namesOnDisk(path) : []) await flush(join(path, name));
  if (!stat?.isFile()) return;
  // Windows flushes only what is open for writing, which a read-only file cannot be.
  const handle = await open(onDisk(path), process.platform === 'win32' ? 'r+' : 'r').catch(() => undefined);
  try {
    await handle?.sync();
  } finally {
    await handle?.close();
  }
}

/** The bytes that a journal speaks of, each named by its checksum, so that damage shows. Noting some copies nothing yet. */
export class Backups {
  private readonly noted = new Map<string, LocalPath | Buffer>();

  constructor(private readonly folder: LocalPath) {}

  async note(file: LocalPath): Promise<Content> {
    const [digest, stat] = [await backupNameOf(file), ownStatOf(file)];
    this.noted.set(digest, file);
    return { digest, mode: stat?.isFile() ? stat.mode & 0o777 : undefined };
  }

  /** For a file whose checksum `svn` has given. */
  noteAs(digest: string, file: LocalPath): void {
    if (exists(file)) this.noted.set(digest, file);
  }

  noteBytes(bytes: Buffer): string {
    const digest = nameOfBytes(bytes);
    this.noted.set(digest, bytes);
    return digest;
  }

  /** Notes some bytes that other backups have. Gives false if one is missing or damaged. */
  async adopt(other: Backups, digests: Iterable<string>): Promise<boolean> {
    for (const digest of digests) {
      const found = await other.find(digest);
      if (found === undefined) return false;
      this.noted.set(digest, found);
    }
    return true;
  }

  /** Nothing if it is missing or damaged. */
  async find(digest: string): Promise<LocalPath | Buffer | undefined> {
    for (const place of [join(this.folder, digest), this.noted.get(digest)])
      if (typeof place !== 'string' ? place : ownStatOf(place) && (await backupNameOf(place)) === digest) return place;
    return undefined;
  }

  /** Whether it would outlast a change of the file that it was noted from. */
  async isKept(digest: string): Promise<boolean> {
    return (await this.find(digest)) === join(this.folder, digest);
  }

  /** Nothing for a link, a folder or a huge file either. */
  async read(digest: string): Promise<Buffer | undefined> {
    const found = digest.includes('-') ? undefined : await this.find(digest);
    if (typeof found !== 'string') return found;
    return (ownStatOf(found)?.size ?? 0) > MOST_READ ? undefined : readBytes(found);
  }

  /** Copies those of them that were noted. Gives false if one has changed since. `precious` ones must outlast a power cut. */
  async keep(digests: Iterable<string>, precious: ReadonlySet<string>): Promise<boolean> {
    const limit = pLimit(COPIES_AT_ONCE);
    const copies = [...new Set(digests)].map((digest) => limit(() => this.keepOne(digest, precious.has(digest))));
    // None may go on behind the caller's back, once one has failed.
    await Promise.allSettled(copies);
    return !(await Promise.all(copies)).includes(false);
  }

  private async keepOne(digest: string, isPrecious: boolean): Promise<boolean> {
    const [source, copy] = [this.noted.get(digest), join(this.folder, digest)];
    if (source === undefined) return true;
    const isThere = ownStatOf(copy) !== undefined;
    if (!isThere || (await backupNameOf(copy)) !== digest) {
      if (isThere) await removeWhole(copy);
      else if (!exists(this.folder)) await mkdir(onDisk(this.folder), { recursive: true, mode: 0o700 });
      await (typeof source === 'string' ? copyWhole(source, copy) : writeFile(onDisk(copy), source));
      if ((await backupNameOf(copy)) !== digest) return false;
    }
    if (isPrecious) await flush(copy);
    this.noted.delete(digest);
    return true;
  }

  async dropAllBut(digests: ReadonlySet<string>): Promise<void> {
    for (const name of exists(this.folder) ? await namesOnDisk(this.folder) : [])
      if (!digests.has(name)) await removeWhole(join(this.folder, name));
  }
}
