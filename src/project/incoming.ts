import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { joinPath, type LocalPath, type RepoPath, selfAndAncestors } from '../common/paths';
import { Flag } from '../history/change-log';
import { changeBelow } from '../record/tree-changes';
import type { Incoming } from '../results/project';
import { pathFrom } from '../svn/local-files';
import { statusOfPaths } from '../svn/status';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

/** The newest so many are described. */
const MOST_LISTED = 500;
const UNCHANGED = ['normal', 'none'];
const NOT_VERSIONED = ['unversioned', 'ignored', 'external', 'none'];

/** The commits to a working copy's paths that it lacks. Each path counts in its own revision, so one's own commits are not among them. */
export async function incomingOf(resolved: ResolvedTarget, { svn }: Question): Promise<Incoming> {
  const { snapshot, local, stay } = resolved;
  const { history, log } = snapshot.lineages;
  if (!local)
    throw new LineageError('not-working-copy', t('Only a working copy has incoming commits. Give its folder.'));
  const later = history.changedRevisions(stay, Math.min(stay.through, snapshot.revision));
  const statuses = await statusOfPaths(svn, local.root, [''], 'infinity');
  const pathOf = (file: LocalPath): RepoPath => joinPath(stay.path, pathFrom(local.root, file) ?? '');
  const own = new Map(
    statuses.filter(({ item }) => !NOT_VERSIONED.includes(item)).map((status) => [pathOf(status.path), status]),
  );
  const edited = [...own].flatMap(([path, { item, properties }]) =>
    UNCHANGED.includes(item) && UNCHANGED.includes(properties) ? [] : path,
  );
  const oldest = [...own.values()].reduce(
    (least, { revision = -1 }) => (revision < 0 ? least : Math.min(least, revision)),
    Infinity,
  );

  function isLacked(row: number): boolean {
    const above = selfAndAncestors(log.pathOf(row)).flatMap((path) => own.get(path) ?? []);
    // A switched part is updated from elsewhere.
    if (above.some(({ switched }) => switched)) return false;
    return (above.find(({ revision = -1 }) => revision >= 0)?.revision ?? Infinity) < log.revisionOf(row);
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
