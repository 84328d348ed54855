import { open, rm, stat, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { namesIn, systemCode, writePrivately } from '../system/private-files';
import { FORMAT_VERSION } from './schema';

const SQLITE_MAGIC = 'SQLite format 3\0';
const USER_VERSION_OFFSET = 60;
/** SQLite's `application_id`. It holds the CRC-32 that the file has when this field is zero. */
const CHECKSUM_OFFSET = 68;
const READ_PARTS = 3;
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/** Writes the checksum into the database, and gives it. */
function seal(database: Buffer): number {
  database.writeUInt32BE(0, CHECKSUM_OFFSET);
  const checksum = crc32(database);
  database.writeUInt32BE(checksum, CHECKSUM_OFFSET);
  return checksum;
}

/** A file that was cut short meanwhile leaves the rest of `part` as it is, which the checksum then shows. */
async function readPart(handle: FileHandle, part: Buffer, position: number): Promise<void> {
  for (let length = 0, more = 1; more > 0 && length < part.length; length += more) {
    more = (await handle.read(part, length, part.length - length, position + length)).bytesRead;
  }
}

/** In a few parts side by side. `readFile` waits for the event loop after each half megabyte, which is often busy. */
async function readAtOnce(file: LocalPath): Promise<Buffer> {
  const handle = await open(file);
  try {
    const bytes = Buffer.allocUnsafeSlow((await handle.stat()).size);
    const size = Math.ceil(bytes.length / READ_PARTS);
    const starts = Array.from({ length: READ_PARTS }, (_, part) => part * size);
    await Promise.all(starts.map((start) => readPart(handle, bytes.subarray(start, start + size), start)));
    return bytes;
  } finally {
    await handle.close();
  }
}

/** The database in an index file, or nothing if there is no such file. SQLite alone would miss most damage. */
export async function readIndexFile(file: LocalPath): Promise<Uint8Array | undefined> {
  let bytes: Buffer;
  try {
    bytes = await readAtOnce(file);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw new LineageError(
      'damaged-index',
      t('The index {file} cannot be read ({reason}).', { file, reason: messageOf(error) }),
    );
  }

  const hasHeader = bytes.length > 100 && bytes.toString('latin1', 0, SQLITE_MAGIC.length) === SQLITE_MAGIC;
  const version = hasHeader ? bytes.readInt32BE(USER_VERSION_OFFSET) : 0;
  if (version > FORMAT_VERSION) {
    const message = t(
      'The index {file} was saved by a newer version of SVN Lineage (format {version}), and was not changed. Upgrade SVN Lineage to use it.',
      { file, version },
    );
    throw new LineageError('newer-index', message);
  }
  if (!hasHeader || bytes.readUInt32BE(CHECKSUM_OFFSET) !== seal(bytes)) {
    throw new LineageError('damaged-index', t('The index {file} is damaged.', { file }));
  }
  return bytes;
}

export function checksumOf(sealed: Uint8Array): number {
  return new DataView(sealed.buffer, sealed.byteOffset).getUint32(CHECKSUM_OFFSET);
}

/** The database is sealed by the time that this returns its promise. */
export async function writeIndexFile(file: LocalPath, database: Uint8Array): Promise<void> {
  const bytes = Buffer.from(database.buffer, database.byteOffset, database.length);
  seal(bytes);
  await writePrivately(file, bytes);
}

/** Changes whenever the file is replaced. Empty if there is no file. */
export async function stampOf(file: LocalPath): Promise<string> {
  const found = await stat(file).catch(() => undefined);
  return found ? `${found.ino}:${found.size}:${found.mtimeMs}` : '';
}

/** A process that is killed while it saves leaves a temporary file as large as the index. */
export async function removeAbandonedWrites(folder: LocalPath): Promise<void> {
  for (const name of await namesIn(folder)) {
    if (!/\.sqlite(\.added)?\.\d+$/.test(name)) continue;
    const found = await stat(join(folder, name)).catch(() => undefined);
    if (found && Date.now() - found.mtimeMs > ABANDONED_AFTER_MS) await rm(join(folder, name), { force: true });
  }
}
