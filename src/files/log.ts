import type { Stay } from '../lineage/family';
import { ancestry } from '../history/history';
import { laterStays } from '../lineage/stay-events';
import type { LogRequest } from '../engine/api';
import type { LogRow } from '../results';
import { checkRevisionExists, revisionOf, type Subject } from '../targets/resolved-target';

/** Newest first. */
function rowsOf({ snapshot }: Subject, stay: Stay, after: number, through: number): LogRow[] {
  const changed = snapshot.atlas.history.changedRevisions(stay, through);
  const revisions = changed[0] === stay.first ? changed : [stay.first, ...changed];
  return snapshot.index
    .revisions(revisions.filter((number) => after < number && number <= Math.min(through, snapshot.revision)).reverse())
    .filter((info) => info.revision > 0 || info.message !== null)
    .map(({ revision, author, date, message }) => ({ revision, path: stay.path, author, date, message }));
}

/** What `svn log` gives. A range may also run on past the target's revision, through later renames. */
export function logOf(subject: Subject, { ranges = [], limit }: LogRequest): LogRow[] {
  const { stay, revision, snapshot } = subject;
  const past = ancestry(stay, revision).flatMap(({ arrival, through }) => rowsOf(subject, arrival, -1, through));
  if (ranges.length === 0) return past.slice(0, limit);

  const future = laterStays(snapshot.atlas.log, stay)
    .reverse()
    .flatMap((later) => rowsOf(subject, later, revision, later.through));
  return ranges
    .flatMap((range) => {
      const [from = 0, to = 0] = range.map((peg) => checkRevisionExists(subject, revisionOf(peg, subject)));
      const rows = [...future, ...past].filter(
        (row) => Math.min(from, to) <= row.revision && row.revision <= Math.max(from, to),
      );
      return from < to ? rows.reverse() : rows;
    })
    .slice(0, limit);
}
