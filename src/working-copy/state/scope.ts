import { compareUtf8, segmentsOf, selfAndAncestors } from '../../common/paths';
import { pathFrom } from '../../svn/local-files';
import { isScheduled, type Statuses } from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';

/** What a file is called while it is out of the way. */
export const PARKING = 'svn-lineage-moving-';

/** For more paths, it is quicker to go through all. */
const MOST_READ_SINGLY = 300;

/** The paths that an operation may change. */
export interface Scope {
  /** Their text or properties. */
  readonly nodes: Set<string>;
  /** They and all below them. */
  readonly trees: Set<string>;
}

/** A path that is added or deleted, with the other end if it is half of a move. */
export type Scheduled = readonly [path: string, ...ends: string[]];

export function scopeOf({
  nodes,
  trees,
}: {
  readonly nodes: Iterable<string>;
  readonly trees: Iterable<string>;
}): Scope {
  return { nodes: new Set(nodes), trees: new Set(trees) };
}

export function isInTrees({ trees }: Pick<Scope, 'trees'>, path: string): boolean {
  return selfAndAncestors(path).some((above) => trees.has(above));
}

export function isInScope(scope: Scope, path: string): boolean {
  return scope.nodes.has(path) || isInTrees(scope, path);
}

export function byDepth(one: { readonly path: string }, other: { readonly path: string }): number {
  return segmentsOf(one.path).length - segmentsOf(other.path).length;
}

export function scheduledIn({ top }: WorkingCopyReader, statuses: Statuses): Scheduled[] {
  return [...statuses]
    .filter(([, status]) => isScheduled(status))
    .map(([path, { movedFrom, movedTo }]) => [
      path,
      ...[movedFrom, movedTo].flatMap((end) => (end && pathFrom(top, end)) ?? []),
    ]);
}

/** An addition or a move can only be reverted or committed whole, so the scope grows by each that it reaches into. */
export function closedOver(scheduled: readonly Scheduled[], scope: Scope): Scope {
  const trees = new Set(scope.trees);
  for (let size = -1; size !== trees.size;) {
    size = trees.size;
    const reached = new Set([...scope.nodes, ...trees].flatMap(selfAndAncestors));
    for (const ends of scheduled)
      if (reached.has(ends[0]) || isInTrees({ trees }, ends[0])) for (const end of ends) trees.add(end);
  }
  return { nodes: scope.nodes, trees };
}

/** Reads the scope again, and keeps what is known of the rest. Going through a large working copy takes long. */
export async function statusesAgain(wc: WorkingCopyReader, known: Statuses, scope: Scope): Promise<Statuses> {
  if (scope.nodes.size + scope.trees.size > MOST_READ_SINGLY) return wc.status();
  const parts = await Promise.all([
    wc.changesAt([...scope.nodes], 'empty'),
    wc.changesAt([...scope.trees], 'infinity'),
  ]);
  const fresh = parts.flatMap((part) => [...part]);
  // svn misspells the other end of a move that lies outside the path that it was asked about.
  if (fresh.some(([, { movedFrom, movedTo }]) => movedFrom ?? movedTo)) return wc.status();
  const rest = [...known].filter(([path]) => !isInScope(scope, path));
  return new Map([...rest, ...fresh].sort(([a], [b]) => compareUtf8(a, b)));
}
