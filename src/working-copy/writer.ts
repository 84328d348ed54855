import { join } from 'node:path';
import { type LocalPath, segmentsOf } from '../common/paths';
import type { Svn } from '../svn/client';
import type { Permit } from '../svn/working-copy-writes';
import type { Site } from './journal/format';
import type { OpenJournal } from './journal/journal';
import { LockedWorkingCopy } from './locked-working-copy';

/** What the holder of a working copy's lock gets. */
export class Writer {
  constructor(
    private readonly svn: Svn,
    readonly journal: OpenJournal,
    /** Where copies of the user's work go. */
    readonly dataDirectory: LocalPath,
    private readonly permit: Permit,
    private readonly signal?: AbortSignal,
  ) {}

  /** At and below one of its folders. Work that asks no server needs no `rootUrl`. */
  at({ top = '', rootUrl = '' }: Partial<Site> = {}): LockedWorkingCopy {
    const folder = join(this.journal.root, ...segmentsOf(top));
    return new LockedWorkingCopy(this.svn, folder, rootUrl, this.permit, this.signal);
  }
}
