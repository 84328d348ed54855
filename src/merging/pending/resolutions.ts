import { required } from '../../common/errors';
import { joinPath } from '../../common/paths';
import type { MergedFile } from '../../results/merging';
import { isChanged, isConflicted, pathsWhere, UNCHANGED } from '../../svn/status';
import type { Run } from '../../working-copy/journal/format';
import { closedOver, isInScope, scheduledIn, type Scope } from '../../working-copy/state/scope';
import { asLeftBy, differencesOf, takeSnapshot } from '../../working-copy/state/snapshot';
import type { Writer } from '../../working-copy/writer';
import { conflictsIn, withSides } from './conflicts';
import type { Waiting } from './waiting';

/**
 * Runs work that brings the change of a tree conflict, and notes it as one more run of the merge that left the conflict.
 * Its paths are then committed and undone with that merge, wherever they lie.
 */
export async function asPartOfMerge(
  writer: Writer,
  waiting: Waiting | undefined,
  victim: string,
  reach: Scope,
  work: () => Promise<void>,
): Promise<void> {
  if (!waiting) return work();
  const [{ wc, statuses, runs }, { journal }] = [waiting, writer];
  const last = required(runs.at(-1), 'run of the merge');
  const { branch } = last.site;
  const scope = closedOver(scheduledIn(wc, statuses), reach);
  const [before, own] = [await takeSnapshot(wc, branch, statuses, scope, journal.backups), await waiting.ownPaths()];
  const run: Run = {
    ...{ ...last, before, after: before, revisions: [], files: [], conflicts: [], continues: true, isResolution: true },
    mixedWith: pathsWhere(statuses, (status, path) => isChanged(status) && isInScope(reach, path) && !own.has(path)),
  };
  // The texts from before have to be kept now.
  await journal.save({ runs: [...journal.notes.runs, run] });
  const others = journal.notes.runs.filter((one) => one !== run);
  try {
    await work();
  } catch (error) {
    await journal.save({ runs: others });
    throw error;
  }
  const now = await wc.status();
  const after = asLeftBy(before, await takeSnapshot(wc, branch, now, scope, journal.backups));
  const raised = await conflictsIn(
    wc,
    branch,
    new Map([...now].filter(([path]) => !isConflicted(statuses.get(path) ?? UNCHANGED))),
  );
  const changed = new Set(differencesOf(before, after));
  const vacated = new Set(after.saved.map(({ movedFrom }) => movedFrom));
  const files = after.saved
    .filter(({ path, item }) => changed.has(path) && item !== 'unversioned' && !vacated.has(path))
    .map(({ path, item, movedFrom, isDirectory, copiedFrom }): MergedFile => ({
      path: joinPath(branch, path),
      from: copiedFrom?.path ?? last.source.path,
      action: movedFrom ? 'moved' : item === 'deleted' ? item : item === 'normal' ? 'modified' : 'added',
      kind: isDirectory ? 'dir' : 'file',
      movedFrom: movedFrom === undefined ? null : joinPath(branch, movedFrom),
      reason: null,
      isGuess: false,
    }));
  const conflicts = await withSides(
    wc,
    branch,
    raised.map(({ kind, path, reason }) => ({ kind, path, reason, needs: [] })),
    journal.backups,
  );
  const isSettled = ({ kind, path }: Run['conflicts'][number]): boolean =>
    kind === 'tree' && path === joinPath(branch, victim);
  const earlier = others.map((one) =>
    runs.includes(one) ? { ...one, conflicts: one.conflicts.filter((conflict) => !isSettled(conflict)) } : one,
  );
  await journal.save({ runs: [...earlier, { ...run, after, files, conflicts }] });
}
