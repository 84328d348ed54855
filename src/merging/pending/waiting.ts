import { remember, unique } from '../../common/collections';
import { type LineageError, problemOf } from '../../common/errors';
import { joinPath, relativeTo } from '../../common/paths';
import { failedMerge } from '../../words/merges';
import { refusal } from '../../words/refusals';
import type { CommitList, MergeOutcome } from '../../results/merging';
import type { Statuses } from '../../svn/status';
import { urlOf } from '../../svn/urls';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import { isCheckedOut } from '../../working-copy/checkout';
import { type Parcel, parcelOf } from '../../working-copy/commit/gate';
import type { Notes, Run } from '../../working-copy/journal/format';
import type { Journal } from '../../working-copy/journal/journal';
import { at } from '../../working-copy/journal/sites';
import { Tree } from '../../working-copy/state/tree';
import { type Scales, weigh, type Weighing } from '../../working-copy/undo/weighing';
import { conflictsOfRuns, isReadable } from './conflicts';
import type { MergeSite } from './merge-site';

export function emptyOutcome({ view, place, isCheckout }: MergeSite, source = ''): MergeOutcome {
  const { top } = view.reader(place);
  const workingCopy = isCheckout && !isCheckedOut(top) ? null : top;
  return {
    ...failedMerge(place.branch, null),
    url: urlOf(place.rootUrl, place.branch),
    source,
    workingCopy,
    isCheckout,
  };
}

/** As far as the journal tells. */
export function outcomeOfRuns(site: MergeSite, runs: readonly Run[]): MergeOutcome {
  const [mode, ...others] = unique(runs.map(({ choice }) => choice.mode));
  const files = runs.flatMap((run) => run.files.map((file) => (isReadable(run) ? file : { ...file, reason: null })));
  return {
    ...emptyOutcome(site, runs.at(-1)?.source.path),
    mode: (others.length === 0 && mode) || 'merge',
    revisions: runs.flatMap(({ revisions }) => revisions),
    remaining: runs.at(-1)?.remaining ?? [],
    files: [...new Map(files.map((file) => [file.path, file])).values()],
    message: runs.flatMap(({ message }, position) => (runs[position + 1]?.continues ? [] : message)).join('\n\n'),
  };
}

/** The merges that wait for their commit in one folder, as `svn` shows it at one moment. */
export class Waiting {
  readonly runs: readonly Run[];
  private readonly parcels = new Map<boolean, Promise<Parcel>>();

  private constructor(
    readonly site: MergeSite,
    private readonly notes: Notes,
    readonly scales: Scales,
    readonly weighing: Weighing,
  ) {
    this.runs = weighing.runs.map(({ run }) => run);
  }

  /** Merges that another tool has committed or reverted are left out. `known` is a status that still holds. */
  static async read(site: MergeSite, { notes, backups }: Journal, known?: Statuses): Promise<Waiting> {
    const { view, place, isCheckout, follow } = site;
    const scales = { wc: view.reader(place), branch: place.branch, backups, follow };
    const runs = at(place, notes.runs);
    const isThere = isCheckout ? isCheckedOut(view.root) : scales.wc.has('');
    const statuses = known ?? (isThere ? await scales.wc.status() : new Map<string, never>());
    const isSwitched = async (): Promise<boolean> => (await scales.wc.info([''])).get('')?.path !== place.branch;
    const weighing =
      runs.length > 0 && isThere && !(await isSwitched())
        ? await weigh(scales, statuses, runs)
        : { statuses, now: Tree.of([]), runs: [] };
    return new Waiting(site, notes, scales, weighing);
  }

  get wc(): WorkingCopyReader {
    return this.scales.wc;
  }

  get statuses(): Statuses {
    return this.weighing.statuses;
  }

  /** The last merge, with the runs that went on with it. */
  get lastMerge(): readonly Run[] {
    return this.runs.slice(
      Math.max(
        0,
        this.runs.findLastIndex(({ continues }) => !continues),
      ),
    );
  }

  /** The merge that was interrupted here. */
  get begun(): Notes['begun'][number] | undefined {
    return at(this.site.place, this.notes.begun)[0];
  }

  /** The conflicts that the merges left, and that are not resolved. */
  get open(): string[] {
    return this.weighing.runs.flatMap(({ open }) => open);
  }

  /** What has to be put in order before anything else is done here. */
  get trouble(): LineageError | undefined {
    const { unfinished } = this.notes;
    const isHere = unfinished !== undefined && 'site' in unfinished && unfinished.site.top === this.site.place.top;
    if (isHere && unfinished.kind === 'commit') return refusal('commit unconfirmed', this.wc.top);
    return isHere || this.begun ? refusal('interrupted', this.wc.top) : undefined;
  }

  /** What a commit would send. */
  parcel(withLeftOut = false): Promise<Parcel> {
    return remember(this.parcels, withLeftOut, () => parcelOf(this.scales, this.weighing, withLeftOut));
  }

  /** The paths that the merges have changed, and that nobody has edited but to resolve a conflict. */
  async ownPaths(): Promise<Set<string>> {
    if (this.runs.length === 0) return new Set();
    const { files, editedBefore, editedSince } = await this.parcel();
    const edited = new Set([...editedBefore, ...editedSince]);
    const victims = this.runs.flatMap(({ conflicts }) =>
      conflicts.map(({ path }) => relativeTo(path, this.scales.branch)),
    );
    return new Set([...files.flatMap(({ path }) => (edited.has(path) ? [] : path)), ...victims]);
  }

  /** `withLeftOut` is for a commit that sends every change. */
  async outcome(withLeftOut = false): Promise<MergeOutcome> {
    const { site, runs, trouble } = this;
    const told = outcomeOfRuns(site, runs);
    if (trouble) return { ...told, source: this.begun?.source.path ?? told.source, error: problemOf(trouble) };
    if (runs.length === 0) return told;
    const parcel = await this.parcel(withLeftOut);
    const conflicts = await conflictsOfRuns(this.wc, this.statuses, runs, parcel.conflicted);
    return { ...told, ...conflicts, toCommit: this.listOf(parcel) };
  }

  /** With the paths that the repository has. */
  private listOf(parcel: Parcel): CommitList {
    const inBranch = (path: string): string => joinPath(this.scales.branch, path);
    return {
      files: parcel.files.map(({ path, state }) => ({ path: inBranch(path), state })),
      editedBefore: parcel.editedBefore.map(inBranch),
      editedSince: parcel.editedSince.map(inBranch),
      leftOut: parcel.leftOut.map(inBranch),
      lacking: parcel.lacking.filter((path) => !this.open.includes(path)).map(inBranch),
      replacing: parcel.replacing.map(inBranch),
      withMarkers: parcel.withMarkers.filter((path) => !parcel.conflicted.includes(path)).map(inBranch),
      hasOtherMerge: parcel.hasOtherMerge,
      isUntested: parcel.isUntested,
      fingerprint: parcel.fingerprint,
      digest: parcel.digest,
    };
  }
}
