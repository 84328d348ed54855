import { LineageError, problemOf } from '../../common/errors';
import { languageInUse, t } from '../../common/language';
import { sentences } from '../../common/wording';
import { refusal } from '../../words/refusals';
import { isConflicted, pathsWhere, type Statuses } from '../../svn/status';
import { isKeptWhole, keepWhole } from '../../working-copy/checkout';
import type { Notes, Run } from '../../working-copy/journal/format';
import { beside } from '../../working-copy/journal/sites';
import { reachState, restoreState, type Restoring } from '../../working-copy/recovery';
import { closedOver, isInScope, scheduledIn, statusesAgain } from '../../working-copy/state/scope';
import { asLeftBy, takeSnapshot } from '../../working-copy/state/snapshot';
import { Tree } from '../../working-copy/state/tree';
import { changedBy } from '../../working-copy/undo/taking-out';
import type { Writer } from '../../working-copy/writer';
import { withSides } from '../pending/conflicts';
import { findingsIn } from './findings';
import type { MergeRun } from './merge-run';

async function takenBack(
  run: MergeRun,
  writer: Writer,
  unfinished: Restoring,
  begun: Notes['begun'],
  error: unknown,
): Promise<LineageError> {
  const { code, message, url } = problemOf(error);
  const { site, runs, wc } = run.waiting;
  try {
    // The user may have saved a file while svn ran. Nobody has worked in a checkout that is new.
    const isUntouched = site.isCheckout && runs.length === 0 && !isKeptWhole(wc);
    if (isUntouched) await writer.at(site.place).uncancellable.cleanUp();
    const notes = await (isUntouched ? reachState(writer, unfinished) : restoreState(writer, unfinished));
    await writer.journal.save({ begun });
    return new LineageError(
      code,
      sentences([t('{message} The working copy was left unchanged.', { message }), ...notes]),
      url,
    );
  } catch {
    return new LineageError('interrupted', sentences([message, refusal('interrupted', wc.top).message]), url);
  }
}

/** Notes what was there, merges, and takes that back if it fails. Gives the status afterwards, unless nothing changed. */
export async function runInEarnest(run: MergeRun, writer: Writer): Promise<Statuses | undefined> {
  const { waiting, plan, planner } = run;
  const { place: site, isCheckout } = waiting.site;
  const [wc, { journal }] = [writer.at(site), writer];
  if (isCheckout && !isKeptWhole(wc)) {
    if (run.options.fullCheckout) await keepWhole(writer, site, planner.pair.located.snapshot.revision);
    else await run.provideIn(wc, await planner.demandsOfCheckout(plan));
    run.statuses = await wc.status();
  }
  await run.check(true);
  if (plan.stages.some(({ leg }) => leg.isRecordOnly))
    for (const path of (await wc.mergeinfo()).keys()) plan.scope.nodes.add(path);
  const [{ statuses }, time] = [run, Date.now()];
  const scope = closedOver(scheduledIn(wc, statuses), plan.scope);
  const before = await takeSnapshot(wc, site.branch, statuses, scope, journal.backups);
  const request = {
    site,
    source: planner.pair.places[0],
    choice: { ...planner.choice, spans: planner.choice.spans?.map(([first, last]): [number, number] => [first, last]) },
    continues: run.options.continues ?? false,
  };
  const unfinished: Restoring = { kind: 'state', of: 'merge', site, state: before };
  const begun = beside(site, journal.notes.begun);
  await journal.save({ unfinished, begun: [...begun, request] });
  try {
    const progress = await run.stepsIn(wc, statuses);
    const isForeseen = progress.reported?.every((path) => isInScope(scope, path)) ?? false;
    const now = await (isForeseen ? statusesAgain(wc, statuses, scope) : wc.status());
    const [snapshot, findings] = await Promise.all([
      takeSnapshot(wc, site.branch, now, scope, journal.backups),
      findingsIn(run, wc, statuses, now, progress),
    ]);
    const after = asLeftBy(before, snapshot);
    const changed = changedBy({ before: Tree.of(before.saved), after: Tree.of(after.saved), conflicts: [] });
    const isIdle = changed.length + findings.conflicts.length === 0 && !request.continues;
    if (isIdle) run.warnings.push(t('The merge did not change anything.'));
    const made: Run = {
      ...{ ...request, ...findings, time, before, after },
      head: planner.pair.located.snapshot.revision,
      conflicts: await withSides(wc, site.branch, findings.conflicts, journal.backups),
      earlierConflicts: pathsWhere(statuses, isConflicted),
      mixedWith: run.mixedWith,
      language: languageInUse()?.tag,
    };
    await journal.save({ unfinished: undefined, begun, runs: [...journal.notes.runs, ...(isIdle ? [] : [made])] });
    return isIdle ? undefined : now;
  } catch (error) {
    throw await takenBack(run, writer, unfinished, begun, error);
  }
}
