import { LineageError, problemOf } from '../common/errors';
import { t } from '../common/language';
import { type LocalPath, relativeTo, type RepoPath } from '../common/paths';
import { failedMerge, revisionsOfMerge } from '../merge-descriptions';
import { isRefusal, namedPaths, refusal } from '../refusals';
import type { MergeChoice, MergeOutcome, MergePreview } from '../results/merging';
import type { Statuses } from '../svn/status';
import type { CallContext, Environment } from '../targets/environment';
import { historyTarget, localTarget, type Target } from '../targets/target';
import type { TargetResolver } from '../targets/target-resolver';
import type { WorkingCopies } from '../targets/working-copies';
import { isCheckedOut } from '../working-copy/checkout';
import type { Run } from '../working-copy/journal/format';
import type { Operation } from '../working-copy/lock';
import { type Recovered, runsBeside } from '../working-copy/recovery';
import { resolveConflict, type Settling } from '../working-copy/resolving';
import { WorkingCopy } from '../working-copy/working-copy';
import type { Writer } from '../working-copy/writer';
import { runDry } from './apply/dry-run';
import { type Ends, MergeRun, type RunOptions } from './apply/merge-run';
import { runInEarnest } from './apply/real-run';
import { conflictsOfRuns } from './pending/conflicts';
import { committed, type Committing, undone } from './pending/finishing';
import type { MergeSite } from './pending/merge-site';
import { MergeSites, noneWaiting } from './pending/merge-sites';
import { emptyOutcome, outcomeOfRuns, Waiting } from './pending/waiting';
import { MergeEnds } from './select/merge-ends';

export interface MergeRequest extends MergeChoice, Committing {
  readonly source: Target;
  /** A working copy, or a branch, which gets a checkout of its own. */
  readonly target: Target;
  readonly allowLocalEdits?: boolean;
}

/** The view of waiting merges is drawn often, and says so where it would have to wait longer. */
const VIEW_PATIENCE_MS = 3000;

/** Whether a run is, or is part of, the merge that is asked for. */
function isAskedFor(
  { source, choice, revisions }: Run,
  { source: asked }: Ends,
  { mode, spans }: MergeChoice,
): boolean {
  const isNamed = (revision: number): boolean =>
    spans?.some(([first, last]) => first <= Math.abs(revision) && Math.abs(revision) <= last) ?? true;
  return source.path === asked.path && choice.mode === mode && revisions.some(isNamed);
}

/** All that is done with merges. The index must be up to date. */
export class Merges {
  private readonly sites: MergeSites;
  private readonly ends: MergeEnds;

  constructor(
    private readonly environment: () => Environment,
    private readonly targets: TargetResolver,
    private readonly workingCopies: WorkingCopies,
  ) {
    this.sites = new MergeSites(environment, targets, workingCopies);
    this.ends = new MergeEnds(environment, targets, this.sites);
  }

  preview(
    request: MergeRequest & { readonly withTexts?: boolean },
    context: CallContext,
  ): Promise<{ outcome: MergeOutcome; previews: MergePreview[] }> {
    return this.atHead(request.target, context, async () => {
      const { site, ahead, ...ends } = await this.ends.meet(request);
      return site.view.steadily(async () => {
        const waiting = await Waiting.read(site, await site.view.journal(), ahead());
        if (waiting.trouble) throw waiting.trouble;
        const run = await this.plan(ends, waiting, request, context);
        if (!run.isEmpty) return runDry(run, request.withTexts ?? false);
        const warnings = this.repeated(waiting, ends, request) ?? run.warnings;
        return { outcome: { ...emptyOutcome(site, ends.source.path), warnings }, previews: [] };
      }, context);
    });
  }

  merge(request: MergeRequest, context: CallContext): Promise<MergeOutcome> {
    return this.atHead(request.target, context, async () => {
      const { site, ahead, ...ends } = await this.ends.meet(request);
      return this.locked(site, 'merge', context, async (writer, recovered) => {
        const outcome = await this.runAndCommit(writer, await this.read(writer, site, ahead()), ends, request, context);
        const hasLanded =
          recovered.runs?.some((run) => isAskedFor(run, ends, request)) && outcome.revisions.length === 0;
        return hasLanded ? this.landed(site, recovered) : outcome;
      });
    });
  }

