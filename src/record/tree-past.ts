import { once, remember } from '../common/collections';
import { isWithin, joinPath, relativeTo, selfAndAncestors, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { ancestry, type Arrival, type History } from '../history/history';
import type { Moment } from '../lineage/moment';
import { changeBelow, changesApart, pastOf, type TreeChange } from './tree-changes';
import { widened } from './tree-merges';

type Past = ReturnType<typeof pastOf>;

/** A file or folder that came into a tree from another revision or place than the rest. */
interface Part {
  readonly folder: string;
  /** As it was where it came from. For one that is gone, `revision` is that of its deletion there. */
  readonly arrival: Arrival;
  readonly revision: number;
  readonly has: Past;
  /** The revision that put it into the tree. */
  readonly since: number;
}

/**
 * The revisions in a tree's own past. A working copy has parts with a past of their own, and so has a tag that was made
 * from one, or pieced together.
 */
export class TreePast {
  readonly byRoot: Past;
  private readonly parts: Part[] = [];
  /** Each under the paths at which its changes were made. */
  private readonly partsByPath = new Map<RepoPath, Part>();
  /** Each under the paths that it had before that. */
  private readonly partsByEarlierPath = once(
    () =>
      new Map(
        this.parts.flatMap((part) => ancestry(part.arrival, part.revision).map(({ arrival }) => [arrival.path, part])),
      ),
  );
  private readonly partRows = new Set<number>();

  constructor(
    private readonly history: History,
    readonly root: Moment,
  ) {
    const { log } = history;
    this.byRoot = pastOf(root.stay, root.revision);
    const lines = ancestry(root.stay, root.revision).map(({ arrival }) => arrival);
    for (const [position, made] of [...lines.entries()].reverse()) {
      for (const row of changeBelow(history, made, made.first).rows) {
        const part = log.pathOf(row) === made.path ? undefined : this.partAt(made, row);
        if (!part) continue;
        this.parts.push(part);
        const isOfLine = !made.source || isWithin(part.arrival.path, made.source.path);
        if (isOfLine && !log.has(row, Flag.Text)) this.partRows.add(row);
        const paths = lines.slice(position + 1).map(({ path }) => joinPath(path, part.folder));
        for (const path of [part.arrival.path, ...paths]) this.partsByPath.set(path, part);
      }
    }
  }

  get hasParts(): boolean {
    return this.parts.length > 0;
  }

  /** Whether a change to a path lies in it. The nearest part that came later decides. */
  readonly has: Past = (path, revision) => {
    if (!this.hasParts) return this.byRoot(path, revision);
    const nearestIn = (parts: ReadonlyMap<RepoPath, Part>): Part | undefined =>
      selfAndAncestors(path)
        .map((above) => parts.get(above))
        .find((part) => part !== undefined && revision < part.since);
    const part = nearestIn(this.partsByPath);
    if (part) return part.has(path, revision);
    return this.byRoot(path, revision) || (nearestIn(this.partsByEarlierPath())?.has(path, revision) ?? false);
  };

  /** Whether a revision did no more than put the tree together. */
  onlyAssembles({ rows }: TreeChange): boolean {
    return rows.every((row) => this.partRows.has(row));
  }

  /** The revisions of which this has something that the other may lack, and all from `since` on. Whole, and oldest first. */
  apartFrom(other: TreePast, since = Infinity): TreeChange[] {
    const { history, root } = this;
    const isShared: Past = (path, revision) => revision < since && other.byRoot(path, revision);
    const changes = changesApart(history, root.stay, root.revision, isShared);
    if (!this.hasParts && !other.hasParts) return changes;

    const byRevision = new Map(changes.map((change) => [change.revision, change]));
    const add = (change: TreeChange, folder: string): void =>
      void remember(byRevision, change.revision, () => widened(history, { ...change, folder }));
    for (const { arrival, revision, folder } of this.parts)
      for (const change of changesApart(history, arrival, revision, isShared)) add(change, folder);
    for (const { folder, has } of other.parts) {
      const own = history.trace(joinPath(root.stay.path, folder), root.revision);
      for (const change of own ? changesApart(history, own, root.revision, has) : []) add(change, folder);
    }
    return [...byRevision.values()].sort((a, b) => a.revision - b.revision);
  }

  private partAt(made: Arrival, row: number): Part | undefined {
    const { history } = this;
    const { log } = history;
    const folder = relativeTo(log.pathOf(row), made.path);
    const partOf = (arrival: Arrival, revision: number): Part => ({
      folder,
      arrival,
      revision,
      has: pastOf(arrival, revision),
      since: made.first,
    });
    const source = log.sourceOf(row);
    if (source) {
      const isOwnCopy =
        made.source && isWithin(source.path, made.source.path) && relativeTo(source.path, made.source.path) !== folder;
      const arrival = isOwnCopy ? undefined : history.trace(source.path, source.revision);
      return arrival && partOf(arrival, source.revision);
    }
    if (log.has(row, Flag.Added) || !log.has(row, Flag.Deleted) || !made.source) return undefined;
    const arrival = history.trace(joinPath(made.source.path, folder), made.sourceRevision);
    const revision = arrival ? history.lastRevisionOf(arrival) + 1 : Infinity;
    return arrival && revision < made.first ? partOf(arrival, revision) : undefined;
  }
}
