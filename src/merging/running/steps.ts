import { unique } from '../../common/collections';
import { cancellation, LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, type Location, type RepoPath } from '../../common/paths';
import { ancestry } from '../../history/history';
import { MERGEINFO } from '../../history/property-names';
import { type MergedRange, parseMergeinfo } from '../../record/mergeinfo';
import { writeProperty } from '../../svn/local-files';
import type { MergeReport, WorkingCopyCommands } from '../../svn/working-copy-commands';
import type { Leg } from '../legs';
import type { Itinerary } from '../merge-route';
import { type Diversion, isByPath, type Step } from '../routing/route';
import { placeOfVersion } from '../routing/versions';
import { isConflicted } from './local-state';

export interface Progress {
  /** How many stages were begun. */
  readonly begun: number;
  /** The revisions of the last of them that `svn` did not get to. */
  readonly unreached: readonly number[];
  readonly skipped: readonly string[];
  /** The paths that `svn merge` said it changed. Nothing after a conflict, which leaves other files too. */
  readonly reported?: readonly string[];
}

/** So many fit on a command line of Windows. */
const RANGES_PER_CALL = 1000;

type Stage = Itinerary['stages'][number];

const covers = (ranges: readonly MergedRange[], revision: number): boolean =>
  ranges.some(({ first, last }) => first <= revision && revision <= last);

/** A record in which all that is new of some branches holds for everything below too. What came with their own records stays as it is. */
function inheritedFrom(before: string, after: string, branches: readonly RepoPath[]): string {
  const earlier = parseMergeinfo(before).sources;
  const lines = [...parseMergeinfo(after).sources].map(([source, ranges]) => {
    const isMerged = branches.some((branch) => isWithin(source, branch));
    const shallow = (isMerged ? (earlier.get(source) ?? []) : ranges).filter(({ inheritable }) => !inheritable);
    const pieces = ranges.flatMap(({ first, last, inheritable }) => {
      const cuts = inheritable
        ? []
        : shallow.flatMap((old) => [old.first, old.last + 1]).filter((cut) => first < cut && cut <= last);
      return [first, ...new Set(cuts)].map((start, position, starts) => {
        const end = (starts[position + 1] ?? last + 1) - 1;
        return `${start}${end > start ? `-${end}` : ''}${!inheritable && covers(shallow, start) ? '*' : ''}`;
      });
    });
    return `/${source}:${pieces.join(',')}`;
  });
  return lines.join('\n');
}

const goesForward = ({ leg }: Stage): boolean => leg.revisions.every((revision) => revision > 0);

/** Whether it goes by path but for true conflicts, none of them at what is added. */
function canEndBatch({ route: { steps, files } }: Stage): boolean {
  const isAdded = (path: string): boolean => files.some((file) => file.action === 'added' && file.path === path);
  return steps.every(
    (step) =>
      step.kind === 'merge' &&
      step.path === '' &&
      step.diversions.every(({ path, conflict }) => conflict !== undefined && !isAdded(path)),
  );
}

/** `svn` fails as it writes the record, if a later range of one call deletes the folder of what an earlier one added. */
function dropsAdditionOf(earlier: Stage, { route }: Stage): boolean {
  const kept = new Set(route.files.map(({ path }) => path));
  return earlier.route.files.some(({ path, action }) => action === 'added' && !kept.has(path));
}

/** Ranges in a row that go by path are one call, whose record says how far it got. The steps of the last serve for all. */
function batchesOf(stages: Itinerary['stages']): Stage[][] {
  const batches: Stage[][] = [];
  for (const stage of stages) {
    const batch = batches.at(-1) ?? [];
    const last = batch.at(-1);
    const isOpen = last !== undefined && batch.length < RANGES_PER_CALL && isByPath(last.route) && goesForward(last);
    if (isOpen && goesForward(stage) && !dropsAdditionOf(last, stage) && canEndBatch(stage)) batch.push(stage);
    else batches.push([stage]);
  }
  return batches;
}

