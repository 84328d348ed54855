import { unique } from '../../common/collections';
import { t } from '../../common/language';
import {
  compareUtf8,
  isWithin,
  joinPath,
  type Location,
  nameOf,
  parentOf,
  type RepoPath,
  selfAndAncestors,
} from '../../common/paths';
import { conflictsIn } from '../../merging/pending/conflicts';
import type { UpdatedFile } from '../../results/changes';
import type { MergeConflict } from '../../results/merging';
import type { UpdateReport } from '../../svn/reports';
import {
  isChanged,
  isConflicted,
  isScheduled,
  isUnversioned,
  pathsWhere,
  type Statuses,
  UNCHANGED,
} from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import { ownStatOf } from '../../system/disk';
import type { Backups } from '../../working-copy/journal/backups';
import type { Site, UpdateNote } from '../../working-copy/journal/format';
import type { Restoring } from '../../working-copy/recovery';
import { baseOf } from '../../working-copy/state/base';
import { isInScope, type Scope, scopeOf, statusesAgain } from '../../working-copy/state/scope';
import { takeSnapshot } from '../../working-copy/state/snapshot';
import type { Tools } from '../site';
import { type Following, followRenames, NOT_FOLLOWED } from './following';

/** What an update brings: for each path added, deleted, replaced or modified. */
export type Brought = ReadonlyMap<string, string>;

/** All that is needed to carry the work, or to go back. It copies no unversioned file, of which there may be gigabytes. */
export async function noteBefore(
  wc: WorkingCopyReader,
  known: { readonly branch: RepoPath; readonly statuses: Statuses; readonly listing: Buffer },
  backups: Backups,
): Promise<UpdateNote> {
  const { branch, statuses } = known;
  const scope = scopeOf({ nodes: pathsWhere(statuses, (status) => !isUnversioned(status)), trees: [] });
  const [base, before] = await Promise.all([
    baseOf(wc, known, backups),
    takeSnapshot(wc, branch, statuses, scope, backups),
  ]);
  return {
    base,
    before: { ...before, saved: before.saved.filter(({ item }) => item !== 'unversioned') },
    unversioned: [
      ...[...statuses].flatMap(([path, { item }]) => (isUnversioned({ item }) ? { path, item } : [])),
      ...before.saved.flatMap(({ path, item }) => (item === 'unversioned' ? { path, item } : [])),
    ],
    earlierConflicts: pathsWhere(statuses, isConflicted),
  };
}

function scopeOfBrought(brought: Brought): Scope {
  const paths = [...brought.keys()];
  return scopeOf({ nodes: paths, trees: paths.filter((path) => brought.get(path) !== 'modified') });
}

/** The paths of the work that an update comes upon. */
export function workMet({ before, unversioned }: UpdateNote, brought: Brought): string[] {
  const touched = scopeOfBrought(brought);
  const above = new Set([...brought.keys()].flatMap(selfAndAncestors));
  return [...before.saved, ...unversioned].flatMap((entry) =>
    isInScope(touched, entry.path) || (isScheduled(entry) && above.has(entry.path)) ? entry.path : [],
  );
}

const BY_MARK: Partial<Record<string, string>> = { A: 'added', E: 'added', D: 'deleted', R: 'replaced' };
const BY_ACTION: Partial<Record<string, string>> = { add: 'added', delete: 'deleted', replace: 'replaced' };

async function broughtBy(wc: WorkingCopyReader, { changed }: UpdateReport): Promise<Brought> {
  const infos = await wc.info([...changed].flatMap(([path, marks]) => (marks[3] === 'C' ? path : [])));
  const entries = [...changed].flatMap(([path, marks]): [string, string][] => {
    const action = infos.get(path)?.treeConflict?.action;
    if (action !== undefined) return [[path, BY_ACTION[action] ?? 'modified']];
    // What lies below a tree conflict has its letter in the last column, and a broken lock is no change.
    const mark = marks.slice(0, 2).trim() === '' ? marks.charAt(3) : marks.charAt(0);
    return marks.replace('B', '').trim() === '' ? [] : [[path, BY_MARK[mark] ?? 'modified']];
  });
  return new Map(entries);
}

