import { remember } from '../common/collections';
import type { ChangeLog } from './change-log';
import { Groups } from './columns';
import { ROOT } from './path-tree';

/** How many nodes each subtree has. A parent is always numbered before its children. */
function sizesOf(parents: Int32Array): Int32Array {
  const sizes = new Int32Array(parents.length).fill(1);
  for (let node = parents.length - 1; node > ROOT; node--) {
    const parent = parents[node] ?? ROOT;
    sizes[parent] = (sizes[parent] ?? 0) + (sizes[node] ?? 0);
  }
  return sizes;
}

/** Positions in which each node is followed by all that lies below it. */
function positionsOf(parents: Int32Array, sizes: Int32Array): Int32Array {
  const positions = new Int32Array(parents.length);
  const taken = new Int32Array(parents.length);
  for (let node = ROOT + 1; node < parents.length; node++) {
    const parent = parents[node] ?? ROOT;
    positions[node] = (positions[parent] ?? 0) + 1 + (taken[parent] ?? 0);
    taken[parent] = (taken[parent] ?? 0) + (sizes[node] ?? 0);
  }
  return positions;
}

function ascendingOnce(revisions: Int32Array, head: number): Int32Array {
  if (revisions.length * 16 < head)
    return revisions.toSorted().filter((revision, slot, all) => revision !== all[slot - 1]);
  const isThere = new Uint8Array(head + 1);
  for (let slot = 0; slot < revisions.length; slot++) isThere[revisions[slot] ?? 0] = 1;
  const found: number[] = [];
  for (let revision = 0; revision <= head; revision++) if (isThere[revision]) found.push(revision);
  return Int32Array.from(found);
}

/** The revisions that changed anything at or below a path node. A directory's are merged when it is first asked about. */
export class SubtreeRevisions {
  private readonly sizes: Int32Array;
  private readonly positions: Int32Array;
  private readonly byPosition: Groups;
  private readonly merged = new Map<number, Int32Array>();

  constructor(
    log: ChangeLog,
    private readonly head: number,
  ) {
    const parents = log.tree.parents.view();
    this.sizes = sizesOf(parents);
    const positions = (this.positions = positionsOf(parents, this.sizes));
    const keys = log.columns.path.view().slice(0, log.countThrough(head));
    for (let change = 0; change < keys.length; change++) keys[change] = positions[keys[change] ?? ROOT] ?? 0;
    this.byPosition = new Groups(parents.length, keys, log.columns.revision.view());
  }

  /** Oldest first. */
  of(node: number): Int32Array {
    const [position = 0, size = 0] = [this.positions[node], this.sizes[node]];
    if (size <= 1) return this.byPosition.ofKeys(position, size);
    return remember(this.merged, node, () => ascendingOnce(this.byPosition.ofKeys(position, size), this.head));
  }
}
