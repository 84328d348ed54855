import { LineageError, problemOf } from '../../common/errors';
import { languageInUse, t } from '../../common/language';
import { sentences } from '../../common/wording';
import type { Statuses } from '../../svn/working-copy-commands';
import { removeWhole } from '../../system/disk';
import { findingsIn } from './findings';
import { fingerprintsOf, hasOwnProperties, isInScope, statusesAgain, isUnversioned, saveState } from './local-state';
import type { Entry } from './merge-journal';
import type { MergeRun } from './merge-run';
import type { MergeSite } from './merge-site';

/** An `svn merge` that fails may have written the records of paths that the changes do not touch. */
async function takeInStrays(site: MergeSite, before: Statuses): Promise<void> {
  const last = site.entries.at(-1);
  const { uncancellable: wc } = site.wc;
  const [statuses, records] = await Promise.all([wc.status(), wc.mergeinfo()]);
  // A property that changed on a path without a record is the user's doing.
  const strays = [...statuses]
    .filter(([path]) => records.has(path))
    .flatMap(([path, status]) =>
      status.item === 'normal' && hasOwnProperties(status) && !before.has(path) && !last?.nodes.includes(path)
        ? path
        : [],
    );
  if (last && strays.length > 0)
    await site.write([...site.entries.slice(0, -1), { ...last, nodes: [...last.nodes, ...strays] }]);
}

async function takenBack(site: MergeSite, before: Statuses, error: unknown): Promise<LineageError> {
  const { code, message, url } = problemOf(error);
  try {
    await takeInStrays(site, before).catch(() => undefined);
    await site.takeBackLastRun();
    return new LineageError(code, t('{message} The working copy is as it was.', { message }), url);
  } catch {
    return new LineageError('interrupted', sentences([message, site.interruption.message]), url);
  }
}

/** Notes what was there, merges, and takes that back if it fails. */
export async function runInEarnest(run: MergeRun): Promise<void> {
  const { site, plan, planner } = run;
  const { wc, journal, entries } = site;
  if (site.isCheckout) {
    await run.provideIn(wc, await planner.demandsOfCheckout(plan));
    site.statuses = await wc.status();
  }
  await run.check(true);
  if (planner.choice.mode === 'block') for (const path of (await wc.mergeinfo()).keys()) plan.scope.nodes.add(path);
  const before = site.statuses;
  const folder = journal.folderOf(entries.length);
  await removeWhole(folder);
  const { scope, saved } = await saveState(wc, site.place.target, before, plan.scope, folder);
  const earlier = await fingerprintsOf(wc, before, scope);
  const entry: Entry = {
    isRunning: true,
    continues: run.options.continues ?? false,
    source: planner.pair.places[0],
    choice: { ...planner.choice, spans: planner.choice.spans?.map(([first, last]) => [first, last]) },
    nodes: [...scope.nodes],
    trees: [...scope.trees],
    saved: [...saved],
    after: [...earlier],
    changed: [],
    mixedWith: run.mixedWith,
    language: languageInUse()?.tag,
    editedBefore: run.options.continues ? await site.editedSince() : [],
    ...{ revisions: [], remaining: [], remainingSpans: [], message: '', files: [], conflicts: [] },
  };
  await site.write([...entries, entry]);
  try {
    await journal.whileWorking(async () => {
      const progress = await run.stepsIn(wc, before);
      const isForeseen = progress.reported?.every((path) => isInScope(scope, path)) ?? false;
      const after = (site.statuses = await (isForeseen ? statusesAgain(wc, before, scope) : wc.status()));
      // svn may also tidy the record of folders that the changes do not touch.
      for (const [path, status] of after) if (hasOwnProperties(status) && !before.has(path)) scope.nodes.add(path);
      const [prints, findings] = await Promise.all([
        fingerprintsOf(wc, after, scope),
        findingsIn(run, wc, before, after, progress),
      ]);
      const changed = [...prints].flatMap(([path, print]) =>
        earlier.get(path) === print || isUnversioned(after.get(path) ?? { item: '' }) ? [] : path,
      );
      const isIdle =
        changed.length + findings.conflicts.length === 0 && !entry.continues && earlier.size === prints.size;
      if (isIdle) run.warnings.push(t('That changed nothing.'));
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
    throw await takenBack(site, before, error);
  }
}
