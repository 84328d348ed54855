import type { Location } from '../common/paths';
import { ancestry } from '../history/history';
import type { Stay } from '../lineage/family';
import { laterStays } from '../lineage/stay-events';
import type { LogRow } from '../results/log';
import { type PastNeeds, needsIndex } from '../targets/direct-target';
import type { Question } from '../targets/question';
import { checkRevisionExists, revisionOf, type ResolvedTarget } from '../targets/resolved-target';
import type { Range } from '../targets/target';
import { filterLog, type LogFilter } from './log-search';
import { withMerged, type LogPlace } from './merged-log';

export interface LogRequest extends LogFilter {
  /** Each is read in its own direction, as in `svn log -r`. */
  readonly ranges?: readonly Range[];
  readonly limit?: number;
  /** Adds the revisions that were merged, as `svn log -g` does. */
  readonly merged?: boolean;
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

const isFiltered = ({ search, author, since, until }: LogFilter): boolean =>
  [search?.[0], author, since, until].some(Boolean);

export function pastNeededForLog(request: LogRequest): PastNeeds {
  const { ranges = [], limit, search = [], merged } = request;
  if (merged) throw needsIndex('A log with merged revisions');
  return { ranges, limit: ranges.length > 0 || isFiltered(request) ? undefined : limit, withPaths: search.length > 0 };
}

/** What `svn log` gives. A range may also run on past the target's revision, through later renames. */
export async function logOf(resolved: ResolvedTarget, question: Question, request: LogRequest): Promise<LogRow[]> {
  const { snapshot, warnings } = resolved;
  for (const warning of warnings) question.context.onWarning?.(warning);
  const numbersOf = (places: readonly Location[]): number[] => places.map(({ revision }) => revision);
  const own = placesIn(resolved, request.ranges ?? []);
  const isAscending = (own[0]?.revision ?? 0) < (own[1]?.revision ?? 0);
  // What a merge brought is older than it, so those past the limit can add nothing.
  const merges = isAscending || isFiltered(request) ? own : own.slice(0, request.limit);
  const all: LogPlace[] = request.merged ? await withMerged(resolved, question, merges, isAscending) : own;
  const passing = new Set(filterLog(snapshot, numbersOf(all), request));
  const places = all.filter(({ revision }) => passing.has(revision)).slice(0, request.limit);
  return snapshot.index.revisions(numbersOf(places)).map(({ revision, author, date, message }, row) => {
    const { path = '', mergedVia } = places[row] ?? {};
    return { revision, path, author, date, message, ...(mergedVia && { mergedVia }) };
  });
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
