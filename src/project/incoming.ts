import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { joinPath, type RepoPath, selfAndAncestors } from '../common/paths';
import { Flag } from '../history/change-log';
import { changeBelow } from '../record/tree-changes';
import type { Incoming } from '../results/project';
import { revisionsIn } from '../svn/local-files';
import { isAdded, isAmiss, isChanged, isConflicted, type LocalStatus, pathsWhere } from '../svn/status';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

/** The newest so many are described. */
const MOST_LISTED = 500;

/** The commits to a working copy's paths that it lacks. Each path counts in its own revision, so one's own commits are not among them. */
export async function incomingOf(
  resolved: ResolvedTarget,
  { workingCopies }: Question,
  /** The status that was read last still holds, as somebody keeps it up. */
  { isWatched }: { readonly isWatched?: boolean },
): Promise<Incoming> {
  const { snapshot, local, stay } = resolved;
  const { history, log } = snapshot.lineages;
  if (!local)
    throw new LineageError(
      'not-working-copy',
      t("Incoming commits can be listed only for a working copy. Choose a working copy's folder."),
    );
  const later = history.changedRevisions(stay, Math.min(stay.through, snapshot.revision));
  const [statuses, listing] = await Promise.all([
    workingCopies.statusOf(local.root, isWatched ? [] : undefined),
    workingCopies.revisionsOf(local.root),
  ]);
  const inBranch = (test: (status: LocalStatus) => boolean): RepoPath[] =>
    pathsWhere(statuses, test).map((path) => joinPath(stay.path, path));
  const edited = inBranch((status) => isChanged(status) || isConflicted(status) || isAmiss(status));
  // A switched part is updated from elsewhere, and a copy has the revision of its source.
  const [switched, copied] = [new Set(inBranch((one) => one.switched || one.fileExternal)), new Set(inBranch(isAdded))];
  const isAmong = (tops: ReadonlySet<RepoPath>, path: RepoPath): boolean =>
    tops.size > 0 && selfAndAncestors(path).some((above) => tops.has(above));
  const own = new Map<RepoPath, number>();
  for (const [below, revision] of revisionsIn(listing)) {
    const path = joinPath(stay.path, below);
    if (!isAmong(copied, path)) own.set(path, revision);
  }
  const oldest = [...own.values()].reduce((least, revision) => Math.min(least, revision), Infinity);

  function isLacked(row: number): boolean {
    const [revision = Infinity] = selfAndAncestors(log.pathOf(row)).flatMap((path) => own.get(path) ?? []);
    return revision < log.revisionOf(row) && !isAmong(switched, log.pathOf(row));
  }
  // A deletion that was committed from here leaves its folder at the old revision, and no status.
  const isDoneHere = (row: number): boolean =>
    !log.has(row, Flag.Added) &&
    log.has(row, Flag.Deleted) &&
    !own.has(log.pathOf(row)) &&
    history.trace(log.pathOf(row), oldest) !== undefined;
  const commits = later
    .filter((revision) => revision > oldest)
    .map((revision) => ({
      revision,
      rows: changeBelow(history, stay, revision).rows.filter((row) => isLacked(row) && !isDoneHere(row)),
    }))
    .filter(({ rows }) => rows.length > 0)
    .reverse();
  const listed = commits.slice(0, MOST_LISTED);
  const infos = snapshot.index.revisions(listed.map(({ revision }) => revision));
  function editedAmong(rows: readonly number[]): RepoPath[] {
    const paths = new Set(rows.map((row) => log.pathOf(row)));
    const removed = new Set(rows.flatMap((row) => (log.has(row, Flag.Deleted) ? log.pathOf(row) : [])));
    return edited.filter((path) => paths.has(path) || selfAndAncestors(path).some((above) => removed.has(above)));
  }
  return {
    repository: resolved.repository.status,
    path: stay.path,
    count: commits.length,
    commits: listed.map(({ rows }, position) => ({
      ...required(infos[position], 'revision'),
      edited: editedAmong(rows),
    })),
    endedIn: stay.isLive ? null : stay.through + 1,
  };
}
