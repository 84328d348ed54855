import { compareUtf8, joinPath, parentOf, relativeTo, type Location, type RepoPath } from '../common/paths';
import { Flag, type ChangeLog } from './change-log';
import { type Column, firstAbove, Groups, NONE } from './columns';
import { ROOT, type PathTree } from './path-tree';
import { SubtreeRevisions } from './subtree-revisions';
import { WalkMeter, type WalkGuard } from './walk-meter';

/** How a file or directory came to be at a path, linked back through its copies to its creation. */
export interface Arrival {
  readonly path: RepoPath;
  /** The path's node in the path tree, or NONE if the log never names it. */
  readonly node: number;
  readonly first: number;
  /** The addition or copy, of this path or an ancestor, that brought it. NONE for the repository root. */
  readonly change: number;
  /** Whether that change names this very path. */
  readonly direct: boolean;
  readonly source: Arrival | undefined;
  readonly sourceRevision: number;
}

/** The part of an arrival's time, from its first revision through `through`, that lies in some file's past. */
export interface Segment<T extends Arrival = Arrival> {
  readonly arrival: T;
  readonly through: number;
}

const ROOT_ARRIVAL: Arrival = {
  path: '',
  node: ROOT,
  first: 0,
  change: NONE,
  direct: true,
  source: undefined,
  sourceRevision: NONE,
};

/** A file's past as of a revision, newest segment first. */
export function ancestry<T extends Arrival & { source: T | undefined }>(arrival: T, revision: number): Segment<T>[] {
  const segments = [{ arrival, through: revision }];
  for (let current = arrival; current.source; current = current.source) {
    segments.push({ arrival: current.source, through: current.sourceRevision });
  }
  return segments;
}

/** What a file of revision `peg` was in an earlier revision. Nothing if it did not exist yet. */
export function ancestorAt<T extends Arrival & { source: T | undefined }>(
  arrival: T,
  peg: number,
  revision: number,
): { arrival: T; revision: number } | undefined {
  const segment = ancestry(arrival, peg).find((step) => step.arrival.first <= revision);
  return segment && { arrival: segment.arrival, revision: Math.min(revision, segment.through) };
}

function anyHas(flags: Int32Array, wanted: number): boolean {
  for (let change = 0; change < flags.length; change++) if ((flags[change] ?? 0) & wanted) return true;
  return false;
}

/** The same for two traces of one arrival. */
export function keyOf({ first, path }: Arrival): string {
  return `${first}:${path}`;
}

export function originOf(arrival: Arrival): Arrival {
  let origin = arrival;
  while (origin.source) origin = origin.source;
  return origin;
}

/** Answers what was where, from the change log alone and as of one head revision. Later changes do not show. */
export class History {
  readonly root = ROOT_ARRIVAL;
  readonly tree: PathTree;
  readonly changeCount: number;
  /** Additions, deletions and replacements, by path node. */
  readonly structuralChanges: Groups;
  /** Copies, by the path node of their source. */
  readonly copies: Groups;
  /** Whether anything may ever have had a property. */
  readonly hasProperties: boolean;
  readonly meter: WalkMeter;
  private propertyChanges?: Groups;
  private textChanges?: Groups;
  private allChanges?: Groups;
  private subtreeRevisions?: SubtreeRevisions;
  private parentOrigins?: Set<number>;

  constructor(
    readonly log: ChangeLog,
    readonly head: number,
    guard?: WalkGuard,
  ) {
    this.tree = log.tree;
    this.changeCount = log.countThrough(head);
    this.hasProperties = anyHas(log.columns.flags.view().subarray(0, this.changeCount), Flag.Properties);
    const structural = this.rowsWith(Flag.Added | Flag.Deleted);
    this.structuralChanges = this.grouped(structural, log.columns.path);
    this.copies = this.grouped(structural, log.columns.sourcePath);
    this.meter = new WalkMeter(guard, structural.length, this.copies.all().length);
  }

  /** How the path's occupant in that revision got there, or nothing if the path did not exist. */
  trace(path: RepoPath, revision: number): Arrival | undefined {
    if (path === '') return ROOT_ARRIVAL;
    const { log, tree } = this;
    this.meter.tick(0);
    const nearest = tree.nearest(path);
    const change = this.latestStructuralChange(nearest, revision);
    if (!log.has(change, Flag.Added)) return undefined;

    const added = log.pathOf(change);
    const direct = added.length === path.length;
    const copied = log.sourceOf(change);
    const source = copied && this.trace(joinPath(copied.path, relativeTo(path, added)), copied.revision);
    if (!source && !direct) return undefined;

    const node = tree.pathOf(nearest).length === path.length ? nearest : NONE;
    return {
      path,
      node,
      first: log.revisionOf(change),
      change,
      direct,
      source,
      sourceRevision: copied?.revision ?? NONE,
    };
  }

