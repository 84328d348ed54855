import { LineageError, problemOf } from '../../common/errors';
import { languageInUse, t } from '../../common/language';
import { sentences } from '../../common/wording';
import { removeWhole } from '../../system/disk';
import { findingsIn } from './findings';
import { fingerprintsOf, isInScope, statusesAgain, isUnversioned, saveState } from '../pending/local-state';
import type { Entry } from '../pending/merge-journal';
import type { MergeRun } from './merge-run';
import type { MergeSite } from '../pending/merge-site';
import { recordsOutside, straysIn } from './stray-records';

async function takenBack(site: MergeSite, error: unknown): Promise<LineageError> {
  const { code, message, url } = problemOf(error);
  try {
    site.statuses = await site.wc.status();
    // The user may have saved a file while svn ran. Nobody has worked in a checkout that is new.
    const kept = site.isCheckout && site.entries.length === 1 ? [] : await site.keepWhatGoes();
    await site.takeBackLastRun();
    return new LineageError(
      code,
      sentences([t('{message} The working copy is as it was.', { message }), ...kept]),
      url,
    );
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
  const [earlier, records] = await Promise.all([fingerprintsOf(wc, before, scope), recordsOutside(wc, before, scope)]);
  const entry: Entry = {
    isRunning: true,
    continues: run.options.continues ?? false,
    source: planner.pair.places[0],
    choice: { ...planner.choice, spans: planner.choice.spans?.map(([first, last]) => [first, last]) },
    nodes: [...scope.nodes],
    trees: [...scope.trees],
    saved: [...saved],
    records,
    strays: null,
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
      const found = await straysIn(wc, after, scope, records);
      for (const { path, isAlone } of found) if (isAlone) scope.nodes.add(path);
      const strays = found.flatMap(({ path, isAlone }) => (isAlone ? [] : path));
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
              { ...entry, ...findings, isRunning: false, nodes: [...scope.nodes], strays, after: [...prints], changed },
            ],
      );
    });
  } catch (error) {
    throw await takenBack(site, error);
  }
}
