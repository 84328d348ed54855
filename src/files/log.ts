import type { Location } from '../common/paths';
import { ancestry } from '../history/history';
import type { Stay } from '../lineage/family';
import { laterStays } from '../lineage/stay-events';
import type { LogRow } from '../results';
import type { Question } from '../targets/question';
import { checkRevisionExists, revisionOf, type ResolvedTarget } from '../targets/resolved-target';
import type { Range } from '../targets/target';

export interface LogRequest {
  /** Each is read in its own direction, as in `svn log -r`. */
  readonly ranges?: readonly Range[];
  readonly limit?: number;
}

/** Newest first. */
function rowsOf({ snapshot }: ResolvedTarget, stay: Stay, after: number, through: number): LogRow[] {
  const changed = snapshot.lineages.history.changedRevisions(stay, through);
  const revisions = changed[0] === stay.first ? changed : [stay.first, ...changed];
  return snapshot.index
    .revisions(revisions.filter((number) => after < number && number <= Math.min(through, snapshot.revision)).reverse())
    .filter((info) => info.revision > 0 || info.message !== null)
    .map(({ revision, author, date, message }) => ({ revision, path: stay.path, author, date, message }));
}

/** What `svn log` gives. A range may also run on past the target's revision, through later renames. */
export function logOf(resolved: ResolvedTarget, { context }: Question, { ranges = [], limit }: LogRequest): LogRow[] {
  const { stay, revision, snapshot, warnings } = resolved;
  for (const warning of warnings) context.onWarning?.(warning);
  const past = ancestry(stay, revision).flatMap(({ arrival, through }) => rowsOf(resolved, arrival, -1, through));
  if (ranges.length === 0) return past.slice(0, limit);

  const future = laterStays(snapshot.lineages.log, stay)
    .reverse()
    .flatMap((later) => rowsOf(resolved, later, revision, later.through));
  return ranges
    .flatMap((range) => {
      const [from = 0, to = 0] = range.map((peg) => checkRevisionExists(resolved, revisionOf(peg, resolved)));
      const rows = [...future, ...past].filter(
        (row) => Math.min(from, to) <= row.revision && row.revision <= Math.max(from, to),
      );
      return from < to ? rows.reverse() : rows;
    })
    .slice(0, limit);
}

/** The place that holds the file as it was before the node-revision that the target shows. */
export function previousPlace({ snapshot, stay, revision }: ResolvedTarget): Location | null {
  const changes = ancestry(stay, revision).flatMap(({ arrival, through }) =>
    snapshot.lineages.history
      .changedRevisions(arrival, through)
      .slice(-2)
      .reverse()
      .map((changed) => ({ path: arrival.path, revision: changed })),
  );
  return changes[1] ?? null;
}