  /** What a change left at its own path. */
  arrivalOf(change: number): Arrival | undefined {
    return this.trace(this.log.pathOf(change), this.log.revisionOf(change));
  }

  /** Whether the revision that brought it also removed its source. */
  wasMoved({ source, first }: Arrival): boolean {
    return source !== undefined && this.lastRevisionOf(source) === first - 1;
  }

  /** The rows of all copies, in no useful order. */
  copyChanges(): Int32Array {
    return this.copies.all();
  }

  /** Like `copies`, without some rows. */
  copiesExcept(rows: ReadonlySet<number>): Groups {
    return this.grouped(
      this.copies.all().filter((row) => !rows.has(row)),
      this.log.columns.sourcePath,
    );
  }

  /** What was at the path last, up to that revision. */
  lastOccupant(path: RepoPath, revision: number): Arrival | undefined {
    const nearest = this.tree.nearest(path);
    for (let at = revision; ;) {
      const arrival = this.trace(path, at);
      const change = this.latestStructuralChange(nearest, at);
      if (arrival || change === NONE) return arrival;
      at = this.log.revisionOf(change) - 1;
    }
  }

  isDirectory(arrival: Arrival): boolean {
    const { change } = originOf(arrival);
    if (change === NONE || this.log.has(change, Flag.Directory)) return true;
    if (this.log.has(change, Flag.File)) return false;
    return (this.parentOrigins ??= this.findParentOrigins()).has(change);
  }

  /** The revisions through `through` that made a new node-revision at this path, oldest first. */
  changedRevisions(arrival: Arrival, through: number): number[] {
    // Even an empty commit makes a new root.
    if (arrival.node === ROOT) return Array.from({ length: through + 1 }, (_, revision) => revision);
    if (arrival.node === NONE) return [];
    return Array.from(this.revisionsBelow(arrival, through));
  }

  /** Those of them from one revision on. */
  changedSince(arrival: Arrival, first: number, through: number): number[] {
    if (arrival.node === ROOT || arrival.node === NONE)
      return this.changedRevisions(arrival, through).filter((revision) => revision >= first);
    const all = this.revisionsBelow(arrival, through);
    return Array.from(all.subarray(firstAbove(0, all.length, first - 1, (at) => all[at] ?? 0)));
  }

  /** The first and last of `changedRevisions`, without making the list. */
  changedSpan(arrival: Arrival, through: number): { first: number; last: number } | undefined {
    if (arrival.node === ROOT) return { first: 0, last: through };
    if (arrival.node === NONE) return undefined;
    const revisions = this.revisionsBelow(arrival, through);
    const [first, last] = [revisions[0], revisions.at(-1)];
    return first === undefined || last === undefined ? undefined : { first, last };
  }

  /** The change that gave the file the properties it has in that revision, or NONE if it never had any. */
  propertyOrigin(arrival: Arrival, revision: number): number {
    if (!this.hasProperties) return NONE;
    const { log } = this;
    const latest = this.changesOfProperties().lastUpTo(arrival.node, log.countThrough(revision) - 1);
    if (latest !== NONE && log.revisionOf(latest) >= arrival.first) return latest;
    return arrival.source ? this.propertyOrigin(arrival.source, arrival.sourceRevision) : NONE;
  }

  /** The place where the properties that a path has were set, if it exists and ever had any. */
  propertyOriginAt({ path, revision }: Location): Location | undefined {
    const arrival = this.trace(path, revision);
    const change = arrival ? this.propertyOrigin(arrival, revision) : NONE;
    return change === NONE ? undefined : { path: this.log.pathOf(change), revision: this.log.revisionOf(change) };
  }

  /** The revisions of an arrival through `through` that wrote a file's text, oldest first. Its creation is one. */
  textRevisions({ node, first, source }: Arrival, through: number): number[] {
    const { log } = this;
    this.textChanges ??= this.grouped(this.rowsWith(Flag.Text), log.columns.path);
    const written = this.textChanges
      .between(node, log.countThrough(first - 1), log.countThrough(through) - 1)
      .map(log.revisionOf);
    return source || written[0] === first ? written : [first, ...written];
  }

  /** The revisions in `first..last` that changed properties at the path itself. */
  propertyRevisions(path: RepoPath, first: number, last: number): number[] {
    const { log, tree } = this;
    const node = tree.nearest(path);
    if (tree.pathOf(node).length !== path.length) return [];
    return this.changesOfProperties()
      .between(node, log.countThrough(first - 1), log.countThrough(last) - 1)
      .map(log.revisionOf);
  }

