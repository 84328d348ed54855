import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { readFile, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { hasCode } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { namesIn, writePrivately } from '../system/private-files';

const MOST_KEPT_BYTES = 200 * 1024 * 1024;

/** What a small file takes on most disks. */
const BLOCK = 4096;

/** Dropping goes this far below the bound, so that the folder is seldom listed. */
const SHARE_LEFT = 0.8;

const TALLY = 'size';

/** Texts and what was worked out from them, on disk and within one bound. What was used longest ago is dropped first. */
export class TextCache {
  private readonly folder: LocalPath;
  /** A full disk would otherwise give a warning for each file. */
  private hasWarned = false;

  constructor(
    private readonly cacheDirectory: LocalPath,
    private readonly onWarning?: (message: string) => void,
    private readonly mostBytes = MOST_KEPT_BYTES,
  ) {
    this.folder = join(cacheDirectory, 'texts');
  }

  /** One that cannot be read counts as absent. The checksum of gzip shows any damage. */
  async read(key: readonly unknown[]): Promise<Buffer | undefined> {
    const file = this.fileOf(key);
    try {
      const content = gunzipSync(await readFile(file));
      await utimes(file, new Date(), new Date()).catch(() => undefined);
      return content;
    } catch {
      return undefined;
    }
  }

  async keep(key: readonly unknown[], content: Buffer | string): Promise<void> {
    const packed = gzipSync(content, { level: 1 });
    try {
      await writePrivately(this.fileOf(key), packed, false);
    } catch (error) {
      if (!hasCode(error, 'write-failed')) throw error;
      if (!this.hasWarned) this.onWarning?.(error.message);
      this.hasWarned = true;
      return;
    }
    const total = this.tally() + Math.max(BLOCK, packed.length);
    if (total <= this.mostBytes) this.setTally(total);
    else await this.dropLeastUsed();
  }

  /** About how much is kept. Another process may miss our addition, until the next listing counts it. */
  private tally(): number {
    try {
      return Number(readFileSync(join(this.folder, TALLY), 'utf8')) || Infinity;
    } catch {
      return Infinity;
    }
  }

  private setTally(bytes: number): void {
    try {
      writeFileSync(join(this.folder, TALLY), String(bytes), { mode: 0o600 });
    } catch {
      // The folder is then listed at each write, which is only slower.
    }
  }

  private async dropLeastUsed(): Promise<void> {
    const names = (await namesIn(this.folder)).filter((name) => name.endsWith('.gz'));
    // Another process may be dropping them too.
    const facts = await Promise.all(
      names.map((name) =>
        stat(join(this.folder, name)).then(
          ({ size, mtimeMs }) => [{ name, size: Math.max(BLOCK, size), mtimeMs }],
          () => [],
        ),
      ),
    );
    const drop = (path: LocalPath): Promise<void> => rm(path, { force: true, recursive: true }).catch(() => undefined);
    let [seen, left] = [0, 0];
    for (const { name, size } of facts.flat().sort((a, b) => b.mtimeMs - a.mtimeMs)) {
      if ((seen += size) > SHARE_LEFT * this.mostBytes) await drop(join(this.folder, name));
      else left = seen;
    }
    this.setTally(left);
    // 0.2.0 kept its blames there, outside this bound.
    await drop(join(this.cacheDirectory, 'blame'));
  }

  private fileOf(key: readonly unknown[]): LocalPath {
    return join(this.folder, `${createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 32)}.gz`);
  }
}
