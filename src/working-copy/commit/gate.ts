import { createHash } from 'node:crypto';
import { unique } from '../../common/collections';
import { compareUtf8, selfAndAncestors } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { refusal } from '../../words/refusals';
import type { CommitList } from '../../results/merging';
import { isChanged, isConflicted, isOfConflict, type LocalStatus, pathsWhere, UNCHANGED } from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import { ownStatOf, readBytes } from '../../system/disk';
import type { Snapshot } from '../journal/format';
import { closedOver, isInScope, scheduledIn, type Scope, scopeOf } from '../state/scope';
import { limitedTo } from '../state/snapshot';
import type { NodeId } from '../state/tree';
import type { Scales, Weighing } from '../undo/weighing';
import { hasLeftoverMarkers } from './markers';

/** What a commit would send. Its paths lead from the working copy's top. */
export interface Parcel extends CommitList {
  readonly conflicted: readonly string[];
  readonly sent: Snapshot;
}

export interface Consent {
  /** That of the list which the user saw. */
  readonly fingerprint?: string;
  /** The digest of what was sent to a test. */
  readonly tested?: string;
  /** Sends it although an incoming change is lacking, or the user's earlier edits go along. */
  readonly force?: boolean;
  /** Sends lines that look like conflict markers. */
  readonly hasMarkersOnPurpose?: boolean;
}

const sorted = (paths: Iterable<string>): string[] => unique(paths).sort(compareUtf8);

function stateOf({ item, movedFrom }: LocalStatus): CommitList['files'][number]['state'] {
  if (item === 'added') return movedFrom === undefined ? item : 'moved';
  return item === 'deleted' || item === 'replaced' ? item : 'modified';
}

async function withMarkers({ backups }: Scales, { now, runs }: Weighing, paths: readonly string[]): Promise<string[]> {
  const found: string[] = [];
  for (const path of paths) {
    const id = now.idAt(path);
    const { content } = now.get(id);
    const text = content && (await backups.read(content.digest));
    if (!text || !hasLeftoverMarkers(text, [], true)) continue;
    const clean = [content.base];
    let hadConflict = false;
    for (const { before, after, conflicts } of runs.map(({ taking }) => taking.change)) {
      const conflict = conflicts.find(({ kind, path: own }) => kind === 'text' && after.idAt(own) === id);
      // What a merge brings into a file without edits is in the repository.
      const isFromSource = !hadConflict && !before.get(id).content;
      clean.push(conflict ? conflict.sides?.theirs : isFromSource ? after.get(id).content?.digest : undefined);
      hadConflict ||= conflict !== undefined;
    }
    const texts = await Promise.all(clean.map(async (digest) => (digest ? backups.read(digest) : undefined)));
    if (hasLeftoverMarkers(text, texts, hadConflict)) found.push(path);
  }
  return found;
}

/** What is sent besides the waiting merges: nothing, every change, or else just some paths, which need not be those of a merge. */
export type Choice = boolean | Scope;