  /** Goes on after conflicts or an interruption, and commits if it is asked to. */
  async resume(
    { target: given, ...committing }: Committing & { readonly target: Target },
    context: CallContext,
  ): Promise<MergeOutcome> {
    const site = await this.sites.meantBy(given);
    const folder = localTarget(site.view.reader(site.place).top);
    return this.atHead(folder, context, () =>
      this.locked(
        site,
        'merge',
        { ...context, force: committing.force && committing.fingerprint === undefined },
        async (writer, recovered) => {
          const waiting = await this.read(writer, site);
          const [{ begun }, last] = [waiting, waiting.runs.at(-1)];
          const rest = last && waiting.open.length === 0 && last.remaining.length > 0 ? last : undefined;
          const next =
            begun ??
            (rest && {
              ...rest,
              choice: { ...rest.choice, search: undefined, spans: rest.remainingSpans },
              continues: true,
            });
          if (next && committing.fingerprint !== undefined) throw refusal('list outdated', waiting.wc.top);
          if (!next && last) return committed(writer, waiting, committing);
          if (!next && recovered.site?.top === site.place.top) return this.landed(site, recovered);
          if (!next) throw noneWaiting(waiting.wc.top);
          const target = await this.ends.newest(folder);
          const source = await this.targets.resolve(historyTarget(target.repository.key, next.source));
          const options = { ...next.choice, ...committing, continues: next.continues, allowLocalEdits: true };
          return this.runAndCommit(writer, waiting, { source, target }, options, context);
        },
      ),
    );
  }

  /** With `force`, later edits that are tangled with it go too, after a copy is made. With `all`, every waiting merge is undone. */
  async undo(
    { target, force, all }: { readonly target: Target; readonly force?: boolean; readonly all?: boolean },
    context: CallContext,
  ): Promise<MergeOutcome> {
    const site = await this.sites.meantBy(target);
    return this.locked(site, 'undo', { ...context, force }, async (writer, recovered) => {
      const waiting = await this.read(writer, site);
      const { begun, runs, lastMerge } = waiting;
      const isDone = (begun && !begun.continues) || (recovered.of === 'undo' && recovered.site?.top === site.place.top);
      const count = all ? runs.length : isDone ? 0 : lastMerge.length;
      if (count === 0 && !isDone && !begun) throw noneWaiting(waiting.wc.top);
      const outcome = count > 0 ? await undone(writer, waiting, count, force) : emptyOutcome(site, begun?.source.path);
      if (begun) await writer.journal.save({ begun: writer.journal.notes.begun.filter((other) => other !== begun) });
      return outcome;
    });
  }

  /** The merges that are not committed, in some working copies and in our own checkouts. It asks no server. */
  async waiting({
    roots,
    withLeftOut,
  }: {
    readonly roots: readonly LocalPath[];
    readonly withLeftOut?: boolean;
  }): Promise<MergeOutcome[]> {
    const outcomes = (await this.sites.withJournals(roots)).map(async (view) => {
      let sites: MergeSite[] = [];
      const read = async (): Promise<MergeOutcome[]> => {
        const journal = await view.journal();
        const all = await Promise.all((sites = this.sites.in(journal)).map((site) => Waiting.read(site, journal)));
        return Promise.all(
          all.filter(({ runs, trouble }) => runs.length > 0 || trouble).map((one) => one.outcome(withLeftOut)),
        );
      };
      try {
        sites = this.sites.in(await view.journal());
        return sites.length === 0 ? [] : await view.steadily(read, {}, VIEW_PATIENCE_MS);
      } catch (error) {
        const rows =
          sites.length > 0
            ? sites.map((site) => emptyOutcome(site))
            : [{ ...failedMerge(view.root, null), workingCopy: view.root }];
        return rows.map((row) => ({ ...row, error: problemOf(error) }));
      }
    });
    return (await Promise.all(outcomes)).flat();
  }

  async resolve(
    { workingCopy, path, ...settling }: Settling & { readonly workingCopy: LocalPath; readonly path: RepoPath },
    context: CallContext,
  ): Promise<MergeOutcome> {
    const site = await this.sites.meantBy(localTarget(workingCopy));
    return this.locked(site, 'resolve', context, async (writer) => {
      await writer.journal.during(() =>
        resolveConflict(writer.at(site.place), relativeTo(path, site.place.branch), settling),
      );
      return (await Waiting.read(site, writer.journal)).outcome();
    });
  }

  /** A checkout of ours may go with the lock. */
  private async locked(
    { view, isCheckout }: MergeSite,
    operation: Operation,
    context: CallContext & { readonly force?: boolean },
    work: (writer: Writer, recovered: Recovered) => Promise<MergeOutcome>,
  ): Promise<MergeOutcome> {
    const outcome = await new WorkingCopy(this.environment(), view.root).withLock(operation, context, work);
    return isCheckout && !isCheckedOut(view.root) ? { ...outcome, workingCopy: null } : outcome;
  }

