import { joinPath, nameOf, parentOf, type Location, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { keyOf, type Arrival, type History } from '../history/history';
import { MOST_OPENED_FILES } from '../protocol';
import type { CommitDiff, FileDiff } from '../results/log';
import type { Question } from '../targets/question';
import type { LocatedTarget } from '../targets/resolved-target';

function* filesAt(history: History, top: Arrival | undefined, revision: number): Generator<Arrival> {
  if (top && !history.isDirectory(top)) yield top;
  else if (top) for (const below of history.descendants(top, revision)) if (!history.isDirectory(below)) yield below;
}

function isSameFile(history: History, file: Arrival, { path, revision }: Location): boolean {
  const other = history.trace(path, revision);
  return other !== undefined && keyOf(other) === keyOf(file);
}

/** Where a path that a revision deleted was last. Inside a directory that it copied, that is at the copy's source. */
export function lastPlaceOf(history: History, path: RepoPath, revision: number): Location {
  const parent = history.trace(parentOf(path), revision);
  return parent?.first === revision && parent.source
    ? { path: joinPath(parent.source.path, nameOf(path)), revision: parent.sourceRevision }
    : { path, revision: revision - 1 };
}

/** `counts` says which of the paths that the revision names are looked at. */
export function* diffsOf(
  history: History,
  revision: number,
  counts: (row: number) => boolean = () => true,
): Generator<FileDiff> {
  const { log } = history;
  const rows = log.rowsOf(revision).filter((row) => !log.has(row, Flag.Inferred));
  const arrivals = rows.flatMap((row) => history.arrivalOf(row) ?? []);
  const sources = new Set(arrivals.flatMap(({ source, first }) => (source && first === revision ? keyOf(source) : [])));
  const shown = new Set<string>();

  for (const row of rows.filter(counts)) {
    const file = history.arrivalOf(row);
    if (!file || history.isDirectory(file) || !log.has(row, Flag.Text | Flag.Added)) continue;
    const { path, first, source, sourceRevision } = file;
    const earlier: Location | null = history.trace(path, revision - 1) ? { path, revision: revision - 1 } : null;
    shown.add(path);
    yield {
      before: first === revision && source ? { path: source.path, revision: sourceRevision } : earlier,
      after: { path, revision },
      ...(earlier && first === revision && !(source && isSameFile(history, source, earlier)) && { isReplaced: true }),
    };
  }
  for (const row of rows.filter((one) => log.has(one, Flag.Deleted) && counts(one))) {
    const { path: was, revision: then } = lastPlaceOf(history, log.pathOf(row), revision);
    const top = history.trace(was, then);
    // What was renamed, alone or with its directory, is no deletion.
    if (top && sources.has(keyOf(top))) continue;
    for (const file of filesAt(history, top, then))
      if (!sources.has(keyOf(file)) && !shown.has(file.path))
        yield { before: { path: file.path, revision: then }, after: null };
  }
}

/** The paths whose properties a revision may have changed. An old server says so of all. */
export function* propertyDiffsOf(history: History, revision: number): Generator<FileDiff> {
  const { log } = history;
  for (const row of log.rowsOf(revision)) {
    const node = log.has(row, Flag.Properties) && !log.has(row, Flag.Inferred) ? history.arrivalOf(row) : undefined;
    if (!node) continue;
    const { path, first, source, sourceRevision } = node;
    const copied = source ? { path: source.path, revision: sourceRevision } : null;
    yield {
      before: first < revision ? { path, revision: revision - 1 } : copied,
      after: { path, revision },
      isProperties: true,
    };
  }
}

/** The files whose text or name a revision changed, then the paths whose properties it did, but for new ones. Those that a copied directory only carried along are left out. */
export function commitDiff(
  { snapshot, path }: LocatedTarget,
  _: Question,
  { revision }: { readonly revision: number },
): CommitDiff {
  const branch = snapshot.lineages.branches.at(path, Math.min(revision, snapshot.revision)).path;
  const files: FileDiff[] = [];
  const { history } = snapshot.lineages;
  for (const diffs of revision > snapshot.revision
    ? []
    : [diffsOf(history, revision), propertyDiffsOf(history, revision)])
    for (const file of diffs) {
      if (file.isProperties && !file.before) continue;
      if (files.length === MOST_OPENED_FILES) return { branch, files, isCut: true };
      files.push(file);
    }
  return { branch, files, isCut: false };
}
