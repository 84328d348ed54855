import { groupBy, unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, joinPath, type LocalPath, parentOf, selfAndAncestors } from '../../common/paths';
import { type CarryPlan, piecesOf, planCarrying } from '../../merging/carry/carry-plan';
import { IndexPairing, type Pairing } from '../../merging/carry/pairing';
import { conflictsIn } from '../../merging/pending/conflicts';
import { namedPaths } from '../../words/refusals';
import type { UpdateOutcome } from '../../results/changes';
import type { MergeConflict } from '../../results/merging';
import {
  isAmiss,
  isChanged,
  isConflicted,
  isScheduled,
  isUnversioned,
  pathsWhere,
  type Statuses,
  UNCHANGED,
} from '../../svn/status';
import { resolveAt } from '../../targets/resolved-target';
import { localTarget } from '../../targets/target';
import { changeState } from '../../working-copy/recovery';
import { type Shelf, ShelfStore } from '../../working-copy/shelf-store';
import { revisionsNow } from '../../working-copy/state/base';
import { isInScope } from '../../working-copy/state/scope';
import { isCheckedOut, Tree } from '../../working-copy/state/tree';
import type { Writer } from '../../working-copy/writer';
import { indexFor, type Place, placeOf, refreshed, type Tools } from '../site';
import { filesOf } from '../update/arrival';

/** Where none of its files has changed since, each is its own counterpart, and neither an index nor the server is needed. */
async function pairingInPlace(
  { wc, site }: Place,
  { branch, state, origins }: Shelf,
  statuses: Statuses,
): Promise<Pairing | undefined> {
  const firsts = new Map(origins.toReversed().map(({ path, origin }) => [path, origin]));
  const isVersioned = (path: string): boolean =>
    wc.has(path) && !selfAndAncestors(path).some((above) => isUnversioned(statuses.get(above) ?? UNCHANGED));
  if (branch !== site.branch || ![...firsts.keys()].every(isVersioned)) return undefined;
  const own = [...Tree.of(state.saved).nodes.keys()].filter(isCheckedOut);
  const whole = own.filter((path) => state.trees.some((top) => isWithin(path, top)));
  const [infos, below] = await Promise.all([wc.info(own), wc.info(whole, 'infinity')]);
  const madeOn = (path: string): number =>
    selfAndAncestors(path).flatMap((above) => firsts.get(above)?.revision ?? [])[0] ?? 0;
  const isSame = [...infos, ...below].every(
    ([path, { changedRevision = Infinity, revision = 0 }]) =>
      changedRevision <= madeOn(path) && madeOn(path) <= revision,
  );
  if (!isSame) return undefined;
  return {
    placeOf: (path) => Promise.resolve(path),
    originOf: (path) => firsts.get(path),
    isGuess: () => false,
    isUnchanged: () => Promise.resolve(true),
    isDissolved: () => Promise.resolve(false),
    occupant: (folder, name) => (isVersioned(joinPath(folder, name)) ? joinPath(folder, name) : undefined),
  };
}

/** Subversion has no conflict for these. Their files are put down unversioned, so that no commit takes them unseen. */
async function putAside(writer: Writer, { site }: Place, left: CarryPlan['left']): Promise<MergeConflict[]> {
  const [wc, conflicts] = [writer.at(site), [] as MergeConflict[]];
  for (const [{ saved }, doubt] of left) {
    const places: string[] = [];
    for (const { path, content } of saved) {
      const bytes = content && (await writer.journal.backups.find(content.digest));
      if (!bytes) continue;
      let free = path;
      while (wc.has(free)) free += '.shelved';
      await wc.put(free, bytes, content.mode);
      places.push(free);
    }
    const reason =
      places.length === 0
        ? doubt.reason
        : t('{reason}. Your version was saved as the unversioned file {paths}', {
            reason: doubt.reason,
            paths: namedPaths(places),
          });
    conflicts.push({ kind: 'tree', path: joinPath(site.branch, doubt.path), reason, needs: [] });
  }
  return conflicts;
}

