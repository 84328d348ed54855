import type { History } from '../history/history';
import type { Guid, Stay } from './family';
import { departureKind } from './stay-events';

/**
 * Whether a GUID began with the first half of a move: its source, in the same branch, was deleted later without
 * having changed again. By the rules it is a new file, but people take it for the old one.
 */
function isLateMove(history: History, { source, branch, first }: Stay): boolean {
  if (source?.branch !== branch || source.next || departureKind(history.log, source) !== 'deleted') return false;
  return (history.changedSpan(source, source.through)?.last ?? 0) <= first;
}

/** The first stays of the files that took over from a GUID in that way. */
export function lateMovesOf(history: History, guid: Guid): Stay[] {
  return guid.family.stays.filter(
    (stay) => stay.guid.birth === stay && stay.source?.guid === guid && isLateMove(history, stay),
  );
}

/** A GUID, then those that it took over from and those that took over from it, the nearest first. */
export function guidsOfOneFile(history: History, guid: Guid): Guid[] {
  const earlier: Guid[] = [];
  for (let { birth } = guid; birth.source && isLateMove(history, birth); birth = birth.source.guid.birth)
    earlier.push(birth.source.guid);
  const later = new Set([guid]);
  for (const stay of guid.family.stays) {
    if (stay.guid.birth === stay && stay.source && later.has(stay.source.guid) && isLateMove(history, stay))
      later.add(stay.guid);
  }
  return [...later, ...earlier];
}
