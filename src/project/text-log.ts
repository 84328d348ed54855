import type { TextQuery } from '../blame/search/line-pattern';
import { searchText } from '../blame/search/text-search';
import { logOf, type LogRequest } from '../files/log';
import { filterLog } from '../files/log-search';
import type { LogRow, TextSearch } from '../results/log';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { searchedStays } from './project-log';

export interface TextLogRequest extends LogRequest, TextQuery {
  /** Instead of the target's own log: its changes on every branch, or all of its project. */
  readonly reach?: 'branches' | 'project';
}

/** Newest first. */
function rowsOnEveryBranch(resolved: ResolvedTarget, request: TextLogRequest): LogRow[] {
  const { snapshot } = resolved;
  const places = searchedStays(resolved, request.reach === 'project').flatMap((stay) =>
    snapshot.lineages.history
      .changedRevisions(stay, Math.min(stay.through, snapshot.revision))
      .map((revision) => ({ path: stay.path, revision })),
  );
  const numbers = [...new Set(places.map(({ revision }) => revision))];
  const infos = new Map(
    snapshot.index.revisions(filterLog(snapshot, numbers, request)).map((info) => [info.revision, info]),
  );
  return places
    .sort((a, b) => b.revision - a.revision)
    .flatMap(({ path, revision }) => {
      const info = infos.get(revision);
      return info ? { ...info, path } : [];
    });
}

/** The revisions of a log that added or removed a line with some text. */
export async function textLogOf(
  resolved: ResolvedTarget,
  question: Question,
  request: TextLogRequest,
): Promise<TextSearch> {
  const rows = request.reach
    ? rowsOnEveryBranch(resolved, request)
    : await logOf(resolved, question, { ...request, limit: undefined });
  return searchText(resolved, question, rows, request);
}
