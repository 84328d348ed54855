import { LineageError, problemOf } from '../common/errors';
import { t } from '../common/language';
import { type LocalPath, relativeTo, type RepoPath } from '../common/paths';
import type { MergeChoice, MergeOutcome, MergePreview } from '../results/merging';
import type { Resolution } from '../svn/working-copy-commands';
import { readBytes } from '../system/disk';
import type { CallContext, Environment } from '../targets/environment';
import { PropertyFetcher } from '../targets/property-fetcher';
import type { Question } from '../targets/question';
import { resolveAt, type ResolvedTarget } from '../targets/resolved-target';
import { historyTarget, localTarget, type Target } from '../targets/target';
import type { TargetResolver } from '../targets/target-resolver';
import type { WorkingCopies } from '../targets/working-copies';
import { asIfUpdated } from '../targets/working-tree';
import { MergeEnds } from './select/merge-ends';
import { MergeSites } from './pending/merge-sites';
import { MergePlanner } from './plan/planner';
import { runDry } from './apply/dry-run';
import { isChanged } from './pending/local-state';
import { emptyOutcome, MergeRun, type RunOptions } from './apply/merge-run';
import { MergeSite } from './pending/merge-site';
import { checkSound, named } from './apply/readiness';
import { runInEarnest } from './apply/real-run';

export interface Committing {
  readonly commit?: boolean;
  /** Instead of the one by the template. */
  readonly message?: string;
}

export interface MergeRequest extends MergeChoice, Committing {
  readonly source: Target;
  /** A working copy, or a branch, which gets a checkout of its own. */
  readonly target: Target;
  readonly allowLocalEdits?: boolean;
}

const MARKERS = /^(<{7} \.working|>{7} \.merge-right)/m;

/** All that is done with merges. The index must be up to date. */
export class Merges {
  private readonly busy = new Set<LocalPath>();
  private readonly sites: MergeSites;
  private readonly ends: MergeEnds;

  constructor(
    private readonly environment: () => Environment,
    private readonly targets: TargetResolver,
    private readonly workingCopies: WorkingCopies,
  ) {
    this.sites = new MergeSites(environment);
    this.ends = new MergeEnds(environment, targets, this.sites);
  }

  async preview(
    request: MergeRequest & { readonly withTexts?: boolean },
    context: CallContext,
  ): Promise<{ outcome: MergeOutcome; previews: MergePreview[] }> {
    const { source, target, site } = await this.ends.meet(request, context);
    const { run, warnings } = await this.prepare(source, target, site, request, context);
    return run
      ? runDry(run, request.withTexts ?? false)
      : { outcome: { ...emptyOutcome(site, source.path), warnings }, previews: [] };
  }

  async merge(request: MergeRequest, context: CallContext): Promise<MergeOutcome> {
    const { source, target, site } = await this.ends.meet(request, context);
    return this.alone(site, () => this.runAndCommit(source, target, site, request, context));
  }

  /** Goes on after conflicts or an interruption, and commits if it is asked to. */
  async resume(
    { target: given, ...committing }: Committing & { readonly target: Target },
    context: CallContext,
  ): Promise<MergeOutcome> {
    const site = await this.sites.waitingAt(given, context);
    return this.alone(site, async () => {
      const last = site.entries.at(-1);
      const now = await site.outcome();
      if (!last || (!last.isRunning && (now.conflicts.length > 0 || last.remaining.length === 0)))
        return this.committed(site, now, committing);
      const kept = last.isRunning ? await site.keepWhatGoes() : [];
      if (last.isRunning) await site.takeBackLastRun();
      const target = await this.ends.newest(localTarget(site.wc.top));
      const source = await this.targets.resolve(historyTarget(target.repository.key, last.source));
      const choice = last.isRunning ? last.choice : { ...last.choice, search: undefined, spans: last.remainingSpans };
      const options = { ...choice, ...committing, continues: last.continues || !last.isRunning, allowLocalEdits: true };
      const outcome = await this.runAndCommit(source, target, site, options, context);
      return { ...outcome, warnings: [...kept, ...outcome.warnings] };
    });
  }

  /** With `force`, later edits are discarded too, after a copy is made. With `all`, every waiting merge is undone. */
  async undo(
    { target, force, all }: { readonly target: Target; readonly force?: boolean; readonly all?: boolean },
    context: CallContext,
  ): Promise<MergeOutcome> {
    const site = await this.sites.waitingAt(target, context);
    return this.alone(site, async () => {
      const runs = all ? site.entries : site.lastMerge;
      const outcome = await site.outcome(runs);
      const warnings: string[] = [];
      const edited = [...new Set([...runs.flatMap(({ editedBefore }) => editedBefore), ...(await site.editedSince())])];
      // After an interruption nobody can tell the merge's work from the user's.
      if (edited.length > 0 && !force && !site.isInterrupted)
        throw new LineageError(
          'local-edits',
          t(
            'Undoing the merge would discard what was edited since in {top}: {edited}. To do so all the same, force it (--force).',
            { top: site.wc.top, edited: named(edited) },
          ),
        );
      for (let left = runs.length; left > 0; left--) {
        warnings.push(...(await site.keepWhatGoes()));
        await site.takeBackLastRun();
      }
      const workingCopy = (await site.dropIfIdle()) ? null : site.wc.top;
      return { ...outcome, workingCopy, conflicts: [], needs: [], remaining: [], warnings, error: null };
    });
  }

