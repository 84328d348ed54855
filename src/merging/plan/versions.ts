import { isSamePlace, joinPath, type Location, nameOf } from '../../common/paths';
import type { Arrival, History } from '../../history/history';
import { textPlace } from '../../texts/versions';

/** A file or folder as it is in one revision. */
export interface Version {
  readonly arrival: Arrival;
  readonly revision: number;
}

export function placeOfVersion({ arrival, revision }: Version): Location {
  return { path: arrival.path, revision };
}

export function versionAt(history: History, { path, revision }: Location): Version | undefined {
  const arrival = history.trace(path, revision);
  return arrival && { arrival, revision };
}

export function versionBelow(history: History, { arrival, revision }: Version, below: string): Version | undefined {
  return versionAt(history, { path: joinPath(arrival.path, below), revision });
}

export function childrenOf(history: History, { arrival, revision }: Version): Map<string, Version> {
  const children = history.isDirectory(arrival) ? history.children(arrival, revision) : [];
  return new Map(children.map((child) => [nameOf(child.path), { arrival: child, revision }]));
}

/** Itself and all below it, parents first. */
export function wholeOf(history: History, top: Version): Version[] {
  const { revision } = top;
  return [top, ...[...history.descendants(top.arrival, revision)].map((arrival) => ({ arrival, revision }))];
}

function lastChangeOf(history: History, { arrival, revision }: Version): Location {
  const last = history.changedSpan(arrival, revision)?.last;
  if (last !== undefined || !arrival.source) return { path: arrival.path, revision: last ?? 0 };
  return lastChangeOf(history, { arrival: arrival.source, revision: arrival.sourceRevision });
}

/** Whether the log shows that nothing differs at or below the two. */
export function areUntouched(history: History, one: Version, other: Version): boolean {
  return isSamePlace(lastChangeOf(history, one), lastChangeOf(history, other));
}

export function haveOneText(history: History, one: Version, other: Version): boolean {
  return (
    history.isDirectory(one.arrival) ||
    isSamePlace(textPlace(history, one.arrival, one.revision), textPlace(history, other.arrival, other.revision))
  );
}

export function haveOneSetOfProperties(history: History, one: Version, other: Version): boolean {
  return history.propertyOrigin(one.arrival, one.revision) === history.propertyOrigin(other.arrival, other.revision);
}

/** By the log, and without what lies below a folder. */
export function haveOneContent(history: History, one: Version, other: Version): boolean {
  return haveOneText(history, one, other) && haveOneSetOfProperties(history, one, other);
}
