import { type ErrorCode, LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { foldName, joinPath, nameOf, parentOf, type RepoPath, selfAndAncestors } from '../../common/paths';
import type { History } from '../../history/history';
import { namedPaths, refusal } from '../../words/refusals';
import { isAmiss, isConflicted, isScheduled, isUnversioned, pathsWhere, type Statuses } from '../../svn/status';
import type { NodeInfo, WorkingCopyReader } from '../../svn/working-copy-reader';
import { isInScope, isInTrees } from '../../working-copy/state/scope';
import type { Itinerary } from '../plan/planner';
import { childrenOf, type Version, versionAt, versionBelow } from '../plan/versions';

function refuse(code: ErrorCode, paths: readonly string[], say: (names: string) => string): void {
  if (paths.length > 0) throw new LineageError(code, say(namedPaths(paths)));
}

/** What keeps any merge from a working copy. */
export function checkSound({ top }: WorkingCopyReader, statuses: Statuses): void {
  refuse('locked', pathsWhere(statuses, ({ busy }) => busy).slice(0, 1), () =>
    t(
      '{top} is locked by an svn command that is still running or was interrupted. Wait for it to finish, or run "svn cleanup".',
      { top },
    ),
  );
  refuse(
    'invalid-input',
    pathsWhere(statuses, ({ switched, fileExternal }, path) => switched && !fileExternal && path !== ''),
    (names) =>
      t(
        'Part of {top} is switched to another branch: {names}. Switch it back with "svn switch", or give the target branch\'s URL instead, so that the merge is made in a separate checkout.',
        { top, names },
      ),
  );
  refuse('out-of-date', pathsWhere(statuses, isAmiss), (names) =>
    t(
      'svn cannot merge while files are missing from {top}: {names}. Restore them with "svn update", or record their deletion or move.',
      { top, names },
    ),
  );
}

export interface Readiness {
  readonly history: History;
  /** The target with all that is not committed. */
  readonly target: Version;
  readonly branch: RepoPath;
  readonly head: number;
  /** A commit needs the top itself to be up to date. */
  readonly mustBeCurrent: boolean;
}

/** What keeps this merge from it. The plan went by the newest revision, so all that it touches must be as it is there. */
export async function checkReady(
  wc: WorkingCopyReader,
  statuses: Statuses,
  { scope, demands }: Itinerary,
  facts: Readiness,
): Promise<void> {
  const { history, target, branch, head } = facts;
  const { top } = wc;
  for (const path of [...scope.nodes, ...scope.trees]) await wc.svn.checkCanTake(path);
  const conflicted = pathsWhere(statuses, (status, path) => isConflicted(status) && isInScope(scope, path));
  if (conflicted.length > 0) throw refusal('open conflict', top, conflicted);

  function isKnown(path: string): boolean {
    const folder = versionBelow(history, target, parentOf(path));
    return (
      folder !== undefined &&
      [...childrenOf(history, folder).keys()].some((name) => foldName(name) === foldName(nameOf(path)))
    );
  }
  const unversioned = new Set(pathsWhere(statuses, isUnversioned).map(foldName));
  const strangers = [...scope.trees].filter(
    (path) => wc.has(path) && (unversioned.has(foldName(path)) || !isKnown(path)),
  );
  const doomed = pathsWhere(
    statuses,
    (status, path) => isUnversioned(status) && status.item !== 'ignored' && isInTrees({ trees: demands.deleted }, path),
  );
  refuse(
    'occupied',
    [
      ...strangers.filter((path) => selfAndAncestors(path).some((above) => unversioned.has(foldName(above)))),
      ...doomed,
    ],
    (names) =>
      t(
        'An unversioned file or folder in {top} is in the way of the merge: {names}. Move it elsewhere, and merge again.',
        {
          top,
          names,
        },
      ),
  );

  const isCommitted = (path: string): boolean =>
    !selfAndAncestors(path).some((above) => isScheduled(statuses.get(above) ?? { item: '' }));
  const wanted = ['', ...demands.present].filter(isCommitted);
  const [nodes, below] = await Promise.all([
    wc.info(
      [...new Set(wanted.flatMap(selfAndAncestors))].filter((path) => wc.has(path) && !unversioned.has(foldName(path))),
    ),
    wc.info(
      [...demands.whole].filter((path) => isCommitted(path) && wc.has(path)),
      'infinity',
    ),
  ]);
  function isBehind(path: string, { revision = head }: NodeInfo, isWhole: boolean): boolean {
    const arrival = history.trace(joinPath(branch, path), head);
    if (!arrival || arrival.first > revision) return true;
    if (!isWhole && history.isDirectory(arrival))
      return history.propertyRevisions(arrival.path, revision + 1, head).length > 0;
    return (history.changedSpan(arrival, head)?.last ?? 0) > revision;
  }
  const inside = [...below].filter(([path]) => isCommitted(path) && !statuses.get(path)?.fileExternal);
  if ([...nodes, ...inside].some(([, { revision = 0 }]) => revision > head)) throw refusal('ahead of the index', top);
  const absent = wanted.filter((path) => !nodes.has(path));
  const isLeftOut = (path: string): boolean => {
    const above = selfAndAncestors(path).find((folder) => nodes.has(folder)) ?? '';
    return (history.trace(joinPath(branch, path), head)?.first ?? 0) <= (nodes.get(above)?.revision ?? 0);
  };
  const behind = [
    ...strangers,
    ...absent.filter((path) => !isLeftOut(path)),
    ...[...nodes].flatMap(([path, info]) => (isBehind(path, info, path === '' && facts.mustBeCurrent) ? path : [])),
    ...inside.flatMap(([path, info]) => (isBehind(path, info, true) ? path : [])),
    // A folder of mixed revisions cannot be moved.
    ...inside.flatMap(([path, { revision }]) =>
      selfAndAncestors(path).filter((above) => demands.moved.has(above) && below.get(above)?.revision !== revision),
    ),
  ];
  refuse('out-of-date', [...new Set(behind)], (names) =>
    t('{top} is out of date in paths that the merge changes: {names}. Run "svn update" there, and merge again.', {
      top,
      names,
    }),
  );
  function lacksChild(path: string): boolean {
    const folder = isCommitted(path)
      ? versionAt(history, {
          path: joinPath(branch, path),
          revision: Math.min(head, nodes.get(path)?.revision ?? head),
        })
      : undefined;
    const children = [...(folder ? childrenOf(history, folder).keys() : [])].map((name) => joinPath(path, name));
    return children.some(
      (child) => !wc.has(child) && !statuses.has(child) && history.trace(joinPath(branch, child), head),
    );
  }
  const shallow = [
    ...absent,
    ...[...demands.listed].filter(
      (path) => ['empty', 'files'].includes(nodes.get(path)?.depth ?? '') || lacksChild(path),
    ),
    ...inside.flatMap(([path, { depth }]) => (depth === 'infinity' ? [] : path)),
  ];
  refuse('not-found', [...new Set(shallow)], (names) =>
    t(
      '{top} is a sparse checkout, and the merge needs everything in {names}. Get that with "svn update --parents --set-depth infinity", or give the target branch\'s URL instead, so that the merge is made in a separate checkout.',
      { top, names },
    ),
  );
}
