import { unique } from '../common/collections';
import { t } from '../common/language';
import { isWithin, relativeTo, segmentsOf, type RepoPath } from '../common/paths';
import { listed, pathLabel, sentences } from '../common/wording';
import { Flag } from '../history/change-log';
import { NO_BRANCH } from './branches';
import type { Stay } from './family';
import type { Lineages } from './lineages';

const SETTLE = t(
  'If such a folder is a branch or tag, add it to svnLineage.branchRoots (--branch-root). If its parent folder holds your tags or branches, add the parent to svnLineage.tagsName (--tags-name) or svnLineage.branchesName (--branches-name).',
);

/** Whether a copy of a directory looks like a branch or tag, although the rules made it none. */
function isUnplaced({ history, log, branches }: Lineages, copy: Stay, hasOtherBranches: () => boolean): boolean {
  const { source, branch } = copy;
  if (!source || !copy.isLive || (copy.direct && !history.isDirectory(copy))) return false;
  if (branch !== NO_BRANCH && branch !== source.branch) return false;
  const top = log.pathOf(copy.change);
  // A copy of what had been deleted is a move or a revival.
  if (source.through < copy.first || branches.layout.isNonRoot(top)) return false;
  if (branch === NO_BRANCH) return !branches.holdsRoots(copy);
  const containers = (path: RepoPath): number =>
    segmentsOf(relativeTo(path, branch.path)).filter((name) => branches.layout.containerNamed(name)?.isSure).length;
  return containers(copy.path) > containers(source.path) || (source.isLive && !hasOtherBranches());
}

/** A live copy of a directory, in a history that has no branches at all. */
function copiedDirectory({ history, log, branches }: Lineages): RepoPath | undefined {
  if (branches.holdsRoots(history.root)) return undefined;
  for (const change of history.copyChanges()) {
    const copy = log.has(change, Flag.File) ? undefined : history.arrivalOf(change);
    if (!copy || !history.isDirectory(copy) || history.wasMoved(copy) || branches.layout.isNonRoot(copy.path)) continue;
    if (history.lastRevisionOf(copy) === history.head) return copy.path;
  }
  return undefined;
}

/** Why the branches that are known for some files may not be all, and what would settle it. `tagged` are in tags that the lineages leave out. */
export function layoutDoubt(
  lineages: Lineages,
  files: readonly Stay[],
  scope: RepoPath,
  tagged?: ReadonlySet<Stay>,
): string | undefined {
  const unplaced = files.flatMap((file) => {
    const { guid, branch } = file;
    const hasOtherBranches = (): boolean => tagged?.has(file) || guid.stays.some((stay) => stay.branch !== branch);
    return guid.family.stays
      .filter((copy) => copy.source?.guid === guid || copy === guid.birth)
      .filter((copy) => isUnplaced(lineages, copy, hasOtherBranches))
      .map((copy) => lineages.log.pathOf(copy.change));
  });
  if (unplaced.length > 0) {
    const paths = unique(unplaced).map(pathLabel);

    return sentences([
      t(
        '{paths} {count, plural, one {is a copied folder that} other {are copied folders, and each}} may be a branch or tag, but was not recognised as one.',
        { paths: listed(paths), count: paths.length },
      ),
      SETTLE,
    ]);
  }
  if (scope !== '' && files.some(({ branch }) => branch === NO_BRANCH || isWithin(scope, branch.path)))
    return t(
      'Only the history of {scope} is indexed, so branches and tags outside it are not known. If you have read access to them, set svnLineage.scope (--scope) to "repository".',
      { scope },
    );
  const copied = files.some(({ branch }) => branch === NO_BRANCH) ? copiedDirectory(lineages) : undefined;
  return (
    copied &&
    sentences([
      t('No branches were recognised, but {path} is a copied folder and may be a branch.', { path: copied }),
      SETTLE,
    ])
  );
}
