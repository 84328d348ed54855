import { unique } from '../common/collections';
import { hasCode } from '../common/errors';
import { t } from '../common/language';
import { isWithin, joinPath, segmentsOf, type RepoPath } from '../common/paths';
import { EXTERNALS } from '../history/property-names';
import { NO_BRANCH } from '../lineage/branches';
import type { Lineages } from '../lineage/lineages';
import type { ShareFix, ShareList } from '../results/shares';
import type { PropertyFetcher, Reading } from '../targets/property-fetcher';
import type { Question } from '../targets/question';
import { resolveAt, revisionOf, type LocatedTarget, type ResolvedTarget } from '../targets/resolved-target';
import { parseDate, type Target } from '../targets/target';
import { ShareHistory } from './share-lists';
import { ShareMap, type RepositoryState, type Secondary } from './share-map';

const UNFROZEN_LISTED = 10;
const CALLS_FOR_OTHER_PROJECTS = 8;
export const OTHER_PROJECTS_UNREAD = t(
  'Only this project was searched, so file externals in other projects are not listed. To include them, list the shared files of the whole repository once (shares ^/).',
);

export function stateOf({ snapshot, repository }: LocatedTarget, revision = snapshot.revision): RepositoryState {
  const { lineages, index } = snapshot;
  return {
    lineages,
    revision,
    scope: index.header.scope,
    rootUrls: unique([repository.key.rootUrl, ...index.serverUrls()]),
    revisionAtDate: (text) => {
      const date = parseDate(text);
      return date === undefined ? undefined : index.revisionAtDate(date, snapshot.revision);
    },
  };
}

export function readShareMap(
  state: RepositoryState,
  fetcher: PropertyFetcher,
  within?: RepoPath,
  limit?: number,
): Promise<Reading<ShareMap>> {
  return fetcher.read(EXTERNALS, (reader) => new ShareMap(state, reader, within), limit);
}

function projectAround({ branches, head }: Lineages, path: RepoPath): RepoPath {
  const branch = branches.at(path, head);
  return branch === NO_BRANCH ? (segmentsOf(path)[0] ?? '') : branches.projectOf(branch);
}

/**
 * The externals of the projects around some paths, and of the working copy. Those of other projects are fetched only
 * where that is quick, and `isWhole` says whether they are known.
 */
export async function readSharesAround(
  located: LocatedTarget,
  state: RepositoryState,
  fetcher: PropertyFetcher,
  paths: readonly RepoPath[],
  mostCalls?: number,
): Promise<Reading<ShareMap> & { isWhole: boolean }> {
  const near = unique(
    [...paths.map((path) => projectAround(state.lineages, path)), located.local?.rootInfo.path ?? []].flat(),
  );
  if (!fetcher.isRemote || near.includes('')) {
    const all = await readShareMap(state, fetcher, '', mostCalls);
    return { ...all, isWhole: all.isComplete };
  }
  const own = await fetcher.read(
    EXTERNALS,
    (reader) => near.map((within) => new ShareMap(state, reader, within)),
    mostCalls,
  );
  const all = await readShareMap(state, fetcher, '', CALLS_FOR_OTHER_PROJECTS);
  return { result: all.result, isComplete: own.isComplete, isWhole: all.isComplete };
}

/** Where a target stands in the tree. For a file external, `path` is its root's. */
export function ownPathOf({ local, path }: LocatedTarget): RepoPath {
  return local ? joinPath(local.ownPath, local.unversioned.join('/')) : path;
}

function revisionAsked(located: LocatedTarget, target: Target): number {
  const { revision } = located.snapshot;
  const peg = target.kind === 'history' ? undefined : (target.operative ?? target.peg);
  return peg === undefined || peg === 'BASE' ? revision : Math.min(revision, revisionOf(peg, located));
}

/** What a secondary share shows, if the target is one. */
export async function resolveShareRoot(
  located: LocatedTarget,
  target: Target,
  fetcher: PropertyFetcher,
): Promise<ResolvedTarget | undefined> {
  const path = ownPathOf(located);
  const { result: map } = await readShareMap(stateOf(located, revisionAsked(located, target)), fetcher, path);
  const content = map.byPath.get(path)?.content;
  return content && resolveAt({ ...located, path: content.path }, content.revision);
}