export function filesOf(
  wc: WorkingCopyReader,
  branch: RepoPath,
  brought: Brought,
  followed: Following['followed'],
): UpdatedFile[] {
  const fileAt = (below: string, action: UpdatedFile['action']): UpdatedFile => {
    const [path, stat] = [joinPath(branch, below), ownStatOf(wc.fileAt(below))];
    const kind = stat ? (stat.isDirectory() ? 'dir' : 'file') : null;
    return { path, from: path, action, kind, movedFrom: null, reason: null, isGuess: false };
  };
  const isInDeleted = (path: string): boolean =>
    path !== '' && selfAndAncestors(parentOf(path)).some((above) => brought.get(above) === 'deleted');
  const came = [...brought]
    .filter(([path]) => !isInDeleted(path))
    .sort(([a], [b]) => compareUtf8(a, b))
    .map(([path, what]) => fileAt(path, what === 'modified' || what === 'deleted' ? what : 'added'));
  const carried = followed.map(({ from, to, isGuess }) => ({
    ...fileAt(to, 'moved'),
    // In a dry run it is still at its old path.
    kind: fileAt(to, 'moved').kind ?? fileAt(from, 'moved').kind,
    movedFrom: joinPath(branch, from),
    isGuess,
    reason: isGuess
      ? t('guessed: it was probably renamed without svn move')
      : nameOf(from) === nameOf(to)
        ? t('your change follows the move')
        : t('your change follows the rename'),
  }));
  return [...carried, ...came];
}

/** A real working copy or a replica, just after `svn` has had its turn. */
export interface Stage {
  readonly wc: WorkingCopyReader;
  readonly site: Site;
  readonly backups: Backups;
  readonly note: UpdateNote;
  readonly merged: readonly string[];
  readonly reach: (restoring: Restoring) => Promise<readonly string[]>;
}

export interface Arrival {
  readonly goal: Location;
  readonly brought: Brought;
  readonly followed: Following['followed'];
  /** All that was changed, also by carrying. */
  readonly touched: Scope;
  /** Nothing if it met none of the user's work. */
  readonly statuses?: Statuses;
  readonly conflicts: readonly MergeConflict[];
  readonly warnings: readonly string[];
}

/** Carries the work that `svn` could not place. */
export async function arrive(
  tools: Tools,
  stage: Stage,
  report: UpdateReport,
  {
    root,
    path,
    guessRenames,
    isResumed,
  }: { readonly root: string; readonly path: string; readonly guessRenames?: boolean; readonly isResumed?: boolean },
): Promise<Arrival> {
  const { wc, site, note } = stage;
  const goal = { path: site.branch, revision: report.revision ?? (await wc.info([''])).get('')?.revision ?? 0 };
  const brought = await broughtBy(wc, report);
  const touched = scopeOfBrought(brought);
  const hasConflicts = [...report.changed.values()].some((marks) => marks.includes('C'));
  if (!isResumed && !hasConflicts && workMet(note, brought).length === 0)
    return { goal, brought, touched, followed: [], conflicts: [], warnings: [] };

  let statuses = await wc.status();
  const isNew = (one: string): boolean => !note.earlierConflicts.includes(one);
  const holdsNewFile = (folder: string): boolean =>
    note.unversioned.some((one) => one.item !== 'ignored' && one.path !== folder && isWithin(one.path, folder));
  const victims = pathsWhere(statuses, (status, one) =>
    status.treeConflicted ? isNew(one) : isUnversioned(status) && holdsNewFile(one),
  );
  const { restoring, followed, doubts, warnings } =
    victims.length > 0
      ? await followRenames(tools, root, { ...stage, goal, path, statuses, victims }, guessRenames)
      : NOT_FOLLOWED;
  const notes = restoring ? await stage.reach(restoring) : [];
  if (restoring)
    statuses = await statusesAgain(
      wc,
      statuses,
      scopeOf({ nodes: [], trees: [...restoring.state.trees, ...conflictFolders(restoring)] }),
    );
  for (const one of [...victims, ...(restoring?.state.trees ?? [])]) touched.trees.add(one);
  for (const one of restoring?.state.nodes ?? []) touched.nodes.add(one);

  const fresh = new Map([...statuses].filter(([one]) => isNew(one)));
  const conflicts = (await conflictsIn(wc, site.branch, fresh)).map((conflict) => {
    const inside = [...doubts].filter(([one]) => isWithin(joinPath(site.branch, one), conflict.path));
    const reasons = inside
      .filter(([, reason], at) => inside.findIndex(([, other]) => other === reason) === at)
      .slice(0, 3)
      .map(([one, reason]) => (joinPath(site.branch, one) === conflict.path ? reason : `${one}: ${reason}`));
    return {
      ...conflict,
      isFromUpdate: true,
      reason: conflict.kind === 'tree' && inside.length > 0 ? reasons.join('; ') : conflict.reason,
    };
  });
  const stranded = victims.filter(
    (one) => isUnversioned(statuses.get(one) ?? UNCHANGED) && !isChanged(statuses.get(one) ?? UNCHANGED),
  );
  const kept = stranded.map((folder) =>
    t('{folder} is no longer under version control. Your unversioned files are still in it.', { folder }),
  );
  return { goal, brought, touched, followed, statuses, conflicts, warnings: [...warnings, ...notes, ...kept] };
}

/** A text conflict leaves its files beside the victim. */
function conflictFolders({ state }: Restoring): string[] {
  return unique(state.saved.flatMap(({ path, origin }) => (origin ? parentOf(path) : [])).concat(state.nodes));
}
