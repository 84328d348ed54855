import { groupBy } from './collections';
import { type RepoPath, segmentsOf, sharedEnding } from './paths';

/** Names each branch by the fewest folders, from its end, that tell it from all the others. */
export function shortNames(paths: Iterable<RepoPath>): (path: RepoPath) => string {
  const names = new Map<RepoPath, string>();
  let open = [...new Set(paths)];
  for (let count = 1; open.length > 0; count++) {
    const groups = [...groupBy(open, (path) => segmentsOf(path).slice(-count).join('/'))];
    for (const [name, [only, other]] of groups) if (only !== undefined && other === undefined) names.set(only, name);
    open = groups.flatMap(([, group]) => (group.length > 1 ? group : []));
  }
  return (path) => names.get(path) ?? path;
}

/** Splits each path before the ending that all of them share, which is the part to cut where room is short. */
export function splitBeforeSharedEnding(paths: Iterable<string>): (path: string) => [own: string, shared: string] {
  const [first = '', ...others] = new Set(paths);
  const shared = others.length === 0 ? 0 : Math.min(...others.map((other) => sharedEnding(first, other)));
  return (path) => {
    const own = segmentsOf(path).slice(0, -shared).join('/') || path;
    return [own, path.slice(own.length)];
  };
}