/** Carries out the steps of a merge in a working copy. */
export class StepRunner {
  private readonly skipped: string[] = [];
  private reported: string[] | undefined = [];
  private mayHaveConflicts = false;
  private isStopped = false;
  private isPartlyMerged = false;
  /** The conflicts that were foreseen, in what `svn` took for merged already. */
  readonly passedOver: string[] = [];

  constructor(
    private readonly wc: WorkingCopyCommands,
    private readonly source: Location,
    private readonly isBlock: boolean,
    /** Those that were in conflict before. */
    private readonly conflicted: ReadonlySet<string>,
    private readonly signal?: AbortSignal,
  ) {}

  /** Like `svn merge`, it stops after the first range that leaves a conflict. */
  async run({ stages }: Itinerary): Promise<Progress> {
    const { skipped } = this;
    let begun = 0;
    for (const batch of batchesOf(stages)) {
      const legs = batch.map(({ leg }) => leg);
      this.mayHaveConflicts = false;
      this.isPartlyMerged = await this.foreseesConflictInRecorded(batch.at(-1));
      for (const step of batch.at(-1)?.route.steps ?? []) {
        if (this.signal?.aborted) throw cancellation();
        await this.take(step, legs);
      }
      if (this.isStopped) {
        const unrecorded = await this.unrecordedOf(legs);
        const position = unrecorded.findIndex((revisions, at) => revisions.length > 0 || at === legs.length - 1);
        return { begun: begun + position + 1, unreached: unrecorded[position] ?? [], skipped };
      }
      begun += batch.length;
      if (begun < stages.length && (await this.hasConflicts())) return { begun, unreached: [], skipped };
    }
    return { begun: stages.length, unreached: [], skipped, reported: this.reported };
  }

  /** Where a folder alone has a revision on record, `svn` does not look for the children that it lacks. */
  private async foreseesConflictInRecorded(stage: Stage | undefined): Promise<boolean> {
    const diversions = stage?.route.steps.flatMap((step) => (step.kind === 'merge' ? step.diversions : [])) ?? [];
    if (!stage || diversions.every(({ conflict }) => conflict === undefined)) return false;
    const shallow = [...(await this.wc.mergeinfo()).values()]
      .flatMap((value) => [...parseMergeinfo(value).sources.values()].flat())
      .filter(({ inheritable }) => !inheritable);
    return stage.leg.revisions.some((revision) => covers(shallow, revision));
  }

  private async take(step: Step, legs: readonly Leg[]): Promise<void> {
    const { wc } = this;
    if (step.kind === 'delete') return wc.delete([step.path]);
    if (step.kind === 'move') return wc.move(step.from, step.path);
    if (step.kind === 'copy') {
      await wc.copy(step.source, step.path);
      return wc.delete(step.without.map((below) => `${step.path}/${below}`));
    }
    for (;;) {
      const report = await (step.path === ''
        ? this.mergeAtTop(legs)
        : wc.applyDifference(step.before, step.after, step.path));
      this.skipped.push(...report.skipped);
      this.mayHaveConflicts ||= report.hasConflicts;
      this.reported = report.hasConflicts ? undefined : this.reported?.concat(report.changed);
      const resolved = await this.clear(step.diversions, report.isStopped);
      if (!report.isStopped) return;
      // It goes on by its own record, once the conflicts that were meant are out of its way.
      this.isStopped = resolved === 0 || (await this.hasConflicts());
      if (this.isStopped) return;
    }
  }

