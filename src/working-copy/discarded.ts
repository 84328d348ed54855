import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { t } from '../common/language';
import { type LocalPath, segmentsOf } from '../common/paths';
import { hasOwnProperties, isUnversioned, type Statuses, UNCHANGED } from '../svn/status';
import type { WorkingCopyReader } from '../svn/working-copy-reader';
import { copyWhole, onDisk, ownStatOf } from '../system/disk';
import type { Backups } from './journal/backups';
import type { SavedPath } from './journal/format';
import { freshKeepingPlace } from './kept-edits';

const PROPERTIES_FILE = 'svn-lineage-properties.patch';

/** Copies of what may be the user's work, and has no place in the working copy any more. */
export class Discarded {
  private readonly folder: LocalPath;
  private isEmpty = true;

  constructor(dataDirectory: LocalPath) {
    this.folder = freshKeepingPlace(dataDirectory);
  }

  /** Says where they are, if there are any. */
  get notes(): string[] {
    return this.isEmpty ? [] : [t('A copy of the discarded changes is in {folder}.', { folder: this.folder })];
  }

  /** Files and properties as they are now. */
  async keep(wc: WorkingCopyReader, statuses: Statuses, paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      const [stat, status] = [ownStatOf(wc.fileAt(path)), statuses.get(path) ?? UNCHANGED];
      const isOwn = !stat?.isDirectory() || isUnversioned(status) || ['deleted', 'obstructed'].includes(status.item);
      if (stat && isOwn) await this.write(path, wc.fileAt(path));
    }
    const holders = paths.filter((path) => hasOwnProperties(statuses.get(path) ?? UNCHANGED) && wc.has(path));
    await this.keepProperties(wc, holders);
  }

  async keepProperties(wc: WorkingCopyReader, paths: readonly string[]): Promise<void> {
    if (paths.length > 0) await this.write(PROPERTIES_FILE, await wc.propertyChanges(paths));
  }

  /** Earlier edits that could not be put back. */
  async keepEarlier(entries: Iterable<SavedPath>, backups: Backups): Promise<void> {
    for (const { path, content, properties = [] } of entries) {
      const found = content && (await backups.find(content.digest));
      if (found) await this.write(`${path}.earlier`, found);
      for (const { name, value } of properties)
        if (value !== null)
          await this.write(`${path}.earlier-${encodeURIComponent(name)}`, Buffer.from(value, 'base64'));
    }
  }

  private async write(path: string, content: LocalPath | Buffer): Promise<void> {
    const copy = join(this.folder, ...segmentsOf(path));
    await mkdir(onDisk(dirname(copy)), { recursive: true, mode: 0o700 });
    await (typeof content === 'string' ? copyWhole(content, copy) : writeFile(onDisk(copy), content));
    this.isEmpty = false;
  }
}
