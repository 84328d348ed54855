import { join } from 'node:path';
import { unique } from '../../common/collections';
import { isServerFailure, LineageError, problemOf } from '../../common/errors';
import { languageInUse, t } from '../../common/language';
import { joinPath, parentOf, relativeTo, selfAndAncestors } from '../../common/paths';
import { sentences } from '../../common/wording';
import { failedMerge } from '../../merge-descriptions';
import type { MergeConflict, MergedFile, MergeOutcome, MergePreview } from '../../results/merging';
import { inStage } from '../../svn/stage';
import { UNCHANGED } from '../../svn/status';
import { urlOf } from '../../svn/urls';
import { type Statuses, WorkingCopyCommands } from '../../svn/working-copy-commands';
import { ownStatOf, readBytes, removeWhole } from '../../system/disk';
import type { Span } from '../../verdicts/change-query';
import type { Leg } from '../legs';
import { mergeMessageOf } from '../merge-message';
import type { Itinerary, MergePlanner } from '../merge-route';
import type { Route } from '../routing/route';
import { isCheckedOut, provide } from './checkout';
import { conflictsIn } from './conflicts';
import {
  fingerprintsOf,
  hasOwnProperties,
  isChanged,
  isConflicted,
  isInTrees,
  isScheduled,
  isUnversioned,
  type LocalState,
  remakeState,
  saveState,
} from './local-state';
import type { Entry } from './merge-journal';
import { type MergeSite, notOnlyTheMerge } from './merge-site';
import { checkReady, named } from './readiness';
import { type Progress, StepRunner } from './steps';

const PREVIEWED = { files: 500, bytes: 2 * 1024 * 1024 };

export interface RunOptions {
  readonly allowLocalEdits?: boolean;
  readonly commit?: boolean;
  /** It goes on with the last merge. */
  readonly continues?: boolean;
}

type Findings = Pick<Entry, 'revisions' | 'remaining' | 'remainingSpans' | 'files' | 'conflicts' | 'message'>;

function spanOf({ asked }: Leg): Span[] {
  return 'from' in asked ? [[Math.min(asked.from, asked.to) + 1, Math.max(asked.from, asked.to)]] : [];
}

/** One merge into one target. A dry run is the same run, in a replica of the paths concerned. */
export class MergeRun {
  readonly warnings: string[];
  /** The user's own edits among what the merge changes. */
  private mixedWith: string[] = [];

  constructor(
    private readonly site: MergeSite,
    private readonly planner: MergePlanner,
    private readonly plan: Itinerary,
    private readonly options: RunOptions,
  ) {
    this.warnings = options.continues ? [] : [...plan.warnings];
  }

  async inEarnest(): Promise<void> {
    const { site, plan, planner } = this;
    const { wc, journal, entries } = site;
    if (site.isCheckout) {
      await this.provideIn(wc, await planner.demandsOfCheckout(plan));
      site.statuses = await wc.status();
    }
    await this.check(true);
    if (planner.choice.mode === 'block') for (const path of (await wc.mergeinfo()).keys()) plan.scope.nodes.add(path);
    const before = site.statuses;
    const folder = journal.folderOf(entries.length);
    await removeWhole(folder);
    const { scope, saved } = await saveState(wc, site.place.target, before, plan.scope, folder);
    const earlier = await fingerprintsOf(wc, before, scope);
    const entry: Entry = {
      isRunning: true,
      continues: this.options.continues ?? false,
      source: planner.pair.places[0],
      choice: { ...planner.choice, spans: planner.choice.spans?.map(([first, last]) => [first, last]) },
      nodes: [...scope.nodes],
      trees: [...scope.trees],
      saved: [...saved],
      after: [...earlier],
      changed: [],
      mixedWith: this.mixedWith,
      language: languageInUse()?.tag,
      editedBefore: this.options.continues ? await site.editedSince() : [],
      ...{ revisions: [], remaining: [], remainingSpans: [], message: '', files: [], conflicts: [] },
    };
    await site.write([...entries, entry]);
    try {
      await journal.whileWorking(async () => {
        const progress = await this.stepsIn(wc, before);
        const after = (site.statuses = await wc.status());
        // svn may also tidy the record of folders that the changes do not touch.
        for (const [path, status] of after) if (hasOwnProperties(status) && !before.has(path)) scope.nodes.add(path);
        const [prints, findings] = await Promise.all([
          fingerprintsOf(wc, after, scope),
          this.findingsIn(wc, before, after, progress),
        ]);
        const changed = [...prints].flatMap(([path, print]) =>
          earlier.get(path) === print || isUnversioned(after.get(path) ?? { item: '' }) ? [] : path,
        );
        const isIdle =
          changed.length + findings.conflicts.length === 0 && !entry.continues && earlier.size === prints.size;
        if (isIdle) this.warnings.push(t('That changed nothing.'));
        await site.write(
          isIdle
            ? entries
            : [
                ...entries,
                { ...entry, ...findings, isRunning: false, nodes: [...scope.nodes], after: [...prints], changed },
              ],
        );
      });
    } catch (error) {
      throw await this.takenBack(error);
    }
  }