  private async mergeAtTop(legs: readonly Leg[]): Promise<MergeReport> {
    const { wc, source } = this;
    const spans: [number, number][] = [];
    for (const { asked, isJoined } of legs)
      if ('from' in asked) spans.push([(isJoined ? spans.pop()?.[0] : undefined) ?? asked.from, asked.to]);
    const ranges = spans.map((span) => `-r${span.join(':')}`);
    const sides = legs.flatMap(({ asked, after }) => ('since' in asked ? [asked.since, placeOfVersion(after)] : []));
    if (sides.length === 0 && !this.isBlock) return wc.mergeAtTop([source], ...ranges);
    const before = await wc.mergeinfo();
    const report = await (sides.length > 0
      ? wc.mergeAtTop(sides)
      : wc.mergeAtTop([source], '--record-only', ...ranges));
    const branches = legs.flatMap(({ after }) =>
      ancestry(after.arrival, after.revision).map(({ arrival }) => arrival.path),
    );
    await this.recordForAll(before, unique(branches));
    return report;
  }

  /** In a sparse checkout, these two kinds of merge are recorded for what is checked out alone. They hold for the rest as well. */
  private async recordForAll(before: ReadonlyMap<string, string>, branches: readonly RepoPath[]): Promise<void> {
    const { wc } = this;
    const now = await wc.mergeinfo();
    const changed = [...now].filter(([path, value]) => value !== before.get(path));
    const isNewlyShallow = ([path, value]: [string, string]): boolean =>
      inheritedFrom(before.get(path) ?? '', value, branches) !== inheritedFrom(value, value, branches);
    const shallow = changed.filter(isNewlyShallow).map(([path]) => path);
    if (shallow.length === 0 || [...(await wc.info(shallow)).values()].every(({ depth }) => depth === 'infinity'))
      return;
    const isHolder = (path: string): boolean => path === '' || before.has(path);
    await wc.deleteProperty(
      MERGEINFO,
      changed.flatMap(([path]) => (isHolder(path) ? [] : path)),
    );
    for (const [path, value] of changed.filter(([own]) => isHolder(own))) {
      const whole = Buffer.from(inheritedFrom(before.get(path) ?? '', value, branches)).toString('base64');
      await writeProperty(wc.svn, wc.top, { path, name: MERGEINFO, value: whole });
    }
  }

  /** Takes back what `svn` did at the paths that it was kept from. Gives the number of conflicts that were resolved. */
  private async clear(diversions: readonly Diversion[], isHalfway: boolean): Promise<number> {
    const { wc } = this;
    const statuses = await wc.status(diversions.map(({ path }) => path));
    const meant = diversions.flatMap(({ path, conflict }) =>
      conflict === undefined && statuses.get(path)?.treeConflicted ? path : [],
    );
    await wc.resolve(meant);
    await wc.delete(
      diversions.flatMap(({ path }) => (['added', 'replaced'].includes(statuses.get(path)?.item ?? '') ? path : [])),
    );
    const kept = diversions.filter(({ conflict }) => conflict !== undefined && !isHalfway);
    const left = await wc.status(kept.map(({ path }) => path));
    const unshown = kept.flatMap(({ path, conflict = '' }) => (left.get(path)?.treeConflicted ? [] : conflict));
    if (this.isPartlyMerged) this.passedOver.push(...unshown);
    else if (unshown[0] !== undefined)
      throw new LineageError(
        'conflict',
        t('{conflict}. svn cannot show that as a conflict. Merge that revision by hand, or block it.', {
          conflict: unshown[0],
        }),
      );
    return meant.length;
  }

  private async hasConflicts(): Promise<boolean> {
    return (
      this.mayHaveConflicts &&
      [...(await this.wc.status())].some(([path, status]) => isConflicted(status) && !this.conflicted.has(path))
    );
  }

  private async unrecordedOf(legs: readonly Leg[]): Promise<number[][]> {
    const { sources } = parseMergeinfo((await this.wc.mergeinfo('empty')).get('') ?? '');
    return legs.map(({ revisions, before, after }) => {
      const ranges = [before, after]
        .flatMap(({ arrival }) => sources.get(arrival.path) ?? [])
        .filter(({ inheritable }) => inheritable);
      return revisions.filter((revision) => covers(ranges, Math.abs(revision)) === revision < 0);
    });
  }
}