/** Carries a shelf to the same files in a working copy of any branch. The shelf is kept if that meets a conflict. */
export async function unshelve(
  tools: Tools,
  { path, name, guessRenames }: { readonly path: LocalPath; readonly name: string; readonly guessRenames?: boolean },
): Promise<UpdateOutcome> {
  const given = await placeOf(tools, [path]);
  const [store, { root }] = [new ShelfStore(given.info.uuid), given.owner];
  return given.owner.withLock('changes', tools.context, async (writer) => {
    const { backups } = writer.journal;
    const [place, statuses, listing, shelf] = await Promise.all([
      refreshed(tools, given),
      given.wc.status(),
      tools.workingCopies.revisionsOf(root),
      store.open(name, backups),
    ]);
    const { wc, site } = place;
    const revisions = await revisionsNow(wc, { branch: site.branch, statuses, listing }, backups);
    async function byIndex(): Promise<Pairing> {
      const { located, question } = await indexFor(tools, localTarget(root));
      const origins = groupBy(shelf.origins, (one) => one.path);
      const sources = {
        branch: shelf.branch,
        originsOf: (one: string) => origins.get(one)?.map(({ origin }) => origin) ?? [],
        isInReach: (one: string) => !revisions.isSwitched(one),
      };
      return new IndexPairing(
        sources,
        resolveAt({ ...located, local: undefined }, revisions.newest),
        question,
        guessRenames,
      );
    }
    const pairing = (await pairingInPlace(place, shelf, statuses)) ?? (await byIndex());
    const plan = await planCarrying(piecesOf(shelf.state.saved), pairing, () => undefined);

    const holds = new Set([...plan.scope.nodes, ...plan.scope.trees].flatMap(selfAndAncestors));
    const inTheWay = pathsWhere(statuses, (status, one) => {
      const isReshaped = isScheduled(status) || isUnversioned(status) || isAmiss(status) || status.treeConflicted;
      return isInScope(plan.scope, one)
        ? isReshaped || isChanged(status) || isConflicted(status)
        : isReshaped && holds.has(one);
    });
    if (inTheWay.length > 0)
      throw new LineageError(
        'local-edits',
        t('Unshelving would overwrite your changes in {paths}. Commit, shelve or revert those first.', {
          paths: namedPaths(inTheWay),
        }),
      );
    const absent = plan.needed.filter((one) => !wc.has(one));
    if (absent.length > 0)
      throw new LineageError(
        'out-of-date',
        t(
          'The shelf changes {paths}, which this working copy does not have. Update the working copy, or check out those paths.',
          {
            paths: namedPaths(absent),
          },
        ),
      );

    const state = { nodes: [...plan.scope.nodes], trees: [...plan.scope.trees], saved: [...plan.saved] };
    const warnings = await changeState(writer, { kind: 'state', of: 'shelf', site, state });
    const edited = unique(plan.saved.flatMap((entry) => (entry.origin && wc.has(entry.path) ? entry.path : [])));
    const conflicts = [
      ...(await conflictsIn(wc, site.branch, await wc.status(edited))),
      ...(await putAside(writer, place, plan.left)),
    ];
    if (conflicts.length + warnings.length === 0) await store.drop(name);
    else
      warnings.push(
        t(
          'The shelf "{name}" was not deleted, because its changes did not all apply cleanly. Delete it when you have checked them (unshelve --drop).',
          { name: shelf.name },
        ),
      );
    const isFollowed = (one: string): boolean => plan.followed.some(({ to }) => to === one);
    const listed = plan.saved.filter(
      (entry) => !isFollowed(entry.path) && (entry.path === '' || wc.has(parentOf(entry.path))),
    );
    const brought = new Map(listed.map((entry) => [entry.path, entry.item === 'normal' ? 'modified' : entry.item]));
    return {
      workingCopy: root,
      target: site.branch,
      revision: revisions.at(''),
      files: filesOf(wc, site.branch, brought, plan.followed),
      conflicts,
      warnings,
    };
  });
}
