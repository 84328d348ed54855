import { createHash } from 'node:crypto';
import { join } from 'node:path';
import * as v from 'valibot';
import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import { foldName, type LocalPath } from '../common/paths';
import type { ShelfRow } from '../results/changes';
import { shelvesDirectory } from '../settings/folders';
import { exists, readBytes, removeWhole } from '../system/disk';
import { namesIn, replaceFile } from '../system/private-files';
import { Backups } from './journal/backups';
import { path, place, snapshotSchema } from './journal/format';
import { digestsOf } from './journal/journal';

/** docs/contributing/formats.md describes it. */
const SHELF_VERSION = 1;
const FILE = 'shelf.json';

const headSchema = v.object({ version: v.number(), name: v.string() });
const shelfSchema = v.object({
  name: v.string(),
  date: v.string(),
  branch: v.string(),
  state: snapshotSchema,
  /** What was checked out at each path that the state speaks of. */
  origins: v.array(v.object({ path, origin: place })),
});

export type Shelf = v.InferOutput<typeof shelfSchema>;

/** The shelves of one repository, for all its working copies. */
export class ShelfStore {
  private readonly home: LocalPath;

  constructor(uuid: string) {
    this.home = join(shelvesDirectory(), uuid);
  }

  async list(): Promise<ShelfRow[]> {
    const folders = (await namesIn(this.home))
      .map((name) => join(this.home, name))
      .filter((one) => exists(join(one, FILE)));
    const rows = folders.map((folder) =>
      this.readAt(folder).then(
        ({ name, date, branch, state }): ShelfRow => ({
          name,
          date,
          branch,
          paths: [...new Set(state.saved.map((one) => one.path || '.'))],
          problem: null,
        }),
        (error: unknown): ShelfRow => ({ name: folder, date: '', branch: '', paths: [], problem: messageOf(error) }),
      ),
    );
    return (await Promise.all(rows)).sort((a, b) => b.date.localeCompare(a.date));
  }

  checkFree(name: string): void {
    if (exists(join(this.folderOf(name), FILE)))
      throw new LineageError('occupied', t('A shelf named "{name}" already exists. Choose another name.', { name }));
  }

  /** Its bytes come first, and are flushed, as the working copy is about to lose them. */
  async save(shelf: Shelf, from: Backups): Promise<void> {
    const [folder, digests] = [this.folderOf(shelf.name), digestsOf(shelf.state)];
    const backups = new Backups(join(folder, 'files'));
    try {
      if (!(await backups.adopt(from, digests)) || !(await backups.keep(digests, new Set(digests))))
        throw new Error(t('a file changed while it was being saved'));
      await replaceFile(join(folder, FILE), JSON.stringify({ version: SHELF_VERSION, ...shelf }));
    } catch (error) {
      await removeWhole(folder).catch(() => undefined);
      throw new LineageError(
        'write-failed',
        t('Could not save the shelf in {folder} ({reason}). Your changes are still in the working copy.', {
          folder,
          reason: messageOf(error),
        }),
      );
    }
  }

  /** Tells `backups` where its bytes lie. */
  async open(name: string, backups: Backups): Promise<Shelf> {
    const folder = this.existing(name);
    const shelf = await this.readAt(folder);
    if (await backups.adopt(new Backups(join(folder, 'files')), digestsOf(shelf.state))) return shelf;
    throw new LineageError(
      'damaged-backup',
      t('The shelf in {folder} is damaged. Copy the files that you need from that folder.', { folder }),
    );
  }

  /** Its list goes first, so that a kill leaves no half of a shelf. */
  async drop(name: string): Promise<void> {
    const folder = this.existing(name);
    await removeWhole(join(folder, FILE));
    await removeWhole(folder);
  }

  private existing(name: string): LocalPath {
    if (exists(join(this.folderOf(name), FILE))) return this.folderOf(name);
    throw new LineageError(
      'not-found',
      t('There is no shelf named "{name}" for this repository. Check the spelling.', { name }),
    );
  }

  private folderOf(name: string): LocalPath {
    return join(this.home, createHash('sha1').update(foldName(name.trim())).digest('hex').slice(0, 16));
  }

  private async readAt(folder: LocalPath): Promise<Shelf> {
    const text = (await readBytes(join(folder, FILE))).toString();
    const head = v.safeParse(v.pipe(v.string(), v.parseJson(), headSchema), text);
    if (head.success && head.output.version > SHELF_VERSION)
      throw new LineageError(
        'invalid-input',
        t('The shelf "{name}" was made by a newer version of SVN Lineage. Use that version to unshelve it.', {
          name: head.output.name,
        }),
      );
    const shelf = v.safeParse(v.pipe(v.string(), v.parseJson(), shelfSchema), text);
    if (shelf.success) return shelf.output;
    throw new LineageError(
      'damaged-backup',
      t('The shelf in {folder} is damaged. Copy the files that you need from that folder.', { folder }),
    );
  }
}