  /** An update or a commit may take the working copy past the index, also while we wait for its lock. */
  private async atHead<Result>(target: Target, context: CallContext, work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (!isRefusal(error, 'ahead of the index')) throw error;
      await this.targets.sync(target, { rebuild: false, projectFirst: false }, context);
      return work();
    }
  }

  /** It also forgets the merges that have ended. */
  private async read({ journal }: Writer, site: MergeSite, known?: Statuses): Promise<Waiting> {
    const hasRuns = journal.notes.runs.some((run) => run.site.top === site.place.top);
    const waiting = await Waiting.read(site, journal, hasRuns ? undefined : known);
    const runs = [...runsBeside(journal, site.place), ...waiting.runs];
    if (runs.length < journal.notes.runs.length) await journal.save({ runs });
    return waiting;
  }

  private landed(site: MergeSite, { runs = [], revision }: Recovered): MergeOutcome {
    return { ...outcomeOfRuns(site, runs), revision: revision ?? null };
  }

  /** What there is to say if the merge that is asked for waits already. */
  private repeated({ runs, wc }: Waiting, ends: Ends, choice: MergeChoice): string[] | undefined {
    const same = runs.filter(
      (run) => isAskedFor(run, ends, choice) && (choice.search === undefined || choice.search === run.choice.search),
    );
    if (same.length === 0) return undefined;
    const revisions = revisionsOfMerge(same.flatMap((run) => run.revisions));
    return [
      t('That was done in {folder} already ({revisions}), and waits for its commit (merge --continue --commit).', {
        folder: wc.top,
        revisions,
      }),
    ];
  }

  private async runAndCommit(
    writer: Writer,
    earlier: Waiting,
    ends: Ends,
    request: MergeChoice & Committing & RunOptions,
    context: CallContext,
  ): Promise<MergeOutcome> {
    const { site } = earlier;
    let waiting = earlier;
    if (site.isCheckout && waiting.runs.length > 0 && waiting.open.length === 0) {
      const own = (await waiting.wc.info([''])).get('')?.revision ?? 0;
      await writer.journal.during(() => writer.at(site.place).update(Math.max(own, ends.target.revision), ['']));
      waiting = await this.read(writer, site);
    }
    const run = await this.plan(ends, waiting, request, context);
    const after = run.isEmpty ? undefined : await runInEarnest(run, writer);
    const { journal } = writer;
    if (!after && waiting.begun)
      await journal.save({ begun: journal.notes.begun.filter((one) => one.site.top !== site.place.top) });
    if (!after && request.continues && waiting.runs.length > 0)
      await journal.save({
        runs: journal.notes.runs.map((one) =>
          one === waiting.runs.at(-1) ? { ...one, remaining: [], remainingSpans: [] } : one,
        ),
      });
    const repeated = after || request.continues ? undefined : this.repeated(waiting, ends, request);
    const isSettled = after !== undefined || request.continues || (repeated && request.commit);
    if (!isSettled) return { ...emptyOutcome(site, ends.source.path), warnings: repeated ?? run.warnings };
    const warnings = repeated ? [] : run.warnings;
    // A merge that has just met none of the user's work has nothing to warn of, and weighing it takes several calls.
    if (after && !request.commit && waiting.runs.length + run.mixedWith.length === 0) {
      const runs = journal.notes.runs.slice(-1);
      const outcome = { ...outcomeOfRuns(site, runs), ...(await conflictsOfRuns(waiting.wc, after, runs)), warnings };
      return { ...outcome, message: request.message ?? outcome.message };
    }
    const now = await Waiting.read(site, journal, after ?? waiting.statuses);
    const outcome = await committed(writer, now, request);
    // Without a commit, it tells of this merge alone.
    const { revisions, files } = request.commit ? outcome : outcomeOfRuns(site, now.lastMerge);
    return { ...outcome, revisions, files, warnings: [...warnings, ...outcome.warnings] };
  }

  private plan(
    ends: Ends,
    waiting: Waiting,
    request: MergeChoice & RunOptions,
    context: CallContext,
  ): Promise<MergeRun> {
    const { open, wc } = waiting;
    if (open.length > 0)
      throw new LineageError(
        'conflict',
        t('The last merge into {top} has a conflict at {open}. Resolve it, or undo that merge.', {
          top: wc.top,
          open: namedPaths(open),
        }),
      );
    return MergeRun.plan(ends, waiting, request, {
      svn: this.environment().svn,
      workingCopies: this.workingCopies,
      context,
    });
  }
}
