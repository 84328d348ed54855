import { unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { joinPath } from '../../common/paths';
import { ancestry } from '../../history/history';
import { failedMerge } from '../../merge-descriptions';
import type { MergeOutcome } from '../../results/merging';
import { urlOf } from '../../svn/urls';
import { type Statuses, WorkingCopyCommands } from '../../svn/working-copy-commands';
import type { Itinerary, MergePlanner } from '../plan/planner';
import { isCheckedOut, provide } from '../pending/checkout';
import { isChanged, isInTrees, statusesAgain } from '../pending/local-state';
import { type MergeSite, notOnlyTheMerge } from '../pending/merge-site';
import { checkReady, named } from './readiness';
import { type Progress, StepRunner } from './steps';

export interface RunOptions {
  readonly allowLocalEdits?: boolean;
  readonly commit?: boolean;
  /** It goes on with the last merge. */
  readonly continues?: boolean;
}

/** One merge into one target: what the real run and the dry run have in common. */
export class MergeRun {
  readonly warnings: string[];
  /** The user's own edits among what the merge changes. */
  mixedWith: string[] = [];

  constructor(
    readonly site: MergeSite,
    readonly planner: MergePlanner,
    readonly plan: Itinerary,
    readonly options: RunOptions,
  ) {
    this.warnings = options.continues ? [] : [...plan.warnings];
  }

  async check(isOnDisk: boolean): Promise<void> {
    const { site, plan, planner, options } = this;
    const { lineages, located } = planner.pair;
    const mustBeCurrent = options.commit === true || planner.choice.mode === 'back out';
    const facts = {
      history: lineages.history,
      target: planner.target,
      branch: site.place.target,
      head: located.snapshot.revision,
      mustBeCurrent,
    };
    if (isOnDisk) {
      // The planning may have waited long for the server, while the user went on working.
      const [now] = await Promise.all([
        statusesAgain(site.wc, site.statuses, plan.scope),
        checkReady(site.wc, site.statuses, plan, facts),
      ]);
      site.statuses = now;
    }
    const { statuses } = site;
    const own = await site.ownPaths();
    const merged = new Set(options.continues ? site.entries.flatMap(({ changed }) => changed) : []);
    const users = [...statuses]
      .filter(([path, status]) => isChanged(status) && !own.has(path) && !merged.has(path))
      .map(([path]) => path);
    const touched = users.filter((path) => path !== '' && (plan.edited.has(path) || isInTrees(plan.scope, path)));
    if (touched.length > 0 && !options.allowLocalEdits)
      throw new LineageError(
        'local-edits',
        t(
          'The merge would touch what you have edited in {top}: {touched}. Commit or revert that first, or go on all the same (--allow-local-edits).',
          { top: site.wc.top, touched: named(touched) },
        ),
      );
    this.mixedWith = [...touched, ...users.filter((path) => path === '')];
    const mixed = unique([...site.entries.flatMap(({ mixedWith }) => mixedWith), ...this.mixedWith]);
    if (options.commit && mixed.length > 0) throw notOnlyTheMerge(mixed);
    const ignored = [...statuses].flatMap(([path, { item }]) =>
      item === 'ignored' && isInTrees({ trees: plan.demands.deleted }, path) ? path : [],
    );
    if (ignored.length > 0)
      this.warnings.push(
        t('Ignored files go with the folder that is deleted: {ignored}. Undoing the merge brings them back.', {
          ignored: named(ignored),
        }),
      );
  }

  provideIn(wc: WorkingCopyCommands, demands: Parameters<typeof provide>[2]): Promise<void> {
    const { lineages, located } = this.planner.pair;
    const branch = { path: this.site.place.target, revision: located.snapshot.revision };
    const isInBranch = (path: string): boolean =>
      lineages.history.trace(joinPath(branch.path, path), branch.revision) !== undefined;
    return provide(wc, branch, demands, isInBranch);
  }

  async stepsIn(wc: WorkingCopyCommands, before: Statuses): Promise<Progress> {
    const { pair, choice, question } = this.planner;
    const last = Math.max(pair.places[0].revision, ...this.plan.stages.map(({ leg }) => leg.after.revision));
    const runner = new StepRunner(
      wc,
      { ...pair.places[0], revision: last },
      ancestry(pair.left.stay, last).map(({ arrival: { path, first }, through }) => ({
        path,
        range: { first, last: through, inheritable: true },
      })),
      { isBlock: choice.mode === 'block', isOurCheckout: this.site.isCheckout || wc !== this.site.wc },
      before,
      question.context.signal,
    );
    const progress = await runner.run(this.plan);
    for (const reason of runner.passedOver)
      this.warnings.push(
        t('{reason}. svn passed over that, as the revision is on record as merged in part.', { reason }),
      );
    if (progress.skipped.length > 0)
      throw new LineageError(
        'conflict',
        t(
          'svn passed over part of the merge, and said: {skipped}. Merge into a whole working copy, as a user who may read all of it.',
          { skipped: named(progress.skipped) },
        ),
      );
    return progress;
  }
}

export function emptyOutcome({ wc, place, isCheckout }: MergeSite, source: string): MergeOutcome {
  const workingCopy = isCheckout && !isCheckedOut(wc.top) ? null : wc.top;
  return {
    ...failedMerge(place.target, null),
    url: urlOf(place.rootUrl, place.target),
    source,
    workingCopy,
    isCheckout,
  };
}
