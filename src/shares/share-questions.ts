import { unique } from '../common/collections';
import { hasCode } from '../common/errors';
import type { Atlas } from '../lineage/lineages';
import { NO_BRANCH } from '../lineage/branches';
import { isWithin, joinPath, segmentsOf, type RepoPath } from '../common/paths';
import { EXTERNALS } from './definitions';
import { ShareHistory } from './share-lists';
import { ShareMap, type Secondary, type ShareWorld } from './share-map';
import type { CallContext } from '../engine/api';
import type { PropertyFetcher, Reading } from '../targets/property-fetcher';
import type { ShareFix, ShareList } from '../results';
import { revisionOf, subjectAt, type Site, type Subject } from '../targets/resolved-target';
import { parseDate, type Target } from '../targets/target';

const UNFROZEN_LISTED = 10;
const CALLS_FOR_OTHER_PROJECTS = 8;
export const OTHER_PROJECTS_UNREAD =
  "The externals of other projects were not read. To have them read once, ask for the shares of the repository's root.";

export function shareWorld({ snapshot, repository }: Site, revision = snapshot.revision): ShareWorld {
  const { atlas, index } = snapshot;
  return {
    atlas,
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
  world: ShareWorld,
  fetcher: PropertyFetcher,
  within?: RepoPath,
  limit?: number,
): Promise<Reading<ShareMap>> {
  return fetcher.read(EXTERNALS, (reader) => new ShareMap(world, reader, within), limit);
}

function projectAround({ branches, head }: Atlas, path: RepoPath): RepoPath {
  const branch = branches.at(path, head);
  return branch === NO_BRANCH ? (segmentsOf(path)[0] ?? '') : branches.projectOf(branch);
}

/**
 * The externals of the projects around some paths, and of the working copy. Those of other projects are fetched only
 * where that is quick, and `isWhole` says whether they are known.
 */
export async function readSharesAround(
  site: Site,
  world: ShareWorld,
  fetcher: PropertyFetcher,
  paths: readonly RepoPath[],
  mostCalls?: number,
): Promise<Reading<ShareMap> & { isWhole: boolean }> {
  const near = unique(
    [...paths.map((path) => projectAround(world.atlas, path)), site.local?.rootInfo.path ?? []].flat(),
  );
  if (!fetcher.isRemote || near.includes('')) {
    const all = await readShareMap(world, fetcher, '', mostCalls);
    return { ...all, isWhole: all.isComplete };
  }
  const own = await fetcher.read(
    EXTERNALS,
    (reader) => near.map((within) => new ShareMap(world, reader, within)),
    mostCalls,
  );
  const all = await readShareMap(world, fetcher, '', CALLS_FOR_OTHER_PROJECTS);
  return { result: all.result, isComplete: own.isComplete, isWhole: all.isComplete };
}

/** Where a target stands in the tree. For a file external, the site's own path is its root's. */
export function ownPathOf({ local, path }: Site): RepoPath {
  return local ? joinPath(local.ownPath, local.unversioned.join('/')) : path;
}

function revisionAsked(site: Site, target: Target): number {
  const { revision } = site.snapshot;
  const peg = target.kind === 'history' ? undefined : (target.operative ?? target.peg);
  return peg === undefined || peg === 'BASE' ? revision : Math.min(revision, revisionOf(peg, site));
}

/** A secondary share is in no revision of the repository. It stands for its root. */
export async function rootSubject(site: Site, target: Target, fetcher: PropertyFetcher): Promise<Subject | undefined> {
  const path = ownPathOf(site);
  const { result: map } = await readShareMap(shareWorld(site, revisionAsked(site, target)), fetcher, path);
  const content = map.byPath.get(path)?.content;
  return content && subjectAt({ ...site, path: content.path }, content.revision);
}

/** The roots of the lists that concern a path: as a secondary, as a root under any of its names, or as a directory. */
function rootsConcerning(map: ShareMap, site: Site, target: Target): { roots: RepoPath[]; path: RepoPath } {
  const { atlas, revision } = map.world;
  const own = map.byPath.get(ownPathOf(site));
  if (own) return { roots: [own.root], path: own.path };

  let seen = target.kind === 'history' ? target.revision : revision;
  if (target.kind === 'local' && target.peg === undefined) seen = site.local?.info.revision ?? revision;
  let subject: Subject;
  try {
    subject = subjectAt(site, Math.min(seen, revision));
  } catch (error) {
    if (hasCode(error, 'not-found') && map.byRoot.has(site.path)) return { roots: [site.path], path: site.path };
    throw error;
  }

  const { stay, path } = subject;
  const names = new Set(stay.guid.stays.filter(({ branch }) => branch === stay.branch).map((other) => other.path));
  const concerns = atlas.history.isDirectory(stay)
    ? (share: Secondary) => isWithin(share.path, path) || isWithin(share.root, path)
    : ({ root, found }: Secondary) =>
        root === path || (names.has(root) && atlas.stayAt(root, found.revision)?.guid === stay.guid);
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
        label: action === 'pin' ? `Pin to r${to.revision}` : `Repoint to ${to.path}`,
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
function unfrozenTags({ directories, world }: ShareMap, path: RepoPath): string[] {
  const warnings = directories.flatMap(({ path: external, holder, root, pinnedRevision }) => {
    const branch =
      pinnedRevision === null && isWithin(external, path) && world.atlas.branches.at(holder, world.revision);
    if (!branch || branch.kind !== 'tag' || isWithin(root, branch.path)) return [];
    if (world.atlas.branches.at(root, world.revision).kind === 'tag') return [];
    return `The tag ${branch.path} is not frozen: its directory external ${external} still follows ${root}. Pin it with "svn propedit".`;
  });
  const more = warnings.length - UNFROZEN_LISTED;
  return more > 0
    ? [...warnings.slice(0, UNFROZEN_LISTED), `So do ${more} more directory externals in tags.`]
    : warnings;
}

export async function shareListsOf(
  site: Site,
  target: Target,
  fetcher: PropertyFetcher,
  context: CallContext,
): Promise<ShareList[]> {
  const world = shareWorld(site, revisionAsked(site, target));
  const {
    result: map,
    isComplete,
    isWhole,
  } = await readSharesAround(site, world, fetcher, [ownPathOf(site), site.path]);
  if (isComplete && !isWhole) context.onNote?.(OTHER_PROJECTS_UNREAD);
  if (!isComplete)
    context.onWarning?.(
      'Not every svn:externals property could be fetched, so shares may be missing. Ask again when the server can be reached.',
    );
  const { roots, path } = rootsConcerning(map, site, target);
  for (const { holder, message } of map.warnings)
    if (isWithin(holder, path) || isWithin(path, holder)) context.onWarning?.(message);
  for (const warning of unfrozenTags(map, path)) context.onWarning?.(warning);

  const { result } = await fetcher.read(EXTERNALS, (reader) =>
    roots.map((root) => describeList(map, new ShareHistory(map, reader), root)),
  );
  return result;
}
