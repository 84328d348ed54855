import { groupBy, unique } from '../../common/collections';
import { isWithin, selfAndAncestors } from '../../common/paths';
import { isAmiss, isConflicted, isScheduled, pathsWhere } from '../../svn/status';
import type { Backups } from '../journal/backups';
import type { SavedPath, Snapshot } from '../journal/format';
import { closedOver, isInScope, type Scope, scopeOf } from '../state/scope';
import { limitedTo } from '../state/snapshot';
import { type NodeId, scheduledAmong, Tree } from '../state/tree';
import { changedBy } from './taking-out';
import type { Weighing } from './weighing';

/** How some runs are taken out of a working copy. */
export interface Undoing {
  readonly state: Snapshot;
  /** Where later work would go too. */
  readonly tangled: readonly string[];
  /** Where the backup of earlier work is missing or damaged. */
  readonly damaged: readonly string[];
}

const shapeOf = (entries: readonly SavedPath[] = []): string =>
  JSON.stringify(
    entries
      .filter(({ item }) => item !== 'normal')
      .map(({ item, movedFrom, copiedFrom }) => [item, movedFrom ?? copiedFrom]),
  );

const editsOf = (entries: readonly SavedPath[] = []): string =>
  JSON.stringify(entries.map(({ content, properties }) => [content?.digest, properties]));

/** The least that has to be reverted and made again to get from one state to another. */
function scopeBetween(now: Tree, then: Tree, more: Scope): Scope {
  const [own, other] = [now, then].map((tree) => groupBy(tree.saved(), ({ path }) => path));
  const paths = unique([...(own?.keys() ?? []), ...(other?.keys() ?? [])]);
  const reshaped = paths.filter((path) => shapeOf(own?.get(path)) !== shapeOf(other?.get(path)));
  const edited = paths.filter((path) => editsOf(own?.get(path)) !== editsOf(other?.get(path)));
  const wanted = scopeOf({ nodes: [], trees: [...reshaped, ...more.trees] });
  const { trees } = closedOver([...scheduledAmong(now), ...scheduledAmong(then)], wanted);
  return { nodes: new Set([...edited, ...more.nodes]), trees };
}

/** Takes out the last `count` runs, and keeps all else. It changes nothing. */
export async function undoingOf({ statuses, now, runs }: Weighing, count: number, backups: Backups): Promise<Undoing> {
  const undone = runs.slice(-count);
  const [first] = undone;
  const pathsOf = (ids: readonly NodeId[]): string[] => ids.flatMap((id) => now.pathOf(id) ?? now.vacatedBy(id) ?? []);
  const open = undone.flatMap((one) => one.open);
  const changed = pathsOf(undone.flatMap(({ taking }) => changedBy(taking.change)));
  const reach = scopeBetween(now, first?.taking.without ?? now, scopeOf({ nodes: changed, trees: [] }));
  const above = new Set(changed.flatMap(selfAndAncestors));
  // A revert would throw away the conflict of an update, and bring back what is missing.
  const spoiled = pathsWhere(
    statuses,
    (status, path) =>
      !open.includes(path) &&
      (isConflicted(status) || isAmiss(status)) &&
      (isInScope(reach, path) || (above.has(path) && (status.treeConflicted || isAmiss(status)))),
  );
  const isWhole = (path: string): boolean => {
    const status = statuses.get(path);
    return status !== undefined && path !== '' && (status.treeConflicted || isAmiss(status));
  };
  const nodes = new Map((first?.taking.without ?? now).nodes);
  for (const id of now.nodes.keys()) {
    const [path = '/'] = pathsOf([id]);
    if (!spoiled.some((one) => (isWhole(one) ? isWithin(path, one) : path === one))) continue;
    const { content, properties, ...before } = first?.taking.change.before.get(id) ?? now.get(id);
    const isKept =
      !spoiled.some((one) => isWhole(one) && isWithin(path, one)) && isScheduled(statuses.get(path) ?? { item: '' });
    nodes.set(id, { ...((isKept ? nodes.get(id) : undefined) ?? before), content, properties });
  }
  const [then, conflicted] = [new Tree(nodes), [...open, ...spoiled]];
  const more = scopeOf({ nodes: conflicted, trees: conflicted.filter(isWhole) });
  const scope = scopeBetween(now, then, more);
  const state = limitedTo(scope, then.saved());
  const damaged: string[] = [];
  for (const { path, content } of state.saved) if (content && !(await backups.find(content.digest))) damaged.push(path);
  const tangled = undone.flatMap(({ taking, lost }) => [
    ...pathsOf(taking.idsWith('tangled')),
    ...lost.flatMap(({ path, isDeleted }) => (isDeleted ? [] : path)),
  ]);
  return { state, tangled: unique([...tangled, ...spoiled]).sort(), damaged };
}