/** Lists what a commit sends, and all that the user should know first. */
export async function parcelOf(scales: Scales, weighing: Weighing, choice: Choice = false): Promise<Parcel> {
  const { statuses, now, runs } = weighing;
  const usersOwn = runs[0]?.taking.without ?? now;
  const pathsOf = (ids: readonly NodeId[]): string[] =>
    ids.flatMap((id) => [now.pathOf(id), now.vacatedBy(id)]).filter((path) => path !== undefined);
  const tangled = runs.flatMap(({ taking }) => taking.idsWith('tangled'));
  const byHand = new Set(pathsOf([...tangled, ...[...usersOwn.nodes.keys()].filter((id) => usersOwn.isChanged(id))]));
  const merged = runs.flatMap(({ run, taking, pathNow }) => {
    const scope = scopeOf({ nodes: run.after.nodes.map(pathNow), trees: run.after.trees.map(pathNow) });
    // A record that svn tidied beside the merge is not worth the user's edits of that file.
    const isBeside = (id: NodeId): boolean => !isInScope(scope, taking.change.after.pathOf(id) ?? id);
    return pathsOf(taking.idsWith('there', 'tangled').filter((id) => !isBeside(id) || !usersOwn.isChanged(id)));
  });
  // The record of a merge that was made with svn itself must not go without its files.
  const hasOtherMerge = merged.some((path) =>
    usersOwn.get(now.idAt(path)).properties?.some(({ name }) => name === MERGEINFO),
  );
  const changed = pathsWhere(statuses, (status) => isChanged(status) && !status.fileExternal);
  const wanted = scopeOf({ nodes: choice === true || hasOtherMerge ? changed : merged, trees: [] });
  const closed = closedOver(scheduledIn(scales.wc, statuses), wanted);
  const scope =
    typeof choice === 'boolean'
      ? closed
      : scopeOf({ nodes: [...closed.nodes, ...choice.nodes], trees: [...closed.trees, ...choice.trees] });
  const paths = sorted(changed.filter((path) => isInScope(scope, path)));
  const [isSent, above] = [new Set(paths), new Set(paths.flatMap(selfAndAncestors))];

  const mixed = new Set(
    runs.flatMap(({ run, taking, pathNow }) =>
      pathsOf(run.mixedWith.map((path) => taking.change.before.idAt(pathNow(path)))),
    ),
  );
  const victims = pathsWhere(statuses, isConflicted);
  const isNew = ({ item, path: file }: LocalStatus, path: string): boolean =>
    item === 'unversioned' &&
    (ownStatOf(file)?.mtimeMs ?? 0) > (runs[0]?.run.time ?? Infinity) &&
    !isOfConflict(path, victims);
  const conflicted = pathsWhere(
    statuses,
    (status, path) =>
      isConflicted(status) &&
      (isSent.has(path) || (status.treeConflicted && (above.has(path) || isInScope(scope, path)))),
  );
  const sent = limitedTo(scope, now.saved());
  const list = {
    files: paths.map((path) => ({ path, state: stateOf(statuses.get(path) ?? UNCHANGED) })),
    editedBefore: paths.filter((path) => byHand.has(path) && mixed.has(path)),
    editedSince: paths.filter((path) => byHand.has(path) && !mixed.has(path)),
    leftOut: sorted(
      pathsWhere(statuses, (status, path) => !isSent.has(path) && (isChanged(status) || isNew(status, path))),
    ),
    lacking: sorted(
      runs.flatMap(({ taking, lost }) => [
        ...taking.idsWith('dropped').map((id) => now.pathOf(id) ?? taking.change.after.pathOf(id) ?? id),
        ...taking.unapplied,
        ...lost.map(({ path }) => path),
      ]),
    ),
    replacing: sorted(runs.flatMap(({ replacing }) => replacing.filter((path) => isSent.has(path)))),
    withMarkers: await withMarkers(scales, weighing, paths),
    hasOtherMerge,
  };
  const digestOf = (facts: unknown): string => createHash('sha1').update(JSON.stringify(facts)).digest('hex');
  const digest = digestOf([list.files, sent.saved.filter(({ path }) => isSent.has(path))]);
  const tests = runs.flatMap(({ run }) => run.tested ?? []);
  const isUntested = tests.length > 0 && !tests.includes(digest) && merged.some((path) => isSent.has(path));
  return { ...list, isUntested, digest, fingerprint: digestOf([list, isUntested, digest]), conflicted, sent };
}

/** For files whose text is committed from elsewhere, as that of a share is. */
export async function checkFiles(wc: WorkingCopyReader, paths: readonly string[]): Promise<void> {
  const marked: string[] = [];
  for (const path of paths) {
    const text = await readBytes(wc.fileAt(path));
    const isSuspect = hasLeftoverMarkers(text, [], false);
    if (isSuspect && hasLeftoverMarkers(text, [await wc.checkedOutText(path)], false)) marked.push(path);
  }
  if (marked.length > 0) throw refusal('markers', wc.top, marked);
}

/** The one check before a commit from a working copy. */
export function checkParcel(
  folder: string,
  parcel: Parcel,
  { fingerprint, tested, force, hasMarkersOnPurpose }: Consent,
): void {
  const { conflicted, withMarkers, lacking, replacing, editedBefore, editedSince, hasOtherMerge } = parcel;
  if (conflicted.length > 0) throw refusal('open conflict', folder, conflicted);
  if (withMarkers.length > 0 && !hasMarkersOnPurpose) throw refusal('markers', folder, withMarkers);
  if (fingerprint !== undefined && fingerprint !== parcel.fingerprint) throw refusal('list outdated', folder);
  if (tested !== undefined && tested !== parcel.digest) throw refusal('changed during the test', folder);
  if (force) return;
  if (parcel.isUntested && tested === undefined) throw refusal('test not passed', folder);
  if (lacking.length > 0) throw refusal('change lacking', folder, lacking);
  if (replacing.length > 0) throw refusal('replaces a commit', folder, replacing);
  const own = hasOtherMerge ? [...editedBefore, ...editedSince] : editedBefore;
  if (own.length > 0) throw refusal('own edits too', folder, own);
}
