import { unique } from '../../common/collections';
import { hasCode, LineageError } from '../../common/errors';
import { languageInUse, t } from '../../common/language';
import { type LocalPath, relativeTo } from '../../common/paths';
import { sentences } from '../../common/wording';
import type { MergeConflict, MergeOutcome } from '../../results/merging';
import { urlOf } from '../../svn/urls';
import type { Statuses, WorkingCopyCommands } from '../../svn/working-copy-commands';
import { dropIfIdle, isCheckedOut } from './checkout';
import { conflictsIn } from './conflicts';
import { fingerprintsOf, isChanged, isConflicted, isInTrees, restoreState } from './local-state';
import { type Entry, type MergeJournal, type MergeNotes, stateOf } from './merge-journal';
import { named } from '../apply/readiness';
import { type Stray, straysIn, takeBackStrays } from '../apply/stray-records';
import { keepDiscarded } from './discarded';

/** A folder that is merged into, with the merges that wait there for their commit. */
export class MergeSite {
  statuses: Statuses = new Map();
  entries: readonly Entry[] = [];

  constructor(
    readonly wc: WorkingCopyCommands,
    readonly journal: MergeJournal,
    readonly place: Omit<MergeNotes, 'entries'>,
    readonly isCheckout: boolean,
    private readonly cacheDirectory: LocalPath,
  ) {}

  get isInterrupted(): boolean {
    return this.entries.at(-1)?.isRunning ?? false;
  }

  /** The last merge, with the runs that went on with it. */
  get lastMerge(): readonly Entry[] {
    return this.entries.slice(
      Math.max(
        0,
        this.entries.findLastIndex(({ continues }) => !continues),
      ),
    );
  }

  /** Merges that another tool has committed or reverted since are no longer ours. `ahead` is a status that was read just before. */
  async read(ahead?: Statuses): Promise<void> {
    const { wc, journal } = this;
    if (this.isCheckout && !isCheckedOut(wc.top)) return;
    const notes = await journal.read();
    this.entries = notes?.entries ?? [];
    if (notes && this.isInterrupted && (await journal.isHeldBy(notes)))
      throw new LineageError(
        'locked',
        t('Process {pid} is merging into {top}. Try again when it has ended.', { pid: notes.pid, top: wc.top }),
      );
    this.statuses = (notes ? undefined : ahead) ?? (await wc.status());
    const last = this.entries.at(-1);
    if (!last || last.isRunning) return;
    const now = await fingerprintsOf(wc, this.statuses, stateOf(last).scope);
    const isAsLeft = last.after.some(([path, print]) => last.changed.includes(path) && now.get(path) === print);
    if (!isAsLeft && !this.victims.some((path) => this.isOpen(path))) this.entries = [];
  }

  async write(entries: readonly Entry[]): Promise<void> {
    await this.journal.write({ ...this.place, entries: [...entries] });
    this.entries = entries;
  }

  /** The paths that the waiting merges have changed, and that nobody has edited since but to resolve a conflict. */
  async ownPaths(): Promise<Set<string>> {
    const prints = new Map(
      this.entries.flatMap(({ after, changed }) => after.filter(([path]) => changed.includes(path))),
    );
    const now = await fingerprintsOf(this.wc, this.statuses, { nodes: new Set(prints.keys()), trees: new Set() });
    return new Set([...[...prints].flatMap(([path, print]) => (now.get(path) === print ? path : [])), ...this.victims]);
  }

  /** What differs from how the last run left it. What was only reverted is no loss. */
  async editedSince(): Promise<string[]> {
    const last = this.entries.at(-1);
    if (!last) return [];
    const after = new Map(last.after);
    const now = await fingerprintsOf(this.wc, this.statuses, stateOf(last).scope);
    return [...now].flatMap(([path, print]) => (after.get(path) === print ? [] : path));
  }

  async outcome(entries = this.entries): Promise<MergeOutcome> {
    const { wc, place } = this;
    // What the editor wrote in its language is not for the command line to show.
    const isReadable = ({ language }: Entry): boolean => language === undefined || language === languageInUse()?.tag;
    const known = this.entries.flatMap((entry) =>
      entry.conflicts.map((one) => ({ ...one, reason: isReadable(entry) ? one.reason : undefined })),
    );
    const files = entries.flatMap((entry) =>
      entry.files.map((one) => (isReadable(entry) ? one : { ...one, reason: null })),
    );
    const conflicts = (await conflictsIn(wc, place.target, this.statuses)).flatMap((conflict): MergeConflict[] => {
      const own = known.findLast(({ kind, path }) => kind === conflict.kind && path === conflict.path);
      return own ? [{ ...conflict, ...own, reason: own.reason ?? conflict.reason }] : [];
    });
    const last = entries.at(-1);
    return {
      target: place.target,
      url: urlOf(place.rootUrl, place.target),
      source: last?.source.path ?? '',
      workingCopy: wc.top,
      isCheckout: this.isCheckout,
      revisions: entries.flatMap(({ revisions }) => revisions),
      remaining: last?.remaining ?? [],
      files: [...new Map(files.map((file) => [file.path, file])).values()],
      conflicts,
      needs: unique(conflicts.flatMap(({ needs }) => needs)).sort((a, b) => a - b),
      message: this.message,
      revision: null,
      warnings: [],
      error: this.isInterrupted ? { code: 'interrupted', message: this.interruption.message } : null,
    };
  }

