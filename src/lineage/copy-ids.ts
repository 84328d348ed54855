import { required } from '../common/errors';
import { parentOf, type RepoPath } from '../common/paths';
import { originOf, type Arrival, type History } from '../history/history';
import type { CopyId } from '../results/identity';

export interface NodeRevision {
  readonly copyId: CopyId;
  readonly changedRevision: number;
  /** Where it was made. A cheap copy shows the same node-revision at another path. */
  readonly createdPath: RepoPath;
}

const NEVER_COPIED: CopyId = { id: '0', kind: 'none', revision: 0, createdPath: '', source: null };
const REMEMBERED_LINES = 200_000;

/** An ID names the place where its thing began, so it is the same on every machine. */
function spell(revision: number, path: RepoPath): string {
  return `r${revision}:${path}`;
}

export function nodeIdOf(arrival: Arrival): string {
  const { first, path } = originOf(arrival);
  return spell(first, path);
}

/** Rebuilds the copy IDs that the server keeps but no client protocol reveals. */
export class CopyIds {
  private lines = new Map<number, CopyId>();

  constructor(private readonly history: History) {}

  nodeRevision(arrival: Arrival, revision: number): NodeRevision {
    const changed = this.history.changedSpan(arrival, revision);
    if (!changed) return this.nodeRevision(required(arrival.source, 'source of a cheap copy'), arrival.sourceRevision);
    return { copyId: this.lineOf(arrival, changed.first), changedRevision: changed.last, createdPath: arrival.path };
  }

  forget(): void {
    this.lines = new Map();
  }

  /** The copy ID that a stay has from its first change on. */
  private lineOf(arrival: Arrival, firstChange: number): CopyId {
    // What has changed is named in the log, so it has a node.
    const key = arrival.node * (this.history.head + 1) + arrival.first;
    let line = this.lines.get(key);
    if (!line) {
      line = this.inherit(arrival, firstChange);
      if (this.lines.size >= REMEMBERED_LINES) this.forget();
      this.lines.set(key, line);
    }
    return line;
  }

  private inherit(arrival: Arrival, revision: number): CopyId {
    const { path, source, sourceRevision } = arrival;
    if (path === '') return NEVER_COPIED;
    if (!source) return this.ofParent(path, revision);

    const copy = { id: spell(revision, path), revision, createdPath: path };
    const from = { path: source.path, revision: sourceRevision };
    if (arrival.direct) return { ...copy, kind: 'real', source: from };
    if (!isBranchPoint(source)) return this.ofParent(path, revision);

    const before = this.nodeRevision(source, sourceRevision);
    if (before.createdPath === path) return before.copyId;
    // A copy that is reached through another copy is a branch of a branch.
    return { ...copy, kind: 'soft', source: from };
  }

  private ofParent(path: RepoPath, revision: number): CopyId {
    return this.nodeRevision(required(this.history.trace(parentOf(path), revision), 'parent'), revision).copyId;
  }
}

/** Whether the node was ever the target of a copy itself, and not only carried along in a directory. */
function isBranchPoint(arrival: Arrival): boolean {
  for (let current = arrival; current.source; current = current.source) if (current.direct) return true;
  return false;
}
