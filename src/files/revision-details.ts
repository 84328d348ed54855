import { Flag } from '../history/change-log';
import type { ChangedPath, RevisionDetails } from '../results/log';
import type { NodeKind } from '../results/repository';
import type { Question } from '../targets/question';
import type { LocatedTarget } from '../targets/resolved-target';
import { lastPlaceOf } from './commit-diff';

const MOST_CHANGED_PATHS_SHOWN = 500;

export function revisionDetails(
  { snapshot }: LocatedTarget,
  _: Question,
  { revision }: { readonly revision: number },
): RevisionDetails {
  const { log, history } = snapshot.lineages;
  const rows =
    revision > snapshot.lineages.head ? [] : log.rowsOf(revision).filter((change) => !log.has(change, Flag.Inferred));
  function actionOf(change: number): ChangedPath['action'] {
    if (log.has(change, Flag.Added)) return log.has(change, Flag.Deleted) ? 'replaced' : 'added';
    return log.has(change, Flag.Deleted) ? 'deleted' : 'modified';
  }
  const kindOf = (change: number): NodeKind | null =>
    log.has(change, Flag.Directory) ? 'dir' : log.has(change, Flag.File) ? 'file' : null;
  const changes = rows.slice(0, MOST_CHANGED_PATHS_SHOWN).map((change) => ({
    path: log.pathOf(change),
    action: actionOf(change),
    source: log.sourceOf(change) ?? null,
    was: actionOf(change) === 'deleted' ? lastPlaceOf(history, log.pathOf(change), revision) : null,
    kind: kindOf(change),
  }));
  return { ...snapshot.index.revision(revision), changes, changeCount: rows.length };
}