  get interruption(): LineageError {
    return new LineageError(
      'interrupted',
      t(
        'A merge into {top} was interrupted, and is half made. Finish it (merge --continue), or undo it (merge --undo).',
        { top: this.wc.top },
      ),
    );
  }

  /** Puts back what was there before the last run. */
  async takeBackLastRun(): Promise<void> {
    const { entries, journal } = this;
    const [wc, last] = [this.wc.uncancellable, entries.at(-1)];
    if (!last) return;
    await this.write([...entries.slice(0, -1), { ...last, isRunning: true }]).catch((error: unknown) => {
      if (!last.isRunning) throw error;
    });
    await journal.whileWorking(async () => {
      if (last.isRunning) await wc.cleanUp();
      await restoreState(wc, stateOf(last), journal.folderOf(entries.length - 1));
      this.statuses = await wc.status();
      const strays = await this.straysOf(last);
      await takeBackStrays(wc, strays);
      if (strays.length > 0) this.statuses = await wc.status();
    });
    await this.write(entries.slice(0, -1));
  }

  /** Copies what may be the user's work, of all that taking back the last run discards, and says where to. */
  async keepWhatGoes(): Promise<string[]> {
    const last = this.entries.at(-1);
    if (!last) return [];
    const [edited, strays] = await Promise.all([this.editedSince(), this.straysOf(last)]);
    const folder = await keepDiscarded(this, edited, strays, this.cacheDirectory);
    return folder === undefined ? [] : [t('A copy of what was discarded is in {folder}.', { folder })];
  }

  /** Commits the waiting merges, and nothing else. */
  async commit(message = this.message): Promise<number | null> {
    const { wc, entries, statuses } = this;
    const mixed = unique(entries.flatMap(({ mixedWith }) => mixedWith));
    if (mixed.length > 0) throw notOnlyTheMerge(mixed);
    const changed = new Set(entries.flatMap((entry) => entry.changed));
    const victims = { trees: new Set(this.victims.filter((path) => path !== '')) };
    const paths = [...statuses].flatMap(([path, status]) =>
      isChanged(status) && (changed.has(path) || isInTrees(victims, path)) ? path : [],
    );
    const revision =
      paths.length === 0
        ? undefined
        : await wc.commit(paths, message).catch((error: unknown) => this.afterRefusal(error));
    await this.write([]);
    return revision ?? null;
  }

  /** Gives whether it is gone. */
  async dropIfIdle(): Promise<boolean> {
    return this.isCheckout && this.entries.length === 0 && dropIfIdle(this.wc.uncancellable);
  }

  private async afterRefusal(error: unknown): Promise<never> {
    if (!hasCode(error, 'out-of-date')) throw error;
    if (this.isCheckout) await this.wc.update('HEAD', ['']);
    const { target } = this.place;
    throw new LineageError(
      'out-of-date',
      sentences([
        t('Someone has committed to {target} meanwhile, so the merge was not committed.', { target }),
        this.isCheckout
          ? t('Its checkout is up to date now. Look at it, then commit again (merge --continue --commit).')
          : t('Run "svn update" in {folder}, then commit again (merge --continue --commit).', { folder: this.wc.top }),
      ]),
    );
  }

  private get message(): string {
    return this.entries
      .flatMap(({ message }, position) => (this.entries[position + 1]?.continues ? [] : message))
      .join('\n\n');
  }

  private get victims(): string[] {
    return this.entries.flatMap(({ conflicts }) => conflicts.map(({ path }) => relativeTo(path, this.place.target)));
  }

  private straysOf(entry: Entry): Promise<Stray[]> {
    return straysIn(this.wc, this.statuses, stateOf(entry).scope, entry.records, entry.strays ?? undefined);
  }

  private isOpen(path: string): boolean {
    const status = this.statuses.get(path);
    return status !== undefined && isConflicted(status);
  }
}

export function notOnlyTheMerge(paths: readonly string[]): LineageError {
  return new LineageError(
    'local-edits',
    t(
      "A commit would also take your own edits of {paths}. Commit the merge with svn itself, or merge into the branch's URL.",
      { paths: named(paths) },
    ),
  );
}