  /** The merges that are not committed, in some working copies and in our own checkouts. It asks no server. */
  async waiting(roots: readonly LocalPath[]): Promise<MergeOutcome[]> {
    const outcomes = (await this.sites.allBeside(roots)).map(async (site) => {
      if (this.busy.has(site.wc.top)) return [];
      try {
        await site.read();
      } catch (error) {
        return [{ ...emptyOutcome(site, ''), error: problemOf(error) }];
      }
      if (site.entries.length === 0) await site.journal.forgetIfOld();
      return site.entries.length > 0 ? [await site.outcome()] : [];
    });
    return (await Promise.all(outcomes)).flat();
  }

  async resolve({
    workingCopy,
    path,
    resolution,
  }: {
    readonly workingCopy: LocalPath;
    readonly path: RepoPath;
    readonly resolution: Resolution;
  }): Promise<void> {
    const { wc, place, statuses } = await this.sites.waitingAt(localTarget(workingCopy), {});
    const below = relativeTo(path, place.target);
    const isText = statuses.get(below)?.item === 'conflicted';
    if (resolution === 'working' && isText && MARKERS.test((await readBytes(wc.fileAt(below))).toString('latin1')))
      throw new LineageError(
        'conflict',
        t('{below} still has conflict markers. Choose what stays, save the file, and try again.', { below }),
      );
    await wc.resolve([below], resolution);
  }

  private async alone(site: MergeSite, work: () => Promise<MergeOutcome>): Promise<MergeOutcome> {
    const { top } = site.wc;
    if (this.busy.has(top))
      throw new LineageError('locked', t('A merge into {top} is running. Try again when it has ended.', { top }));
    this.busy.add(top);
    return work().finally(() => this.busy.delete(top));
  }

  private async runAndCommit(
    source: ResolvedTarget,
    target: ResolvedTarget,
    site: MergeSite,
    request: MergeChoice & Committing & RunOptions,
    context: CallContext,
  ): Promise<MergeOutcome> {
    try {
      if (site.isCheckout && site.entries.length > 0 && !site.isInterrupted) {
        await site.wc.update(target.revision, ['']);
        site.statuses = await site.wc.status();
      }
      const { run, warnings } = await this.prepare(source, target, site, request, context);
      const count = site.entries.length;
      if (run) await runInEarnest(run);
      const isNew = site.entries.length > count || request.continues;
      const outcome = isNew ? await site.outcome(site.lastMerge) : emptyOutcome(site, source.path);
      const told = { ...outcome, warnings: run?.warnings ?? warnings };
      return isNew ? await this.committed(site, told, request) : told;
    } finally {
      await site.dropIfIdle().catch(() => undefined);
    }
  }

  /** A refusal leaves the merge waiting. */
  private async committed(
    site: MergeSite,
    outcome: MergeOutcome,
    { commit, message }: Committing,
  ): Promise<MergeOutcome> {
    const told = { ...outcome, message: message ?? outcome.message };
    if (!commit || outcome.conflicts.length > 0) return told;
    try {
      const revision = await site.commit(message);
      return { ...told, revision, workingCopy: (await site.dropIfIdle()) ? null : site.wc.top };
    } catch (error) {
      return { ...told, error: problemOf(error) };
    }
  }

  private async prepare(
    committed: ResolvedTarget,
    newest: ResolvedTarget,
    site: MergeSite,
    request: MergeChoice & RunOptions,
    context: CallContext,
  ): Promise<{ run?: MergeRun; warnings: readonly string[] }> {
    const { wc, statuses } = site;
    if (site.isInterrupted) throw site.interruption;
    const open = site.entries.length > 0 ? (await site.outcome()).conflicts : [];
    if (open.length > 0)
      throw new LineageError(
        'conflict',
        t('The last merge into {top} has a conflict at {open}. Resolve it, or undo that merge.', {
          top: wc.top,
          open: named(open.map(({ path }) => path)),
        }),
      );
    checkSound(wc, statuses);
    const { svn } = this.environment();
    const { workingCopies } = this;
    const target = await asIfUpdated(newest, wc.top, statuses, { svn, workingCopies });
    const source = resolveAt({ ...committed, snapshot: target.snapshot, local: undefined }, committed.revision);
    const question: Question = { svn, workingCopies, context, fetcher: new PropertyFetcher(svn, source, context) };
    const { spans, search, mode, guessRenames } = request;
    const planner = new MergePlanner(source, target, question, { spans, search, mode, guessRenames });
    const plan = await planner.plan(
      new Set([...statuses].flatMap(([path, status]) => (isChanged(status) ? path : []))),
    );
    return {
      run: plan.stages.length > 0 ? new MergeRun(site, planner, plan, request) : undefined,
      warnings: plan.warnings,
    };
  }
}
