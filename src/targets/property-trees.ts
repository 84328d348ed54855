import { groupBy } from '../common/collections';
import { hasCode } from '../common/errors';
import { joinPath, type Location, parentOf, relativeTo, type RepoPath, segmentsOf, type Url } from '../common/paths';
import type { History } from '../history/history';
import { OTHER_PROPERTIES } from '../history/property-names';
import type { PropertyFact, PropertyNeed } from '../history/property-reader';
import { readPropertiesByCheckout } from '../svn/checked-out-properties';
import { PARALLEL_CALLS, Svn } from '../svn/client';
import { listBelow } from '../svn/content';
import { valuesBelow } from '../svn/properties';
import { isLocalUrl } from '../svn/urls';

/** Fewer are read one by one in the time that a listing and a checkout take. */
const LEAST_NEEDS = 2 * PARALLEL_CALLS + 1;
/** A tree is read whole if one path in this many is needed. */
const PATHS_PER_NEED = 20;
/** About what a slow link carries in the time that one more call costs. */
const BYTES_PER_NEED = 64 * 1024;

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

/** The values that could be had. None if the tree's files are too large to be worth fetching. */
export async function readPropertyTree(
  svn: Svn,
  rootUrl: Url,
  { top, depth, needs }: PropertyTree,
  names: readonly string[],
  signal?: AbortSignal,
): Promise<PropertyFact[]> {
  async function read(): Promise<(path: RepoPath, name: string) => string | null | undefined> {
    if (isLocalUrl(rootUrl)) {
      const columns = await Promise.all(names.map((name) => valuesBelow(svn, rootUrl, top, depth, name, signal)));
      return (path, name) => columns[names.indexOf(name)]?.get(path) ?? null;
    }
    const bytes = (await listBelow(svn, rootUrl, top, signal, depth)).reduce((sum, { size = 0 }) => sum + size, 0);
    const found =
      bytes <= needs.length * BYTES_PER_NEED
        ? await readPropertiesByCheckout(svn, rootUrl, { top, depth, names }, signal)
        : undefined;
    return (path, name) => found?.get(path)?.get(name);
  }
  try {
    const valueAt = await read();
    return needs.flatMap(({ origin, seenAt }) =>
      names.flatMap((name) => {
        const value = valueAt(seenAt.path, name);
        return value === undefined ? [] : { origin, name, value };
      }),
    );
  } catch (error) {
    // The user may not read the directory, or this system cannot have the name of something in it.
    if (hasCode(error, 'cancelled', 'unreachable')) throw error;
    return [];
  }
}
