import { problemOf } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { failedMerge } from '../words/merges';
import { isRefusal, refusal } from '../words/refusals';
import type { MergeChoice, MergeOutcome, MergePreview } from '../results/merging';
import type { CallContext, Environment } from '../targets/environment';
import type { Question } from '../targets/question';
import { historyTarget, localTarget, type Target } from '../targets/target';
import type { TargetResolver } from '../targets/target-resolver';
import { type WorkingCopies, workingCopyRootOf } from '../targets/working-copies';
import { isCheckedOut } from '../working-copy/checkout';
import type { Operation } from '../working-copy/lock';
import type { Recovered } from '../working-copy/recovery';
import { WorkingCopy } from '../working-copy/working-copy';
import type { Writer } from '../working-copy/writer';
import { runDry } from './apply/dry-run';
import { broughtUpTo, mergeAndCommit } from './apply/merge-and-commit';
import { MergeRun } from './apply/merge-run';
import { committed, type Committing, undone, waitingNow } from './pending/finishing';
import type { MergeSite } from './pending/merge-site';
import { MergeSites, noneWaiting } from './pending/merge-sites';
import { describeRepeat, isAskedFor } from './pending/repeating';
import { emptyOutcome, outcomeOfRuns, Waiting } from './pending/waiting';
import { MergeEnds } from './select/merge-ends';

export interface MergeRequest extends MergeChoice, Committing {
  readonly source: Target;
  /** A working copy, or a branch, which gets a checkout of its own. */
  readonly target: Target;
  readonly allowLocalEdits?: boolean;
}

export interface WaitingRequest {
  readonly roots: readonly LocalPath[];
  /** The folders whose commit is to send every change. */
  readonly withLeftOut?: readonly LocalPath[];
  /** The folders that are not to be read, as the caller is at work there. */
  readonly without?: readonly LocalPath[];
}

/** The view of waiting merges is drawn often, and says so where it would have to wait longer. */
const VIEW_PATIENCE_MS = 3000;

/** All that is done with merges. The index must be up to date. */
export class Merges {
  readonly sites: MergeSites;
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
        const run = await MergeRun.plan(ends, waiting, request, this.toolsFor(context));
        if (!run.isEmpty) return runDry(run, request.withTexts ?? false);
        const warnings = describeRepeat(waiting, ends.source.path, request) ?? run.warnings;
        return { outcome: { ...emptyOutcome(site, ends.source.path), warnings }, previews: [] };
      }, context);
    });
  }

  merge(request: MergeRequest, context: CallContext): Promise<MergeOutcome> {
    return this.atHead(request.target, context, async () => {
      const { site, ahead, ...ends } = await this.ends.meet(request);
      return this.locked(site, 'merge', context, async (writer, recovered) => {
        const outcome = await mergeAndCommit(
          writer,
          await waitingNow(writer, site, ahead()),
          ends,
          request,
          this.toolsFor(context),
        );
        const hasLanded =
          recovered.runs?.some((run) => isAskedFor(run, ends.source.path, request)) && outcome.revisions.length === 0;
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
    const isConfirmed = (committing.fingerprint ?? committing.tested) !== undefined;
    return this.atHead(folder, context, () =>
      this.locked(site, 'merge', { ...context, force: committing.force && !isConfirmed }, async (writer, recovered) => {
        const waiting = await waitingNow(writer, site);
        const [{ begun }, last] = [waiting, waiting.runs.at(-1)];
        const rest = last && waiting.open.length === 0 && last.remaining.length > 0 ? last : undefined;
        const next =
          begun ??
          (rest && {
            ...rest,
            choice: { ...rest.choice, search: undefined, spans: rest.remainingSpans },
            continues: true,
          });
        if (next && isConfirmed) throw refusal('list outdated', waiting.wc.top);
        if (!next && last && committing.fullCheckout && site.isCheckout) {
          const { revision } = await this.ends.newest(folder);
          return committed(writer, await broughtUpTo(revision, writer, waiting, true), committing);
        }
        if (!next && last) return committed(writer, waiting, committing);
        if (!next && recovered.site?.top === site.place.top) return this.landed(site, recovered);
        if (!next) throw noneWaiting(waiting.wc.top);
        const target = await this.ends.newest(folder);
        const source = await this.targets.resolve(historyTarget(target.repository.key, next.source));
        const options = { ...next.choice, ...committing, continues: next.continues, allowLocalEdits: true };
        return mergeAndCommit(writer, waiting, { source, target }, options, this.toolsFor(context));
      }),
    );
  }

  /** With `force`, later edits that are tangled with it go too, after a copy is made. With `all`, every waiting merge is undone. */
  async undo(
    { target, force, all }: { readonly target: Target; readonly force?: boolean; readonly all?: boolean },
    context: CallContext,
  ): Promise<MergeOutcome> {
    const site = await this.sites.meantBy(target);
    return this.locked(site, 'undo', { ...context, force }, async (writer, recovered) => {
      const waiting = await waitingNow(writer, site);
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
  async waiting({ roots, withLeftOut = [], without = [] }: WaitingRequest): Promise<MergeOutcome[]> {
    const views = (await this.sites.withJournals(roots)).filter(
      ({ root }) => !without.some((top) => workingCopyRootOf(top) === root),
    );
    const outcomes = views.map(async (view) => {
      let sites: MergeSite[] = [];
      const read = async (): Promise<MergeOutcome[]> => {
        const journal = await view.journal();
        const all = await Promise.all((sites = this.sites.in(journal)).map((site) => Waiting.read(site, journal)));
        return Promise.all(
          all
            .filter(({ runs, trouble }) => runs.length > 0 || trouble)
            .map((one) => one.outcome(withLeftOut.includes(one.wc.top))),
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

  private landed(site: MergeSite, { runs = [], revision }: Recovered): MergeOutcome {
    return { ...outcomeOfRuns(site, runs), revision: revision ?? null };
  }

  private toolsFor(context: CallContext): Omit<Question, 'fetcher'> {
    return { svn: this.environment().svn, workingCopies: this.workingCopies, context };
  }
}
