import { join } from 'node:path';
import * as v from 'valibot';
import { LineageError, messageOf } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import { refusal } from '../../words/refusals';
import type { Svn } from '../../svn/client';
import type { Permit } from '../../svn/working-copy-writes';
import { exists, readBytes, removeWhole } from '../../system/disk';
import { replaceFile } from '../../system/private-files';
import { Backups } from './backups';
import { JOURNAL_VERSION, journalSchema, type Notes, type Snapshot } from './format';
import { earlierJournalsIn, readEarlierJournals } from './migration';
import { parseJournal } from './parsing';

const HOME = 'svn-lineage';
const FILE = 'journal.json';

const contentsOf = ({ saved }: Snapshot): string[] => saved.flatMap(({ content }) => content?.digest ?? []);

function snapshotsOfWork({ unfinished }: Notes): Snapshot[] {
  return unfinished?.kind === 'state' ? [unfinished.state] : unfinished?.kind === 'commit' ? [unfinished.sent] : [];
}

/** Each content, and the text that it is an edit of. */
export function digestsOf({ saved }: Snapshot): string[] {
  return saved.flatMap(({ content }) => [content?.digest, content?.base]).filter((digest) => digest !== undefined);
}

function digestsIn(notes: Notes): Set<string> {
  const { runs, updated, reverted, unfinished } = notes;
  const snapshots = [...snapshotsOfWork(notes), ...runs.flatMap(({ before, after }) => [before, after])];
  const bases = [updated?.base, unfinished?.kind === 'state' ? unfinished.base : undefined];
  return new Set([
    ...[...snapshots, updated?.before, reverted?.before].flatMap((snapshot) => (snapshot ? digestsOf(snapshot) : [])),
    ...bases.flatMap((base) => base?.revisions ?? []),
    ...runs.flatMap(({ conflicts }) => conflicts.flatMap(({ sides }) => (sides ? Object.values(sides) : []))),
  ]);
}

/** What we have done to one working copy and not yet committed, and what we are in the middle of. It lies in there, for every window and terminal. */
export class Journal {
  protected constructor(
    readonly root: LocalPath,
    protected current: Notes,
    readonly backups: Backups,
  ) {}

  get notes(): Notes {
    return this.current;
  }

  static isIn(root: LocalPath): boolean {
    return [join(root, '.svn', HOME, FILE), ...earlierJournalsIn(root)].some(exists);
  }

  static async read(svn: Svn, root: LocalPath): Promise<Journal> {
    const home = join(root, '.svn', HOME);
    const [file, backups] = [join(home, FILE), new Backups(join(home, 'backups'))];
    if (!exists(file)) return new Journal(root, await readEarlierJournals(svn, root, backups), backups);
    const bytes = await readBytes(file);
    const { version } = parseJournal(file, bytes, v.object({ version: v.number() }));
    if (version > JOURNAL_VERSION)
      throw new LineageError(
        'invalid-input',
        t('A newer version of SVN Lineage has unfinished work in {root}. Use that version to finish it.', { root }),
      );
    return new Journal(root, parseJournal(file, bytes, journalSchema), backups);
  }
}

/** The journal of a working copy whose lock is held. */
export class OpenJournal extends Journal {
  constructor(
    { root, notes, backups }: Journal,
    /** Its `.svn`, by a path that Node.js can spell. */
    private readonly adminFolder: LocalPath,
    private readonly permit: Permit,
  ) {
    super(root, notes, backups);
  }

  /** With the backups that it names, which come first. */
  async save(change: Partial<Notes>): Promise<void> {
    const notes = { ...this.current, ...change };
    const precious = new Set([...snapshotsOfWork(notes), change.reverted?.before ?? []].flat().flatMap(contentsOf));
    const text = JSON.stringify({ version: JOURNAL_VERSION, ...notes });
    this.permit.check();
    try {
      if (!(await this.backups.keep(digestsIn(notes), precious))) throw refusal('changed meanwhile', this.root);
      await replaceFile(join(this.adminFolder, HOME, FILE), text);
    } catch (error) {
      if (error instanceof LineageError) throw error;
      throw new LineageError(
        'write-failed',
        t('Could not write to {root} ({reason}). Free some space in the working copy, or make it writable.', {
          root: this.root,
          reason: messageOf(error),
        }),
      );
    }
    this.current = notes;
    for (const earlier of earlierJournalsIn(this.root)) await removeWhole(earlier);
  }

  /** Notes that `svn` is at work, so that a kill is followed by its clean-up. */
  async during<Result>(work: () => Promise<Result>, change: Partial<Notes> = {}): Promise<Result> {
    await this.save({ ...change, unfinished: { kind: 'svn' } });
    return work().finally(() => this.save({ unfinished: undefined }));
  }

  /** Notes when unfinished work stopped, and removes what nothing refers to any more. */
  async close(): Promise<void> {
    const { unfinished, runs, begun, updated, reverted } = this.current;
    this.permit.check();
    if (unfinished?.kind === 'state')
      await this.save({ unfinished: { ...unfinished, stoppedAt: unfinished.stoppedAt ?? Date.now() } });
    if ((unfinished ?? updated ?? reverted) || runs.length + begun.length > 0)
      await this.backups.dropAllBut(digestsIn(this.current));
    else await removeWhole(join(this.root, '.svn', HOME));
  }
}