  async dry(withPreview: boolean): Promise<{ outcome: MergeOutcome; previews: MergePreview[] }> {
    const { site, plan } = this;
    const { wc } = site;
    await this.check(!site.isCheckout);
    return inStage(async (stage) => {
      const [replica, folder] = [
        new WorkingCopyCommands(wc.svn, join(stage, 'w'), wc.rootUrl, this.planner.question.context.signal),
        join(stage, 'kept'),
      ];
      const state: LocalState =
        isCheckedOut(wc.top) || !site.isCheckout
          ? await saveState(wc, site.place.target, site.statuses, plan.scope, folder)
          : { scope: plan.scope, saved: [] };
      const { present, listed, whole } = await this.planner.demandsOfCheckout(plan);
      const earlier = state.saved.flatMap(({ path, movedFrom }) => [path, parentOf(path), movedFrom ?? '']);
      const moved = state.saved.flatMap((entry) =>
        isScheduled(entry) ? [entry.path, entry.movedFrom ?? entry.path] : [],
      );
      await this.provideIn(replica, {
        present: new Set([...present, ...earlier]),
        listed: new Set([...listed, ...moved.map(parentOf)]),
        whole: new Set([...whole, ...moved]),
      });
      await remakeState(replica, state, folder);
      const before = await replica.status();
      const read = async (path: string | undefined): Promise<Uint8Array | null> => {
        const stat = path === undefined ? undefined : ownStatOf(replica.fileAt(path));
        return stat?.isFile() && stat.size <= PREVIEWED.bytes ? readBytes(replica.fileAt(path ?? '')) : null;
      };
      const shown = withPreview
        ? unique(plan.stages.flatMap(({ route }) => route.files.flatMap(({ firstPath }) => firstPath ?? []))).slice(
            0,
            PREVIEWED.files,
          )
        : [];
      const old = new Map(await Promise.all(shown.map(async (path) => [path, await read(path)] as const)));
      const progress = await this.stepsIn(replica, before);
      const findings = await this.findingsIn(replica, before, await replica.status(), progress);
      const files = withPreview ? (plan.stages[progress.begun - 1]?.route.files ?? []) : [];
      const previews = await Promise.all(
        files
          .filter(({ kind, firstPath }) => kind === 'file' && (firstPath === undefined || old.has(firstPath)))
          .slice(0, PREVIEWED.files)
          .map(async ({ path, firstPath, action }) => ({
            path: joinPath(site.place.target, path),
            before: old.get(firstPath ?? '') ?? null,
            after: action === 'deleted' ? null : await read(path),
          })),
      );
      const { revisions, remaining, conflicts, message } = findings;
      const needs = unique(conflicts.flatMap((conflict) => conflict.needs)).sort((a, b) => a - b);
      const outcome = {
        ...emptyOutcome(site, this.planner.source.path),
        revisions,
        remaining,
        files: findings.files,
        conflicts,
        needs,
        message,
        warnings: this.warnings,
      };
      return { outcome, previews };
    });
  }

