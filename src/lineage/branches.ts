import picomatch from 'picomatch';
import { required } from '../errors';
import { foldName, joinPath, nameOf, parentOf, segmentsOf, type RepoPath } from '../paths';
import { Flag } from './change-log';
import { NONE } from './columns';
import type { Arrival, History } from './history';

export type BranchKind = 'trunk' | 'branch' | 'tag';

export interface Branch {
  readonly path: RepoPath;
  readonly kind: BranchKind;
}

export interface Layout {
  readonly trunkName: string;
  readonly branchesName: string;
  readonly tagsName: string;
  readonly branchRoots: readonly string[];
}

/** Holds every path that is in no other branch. */
export const NO_BRANCH: Branch = { path: '', kind: 'branch' };

/** A directory made with mkdir below `branches` or `tags` is undecided until something arrives in it. */
type Role = 'root' | 'plain' | 'undecided';
type Cargo = 'branch root' | 'content' | 'nothing';

interface Verdict {
  readonly role: Role;
  /** The revision that decided it or, while it is undecided, the last one looked at. */
  readonly revision: number;
}

/** Finds branch roots. Nothing is stored, so a change of layout needs no new fetch. */
export class Branches {
  private readonly trunkName: string;
  private readonly tagsName: string;
  private readonly containerNames: readonly string[];
  private readonly isListedRoot: (path: RepoPath) => boolean;
  private readonly branches = new Map<RepoPath, Branch>([['', NO_BRANCH]]);
  private readonly branchOfChange = new Map<number, Branch>();
  private readonly birthRoles = new Map<string, Role>();
  private readonly verdicts = new Map<string, Verdict>();

  constructor(
    private readonly history: History,
    layout: Layout,
  ) {
    this.trunkName = foldName(layout.trunkName);
    this.tagsName = foldName(layout.tagsName);
    this.containerNames = [foldName(layout.branchesName), this.tagsName];
    const matches = picomatch(layout.branchRoots.map(foldName), { dot: true, windows: false });
    this.isListedRoot = (path) => matches(foldName(path));
  }

  /** The branch that holds the arrival for the whole of its stay. */
  of(arrival: Pick<Arrival, 'path' | 'first' | 'change' | 'direct'>): Branch {
    const { change } = arrival;
    if (change === NONE) return NO_BRANCH;
    let branch = this.branchOfChange.get(change);
    if (!branch) {
      branch = this.at(this.history.log.pathOf(change), arrival.first);
      this.branchOfChange.set(change, branch);
    }
    // A copy of a whole project brings several branches at once.
    return branch === NO_BRANCH && !arrival.direct ? this.at(arrival.path, arrival.first) : branch;
  }

  at(path: RepoPath, revision: number): Branch {
    return this.named(this.enclosing(path, revision, this.history.head)?.path ?? '');
  }

  /** The branch roots at or below the arrival. */
  *rootsWithin(arrival: Arrival, revision: number): Generator<Arrival> {
    const branch = this.of(arrival);
    if (branch === NO_BRANCH) {
      for (const child of this.history.children(arrival, revision)) yield* this.rootsWithin(child, revision);
    } else if (branch.path === arrival.path) {
      yield arrival;
    }
  }

  /** A guess from the names alone, which costs no look at the history. */
  seemsInTag(foldedPath: string): boolean {
    return `/${foldedPath}`.includes(`/${this.tagsName}/`);
  }

  private named(path: RepoPath): Branch {
    let branch = this.branches.get(path);
    if (!branch) this.branches.set(path, (branch = { path, kind: this.kindOf(path) }));
    return branch;
  }

  private kindOf(root: RepoPath): BranchKind {
    if (segmentsOf(foldName(parentOf(root))).includes(this.tagsName)) return 'tag';
    return foldName(nameOf(root)) === this.trunkName ? 'trunk' : 'branch';
  }

  /** Branches do not nest, so the outermost directory that is not plain wins. Looks no later than `known`. */
  private enclosing(path: RepoPath, revision: number, known: number): { path: RepoPath; role: Role } | undefined {
    let prefix: RepoPath = '';
    for (const name of segmentsOf(path)) {
      prefix = joinPath(prefix, name);
      const directory = this.history.trace(prefix, revision);
      if (!directory || !this.history.isDirectory(directory)) return undefined;
      const role = this.roleOf(directory, known);
      if (role !== 'plain') return { path: prefix, role };
    }
    return undefined;
  }

  private roleOf(directory: Arrival, known: number): Role {
    const key = `${directory.first}:${directory.path}`;
    let role = this.birthRoles.get(key);
    if (!role) this.birthRoles.set(key, (role = this.roleAtBirth(directory)));
    if (role !== 'undecided') return role;

    let verdict = this.verdicts.get(key);
    if (!verdict || (verdict.role === 'undecided' && verdict.revision < known)) {
      verdict = this.judgeByFirstCargo(directory, verdict?.revision ?? NONE, known);
      this.verdicts.set(key, verdict);
    }
    return verdict.revision <= known ? verdict.role : 'undecided';
  }

  private roleAtBirth({ path, source, sourceRevision }: Arrival): Role {
    if (foldName(nameOf(path)) === this.trunkName || this.isListedRoot(path)) return 'root';
    const belowContainer = segmentsOf(foldName(parentOf(path))).some((name) => this.containerNames.includes(name));
    if (!source) return belowContainer ? 'undecided' : 'plain';

    const home = this.enclosing(source.path, sourceRevision, sourceRevision);
    if (home && (belowContainer || home.path === source.path)) return home.role;
    return 'plain';
  }

  /** A container if the first thing to arrive, empty directories aside, is a copied branch root. */
  private judgeByFirstCargo(directory: Arrival, after: number, known: number): Verdict {
    const { history } = this;
    const { log } = history;
    for (const revision of history.changedRevisions(directory, Math.min(known, history.lastRevisionOf(directory)))) {
      if (revision <= after) continue;
      const cargo = log
        .rowsOf(revision)
        .filter((change) => log.has(change, Flag.Added) && log.tree.isBelow(log.nodeOf(change), directory.node))
        .map((change) => this.cargoAddedBy(change));
      if (cargo.includes('branch root')) return { role: 'plain', revision };
      if (cargo.includes('content')) return { role: 'root', revision };
    }
    return { role: 'undecided', revision: known };
  }

  private cargoAddedBy(change: number): Cargo {
    const { history } = this;
    const { log } = history;
    // A converted branch arrives as thousands of files, which need no tracing.
    if (log.has(change, Flag.File)) return 'content';
    const added = required(history.trace(log.pathOf(change), log.revisionOf(change)), 'added path');
    if (added.source) return this.cargoOf(added.source, added.sourceRevision);
    return history.isDirectory(added) ? 'nothing' : 'content';
  }

  private cargoOf(source: Arrival, revision: number): Cargo {
    if (!this.history.isDirectory(source)) return 'content';
    const home = this.enclosing(source.path, revision, revision);
    if (home?.role === 'root' && home.path === source.path) return 'branch root';

    let cargo: Cargo = 'nothing';
    for (const child of this.history.children(source, revision)) {
      const found = this.cargoOf(child, revision);
      // Inside a branch there is no root to find, so the first file settles it.
      if (found === 'branch root' || (found === 'content' && home)) return found;
      if (found === 'content') cargo = found;
    }
    return cargo;
  }
}
