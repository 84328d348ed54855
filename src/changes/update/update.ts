import { hasCode, LineageError, problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { sentences } from '../../common/wording';
import { refusal } from '../../words/refusals';
import type { UpdateOutcome } from '../../results/changes';
import { isConflicted, isUnversioned, type Statuses } from '../../svn/status';
import type { UpdateNote } from '../../working-copy/journal/format';
import { changeState } from '../../working-copy/recovery';
import { closedOver, isInScope, scheduledIn, scopeOf } from '../../working-copy/state/scope';
import { snapshotWithin } from '../../working-copy/state/snapshot';
import { scheduledAmong, Tree } from '../../working-copy/state/tree';
import type { Writer } from '../../working-copy/writer';
import {
  checkKnown,
  checkOnline,
  mergesWaiting,
  type Place,
  placeOf,
  refreshed,
  reshapedBy,
  type Tools,
} from '../site';
import { type Arrival, arrive, filesOf, noteBefore } from './arrival';
import { hasExternals, updateExternals } from './externals';
import { spellRevision, switchedTo, type UpdateRequest } from './goal';

/** Whether the working copy still shows the traces of an update that was cut off, whose note then says what the work was. */
function isLeftBy(note: UpdateNote, statuses: Statuses): boolean {
  const isTrace = ([path, { item, treeConflicted }]: [string, { item: string; treeConflicted: boolean }]): boolean =>
    item === 'incomplete' || (treeConflicted && !note.earlierConflicts.includes(path));
  return note.done === undefined && [...statuses].some(isTrace);
}

/** The note of an update that has arrived, with just the work that it met. */
async function noteAfter(writer: Writer, { wc }: Place, note: UpdateNote, arrival: Arrival): Promise<UpdateNote> {
  const { goal, touched, followed, statuses = new Map<string, never>() } = arrival;
  const met = [...note.before.saved.map(({ path }) => path), ...statuses.keys()].filter(
    (path) => isInScope(touched, path) && !note.earlierConflicts.includes(path),
  );
  const trees = met.filter((path) => statuses.get(path)?.treeConflicted);
  const scope = closedOver(
    [...scheduledAmong(Tree.of(note.before.saved)), ...scheduledIn(wc, statuses)],
    scopeOf({ nodes: met, trees: [...trees, ...followed.map(({ to }) => to)] }),
  );
  const versioned = new Map([...statuses].filter(([, status]) => !isUnversioned(status) || isConflicted(status)));
  const after = await snapshotWithin(wc, goal.path, versioned, scope, writer.journal.backups);
  return {
    ...note,
    before: { ...after, saved: note.before.saved.filter(({ path }) => isInScope(scope, path)) },
    unversioned: [],
    done: {
      place: goal,
      touched: { nodes: [...touched.nodes], trees: [...touched.trees] },
      followed: followed.map(({ from, to }) => ({ from, to })),
      after,
    },
  };
}

export function checkSwitchable({ paths, wc }: Place, hasMerges: boolean): void {
  if (hasMerges) throw refusal('merge waiting', wc.top);
  if (paths[0] !== '')
    throw new LineageError(
      'invalid-input',
      t('SVN Lineage switches only a whole working copy. Switch {root}, or use "svn switch" for a subfolder.', {
        root: wc.top,
      }),
    );
}

/** An update or a switch. `svn` goes first, so where it meets no rename the result is its own, and no index is needed. */
export async function update(tools: Tools, request: UpdateRequest): Promise<UpdateOutcome> {
  checkOnline(tools);
  const { workingCopies, context } = tools;
  const given = await placeOf(tools, [request.path]);
  const branch = request.branch === undefined ? undefined : await switchedTo(tools, given, request.branch);
  return given.owner.withLock('update', { ...context, force: request.force }, async (writer) => {
    const [{ journal }, { root }] = [writer, given.owner];
    const [place, statuses, listing, waiting] = await Promise.all([
      refreshed(tools, given),
      workingCopies.statusOf(root),
      workingCopies.revisionsOf(root),
      mergesWaiting(tools, journal),
    ]);
    const [[path = ''], earlier] = [place.paths, journal.notes.updated];
    if (branch !== undefined) checkSwitchable(place, waiting.length > 0);
    if (place.wc.has(path)) checkKnown(place, statuses);
    const isResumed = earlier !== undefined && isLeftBy(earlier, statuses);
    const note = isResumed
      ? earlier
      : await noteBefore(place.wc, { branch: place.site.branch, statuses, listing }, journal.backups);
    const site = { ...place.site, branch: branch ?? place.site.branch };
    const wc = writer.at(site);
    const report = await journal
      .during(() => wc.bringTo(path, spellRevision(request.revision), branch), { updated: note })
      .catch(async (error: unknown) => {
        // The lock of an svn that is still at work must stay.
        if (!hasCode(error, 'cancelled', 'unreachable')) throw error;
        await wc.uncancellable.cleanUp();
        const { code, message, url } = problemOf(error);
        throw new LineageError(
          code,
          sentences([message, t('Your changes are safe. Run the command again to finish.')]),
          url,
        );
      });
    const merged = reshapedBy(waiting);
    const reach = (restoring: Parameters<typeof changeState>[1]): Promise<string[]> => changeState(writer, restoring);
    const stage = { wc, site, backups: journal.backups, note, merged, reach };
    const arrival = await arrive(tools, stage, report, { root, path, guessRenames: request.guessRenames, isResumed });
    const { goal, brought, followed, conflicts } = arrival;

    const hadAny = hasExternals(statuses);
    const mayHaveNew =
      request.hasNewExternals === true || [...report.changed.values()].some((marks) => /^[AR]|^.[^ ]/.test(marks));
    const notes =
      hadAny || mayHaveNew ? await updateExternals(writer, site, { path, revision: goal.revision, hadAny }) : [];
    const isIdle = brought.size === 0 && !isResumed && site.branch === note.base.branch;
    await journal.save({ updated: isIdle ? earlier : await noteAfter(writer, place, note, arrival) });
    return {
      workingCopy: root,
      target: site.branch,
      revision: goal.revision,
      files: filesOf(wc, site.branch, brought, followed),
      conflicts,
      warnings: [...arrival.warnings, ...notes],
    };
  });
}