  private async check(isOnDisk: boolean): Promise<void> {
    const { site, plan, planner, options } = this;
    const { statuses } = site;
    const { lineages, located } = planner.pair;
    const mustBeCurrent = options.commit === true || planner.choice.mode === 'back out';
    const facts = {
      history: lineages.history,
      target: planner.target,
      branch: site.place.target,
      head: located.snapshot.revision,
      mustBeCurrent,
    };
    if (isOnDisk) await checkReady(site.wc, statuses, plan, facts);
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

  private provideIn(wc: WorkingCopyCommands, demands: Parameters<typeof provide>[2]): Promise<void> {
    const { lineages, located } = this.planner.pair;
    const branch = { path: this.site.place.target, revision: located.snapshot.revision };
    const isInBranch = (path: string): boolean =>
      lineages.history.trace(joinPath(branch.path, path), branch.revision) !== undefined;
    return provide(wc, branch, demands, isInBranch);
  }

  private async stepsIn(wc: WorkingCopyCommands, before: Statuses): Promise<Progress> {
    const { pair, choice, question } = this.planner;
    const conflicted = new Set([...before].flatMap(([path, status]) => (isConflicted(status) ? path : [])));
    const last = Math.max(pair.places[0].revision, ...this.plan.stages.map(({ leg }) => leg.after.revision));
    const runner = new StepRunner(
      wc,
      { ...pair.places[0], revision: last },
      choice.mode === 'block',
      conflicted,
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

  private async findingsIn(
    wc: WorkingCopyCommands,
    before: Statuses,
    after: Statuses,
    { begun, unreached }: Progress,
  ): Promise<Findings> {
    const { site, plan, planner } = this;
    const { target } = site.place;
    const done = plan.stages.slice(0, begun);
    const waiting = plan.stages.slice(unreached.length > 0 ? begun - 1 : begun).map(({ leg }) => leg);
    const revisions = done.flatMap(({ leg }) => leg.revisions).filter((revision) => !unreached.includes(revision));
    const route = done.at(-1)?.route;
    const fresh = new Map([...after].filter(([path]) => !isConflicted(before.get(path) ?? UNCHANGED)));
    const earlier = this.options.continues ? site.lastMerge.flatMap((entry) => entry.revisions) : [];
    const [conflicts, message] = await Promise.all([
      conflictsIn(wc, target, fresh).then((found) => (route ? this.explained(found, route, revisions) : [])),
      mergeMessageOf(planner.source, planner.question, {
        mode: planner.choice.mode,
        target,
        revisions: [...earlier, ...revisions],
      }),
    ]);
    const isRefused = (path: string): boolean =>
      after.get(path)?.treeConflicted === true && !isScheduled(after.get(path) ?? UNCHANGED);
    const files = (route?.files ?? [])
      .filter(({ path, action }) =>
        action === 'modified'
          ? isChanged(after.get(path) ?? UNCHANGED)
          : wc.has(path) === (action !== 'deleted') && !selfAndAncestors(path).some(isRefused),
      )
      .map(({ path, from, action, kind, movedFrom, reason, isGuess }): MergedFile => ({
        path: joinPath(target, path),
        from,
        action,
        kind,
        movedFrom: movedFrom === null ? null : joinPath(target, movedFrom),
        reason,
        isGuess,
      }));
    const remaining = waiting.flatMap((leg) => leg.revisions).filter((revision) => !revisions.includes(revision));
    return {
      revisions,
      remaining,
      remainingSpans: waiting.flatMap(spanOf).map(([first, last]) => [first, last]),
      files,
      conflicts,
      message,
    };
  }

  private async explained(
    conflicts: readonly MergeConflict[],
    route: Route,
    revisions: readonly number[],
  ): Promise<Entry['conflicts']> {
    if (conflicts.length === 0) return [];
    const reasons = new Map(
      route.steps.flatMap((step) =>
        step.kind === 'merge' ? step.diversions.map(({ path, conflict }) => [path, conflict]) : [],
      ),
    );
    const finder = await this.planner.needs(revisions);
    const explained: Entry['conflicts'] = [];
    for (const { kind, path, reason } of conflicts) {
      const below = relativeTo(path, this.site.place.target);
      const own = route.files.find((file) => file.path === below && file.action !== 'added')?.version;
      const versions = (kind === 'tree' ? route.strays.get(below) : undefined) ?? (own ? [own] : []);
      const needs = await (kind === 'property' && own ? finder.ofProperties(own) : finder.ofFiles(versions)).catch(
        (error: unknown) => {
          if (!isServerFailure(error)) throw error;
          finder.isComplete = false;
          return [];
        },
      );
      explained.push({ kind, path, reason: (kind === 'tree' ? reasons.get(below) : undefined) ?? reason, needs });
    }
    if (!finder.isComplete)
      this.warnings.push(
        t('Not all earlier versions were read, so the conflicts may need more revisions than are named.'),
      );
    return explained;
  }

  private async takenBack(error: unknown): Promise<LineageError> {
    const { code, message, url } = problemOf(error);
    try {
      await this.site.takeBackLastRun();
      return new LineageError(code, t('{message} The working copy is as it was.', { message }), url);
    } catch {
      return new LineageError('interrupted', sentences([message, this.site.interruption.message]), url);
    }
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
