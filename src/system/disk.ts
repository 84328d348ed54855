import { createHash } from 'node:crypto';
import fs, { type BigIntStats, type Stats } from 'node:fs';
import { join, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { LocalPath } from '../common/paths';
import { decodeSystemText, encodeSystemText, legacyEncoding } from './encoding';
import { systemCode } from './private-files';

// The files of a working copy are reached through here. Under a locale such as ISO-8859-1, svn writes their names in that
// encoding, while Node.js takes every name for UTF-8.

/** Setting up a stream takes longer than reading such a file. */
const MOST_READ_WHOLE = 1024 * 1024;

/** The path as the disk spells it. A name may be UTF-8 all the same, if another program made it. */
export function onDisk(path: LocalPath): string | Buffer {
  if (legacyEncoding() === undefined || !/\P{ASCII}/u.test(path)) return path;
  return path
    .split(sep)
    .slice(1)
    .reduce((parent, name) => {
      const asUtf8 = Buffer.concat([parent, Buffer.from(sep + name)]);
      return fs.existsSync(asUtf8) ? asUtf8 : Buffer.concat([parent, encodeSystemText(sep + name)]);
    }, Buffer.alloc(0));
}

/** A path that the disk gave. */
export function fromDisk(bytes: Buffer): string {
  if (legacyEncoding() === undefined) return bytes.toString();
  const names = bytes.toString('latin1').split(sep);
  return names.map((name) => decodeSystemText(Buffer.from(name, 'latin1'))).join(sep);
}

export function exists(path: LocalPath): boolean {
  return fs.existsSync(onDisk(path));
}

export function statOf(path: LocalPath): BigIntStats | undefined {
  return fs.statSync(onDisk(path), { throwIfNoEntry: false, bigint: true });
}

/** Whether two paths lead to the same file or folder. */
export function isOneFile(one: LocalPath, other: LocalPath): boolean {
  const [first, second] = [one, other].map((path) =>
    fs.lstatSync(onDisk(path), { throwIfNoEntry: false, bigint: true }),
  );
  return first !== undefined && first.ino !== 0n && first.ino === second?.ino && first.dev === second.dev;
}

/** Of a link itself, not of what it points to. */
export function ownStatOf(path: LocalPath): Stats | undefined {
  try {
    return fs.lstatSync(onDisk(path), { throwIfNoEntry: false });
  } catch (error) {
    // A file stands where a folder above it was.
    if (systemCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

export async function namesOnDisk(directory: LocalPath): Promise<string[]> {
  return (await fs.promises.readdir(onDisk(directory), 'buffer')).map(fromDisk);
}

export function readBytes(file: LocalPath): Promise<Buffer> {
  return fs.promises.readFile(onDisk(file));
}

export async function digestOfFile(file: LocalPath, algorithm: 'sha1' | 'sha256'): Promise<string> {
  const hash = createHash(algorithm);
  if ((statOf(file)?.size ?? 0) <= MOST_READ_WHOLE) hash.update(await readBytes(file));
  else await pipeline(fs.createReadStream(onDisk(file)), hash);
  return hash.digest('hex');
}

/** A file, a link or a whole folder, with its permissions. */
export async function copyWhole(from: LocalPath, to: LocalPath): Promise<void> {
  const stat = await fs.promises.lstat(onDisk(from));
  if (stat.isSymbolicLink()) return fs.promises.symlink(await fs.promises.readlink(onDisk(from), 'buffer'), onDisk(to));
  if (stat.isFile()) return fs.promises.copyFile(onDisk(from), onDisk(to), fs.constants.COPYFILE_FICLONE);
  if (!stat.isDirectory()) return;
  await fs.promises.mkdir(onDisk(to), { recursive: true });
  for (const name of await namesOnDisk(from)) await copyWhole(join(from, name), join(to, name));
}

export function removeWhole(path: LocalPath): Promise<void> {
  return fs.promises.rm(onDisk(path), { recursive: true, force: true, maxRetries: 3 });
}

/** Changes with any byte or name at or below the path. That of a file is the checksum that `svn` gives it. */
export async function digestOfWhole(path: LocalPath): Promise<string> {
  const stat = ownStatOf(path);
  if (stat?.isFile()) return digestOfFile(path, 'sha1');
  const hash = createHash('sha1');
  if (stat?.isSymbolicLink()) hash.update(await fs.promises.readlink(onDisk(path), 'buffer'));
  for (const name of stat?.isDirectory() ? (await namesOnDisk(path)).sort() : [])
    hash.update(`${name}/${await digestOfWhole(join(path, name))}`);
  return hash.digest('hex');
}
