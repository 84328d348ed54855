import { unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { joinPath } from '../../common/paths';
import { ancestry } from '../../history/history';
import { namedPaths, refusal } from '../../words/refusals';
import type { MergeChoice } from '../../results/merging';
import { isChanged, pathsWhere, type Statuses } from '../../svn/status';
import { PropertyFetcher } from '../../targets/property-fetcher';
import type { Question } from '../../targets/question';
import { resolveAt, type ResolvedTarget } from '../../targets/resolved-target';
import { asIfUpdated } from '../../targets/working-tree';
import { provide, type Wants } from '../../working-copy/checkout';
import type { LockedWorkingCopy } from '../../working-copy/locked-working-copy';
import { isInTrees, statusesAgain } from '../../working-copy/state/scope';
import type { Waiting } from '../pending/waiting';
import { type Itinerary, MergePlanner } from '../plan/planner';
import { checkReady, checkSound } from './readiness';
import { type Progress, StepRunner } from './steps';

export interface Ends {
  readonly source: ResolvedTarget;
  /** At the newest revision. */
  readonly target: ResolvedTarget;
}

export interface RunOptions {
  readonly allowLocalEdits?: boolean;
  readonly commit?: boolean;
  readonly force?: boolean;
  readonly fullCheckout?: boolean;
  /** It goes on with the last merge. */
  readonly continues?: boolean;
}

/** One merge into one target: what the real run and the dry run have in common. */
export class MergeRun {
  readonly warnings: string[];
  /** The user's own edits among what the merge changes. */
  mixedWith: string[] = [];

  statuses: Statuses;

  private constructor(
    readonly waiting: Waiting,
    readonly planner: MergePlanner,
    readonly plan: Itinerary,
    readonly options: RunOptions,
  ) {
    this.warnings = options.continues ? [] : [...plan.warnings];
    this.statuses = waiting.statuses;
  }

  /** It changes nothing. */
  static async plan(
    ends: Ends,
    waiting: Waiting,
    request: MergeChoice & RunOptions,
    tools: Omit<Question, 'fetcher'>,
  ): Promise<MergeRun> {
    const { wc, statuses, open } = waiting;
    if (open.length > 0)
      throw new LineageError(
        'conflict',
        t('The previous merge into {top} still has a conflict in {open}. Resolve it, or undo that merge.', {
          top: wc.top,
          open: namedPaths(open),
        }),
      );
    checkSound(wc, statuses);
    const target = await asIfUpdated(ends.target, wc.top, statuses, tools);
    const source = resolveAt({ ...ends.source, snapshot: target.snapshot, local: undefined }, ends.source.revision);
    const question = { ...tools, fetcher: new PropertyFetcher(tools.svn, source, tools.context) };
    const { spans, search, mode, guessRenames, ignoring, since } = request;
    const planner = new MergePlanner(source, target, question, { spans, search, mode, guessRenames, ignoring, since });
    return new MergeRun(waiting, planner, await planner.plan(new Set(pathsWhere(statuses, isChanged))), request);
  }

  get isEmpty(): boolean {
    return this.plan.stages.length === 0;
  }

  get branch(): string {
    return this.waiting.site.place.branch;
  }

  async check(isOnDisk: boolean): Promise<void> {
    const { waiting, plan, planner, options, branch } = this;
    const [{ wc }, { lineages, located }] = [waiting, planner.pair];
    const mustBeCurrent = options.commit === true || ['back out', 'unblock'].includes(planner.choice.mode);
    const facts = {
      history: lineages.history,
      target: planner.target,
      branch,
      head: located.snapshot.revision,
      mustBeCurrent,
    };
    // The planning may have waited long for the server, while the user went on working.
    if (isOnDisk)
      [this.statuses] = await Promise.all([
        statusesAgain(wc, this.statuses, plan.scope),
        checkReady(wc, this.statuses, plan, facts),
      ]);
    const { statuses } = this;
    const own = await waiting.ownPaths();
    const parcel = waiting.runs.length > 0 ? await waiting.parcel() : undefined;
    for (const { path } of options.continues ? (parcel?.files ?? []) : []) own.add(path);
    const users = pathsWhere(statuses, (status, path) => isChanged(status) && !own.has(path));
    const touched = users.filter((path) => path !== '' && (plan.edited.has(path) || isInTrees(plan.scope, path)));
    if (touched.length > 0 && !options.allowLocalEdits) throw refusal('own edits in the way', wc.top, touched);
    this.mixedWith = [...touched, ...users.filter((path) => path === '')];
    const mixed = unique([...(parcel?.editedBefore ?? []), ...this.mixedWith]);
    if (options.commit && !options.force && mixed.length > 0) throw refusal('own edits too', wc.top, mixed);
    const ignored = [...statuses].flatMap(([path, { item }]) =>
      item === 'ignored' && isInTrees({ trees: plan.demands.deleted }, path) ? path : [],
    );
    if (ignored.length > 0)
      this.warnings.push(
        t('The merge deletes a folder that contains ignored files: {ignored}. If you undo the merge, they come back.', {
          ignored: namedPaths(ignored),
        }),
      );
  }

  provideIn(wc: LockedWorkingCopy, demands: Wants): Promise<void> {
    const { lineages, located } = this.planner.pair;
    const branch = { path: this.branch, revision: located.snapshot.revision, uuid: located.repository.key.uuid };
    const isInBranch = (path: string): boolean =>
      lineages.history.trace(joinPath(branch.path, path), branch.revision) !== undefined;
    return provide(wc, branch, demands, isInBranch);
  }

  async stepsIn(wc: LockedWorkingCopy, before: Statuses): Promise<Progress> {
    const { pair, choice, question } = this.planner;
    const last = Math.max(pair.places[0].revision, ...this.plan.stages.map(({ leg }) => leg.after.revision));
    const runner = new StepRunner(
      wc,
      { ...pair.places[0], revision: last },
      ancestry(pair.left.stay, last).map(({ arrival: { path, first }, through }) => ({
        path,
        range: { first, last: through, inheritable: true },
      })),
      {
        isBlock: choice.mode === 'block',
        ignoring: choice.ignoring ?? [],
        isOurCheckout: this.waiting.site.isCheckout || wc.top !== this.waiting.wc.top,
      },
      before,
      question.context.signal,
    );
    const progress = await runner.run(this.plan);
    for (const reason of runner.passedOver)
      this.warnings.push(
        t(
          'One change was not merged: {reason}. svn did not report this as a conflict, because the revision is already recorded as partly merged. Check whether this branch needs the change.',
          {
            reason,
          },
        ),
      );
    if (progress.skipped.length > 0)
      throw new LineageError(
        'conflict',
        t(
          'svn skipped part of the merge, and said: {skipped}. Merge into a complete working copy, with a login that can read all of it.',
          { skipped: namedPaths(progress.skipped) },
        ),
      );
    return progress;
  }
}
