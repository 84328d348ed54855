import { readFile, rm } from 'node:fs/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { LocalPath } from '../common/paths';
import type { Change } from '../history/change-log';
import { writePrivately } from '../system/private-files';
import { checksumOf, readIndexFile, stampOf, writeIndexFile } from './index-file';
import type { Row } from './sqlite';

/** Each opening replays them and each save rewrites them, so past this many characters the database takes them in. */
const MOST_ADDED = 1_000_000;

/** What an index has gained since its database was written, in order. */
export type Addition =
  | { readonly table: string; readonly rows: readonly Row[] }
  | { readonly revision: number; readonly changes: readonly Change[] };

interface SavedAdditions {
  /** The checksum of the database that they belong to. */
  readonly checksum: number;
  readonly additions: Addition[];
}

function sizeOf(addition: Addition): number {
  const texts = 'rows' in addition ? addition.rows.flat() : addition.changes.map(({ path }) => path);
  return texts.reduce((size: number, text) => size + 16 + (typeof text === 'string' ? text.length : 0), 0);
}

/** The checksum of gzip shows any damage. Without them the database is still whole, as of an earlier revision. */
async function readAdditions(file: LocalPath): Promise<SavedAdditions | undefined> {
  try {
    return JSON.parse(gunzipSync(await readFile(file)).toString()) as SavedAdditions;
  } catch {
    return undefined;
  }
}

/**
 * The two files of an index: a database, and a small file with what was added since. Each is replaced whole, by a rename,
 * so a process that is killed or overtaken leaves an index that was right at some time.
 */
export class IndexStore {
  /** Absent once the database has to be written. */
  private added?: SavedAdditions;
  private size = 0;
  private stamps = ['', ''];
  private saving: Promise<unknown> = Promise.resolve();
  private readonly additionsFile: LocalPath;

  constructor(readonly file: LocalPath) {
    this.additionsFile = `${file}.added`;
  }

  /** The additions count as saved once they have been given to `add` again. */
  async read(): Promise<{ database: Uint8Array; additions: readonly Addition[] } | undefined> {
    this.stamps = await this.stampsNow();
    const [database, saved] = await Promise.all([readIndexFile(this.file), readAdditions(this.additionsFile)]);
    if (!database) return undefined;
    const checksum = checksumOf(database);
    this.added = { checksum, additions: [] };
    return { database, additions: saved?.checksum === checksum ? saved.additions : [] };
  }

  add(addition: Addition): void {
    if (!this.added) return;
    this.added.additions.push(addition);
    if ((this.size += sizeOf(addition)) > MOST_ADDED) this.added = undefined;
  }

  /** For a change that is no addition. */
  rewriteNext(): void {
    this.added = undefined;
  }

  /** Whether another process has saved or removed the index since this one read or saved it. */
  async isStale(): Promise<boolean> {
    await this.saving;
    return (await this.stampsNow()).join() !== this.stamps.join();
  }

  /** `settle` brings the index into a state that can be saved, and `whole` gives its database. */
  save(settle: () => void, whole: () => Uint8Array): Promise<void> {
    const saved = this.saving.then(() => this.saveNow(settle, whole));
    this.saving = saved.catch(() => undefined);
    return saved;
  }

  private async saveNow(settle: () => void, whole: () => Uint8Array): Promise<void> {
    if ((await stampOf(this.file)) !== this.stamps[0]) this.rewriteNext();
    settle();
    if (this.added) {
      await writePrivately(this.additionsFile, gzipSync(JSON.stringify(this.added), { level: 1 }));
      this.stamps[1] = await stampOf(this.additionsFile);
      return;
    }
    const database = whole();
    const written = writeIndexFile(this.file, database);
    // What is added while that is being written belongs to the new database.
    [this.added, this.size] = [{ checksum: checksumOf(database), additions: [] }, 0];
    await written.catch((error: unknown) => {
      this.rewriteNext();
      throw error;
    });
    this.stamps[0] = await stampOf(this.file);
    await rm(this.additionsFile, { force: true }).catch(() => undefined);
    this.stamps[1] = await stampOf(this.additionsFile);
  }

  private stampsNow(): Promise<string[]> {
    return Promise.all([this.file, this.additionsFile].map(stampOf));
  }
}