  /** The rows that name a path node, oldest first. */
  rowsAt(node: number): number[] {
    return this.changesByNode().between(node, 0, this.changeCount);
  }

  /** The row in which a revision names a path node, or NONE. */
  rowAt(node: number, revision: number): number {
    const row = this.changesByNode().lastUpTo(node, this.log.countThrough(revision) - 1);
    return row !== NONE && this.log.revisionOf(row) === revision ? row : NONE;
  }

  /** The rows of all changes that have one of the flags, oldest first. */
  changesWith(flags: number): number[] {
    return Array.from(this.rowsWith(flags));
  }

  children(directory: Arrival, revision: number): Arrival[] {
    const names = new Set<string>();
    let copies = 0;
    for (let current: Arrival | undefined = directory; current; current = current.source, copies++) {
      for (const name of this.tree.childNames(current.node)) names.add(name);
    }
    return [...names].sort(compareUtf8).flatMap((name) => {
      this.meter.tick(copies);
      return this.trace(joinPath(directory.path, name), revision) ?? [];
    });
  }

  /** Everything below the directory, parents before their children. */
  *descendants(directory: Arrival, revision: number): Generator<Arrival> {
    if (!this.isDirectory(directory)) return;
    for (const child of this.children(directory, revision)) {
      yield child;
      yield* this.descendants(child, revision);
    }
  }

  /** The last revision of an arrival's stay, or the head while it lasts. */
  lastRevisionOf(arrival: Arrival): number {
    const ending = this.endingChange(this.tree.nearest(arrival.path), arrival.first);
    return ending === NONE ? this.head : this.log.revisionOf(ending) - 1;
  }

  /** The first deletion or replacement of the node or an ancestor after the revision, or NONE. */
  endingChange(node: number, revision: number): number {
    const { structuralChanges, log } = this;
    let earliest = NONE;
    for (let current = node; current !== NONE; current = this.tree.parent(current)) {
      for (let slot = structuralChanges.start(current); slot < structuralChanges.end(current); slot++) {
        const change = structuralChanges.valueAt(slot);
        if (log.revisionOf(change) <= revision) continue;
        if (earliest === NONE || change < earliest) earliest = change;
        break;
      }
    }
    return earliest;
  }

  /** Within one revision the deepest change wins: it was made inside the directory that had just been copied. */
  private latestStructuralChange(node: number, revision: number): number {
    const { log } = this;
    const limit = log.countThrough(revision) - 1;
    let latest = NONE;
    for (let current = node; current !== NONE; current = this.tree.parent(current)) {
      const change = this.structuralChanges.lastUpTo(current, limit);
      if (change !== NONE && (latest === NONE || log.revisionOf(change) > log.revisionOf(latest))) latest = change;
    }
    return latest;
  }

  private changesByNode(): Groups {
    return (this.allChanges ??= this.grouped(
      new Int32Array(this.changeCount).map((_, row) => row),
      this.log.columns.path,
    ));
  }

  private changesOfProperties(): Groups {
    return (this.propertyChanges ??= this.grouped(this.rowsWith(Flag.Properties), this.log.columns.path));
  }

  private rowsWith(wanted: number): Int32Array {
    const flags = this.log.columns.flags.view();
    const rows = new Int32Array(this.changeCount);
    let count = 0;
    for (let change = 0; change < rows.length; change++) if ((flags[change] ?? 0) & wanted) rows[count++] = change;
    return rows.subarray(0, count);
  }

  private grouped(changes: Int32Array, nodes: Column): Groups {
    return new Groups(
      this.tree.size,
      changes.map((change) => nodes.at(change)),
      changes,
    );
  }

  /** The revisions of an arrival through `through` that changed anything at or below it. */
  private revisionsBelow({ node, first }: Arrival, through: number): Int32Array {
    const revisions = (this.subtreeRevisions ??= new SubtreeRevisions(this.log, this.head)).of(node);
    const slotAbove = (limit: number): number => firstAbove(0, revisions.length, limit, (slot) => revisions[slot] ?? 0);
    return revisions.subarray(slotAbove(first - 1), slotAbove(through));
  }

  /** Where the server gives no kinds, a node is a directory if anything was ever added to it. */
  private findParentOrigins(): Set<number> {
    const origins = new Set<number>();
    for (const change of this.changesWith(Flag.Added)) {
      const parent = this.trace(parentOf(this.log.pathOf(change)), this.log.revisionOf(change));
      if (parent) origins.add(originOf(parent).change);
    }
    return origins;
  }
}
