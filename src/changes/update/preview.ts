import { unique } from '../../common/collections';
import { parentOf, selfAndAncestors } from '../../common/paths';
import type { UpdateOutcome } from '../../results/changes';
import { differencesBetween } from '../../svn/copies';
import { pastInfo, remoteInfo } from '../../svn/info';
import { inStage } from '../../svn/stage';
import { isScheduled, type Statuses } from '../../svn/status';
import { urlOf } from '../../svn/urls';
import { provide } from '../../working-copy/checkout';
import { Backups } from '../../working-copy/journal/backups';
import type { SavedPath, UpdateNote } from '../../working-copy/journal/format';
import { digestsOf } from '../../working-copy/journal/journal';
import { inReplica, type LockedWorkingCopy } from '../../working-copy/locked-working-copy';
import { putState, type Restoring } from '../../working-copy/recovery';
import { mixIn, Revisions } from '../../working-copy/state/base';
import { StateWriter } from '../../working-copy/state/putting';
import { closedOver, isInScope, scopeOf } from '../../working-copy/state/scope';
import { scheduledAmong, Tree } from '../../working-copy/state/tree';
import { checkKnown, checkOnline, mergesWaiting, type Place, placeOf, reshapedBy, type Tools } from '../site';
import { arrive, type Brought, filesOf, noteBefore, workMet } from './arrival';
import { spellRevision, switchedTo, type UpdateRequest } from './goal';
import { checkSwitchable } from './update';

interface Coming {
  readonly revision: number;
  readonly brought: Brought;
  readonly statuses: Statuses;
}

async function whatComes(
  { context: { signal } }: Tools,
  place: Place,
  request: UpdateRequest,
  branch?: string,
): Promise<Coming> {
  const { wc, site, info, paths } = place;
  if (branch === undefined) {
    const { statuses, revision = 0 } = await wc.incoming(paths[0] ?? '', spellRevision(request.revision), signal);
    const brought = new Map(
      [...statuses].flatMap(([path, { incoming }]) => (incoming ? [[path, incoming] as const] : [])),
    );
    return { revision, brought, statuses: await wc.status() };
  }
  const url = urlOf(site.rootUrl, branch);
  const { revision = 0 } = await (typeof request.revision === 'number'
    ? pastInfo(wc.svn, url, request.revision, request.revision, signal)
    : remoteInfo(wc.svn, url, signal));
  const ends = [
    { path: site.branch, revision: info.revision ?? 0 },
    { path: branch, revision },
  ] as const;
  const [brought, statuses] = await Promise.all([differencesBetween(wc.svn, site.rootUrl, ends, signal), wc.status()]);
  return { revision, brought, statuses };
}

/** Makes in a replica the work that the update meets, on what it was made on. Gives the note of that part. */
async function rebuild(
  replica: LockedWorkingCopy,
  note: UpdateNote,
  met: readonly string[],
  backups: Backups,
): Promise<UpdateNote> {
  const scope = closedOver(scheduledAmong(Tree.of(note.before.saved)), scopeOf({ nodes: met, trees: [] }));
  const isOwn = ({ path, item }: { path: string; item: string }): boolean =>
    isInScope(scope, path) && item !== 'external';
  const [saved, unversioned] = [note.before.saved.filter(isOwn), note.unversioned.filter(isOwn)];
  const revisions = await Revisions.of(note.base, backups);
  const whole = saved.filter(isScheduled).flatMap(({ path, movedFrom }) => [path, movedFrom ?? path]);
  const listed = [...whole, ...unversioned.map(({ path }) => path)].map(parentOf);
  const present = unique([...saved.map(({ path }) => path), ...listed].flatMap(selfAndAncestors));
  const wants = { present: new Set(present), listed: new Set(listed), whole: new Set(whole) };
  await provide(replica, { path: note.base.branch, revision: revisions.at('') }, wants, (path) => revisions.had(path));
  await mixIn(
    replica,
    revisions,
    revisions.mixed.filter((path) => present.includes(path) || isInScope(scope, path)),
  );
  // What an unversioned file holds does not alter where it goes.
  const content = { digest: backups.noteBytes(Buffer.alloc(0)) };
  const loose = unversioned.map(({ path }): SavedPath => ({ path, item: 'unversioned', isDirectory: false, content }));
  const trees = [...scope.trees, ...loose.map(({ path }) => path)];
  await new StateWriter(replica, { nodes: [...scope.nodes], trees, saved: [...saved, ...loose] }, backups).make();
  return { ...note, before: { ...note.before, saved }, unversioned };
}

/** It changes nothing. Where the update meets the user's work, it is run in a replica of those paths. */
export async function previewUpdate(tools: Tools, request: UpdateRequest): Promise<UpdateOutcome> {
  checkOnline(tools);
  const place = await placeOf(tools, [request.path]);
  const { owner, wc, paths } = place;
  const branch = request.branch === undefined ? undefined : await switchedTo(tools, place, request.branch);
  const [journal, site] = [await owner.journal(), { ...place.site, branch: branch ?? place.site.branch }];
  const waiting = await mergesWaiting(tools, journal);
  if (branch !== undefined) checkSwitchable(place, waiting.length > 0);
  const [{ revision, brought, statuses }, listing] = await Promise.all([
    whatComes(tools, place, request, branch),
    tools.workingCopies.revisionsOf(owner.root),
  ]);
  if (wc.has(paths[0] ?? '')) checkKnown(place, statuses);
  const { backups } = journal;
  const whole = await noteBefore(wc, { branch: place.site.branch, statuses, listing }, backups);
  const revisions = await Revisions.of(whole.base, backups);
  // svn passes over what is in conflict already. A switched part is not in the replica.
  const met = workMet(whole, brought).filter(
    (path) => !whole.earlierConflicts.includes(path) && !revisions.isSwitched(path),
  );
  const outcome = { workingCopy: owner.root, target: site.branch, revision };
  if (met.length === 0)
    return { ...outcome, files: filesOf(wc, site.branch, brought, []), conflicts: [], warnings: [] };

  const how = { root: owner.root, path: paths[0] ?? '', guessRenames: request.guessRenames };
  const { followed, conflicts, warnings } = await inStage((folder) =>
    inReplica(wc, tools.context.signal, async (replica) => {
      const note = await rebuild(replica, whole, met, backups);
      // The files of the replica are about to change, as those of a real update do.
      const own = new Backups(folder);
      await own.adopt(backups, [note.base.revisions, ...digestsOf(note.before)]);
      await own.keep(digestsOf(note.before), new Set());
      async function reach(restoring: Restoring): Promise<string[]> {
        await own.keep(digestsOf(restoring.state), new Set());
        await putState(replica, restoring, own);
        return [];
      }
      const report = await replica.bringTo('', String(revision), branch);
      return arrive(tools, { wc: replica, site, backups: own, note, merged: reshapedBy(waiting), reach }, report, how);
    }),
  );
  return {
    ...outcome,
    files: filesOf(wc, site.branch, brought, followed),
    conflicts: conflicts.map((conflict) => ({ ...conflict, versions: undefined })),
    warnings,
  };
}
