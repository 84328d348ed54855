import { remember } from '../common/collections';
import { isWithin, nameOf, parentOf, type RepoPath } from '../common/paths';
import { NONE } from '../history/columns';
import type { Arrival, History } from '../history/history';
import type { BranchKind } from '../results/repository';
import type { BranchRoots } from './branch-roots';
import { Layout, looksLikeVersion, type LayoutSettings, type Position } from './layout';
import { findBranchRoots } from './main-lines';

export interface Branch {
  readonly path: RepoPath;
  readonly kind: BranchKind;
  /** Set for a tag that may as well be a new branch: nothing but its never having changed makes it one. */
  readonly isGuess?: boolean;
}

/** Holds every path that is in no other branch. */
export const NO_BRANCH: Branch = { path: '', kind: 'branch' };

/** The branches of a history. Nothing is stored, so a change of layout needs no new fetch. */
export class Branches {
  readonly layout: Layout;
  private readonly roots: BranchRoots;
  private readonly branches = new Map<RepoPath, Branch>();
  /** Null for a change that may bring several branches at once, as the copy of a whole project does. */
  private readonly branchOfChange = new Map<number, Branch | null>();
  private readonly ages = new Map<Branch, number>();

  constructor(
    private readonly history: History,
    settings: LayoutSettings,
  ) {
    this.layout = new Layout(settings);
    this.roots = findBranchRoots(history, this.layout);
  }

  /** The branch that holds the arrival for the whole of its stay. */
  of({ path, first, change }: Pick<Arrival, 'path' | 'first' | 'change'>): Branch {
    if (change === NONE) return NO_BRANCH;
    let branch = this.branchOfChange.get(change);
    if (branch === undefined) {
      const position = this.roots.positionOf(this.history.log.pathOf(change), first);
      this.branchOfChange.set(change, (branch = this.roots.mayHoldRoots(position) ? null : this.branchAt(position)));
    }
    return branch ?? this.at(path, first);
  }

  at(path: RepoPath, revision: number): Branch {
    return this.branchAt(this.roots.positionOf(path, revision));
  }

  /** The outermost branch roots at or below the arrival. */
  *rootsWithin(arrival: Arrival, revision: number): Generator<Arrival> {
    if (!this.history.isDirectory(arrival)) return;
    const { root, isOpen } = this.roots.positionOf(arrival.path, revision);
    if (root?.path === arrival.path) yield arrival;
    else if (isOpen)
      for (const child of this.history.children(arrival, revision)) yield* this.rootsWithin(child, revision);
  }

  /** Whether a directory lies above branches, or may. */
  mayHoldRoots({ path }: Arrival, revision: number): boolean {
    return this.roots.mayHoldRoots(this.roots.positionOf(path, revision));
  }

  holdsRoots(arrival: Arrival): boolean {
    return !this.rootsWithin(arrival, this.history.head).next().done;
  }

  isContainer(arrival: Arrival): boolean {
    return this.roots.positionOf(arrival.path, arrival.first).isOpen && this.isInContainer(arrival);
  }

  /** The directory that holds a branch's trunk and containers. */
  projectOf(branch: Pick<Branch, 'path'>): RepoPath {
    const root = this.history.lastOccupant(branch.path, this.history.head);
    return root ? this.outsideContainers(parentOf(branch.path), root.first) : parentOf(branch.path);
  }

  /** The nearest directory at or above a path that neither is a container nor lies in one. */
  outsideContainers(path: RepoPath, revision: number): RepoPath {
    const isInside = this.roots.positionOf(path, revision).containers.length > 0;
    return isInside ? this.outsideContainers(parentOf(path), revision) : path;
  }

  isInContainer({ path, first }: Arrival): boolean {
    return this.roots.positionOf(path, first).containers.length > 0;
  }

  /** The revision in which a live branch or tag was first made, however it has been moved since. */
  madeIn(branch: Branch): number {
    const { history } = this;
    return remember(this.ages, branch, () => {
      let root = history.trace(branch.path, history.head);
      while (root?.source && this.continues(root, root.source, branch.kind)) root = root.source;
      return root?.first ?? 0;
    });
  }

  private continues(root: Arrival, source: Arrival, kind: BranchKind): boolean {
    const earlier = this.of(source);
    if (earlier.path !== source.path || earlier.kind !== kind) return false;
    if (!root.direct || this.history.lastRevisionOf(source) < root.first) return true;
    // A move may be committed in two halves.
    return nameOf(root.path) === nameOf(source.path) && this.history.lastRevisionOf(source) < this.history.head;
  }

  private branchAt({ root }: Position): Branch {
    if (!root) return NO_BRANCH;
    const { history } = this;
    return remember(this.branches, root.path, () => {
      // A branch is known by its path, so the last directory there speaks for all that it replaced.
      const last = history.lastOccupant(root.path, history.head) ?? root;
      const kind = this.kindOf(last);
      const isGuess = kind === 'tag' && !looksLikeVersion(nameOf(root.path)) && !this.isInContainer(last);
      return { path: root.path, kind, isGuess };
    });
  }

  /** A branch that left its container is the main line if it took a trunk's place, or was moved and then branched from. */
  private takesOverAsMain(root: Arrival, source: Arrival): boolean {
    const { history } = this;
    const { log, copies } = history;
    if (!this.isInContainer(source)) return false;
    const earlier = history.lastOccupant(root.path, root.first - 1);
    if (
      earlier &&
      this.roots.positionOf(root.path, earlier.first).root?.path === root.path &&
      this.kindOf(earlier) === 'trunk'
    )
      return true;
    const cuts = history.wasMoved(root)
      ? copies.between(root.node, log.countThrough(root.first), history.changeCount)
      : [];
    return cuts.some((row) => {
      const cut = history.arrivalOf(row);
      return cut !== undefined && !history.wasMoved(cut) && this.isInContainer(cut);
    });
  }

  private kindOf(root: Arrival): BranchKind {
    const { history } = this;
    const { containers } = this.roots.positionOf(root.path, root.first);
    if (containers.some(({ holds, isSure }) => holds === 'tags' && isSure)) return 'tag';
    if (this.layout.isTrunkName(nameOf(root.path))) return 'trunk';
    const holds = containers.at(-1)?.holds;
    // `branches/releases` holds the branches on which releases are prepared.
    if (holds === 'releases') return containers.some(({ isSure }) => isSure) ? 'branch' : 'tag';
    if (holds) return holds === 'tags' ? 'tag' : 'branch';

    const { source, sourceRevision } = root;
    const from = source && this.roots.positionOf(source.path, sourceRevision).root;
    if (!source || !from || (root.direct && this.takesOverAsMain(root, source))) return 'trunk';
    if (!root.direct || history.wasMoved(root)) return from.path === source.path ? this.kindOf(source) : 'trunk';
    const lastChange = history.changedSpan(root, history.lastRevisionOf(root))?.last ?? root.first;
    // A folder that was made for such copies is a container too, as `feature` is. Only their names can tell of what.
    const liesBesideSource = isWithin(source.path, parentOf(root.path));
    return lastChange === root.first && (liesBesideSource || looksLikeVersion(nameOf(root.path))) ? 'tag' : 'branch';
  }
}
