import { unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { type LocalPath, selfAndAncestors } from '../../common/paths';
import { refusal } from '../../words/refusals';
import type { ShelfRow } from '../../results/changes';
import { isChanged, isConflicted, isScheduled, pathsWhere } from '../../svn/status';
import { changeState } from '../../working-copy/recovery';
import { ShelfStore } from '../../working-copy/shelf-store';
import { revisionsNow } from '../../working-copy/state/base';
import { closedOver, isInScope, scheduledIn, scopeOf } from '../../working-copy/state/scope';
import { snapshotWithin } from '../../working-copy/state/snapshot';
import { isCheckedOut, Tree } from '../../working-copy/state/tree';
import { checkKnown, isAmong, mergesWaiting, pathsOfMerge, placeOf, refreshed, type Tools } from '../site';

const LONGEST_NAME = 200;

export async function shelvesOf(tools: Tools, { path }: { readonly path: LocalPath }): Promise<ShelfRow[]> {
  return new ShelfStore((await placeOf(tools, [path])).info.uuid).list();
}

export async function dropShelf(
  tools: Tools,
  { path, name }: { readonly path: LocalPath; readonly name: string },
): Promise<void> {
  await new ShelfStore((await placeOf(tools, [path])).info.uuid).drop(name);
}

/** Takes some changes out of the working copy, and keeps them. An unversioned file goes only if it is named. It needs no server. */
export async function shelve(
  tools: Tools,
  request: { readonly name: string; readonly paths: readonly LocalPath[]; readonly areRows?: boolean },
): Promise<ShelfRow> {
  const name = request.name.trim();
  if (name === '' || name.length > LONGEST_NAME || /\p{Cc}/u.test(name))
    throw new LineageError(
      'bad-name',
      t('Give the shelf a name. It must be on one line, and at most {most} characters long.', { most: LONGEST_NAME }),
    );
  const given = await placeOf(tools, request.paths);
  const store = new ShelfStore(given.info.uuid);
  return given.owner.withLock('changes', tools.context, async (writer) => {
    store.checkFree(name);
    const [place, statuses, listing] = await Promise.all([
      refreshed(tools, given),
      given.wc.status(),
      tools.workingCopies.revisionsOf(given.owner.root),
    ]);
    const [{ site, paths }, { journal }, wc] = [place, writer, writer.at(place.site)];
    checkKnown(place, statuses, true);
    const isChosen = (path: string): boolean => (request.areRows ? paths.includes(path) : isAmong(paths, path));
    const changed = pathsWhere(statuses, (status, path) => isChosen(path) && isChanged(status) && !status.fileExternal);
    const loose = pathsWhere(statuses, ({ item }, path) => item === 'unversioned' && paths.includes(path));
    const scope = closedOver(scheduledIn(wc, statuses), scopeOf({ nodes: changed, trees: loose }));
    const conflicted = pathsWhere(
      statuses,
      (status, path) => isConflicted(status) && (isChosen(path) || isInScope(scope, path)),
    );
    if (conflicted.length > 0) throw refusal('open conflict', wc.top, conflicted);
    if (changed.length + loose.length === 0) throw new LineageError('not-found', t('There are no changes to shelve.'));
    for (const waiting of await mergesWaiting(tools, journal))
      if ((await pathsOfMerge(waiting)).some((path) => isInScope(scope, path))) throw refusal('merge waiting', wc.top);
    const shares = pathsWhere(
      statuses,
      (one, path) => (one.item === 'external' || one.fileExternal) && isInScope(scope, path) && !isScheduled(one),
    );
    if (shares.length > 0)
      throw new LineageError(
        'invalid-input',
        t(
          '{path} is an external, so it cannot be shelved with its folder. Select just the changed files, and shelve those.',
          {
            path: shares[0] ?? '',
          },
        ),
      );

    const state = await snapshotWithin(wc, site.branch, statuses, scope, journal.backups);
    const revisions = await revisionsNow(wc, { branch: site.branch, statuses, listing }, journal.backups);
    const tree = Tree.of(state.saved);
    const ids = [...tree.nodes].flatMap(([id, { place: spot }]) => [id, spot?.parent ?? id]).filter(isCheckedOut);
    const origins = unique(ids.flatMap(selfAndAncestors)).flatMap((path) =>
      [tree.get(path).copiedFrom ?? [], revisions.originsOf(path)].flat().map((origin) => ({ path, origin })),
    );
    const shelf = { name, date: new Date().toISOString(), branch: site.branch, state, origins };
    await store.save(shelf, journal.backups);
    await changeState(writer, { kind: 'state', of: 'shelf', site, state: { ...state, saved: [] } });
    return {
      name,
      date: shelf.date,
      branch: site.branch,
      paths: unique(state.saved.map(({ path }) => path || '.')),
      problem: null,
    };
  });
}
