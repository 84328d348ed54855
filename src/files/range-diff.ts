import { isSamePlace, isWithin, type Location } from '../common/paths';
import { ancestry, type Arrival, type History, keyOf } from '../history/history';
import { laterStays } from '../lineage/stay-events';
import type { FileDiff } from '../results/log';
import type { ResolvedTarget } from '../targets/resolved-target';
import type { Span } from '../verdicts/changes/change-query';
import { diffsOf, propertyDiffsOf } from './commit-diff';

/** The same for a file under all the names that it had from some revision on. */
function identityOf(history: History, { path, revision }: Location, since: number): string {
  let file: Arrival | undefined = history.trace(path, revision);
  while (file?.source && file.first >= since && history.wasMoved(file)) file = file.source;
  return file ? keyOf(file) : path;
}

/** What some revisions in a row did at or below the target, whatever it was called then. Each file comes once. */
export function diffsIn(
  { snapshot, stay, revision: peg }: ResolvedTarget,
  [first, last]: Span,
  most: number,
): FileDiff[] {
  const { history, log } = snapshot.lineages;
  const stays = [
    ...ancestry(stay, peg).slice(1),
    ...laterStays(log, stay).map((arrival) => ({ arrival, through: arrival.through + 1 })),
  ];
  const files = new Map<string, FileDiff>();
  for (let revision = first; revision <= last && files.size <= most; revision++) {
    const tops = stays.flatMap(({ arrival, through }) =>
      arrival.first <= revision && revision <= through ? arrival : [],
    );
    const isOwn = ({ before, after }: FileDiff): boolean =>
      tops.some((top) =>
        [after, before].some((place) => {
          const isThen = place && top.first <= place.revision && place.revision <= history.lastRevisionOf(top);
          return isThen && (place === after || !after || before?.path === after.path) && isWithin(place.path, top.path);
        }),
      );
    for (const diffs of tops.length > 0 ? [diffsOf(history, revision), propertyDiffsOf(history, revision)] : [])
      for (const diff of diffs) {
        if (files.size > most) break;
        if (!isOwn(diff)) continue;
        const keyAt = (place: Location | null): string =>
          `${Number(diff.isProperties ?? false)}${place ? identityOf(history, place, first) : ''}`;
        const key = keyAt(diff.after ?? diff.before);
        // A copy is a file of its own, and one that replaces another takes over its row.
        const earlierKey = diff.isReplaced ? keyAt({ path: diff.after?.path ?? '', revision: revision - 1 }) : key;
        const earlier = files.get(earlierKey);
        files.delete(earlierKey);
        const isReplaced = earlier
          ? earlier.before !== null && (earlier.isReplaced ?? diff.isReplaced)
          : diff.isReplaced;
        files.set(key, { ...diff, before: earlier ? earlier.before : diff.before, isReplaced });
      }
  }
  return [...files.values()].filter(({ before, after }) =>
    before && after ? !isSamePlace(before, after) : (before ?? after),
  );
}
