import type { Location } from '../common/paths';
import { ancestry } from '../history/history';
import type { Stay } from '../lineage/family';
import { laterStays } from '../lineage/stay-events';
import type { LogRow } from '../results/log';
import type { Question } from '../targets/question';
import { checkRevisionExists, revisionOf, type ResolvedTarget } from '../targets/resolved-target';
import type { Range } from '../targets/target';
import { filterLog, type LogFilter } from './log-search';

export interface LogRequest extends LogFilter {
  /** Each is read in its own direction, as in `svn log -r`. */
  readonly ranges?: readonly Range[];
  readonly limit?: number;
}

/** Newest first. */
function placesOf({ snapshot }: ResolvedTarget, stay: Stay, after: number, through: number): Location[] {
  const changed = snapshot.lineages.history.changedRevisions(stay, through);
  const hasZero = snapshot.index.revision(0).message !== null;
  return (changed[0] === stay.first ? changed : [stay.first, ...changed])
    .filter((number) => after < number && number <= Math.min(through, snapshot.revision) && (number > 0 || hasZero))
    .reverse()
    .map((revision) => ({ path: stay.path, revision }));
}

function placesIn(resolved: ResolvedTarget, ranges: readonly Range[]): Location[] {
  const { stay, revision, snapshot } = resolved;
  const past = ancestry(stay, revision).flatMap(({ arrival, through }) => placesOf(resolved, arrival, -1, through));
  if (ranges.length === 0) return past;

  const future = laterStays(snapshot.lineages.log, stay)
    .reverse()
    .flatMap((later) => placesOf(resolved, later, revision, later.through));
  return ranges.flatMap((range) => {
    const [from = 0, to = 0] = range.map((peg) => checkRevisionExists(resolved, revisionOf(peg, resolved)));
    const places = [...future, ...past].filter(
      (place) => Math.min(from, to) <= place.revision && place.revision <= Math.max(from, to),
    );
    return from < to ? places.reverse() : places;
  });
}

/** What `svn log` gives. A range may also run on past the target's revision, through later renames. */
export function logOf(resolved: ResolvedTarget, { context }: Question, request: LogRequest): LogRow[] {
  const { snapshot, warnings } = resolved;
  for (const warning of warnings) context.onWarning?.(warning);
  const numbersOf = (places: readonly Location[]): number[] => places.map(({ revision }) => revision);
  const all = placesIn(resolved, request.ranges ?? []);
  const passing = new Set(filterLog(snapshot, numbersOf(all), request));
  const places = all.filter(({ revision }) => passing.has(revision)).slice(0, request.limit);
  return snapshot.index.revisions(numbersOf(places)).map(({ revision, author, date, message }, row) => ({
    revision,
    path: places[row]?.path ?? '',
    author,
    date,
    message,
  }));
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
