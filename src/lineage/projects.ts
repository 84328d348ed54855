import { remember } from '../common/collections';
import { isWithin, joinPath, nameOf, parentOf, relativeTo, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { keyOf, type Arrival, type History } from '../history/history';
import type { BranchKind } from '../results/repository';
import { NO_BRANCH, type Branches } from './branches';
import { byArrival } from './family';

/** How deep a pieced-together branch is searched for its first copied part. */
const PART_DEPTH = 4;

/** One lifetime of a branch or tag. */
export interface BranchRoot {
  readonly arrival: Arrival;
  readonly kind: BranchKind;
  readonly through: number;
  /** The branch that it was cut or pieced together from. */
  readonly parent: BranchRoot | undefined;
  /** The first of its line of parents. A trunk that was copied from another starts a project of its own. */
  readonly top: RepoPath;
  /** The folder of that line which it is a copy of. */
  readonly folder: string;
}

export interface Project {
  /** Oldest first, so a parent comes before its children. */
  readonly roots: readonly BranchRoot[];
  /** Set where one trunk holds several projects, each with branches of its own folder. */
  readonly folder: string;
}

/** The directory that the parts of a hand-made one were copied from. */
export function baseOfParts(history: History, directory: Arrival, depth = PART_DEPTH): Arrival | undefined {
  for (const child of history.children(directory, history.lastRevisionOf(directory))) {
    const from =
      child.source ?? (depth > 1 && history.isDirectory(child) ? baseOfParts(history, child, depth - 1) : undefined);
    const isPart = from && nameOf(from.path) === nameOf(child.path) && !isWithin(from.path, directory.path);
    if (isPart) return history.trace(parentOf(from.path), from.first);
  }
  return undefined;
}

/** Every branch and tag that a history ever had, and which of them belong together. */
export class Projects {
  private readonly roots = new Map<string, BranchRoot>();
  /** Where each line of parents that was moved is now. */
  private readonly movedTops = new Map<RepoPath, RepoPath>();
  private readonly homes = new Map<RepoPath, RepoPath>();

  constructor(
    private readonly history: History,
    private readonly branches: Branches,
  ) {
    const { log } = history;
    const arrivals = history.changesWith(Flag.Added).flatMap((change) => {
      const added = log.has(change, Flag.File) ? undefined : history.arrivalOf(change);
      return added ? [...branches.rootsWithin(added, added.first)] : [];
    });
    for (const arrival of arrivals.sort(byArrival)) remember(this.roots, keyOf(arrival), () => this.describe(arrival));
  }

  /** The branch that holds a path, or held it then. */
  rootAt(path: RepoPath, revision: number): BranchRoot | undefined {
    const branch = this.branches.at(path, revision);
    const root = branch === NO_BRANCH ? undefined : this.history.trace(branch.path, revision);
    return root && this.roots.get(keyOf(root));
  }

  /** The project that a path lies in or, for a directory outside every branch, all that lie below it. */
  around(path: RepoPath, revision: number): Project {
    const all = [...this.roots.values()];
    const own = this.rootAt(path, revision);
    if (!own) {
      const directory = this.branches.outsideContainers(path, revision);
      const isBelow = (root: BranchRoot): boolean =>
        isWithin(root.arrival.path, directory) || isWithin(this.topOf(root), directory);
      return { roots: all.filter(isBelow), folder: '' };
    }
    const trunks = new Set(all.filter(({ kind }) => kind === 'trunk').map((root) => this.topOf(root)));
    const top = this.topOf(own);
    // A branch that was imported descends from no trunk, and goes with those beside it.
    const roots = all.filter((root) => {
      const other = this.topOf(root);
      return other === top || (!(trunks.has(top) && trunks.has(other)) && this.homeOf(other) === this.homeOf(top));
    });

    const place = joinPath(own.folder, relativeTo(path, own.arrival.path));
    const cuts = roots.filter((root) => root.kind !== 'trunk' && this.topOf(root) === top);
    const [folder = ''] = cuts
      .map((root) => root.folder)
      .filter((cut) => isWithin(place, cut))
      .sort((left, right) => left.length - right.length);
    if (folder === '') return { roots, folder };
    return { roots: roots.filter((root) => isWithin(root.folder, folder) || isWithin(folder, root.folder)), folder };
  }

  private describe(arrival: Arrival): BranchRoot {
    const { history, branches } = this;
    const { kind } = branches.of(arrival);
    const source = arrival.source ?? (kind === 'trunk' ? undefined : baseOfParts(history, arrival));
    const then = arrival.source
      ? arrival.sourceRevision
      : source && Math.min(arrival.first, history.lastRevisionOf(source));
    const parent = source && this.rootAt(source.path, then ?? 0);
    const own = { arrival, kind, through: history.lastRevisionOf(arrival), parent };
    if (!source || !parent) return { ...own, top: arrival.path, folder: '' };
    if (kind !== 'trunk')
      return { ...own, top: parent.top, folder: joinPath(parent.folder, relativeTo(source.path, parent.arrival.path)) };

    // A move may be committed in two halves.
    const takesOver =
      parent.through < history.head && parent.through <= arrival.first && source.path === parent.arrival.path;
    if (takesOver) {
      const earlier = this.topOf(parent);
      this.movedTops.delete(arrival.path);
      if (earlier !== arrival.path) this.movedTops.set(earlier, arrival.path);
    }
    return { ...own, top: arrival.path, folder: '' };
  }

  private topOf({ top }: BranchRoot): RepoPath {
    let path = top;
    for (let next; (next = this.movedTops.get(path)) !== undefined;) path = next;
    return path;
  }

  private homeOf(top: RepoPath): RepoPath {
    return remember(this.homes, top, () => this.branches.projectOf({ path: top }));
  }
}
