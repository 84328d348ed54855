import { unique } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { type LocalPath, parentOf, selfAndAncestors } from '../common/paths';
import { namedPaths, refusal } from '../words/refusals';
import type { RevertOutcome } from '../results/changes';
import { pathFrom } from '../svn/local-files';
import {
  isAmiss,
  isChanged,
  isConflicted,
  isOfConflict,
  isScheduled,
  isUnversioned,
  pathsWhere,
  type Statuses,
  UNCHANGED,
} from '../svn/status';
import type { WorkingCopyReader } from '../svn/working-copy-reader';
import { Discarded } from '../working-copy/discarded';
import type { SavedPath } from '../working-copy/journal/format';
import { changeState } from '../working-copy/recovery';
import {
  closedOver,
  isInScope,
  isInTrees,
  scheduledIn,
  type Scope,
  scopeOf,
  statusesAgain,
} from '../working-copy/state/scope';
import { differencesOf, snapshotWithin } from '../working-copy/state/snapshot';
import { checkKnown, isAmong, placeOf, refreshed, type Tools } from './site';

/** An edit is reverted by itself, wherever it lies. An addition, a deletion or a move is reverted whole, with both its ends. */
function scopeOfRevert(wc: WorkingCopyReader, statuses: Statuses, chosen: readonly string[]): Scope {
  const isWhole = (path: string): boolean => {
    const status = statuses.get(path) ?? UNCHANGED;
    return isScheduled(status) || isAmiss(status) || status.treeConflicted;
  };
  const scope = scopeOf({ nodes: chosen.filter((path) => !isWhole(path)), trees: chosen.filter(isWhole) });
  for (let size = -1; size !== scope.trees.size;) {
    size = scope.trees.size;
    for (const [path, { movedFrom, movedTo }] of statuses)
      for (const end of isInTrees(scope, path) ? [movedFrom, movedTo] : []) {
        const other = end && pathFrom(wc.top, end);
        // What was moved out of a deleted folder comes back only with that.
        const top = other && selfAndAncestors(other).findLast((above) => statuses.get(above)?.item === 'deleted');
        if (other) scope.trees.add(top ?? other);
      }
  }
  return scope;
}

/** As `svn revert` does it, after a copy is made of all that goes. */
export async function revert(
  tools: Tools,
  { paths: files, areRows }: { readonly paths: readonly LocalPath[]; readonly areRows?: boolean },
): Promise<RevertOutcome> {
  const given = await placeOf(tools, files);
  return given.owner.withLock('changes', tools.context, async (writer) => {
    const [place, statuses, { journal }] = [await refreshed(tools, given), await given.wc.status(), writer];
    const [{ site, paths }, wc] = [place, writer.at(place.site)];
    checkKnown(place, statuses);
    const isChosen = (path: string): boolean => (areRows ? paths.includes(path) : isAmong(paths, path));
    const hasWork = (status: typeof UNCHANGED): boolean => isChanged(status) || isConflicted(status) || isAmiss(status);
    const chosen = pathsWhere(statuses, (status, path) => isChosen(path) && hasWork(status));
    if (chosen.length === 0) return { workingCopy: wc.top, paths: [], warnings: [] };
    const reverted = scopeOfRevert(wc, statuses, chosen);
    const scope = {
      nodes: reverted.nodes,
      trees: closedOver(scheduledIn(wc, statuses), { ...reverted, nodes: new Set() }).trees,
    };
    const conflicted = pathsWhere(statuses, (status, path) => isConflicted(status) && isInScope(reverted, path));
    const all = await snapshotWithin(wc, site.branch, statuses, scope, journal.backups);
    const isKept = (entry: SavedPath): boolean => !isUnversioned(entry) || !isOfConflict(entry.path, conflicted);
    const saved = all.saved
      .filter(isKept)
      .map((entry) =>
        entry.item === 'external' && !entry.isDirectory ? { ...entry, item: 'normal' as const } : entry,
      );
    const note = { branch: site.branch, before: { ...all, saved } };
    await journal.during(
      async () => {
        await wc.revert(
          [...reverted.trees].filter((path) => path === '' || !isInTrees(reverted, parentOf(path))),
          'infinity',
        );
        await wc.revert(
          [...reverted.nodes].filter((path) => !isInTrees(reverted, path)),
          'empty',
        );
      },
      { reverted: note },
    );
    const after = await snapshotWithin(
      wc,
      site.branch,
      await statusesAgain(wc, statuses, scope),
      scope,
      journal.backups,
    );
    await journal.save({ reverted: { ...note, after } });
    return {
      workingCopy: wc.top,
      paths: pathsWhere(statuses, (status, path) => isInScope(reverted, path) && hasWork(status)),
      warnings:
        conflicted.length > 0
          ? [
              t('If you undo this revert, the files in {paths} come back, but are no longer marked as conflicted.', {
                paths: namedPaths(conflicted),
              }),
            ]
          : [],
    };
  });
}

/** Brings back what the last revert took. */
export async function undoRevert(
  tools: Tools,
  { path, force }: { readonly path: LocalPath; readonly force?: boolean },
): Promise<RevertOutcome> {
  const given = await placeOf(tools, [path]);
  return given.owner.withLock('changes', tools.context, async (writer) => {
    const [{ wc, site }, { journal }] = [await refreshed(tools, given), writer];
    const { reverted } = journal.notes;
    if (!reverted)
      throw new LineageError(
        'not-found',
        t('There is no revert to undo in {folder}. Only the last revert made with SVN Lineage can be undone.', {
          folder: wc.top,
        }),
      );
    if (reverted.branch !== site.branch)
      throw new LineageError(
        'out-of-date',
        t('That revert was made on {branch}. Switch back, then undo it.', { branch: reverted.branch }),
      );
    const [{ before, after = { ...before, saved: [] } }, statuses] = [reverted, await wc.status()];
    const scope = scopeOf(before);
    const now = await snapshotWithin(wc, site.branch, statuses, scope, journal.backups);
    const known = new Set([...before.saved, ...after.saved].map(({ content }) => content?.digest));
    // A reverted addition stays on the disk, where it may have been edited.
    const strangers = now.saved.filter((entry) => isUnversioned(entry) && !known.has(entry.content?.digest));
    // A revert that was cut off has left some paths as they were.
    const edited = differencesOf(after, now).filter(
      (one) => reverted.after ?? differencesOf(before, now).includes(one),
    );
    const tangled = unique([...edited, ...strangers.map((entry) => entry.path)]);
    if (tangled.length > 0 && !force) throw refusal('edited after it', wc.top, tangled);
    const discarded = new Discarded(writer.dataDirectory);
    await discarded.keep(wc, statuses, tangled);
    const warnings = await changeState(
      writer,
      { kind: 'state', of: 'revert', site, state: before },
      { reverted: undefined },
      discarded,
    );
    return { workingCopy: wc.top, paths: unique(before.saved.map((entry) => entry.path)), warnings };
  });
}