/** The roots of the lists that concern a path: as a secondary, as a root under any of its names, or as a directory. */
function rootsConcerning(map: ShareMap, located: LocatedTarget, target: Target): { roots: RepoPath[]; path: RepoPath } {
  const { lineages, revision } = map.state;
  const own = map.byPath.get(ownPathOf(located));
  if (own) return { roots: [own.root], path: own.path };

  let seen = target.kind === 'history' ? target.revision : revision;
  if (target.kind === 'local' && target.peg === undefined) seen = located.local?.info.revision ?? revision;
  let resolved: ResolvedTarget;
  try {
    resolved = resolveAt(located, Math.min(seen, revision));
  } catch (error) {
    if (hasCode(error, 'not-found') && map.byRoot.has(located.path))
      return { roots: [located.path], path: located.path };
    throw error;
  }

  const { stay, path } = resolved;
  const names = new Set(stay.guid.stays.filter(({ branch }) => branch === stay.branch).map((other) => other.path));
  const concerns = lineages.history.isDirectory(stay)
    ? (share: Secondary) => isWithin(share.path, path) || isWithin(share.root, path)
    : ({ root, found }: Secondary) =>
        root === path || (names.has(root) && lineages.stayAt(root, found.revision)?.guid === stay.guid);
  return { roots: [...map.byRoot].flatMap(([root, shares]) => (shares.some(concerns) ? [root] : [])).sort(), path };
}

function describeList(map: ShareMap, history: ShareHistory, root: RepoPath): ShareList {
  const shares = history.inOrder(map.byRoot.get(root) ?? []);
  const fixes = shares.flatMap((share): ShareFix[] => {
    const trouble = history.troubleOf(share);
    if (!trouble) return [];
    const { warning, action, to } = trouble;
    return [
      {
        share: share.path,
        warning,
        action,
        label:
          action === 'pin' ? t('Pin to r{revision}', { revision: to.revision }) : t('Repoint to {to}', { to: to.path }),
      },
    ];
  });
  const holders = new Set(shares.map(({ holder }) => holder));
  return {
    root,
    secondaries: shares.map(({ path, pinnedRevision }) => ({ path, pinnedRevision })),
    warnings: [
      ...fixes.map(({ warning }) => warning),
      ...map.warnings.filter(({ holder }) => holders.has(holder)).map(({ message }) => message),
    ],
    fixes,
  };
}

/** The tags at or below a directory that a directory external keeps changing. */
function unfrozenTags({ directories, state }: ShareMap, path: RepoPath): string[] {
  const warnings = directories.flatMap(({ path: external, holder, root, pinnedRevision }) => {
    const branch =
      pinnedRevision === null && isWithin(external, path) && state.lineages.branches.at(holder, state.revision);
    if (!branch || branch.kind !== 'tag' || isWithin(root, branch.path)) return [];
    if (state.lineages.branches.at(root, state.revision).kind === 'tag') return [];
    return t(
      'The contents of the tag {path} can still change, because its external {external} follows the latest {root}. Pin the external to a revision with "svn propedit".',
      { path: branch.path, external, root },
    );
  });
  const more = warnings.length - UNFROZEN_LISTED;
  return more > 0
    ? [...warnings.slice(0, UNFROZEN_LISTED), t('The same is true of {more} more externals in tags.', { more })]
    : warnings;
}

export async function shareListsOf(
  located: LocatedTarget,
  { fetcher, context }: Question,
  { target }: { readonly target: Target },
): Promise<ShareList[]> {
  const state = stateOf(located, revisionAsked(located, target));
  const {
    result: map,
    isComplete,
    isWhole,
  } = await readSharesAround(located, state, fetcher, [ownPathOf(located), located.path]);
  if (isComplete && !isWhole) context.onNote?.(OTHER_PROJECTS_UNREAD);
  if (!isComplete)
    context.onWarning?.(
      t(
        'Some svn:externals properties could not be fetched, so some shared files may not be listed. Try again when the server can be reached.',
      ),
    );
  const { roots, path } = rootsConcerning(map, located, target);
  for (const { holder, message } of map.warnings)
    if (isWithin(holder, path) || isWithin(path, holder)) context.onWarning?.(message);
  for (const warning of unfrozenTags(map, path)) context.onWarning?.(warning);

  const { result } = await fetcher.read(EXTERNALS, (reader) =>
    roots.map((root) => describeList(map, new ShareHistory(map, reader), root)),
  );
  return result;
}
