import { cancellation, LineageError } from '../../common/errors';
import type { Location } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { type MergedRange, parseMergeinfo } from '../../record/mergeinfo';
import { writeProperty } from '../../svn/local-files';
import type { MergeReport, WorkingCopyCommands } from '../../svn/working-copy-commands';
import type { Leg } from '../legs';
import type { Itinerary } from '../merge-route';
import type { Diversion, Step } from '../routing/route';
import { isConflicted } from './local-state';

export interface Progress {
  /** How many stages were begun. */
  readonly begun: number;
  /** The revisions of the last of them that `svn` did not get to. */
  readonly unreached: readonly number[];
  readonly skipped: readonly string[];
}

const covers = (ranges: readonly MergedRange[], revision: number): boolean =>
  ranges.some(({ first, last }) => first <= revision && revision <= last);

/** A record in which all that is new holds for everything below too. */
function inheritedFrom(before: string, after: string): string {
  const earlier = parseMergeinfo(before).sources;
  const lines = [...parseMergeinfo(after).sources].map(([source, ranges]) => {
    const shallow = (earlier.get(source) ?? []).filter(({ inheritable }) => !inheritable);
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

/** Carries out the steps of a merge in a working copy. */
export class StepRunner {
  private readonly skipped: string[] = [];
  private mayHaveConflicts = false;
  private isStopped = false;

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
    for (const [position, { leg, route }] of stages.entries()) {
      this.mayHaveConflicts = false;
      for (const step of route.steps) {
        if (this.signal?.aborted) throw cancellation();
        await this.take(step, leg);
      }
      if (this.isStopped) return { begun: position + 1, unreached: await this.unrecordedOf(leg), skipped };
      if (position < stages.length - 1 && (await this.hasConflicts()))
        return { begun: position + 1, unreached: [], skipped };
    }
    return { begun: stages.length, unreached: [], skipped };
  }

  private async take(step: Step, leg: Leg): Promise<void> {
    const { wc } = this;
    if (step.kind === 'delete') return wc.delete([step.path]);
    if (step.kind === 'move') return wc.move(step.from, step.path);
    if (step.kind === 'copy') {
      await wc.copy(step.source, step.path);
      return wc.delete(step.without.map((below) => `${step.path}/${below}`));
    }
    for (;;) {
      const report = await (step.path === ''
        ? this.mergeAtTop(leg)
        : wc.applyDifference(step.before, step.after, step.path));
      this.skipped.push(...report.skipped);
      this.mayHaveConflicts ||= report.hasConflicts;
      const resolved = await this.clear(step.diversions, report.isStopped);
      if (!report.isStopped) return;
      // It goes on by its own record, once the conflicts that were meant are out of its way.
      this.isStopped = resolved === 0 || (await this.hasConflicts());
      if (this.isStopped) return;
    }
  }

  private async mergeAtTop({ asked, after }: Leg): Promise<MergeReport> {
    const { wc, source } = this;
    if ('from' in asked && !this.isBlock) return wc.mergeAtTop([source], `-r${asked.from}:${asked.to}`);
    const before = await wc.mergeinfo();
    const report = await ('from' in asked
      ? wc.mergeAtTop([source], '--record-only', `-r${asked.from}:${asked.to}`)
      : wc.mergeAtTop([asked.since, { path: after.arrival.path, revision: after.revision }]));
    await this.recordForAll(before);
    return report;
  }

  /** In a sparse checkout, these two kinds of merge are recorded for what is checked out alone. They hold for the rest as well. */
  private async recordForAll(before: ReadonlyMap<string, string>): Promise<void> {
    const { wc } = this;
    const now = await wc.mergeinfo();
    const changed = [...now].filter(([path, value]) => value !== before.get(path));
    if (!changed.some(([, value]) => value.includes('*'))) return;
    const isHolder = (path: string): boolean => path === '' || before.has(path);
    await wc.deleteProperty(
      MERGEINFO,
      changed.flatMap(([path]) => (isHolder(path) ? [] : path)),
    );
    for (const [path, value] of changed.filter(([own]) => isHolder(own))) {
      const whole = Buffer.from(inheritedFrom(before.get(path) ?? '', value)).toString('base64');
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
    const unshown = kept.find(({ path }) => !left.get(path)?.treeConflicted);
    if (unshown)
      throw new LineageError(
        'conflict',
        `${unshown.conflict}. svn cannot show that as a conflict. Merge that revision by hand, or block it.`,
      );
    return meant.length;
  }

  private async hasConflicts(): Promise<boolean> {
    return (
      this.mayHaveConflicts &&
      [...(await this.wc.status())].some(([path, status]) => isConflicted(status) && !this.conflicted.has(path))
    );
  }

  private async unrecordedOf({ revisions, before, after }: Leg): Promise<number[]> {
    const { sources } = parseMergeinfo((await this.wc.mergeinfo('empty')).get('') ?? '');
    const ranges = [before, after].flatMap(({ arrival }) => sources.get(arrival.path) ?? []);
    return revisions.filter((revision) => covers(ranges, Math.abs(revision)) === revision < 0);
  }
}
