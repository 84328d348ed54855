import { unique } from '../../common/collections';
import {
  isSamePlace,
  joinPath,
  nameOf,
  parentOf,
  relativeTo,
  selfAndAncestors,
  type Location,
} from '../../common/paths';
import type { Arrival, History } from '../../history/history';
import { textPlace } from '../../texts/versions';

/** Two texts whose being equal the log cannot tell. */
export type Proviso = readonly [Location, Location];

/** A file or directory as it is in some revision, which stands for what a merge would leave at a path. */
export interface TrialNode {
  readonly arrival: Arrival;
  readonly revision: number;
  /** A file that changes were merged into reads like `arrival` only if these hold. Null if it has other properties. */
  readonly provisos?: readonly Proviso[] | null;
  /** The file before any change was merged into it. */
  readonly unedited?: TrialNode;
}

/** A branch as it would be after each step of a merge, as far as the log can tell. */
export class TrialTree {
  /** Null for what was deleted. */
  private readonly changed = new Map<string, TrialNode | null>();

  constructor(
    private readonly history: History,
    root: TrialNode,
  ) {
    this.changed.set('', root);
  }

  at(path: string): TrialNode | undefined {
    const above = selfAndAncestors(path).find((ancestor) => this.changed.has(ancestor)) ?? '';
    const node = this.changed.get(above) ?? undefined;
    if (!node || above === path) return node;
    const arrival = this.history.trace(joinPath(node.arrival.path, relativeTo(path, above)), node.revision);
    return arrival && { arrival, revision: node.revision };
  }

  set(path: string, node: TrialNode | null): void {
    const old = this.at(path);
    if (old && this.history.isDirectory(old.arrival))
      for (const key of this.changed.keys()) if (key.startsWith(`${path}/`)) this.changed.delete(key);
    this.changed.set(path, node);
  }

  /** What has to hold for a path to be the same as `other`, with all below it. Null if it surely is not. */
  provisosFor(path: string, other: TrialNode): Proviso[] | null {
    const { history } = this;
    const own = this.at(path);
    if (!own || own.provisos === null || history.isDirectory(own.arrival) !== history.isDirectory(other.arrival))
      return null;
    if (history.propertyOrigin(own.arrival, own.revision) !== history.propertyOrigin(other.arrival, other.revision))
      return null;
    if (!history.isDirectory(own.arrival)) {
      const ours = textPlace(history, own.arrival, own.revision);
      const theirs = textPlace(history, other.arrival, other.revision);
      return [...(own.provisos ?? []), ...(isSamePlace(ours, theirs) ? [] : [[ours, theirs] as const])];
    }

    const theirs = new Map(history.children(other.arrival, other.revision).map((child) => [nameOf(child.path), child]));
    const touched = [...this.changed.keys()].filter((key) => key !== '' && parentOf(key) === path);
    const names = [...history.children(own.arrival, own.revision).map((child) => child.path), ...touched].map(nameOf);
    const provisos: Proviso[] = [];
    for (const name of unique([...theirs.keys(), ...names.filter((one) => this.at(joinPath(path, one)))])) {
      const arrival = theirs.get(name);
      const inner = arrival && this.provisosFor(joinPath(path, name), { arrival, revision: other.revision });
      if (!inner) return null;
      provisos.push(...inner);
    }
    return provisos;
  }
}
