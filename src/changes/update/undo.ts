import { unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, joinPath, type LocalPath, relativeTo } from '../../common/paths';
import { refusal } from '../../words/refusals';
import type { UpdateOutcome } from '../../results/changes';
import { remoteInfo } from '../../svn/info';
import { listRevisions } from '../../svn/local-files';
import { isChanged, isConflicted, isOfConflict, isUnversioned, pathsWhere } from '../../svn/status';
import { urlOf } from '../../svn/urls';
import { Discarded } from '../../working-copy/discarded';
import type { SavedPath } from '../../working-copy/journal/format';
import { changeState } from '../../working-copy/recovery';
import { Revisions, revisionsNow } from '../../working-copy/state/base';
import { byDepth, closedOver, isInScope, scheduledIn, scopeOf } from '../../working-copy/state/scope';
import { differencesOf, snapshotWithin } from '../../working-copy/state/snapshot';
import { checkOnline, isAmong, placeOf, refreshed, type Tools } from '../site';
import { hasExternals, updateExternals } from './externals';

/** Takes the last update or switch back. Later work on files that it did not touch stays. */
export async function undoUpdate(
  tools: Tools,
  { path, force }: { readonly path: LocalPath; readonly force?: boolean },
): Promise<UpdateOutcome> {
  checkOnline(tools);
  const given = await placeOf(tools, [path]);
  return given.owner.withLock('update', { ...tools.context, force }, async (writer) => {
    const [{ wc, site }, { journal }] = [await refreshed(tools, given), writer];
    const [{ updated }, { backups }] = [journal.notes, journal];
    if (!updated?.done)
      throw new LineageError(
        'not-found',
        t(
          'There is no update to undo in {folder}. Only the last update or switch made with SVN Lineage can be undone.',
          { folder: wc.top },
        ),
      );
    const { base, before, earlierConflicts, done } = updated;
    const [statuses, listing] = await Promise.all([
      wc.status(),
      listRevisions(wc.svn, wc.top, 'last-changed-revision'),
      // Nothing is cleared unless the server is there to go back with.
      remoteInfo(wc.svn, urlOf(site.rootUrl, site.branch), tools.context.signal).catch((error: unknown) => {
        if (!(error instanceof LineageError) || error.code !== 'not-found') throw error;
      }),
    ]);
    const [revisions, changed] = await Promise.all([
      Revisions.of(base, backups),
      revisionsNow(wc, { branch: site.branch, statuses, listing }, backups),
    ]);
    if (site.branch !== done.place.path || changed.newest > Math.max(done.place.revision, revisions.newest))
      throw new LineageError(
        'out-of-date',
        t(
          'That update cannot be undone, because {folder} has since been committed, updated or switched. Update to an earlier revision instead.',
          { folder: wc.top },
        ),
      );

    const [met, touched, mixed] = [scopeOf(done.after), scopeOf(done.touched), revisions.mixed];
    const work = pathsWhere(statuses, (status) => (isChanged(status) || isConflicted(status)) && !status.fileExternal);
    const later = work.filter((one) => !isInScope(met, one) && !earlierConflicts.includes(one));
    const reached = later.filter(
      (one) =>
        isInScope(touched, one) ||
        done.touched.nodes.some((inner) => statuses.get(one)?.item === 'deleted' && isWithin(inner, one)),
    );
    // On the way back each path passes through the revision of the root.
    const passing = later.filter((one) => isAmong(mixed, one));
    const scope = closedOver(
      scheduledIn(wc, statuses),
      scopeOf({ nodes: [...met.nodes, ...reached, ...passing], trees: met.trees }),
    );
    const now = await snapshotWithin(wc, site.branch, statuses, scope, backups);
    const lost = closedOver(
      scheduledIn(wc, statuses),
      scopeOf({ nodes: [...met.nodes, ...reached], trees: met.trees }),
    );
    const inLost = ({ path: one }: SavedPath): boolean => isInScope(lost, one);
    const tangled = unique([
      ...differencesOf(done.after, { ...now, saved: now.saved.filter(inLost) }),
      ...passing.filter((one) => pathsWhere(statuses, isConflicted).includes(one)),
    ]);
    if (tangled.length > 0 && !force) throw refusal('edited after it', wc.top, tangled);
    const discarded = new Discarded(writer.dataDirectory);
    await discarded.keep(wc, statuses, tangled);

    const victims = pathsWhere(statuses, isConflicted);
    const back = (entry: SavedPath): SavedPath => {
      const move = done.followed
        .filter(({ to }) => isWithin(entry.path, to))
        .sort((a, b) => b.to.length - a.to.length)[0];
      return move ? { ...entry, path: joinPath(move.from, relativeTo(entry.path, move.to)) } : entry;
    };
    const loose = now.saved
      .filter((entry) => isUnversioned(entry) && inLost(entry) && !isOfConflict(entry.path, victims))
      .map(back);
    const saved = [...before.saved, ...now.saved.filter((entry) => !inLost(entry)), ...loose].sort(byDepth);
    const state = { nodes: [...scope.nodes], trees: unique([...scope.trees, ...loose.map((one) => one.path)]), saved };
    const restoring = { kind: 'state', of: 'update', site: { ...site, branch: base.branch }, state, base } as const;
    const warnings = await changeState(writer, restoring, { updated: undefined }, discarded);
    const hadAny = hasExternals(statuses);
    const isPlain =
      revisions.mixed.length === 0 && ![...statuses.values()].some((one) => one.fileExternal && isChanged(one));
    const notes =
      hadAny && isPlain ? await updateExternals(writer, site, { path: '', revision: revisions.at(''), hadAny }) : [];
    return {
      workingCopy: wc.top,
      target: base.branch,
      revision: revisions.at(''),
      files: [],
      conflicts: [],
      warnings: [...warnings, ...notes],
    };
  });
}
