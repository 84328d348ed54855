import { groupBy } from '../common/collections';
import { hasCode } from '../common/errors';
import { joinPath, type Location, parentOf, relativeTo, segmentsOf, type Url } from '../common/paths';
import type { History } from '../history/history';
import { OTHER_PROPERTIES } from '../history/property-names';
import type { PropertyFact, PropertyNeed } from '../history/property-reader';
import { PARALLEL_CALLS, type Svn } from '../svn/client';
import { valuesBelow } from '../svn/properties';

/** Fewer are read one by one in the time that a tree takes. */
const LEAST_NEEDS = 2 * PARALLEL_CALLS + 1;
/** A tree is read whole if one path in this many is needed. */
const PATHS_PER_NEED = 20;

/** A directory below which so many paths' properties are needed that all are read together. */
export interface PropertyTree {
  readonly top: Location;
  readonly depth: 'files' | 'infinity';
  readonly needs: readonly PropertyNeed[];
}

function treesBelow(history: History, top: Location, needs: readonly PropertyNeed[]): PropertyTree[] {
  const directory = needs.length >= LEAST_NEEDS && history.trace(top.path, top.revision);
  if (!directory) return [];
  const byChild = groupBy(needs, ({ seenAt }) => segmentsOf(relativeTo(seenAt.path, top.path))[0] ?? '');
  const deeper = (): PropertyTree[] =>
    [...byChild].flatMap(([name, own]) =>
      name === '' ? [] : treesBelow(history, { ...top, path: joinPath(top.path, name) }, own),
    );
  if (byChild.size === 1) return deeper();
  const isOwnFile = ({ seenAt: { path, revision } }: PropertyNeed): boolean => {
    const arrival = parentOf(path) === top.path && history.trace(path, revision);
    return arrival ? !history.isDirectory(arrival) : false;
  };
  const depth = needs.every(isOwnFile) ? 'files' : 'infinity';
  const below =
    depth === 'files'
      ? history.children(directory, top.revision).values()
      : history.descendants(directory, top.revision);
  for (let room = needs.length * PATHS_PER_NEED; !below.next().done;) if (--room < 0) return deeper();
  return [{ top, depth, needs }];
}

export function propertyTrees(history: History, needs: readonly PropertyNeed[]): PropertyTree[] {
  if (needs.some(({ name }) => name === OTHER_PROPERTIES)) return [];
  return [...groupBy(needs, ({ seenAt }) => seenAt.revision)].flatMap(([revision, own]) =>
    treesBelow(history, { path: '', revision }, own),
  );
}

/** For a local repository. None where the tree cannot be read. */
export async function readPropertyTree(
  svn: Svn,
  rootUrl: Url,
  { top, depth, needs }: PropertyTree,
  names: readonly string[],
  signal?: AbortSignal,
): Promise<PropertyFact[]> {
  try {
    const columns = await Promise.all(names.map((name) => valuesBelow(svn, rootUrl, top, depth, name, signal)));
    return needs.flatMap(({ origin, seenAt }) =>
      names.map((name, column) => ({ origin, name, value: columns[column]?.get(seenAt.path) ?? null })),
    );
  } catch (error) {
    if (hasCode(error, 'cancelled', 'unreachable')) throw error;
    return [];
  }
}
