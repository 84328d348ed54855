import type { Location, RepoPath } from '../common/paths';
import type { RevisionInfo } from '../results/repository';
import { Column, NONE } from './columns';
import { PathTree } from './path-tree';

/** These values are stored in the index. A replacement is both Added and Deleted. */
export const Flag = {
  Added: 1,
  Deleted: 2,
  /** Old servers give neither kind. */
  Directory: 4,
  File: 8,
  /** Text and Properties are also set when the server does not say. */
  Text: 16,
  Properties: 32,
  /** An addition that is really a copy, from a place that the index cannot see. */
  HiddenSource: 64,
  /** Not in the server's log: supplied so that a partial view of the history is whole in itself. */
  Inferred: 128,
} as const;

export interface Change {
  readonly path: RepoPath;
  readonly flags: number;
  readonly source?: Location;
}

export interface LogEntry extends RevisionInfo {
  readonly changes: readonly Change[];
}

export const CHANGE_COLUMNS = ['revision', 'path', 'flags', 'sourcePath', 'sourceRevision'] as const;
export type ChangeColumns = Readonly<Record<(typeof CHANGE_COLUMNS)[number], Column>>;

/** The changed paths of all revisions, oldest first. A change is known by its row number. */
export class ChangeLog {
  constructor(
    readonly tree: PathTree = new PathTree(),
    readonly columns: ChangeColumns = {
      revision: new Column(),
      path: new Column(),
      flags: new Column(),
      sourcePath: new Column(),
      sourceRevision: new Column(),
    },
  ) {}

  get length(): number {
    return this.columns.revision.length;
  }

  append(revision: number, changes: readonly Change[]): void {
    const { columns, tree } = this;
    for (const { path, flags, source } of changes) {
      columns.revision.push(revision);
      columns.path.push(tree.intern(path));
      columns.flags.push(flags);
      columns.sourcePath.push(source ? tree.intern(source.path) : NONE);
      columns.sourceRevision.push(source?.revision ?? NONE);
    }
  }

  /** A log that ends at `head` and goes on with other changes. It shares the tree, where spare paths do no harm. */
  continuedFrom(head: number, changes: readonly Change[]): ChangeLog {
    const count = this.countThrough(head);
    const copies = CHANGE_COLUMNS.map((name) => [name, new Column(this.columns[name].view().slice(0, count))]);
    const log = new ChangeLog(this.tree, Object.fromEntries(copies) as ChangeColumns);
    log.append(head + 1, changes);
    return log;
  }

  readonly revisionOf = (change: number): number => this.columns.revision.at(change);

  nodeOf(change: number): number {
    return this.columns.path.at(change);
  }

  pathOf(change: number): RepoPath {
    return this.tree.pathOf(this.nodeOf(change));
  }

  has(change: number, flags: number): boolean {
    return change !== NONE && (this.columns.flags.at(change) & flags) !== 0;
  }

  sourceOf(change: number): Location | undefined {
    const node = this.columns.sourcePath.at(change);
    if (node === NONE) return undefined;
    return { path: this.tree.pathOf(node), revision: this.columns.sourceRevision.at(change) };
  }

  /** How many changes there are up to and including the revision. */
  countThrough(revision: number): number {
    return this.columns.revision.countUpTo(revision);
  }

  rowsOf(revision: number): number[] {
    const rows: number[] = [];
    for (let row = this.countThrough(revision - 1), end = this.countThrough(revision); row < end; row++) rows.push(row);
    return rows;
  }

  changesOf(revision: number): Change[] {
    return this.rowsOf(revision).map((change) => ({
      path: this.pathOf(change),
      flags: this.columns.flags.at(change),
      source: this.sourceOf(change),
    }));
  }
}
