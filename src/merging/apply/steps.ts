import { cancellation, LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { Location } from '../../common/paths';
import { parseMergeinfo } from '../../record/mergeinfo';
import { twoConflictsAt } from '../../words/refusals';
import type { Leniency } from '../../results/merging';
import type { MergeReport } from '../../svn/reports';
import { isConflicted, type Statuses, UNCHANGED } from '../../svn/status';
import type { LockedWorkingCopy } from '../../working-copy/locked-working-copy';
import type { Leg } from '../select/legs';
import type { Itinerary } from '../plan/planner';
import type { Scope } from '../../working-copy/state/scope';
import { type Diversion, isByPath, type Step } from '../plan/route';
import { placeOfVersion } from '../plan/versions';
import { Mover, withMovesTogether } from './bulk-moves';
import { covers, pastDeletedChildren, recordForAll, shallowRangesIn, type SourceLine } from './shallow-ranges';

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
    const isOfOneKind = last?.leg.isRecordOnly === stage.leg.isRecordOnly;
    if (isOpen && isOfOneKind && goesForward(stage) && !dropsAdditionOf(last, stage) && canEndBatch(stage))
      batch.push(stage);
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
  private mayHaveDeleted: boolean;
  private isPartlyMerged = false;
  /** The conflicts that were foreseen, in what `svn` took for merged already. */
  readonly passedOver: string[] = [];

  constructor(
    private readonly wc: LockedWorkingCopy,
    private readonly source: Location,
    private readonly line: SourceLine,
    private readonly kind: {
      readonly isBlock: boolean;
      readonly isOurCheckout: boolean;
      readonly ignoring: readonly Leniency[];
    },
    private readonly before: Statuses,
    private readonly signal?: AbortSignal,
  ) {
    this.mayHaveDeleted = [...before.values()].some(({ item }) => item === 'deleted');
  }

  /** Like `svn merge`, it stops after the first range that leaves a conflict. */
  async run({ stages, scope }: Itinerary): Promise<Progress> {
    const { skipped } = this;
    let begun = 0;
    for (const batch of batchesOf(stages)) {
      const legs = batch.map(({ leg }) => leg);
      this.mayHaveConflicts = false;
      this.isPartlyMerged = await this.foreseesConflictInRecorded(batch.at(-1));
      const mover = new Mover(this.wc, () => this.checkCancelled());
      for (const step of withMovesTogether(batch.at(-1)?.route.steps ?? [])) {
        this.checkCancelled();
        await (Array.isArray(step) ? mover.make(step) : this.take(step, legs, scope));
        this.mayHaveDeleted = true;
      }
      await mover.finish();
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

  private checkCancelled(): void {
    if (this.signal?.aborted) throw cancellation();
  }

  private get options(): `--extensions=${string}`[] {
    return this.kind.ignoring.length > 0 ? [`--extensions=${this.kind.ignoring.join(' ')}`] : [];
  }

  /** Where a folder alone has a revision on record, `svn` does not look for the children that it lacks. */
  private async foreseesConflictInRecorded(stage: Stage | undefined): Promise<boolean> {
    const diversions = stage?.route.steps.flatMap((step) => (step.kind === 'merge' ? step.diversions : [])) ?? [];
    if (!stage || diversions.every(({ conflict }) => conflict === undefined)) return false;
    const shallow = await shallowRangesIn(this.wc);
    return stage.leg.revisions.some((revision) => covers(shallow, revision));
  }

  private async take(step: Exclude<Step, { kind: 'move' }>, legs: readonly Leg[], scope: Scope): Promise<void> {
    const { wc } = this;
    if (step.kind === 'delete') return wc.delete([step.path]);
    if (step.kind === 'copy') {
      await wc.copy(step.source, step.path);
      return wc.delete(step.without.map((below) => `${step.path}/${below}`));
    }
    const isRecordOnly = legs.some((leg) => leg.isRecordOnly);
    for (;;) {
      const report = await (step.path !== '' || legs.some(({ isUnrelated }) => isUnrelated)
        ? wc.applyDifference(step.before, step.after, step.path, ...this.options)
        : this.mayHaveDeleted || isRecordOnly
          ? pastDeletedChildren(wc, scope.nodes, () => this.mergeAtTop(legs), isRecordOnly)
          : this.mergeAtTop(legs));
      if (step.isEarly && report.hasConflicts) throw twoConflictsAt(step.path);
      // What is only recorded may well name paths that the target does not have.
      if (!isRecordOnly) this.skipped.push(...report.skipped);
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
    const { isOurCheckout } = this.kind;
    const isBlock = this.kind.isBlock || legs.some(({ isRecordOnly }) => isRecordOnly);
    if (sides.length === 0 && !isBlock && !isOurCheckout) return wc.mergeAtTop([source], ...this.options, ...ranges);
    const before = await wc.mergeinfo();
    const report = await (sides.length > 0
      ? wc.mergeAtTop(sides, ...this.options)
      : wc.mergeAtTop([source], ...(isBlock ? ['--record-only'] : this.options), ...ranges));
    await recordForAll(wc, before, this.line);
    return report;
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
        t(
          "{conflict}. svn cannot record that as a conflict in the working copy. Find the revision that makes this change in the source's log, then merge it by hand or block it.",
          {
            conflict: unshown[0],
          },
        ),
      );
    return meant.length;
  }

  private async hasConflicts(): Promise<boolean> {
    return (
      this.mayHaveConflicts &&
      [...(await this.wc.status())].some(
        ([path, status]) => isConflicted(status) && !isConflicted(this.before.get(path) ?? UNCHANGED),
      )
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
