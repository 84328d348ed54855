import { remember, unique } from '../../common/collections';
import { isWithin, nameOf, parentOf, selfAndAncestors, type RepoPath } from '../../common/paths';
import { ancestry, keyOf, originOf, type Arrival } from '../../history/history';
import { NO_BRANCH, type Branch } from '../../lineage/branches';
import { Guid, type Stay } from '../../lineage/family';
import type { Lineages } from '../../lineage/lineages';
import { baseOfParts } from '../../lineage/projects';

/** Finds a directory on the other branches of its project. That says which branches should have a file, and where. */
export class Counterparts {
  private readonly byDirectory = new Map<string, Map<Branch, Stay>>();
  private readonly byLine = new Map<Guid, Map<RepoPath, Stay[]>>();
  private readonly madeByHand = new Map<RepoPath, Arrival[]>();
  private readonly bases = new Map<RepoPath, Arrival | null>();

  constructor(private readonly lineages: Lineages) {}

  /** The directories above a stay inside its branch, the nearest first. */
  above(stay: Stay): Stay[] {
    const paths = stay.path === stay.branch.path ? [] : selfAndAncestors(parentOf(stay.path));
    return paths
      .filter((path) => path !== '' && isWithin(path, stay.branch.path))
      .flatMap((path) => this.lineages.stayAt(path, stay.first) ?? []);
  }

  /** The directory as each live branch has it. */
  of(directory: Stay): ReadonlyMap<Branch, Stay> {
    return remember(this.byDirectory, keyOf(directory), () => {
      const live = directory.guid.stays.filter(({ isLive, branch }) => isLive && branch !== NO_BRANCH);
      const found = new Map(live.map((stay) => [stay.branch, stay]));
      for (const root of this.rootsMadeByHand(directory.branch)) {
        const branch = this.lineages.branches.of(root);
        if (!found.has(branch) && this.standsFor(root, directory)) found.set(branch, this.lineages.stayOf(root));
      }
      return found;
    });
  }

  /** The stays of a directory at or below a path. */
  within(directory: Guid, top: RepoPath): Stay[] {
    return remember(
      remember(this.byLine, directory, () => new Map()),
      top,
      () => directory.stays.filter(({ path }) => isWithin(path, top)),
    );
  }

  /** A branch that was made with mkdir shares no directory with its trunk. Its parts, or else its names, tell. */
  private standsFor(root: Arrival, directory: Stay): boolean {
    const { history, head } = this.lineages;
    const base = remember(this.bases, root.path, () => baseOfParts(history, originOf(root)) ?? null);
    if (base) return originOf(base).change === originOf(directory).change;
    if (directory.path !== directory.branch.path) return false;
    const names = new Set(history.children(directory, directory.through).map(({ path }) => nameOf(path)));
    return history.children(root, head).some(({ path }) => names.has(nameOf(path)));
  }

  private rootsMadeByHand(branch: Branch): Arrival[] {
    const { history, branches, head } = this.lineages;
    if (branch === NO_BRANCH) return [];
    const project = branches.projectOf(branch);
    return remember(this.madeByHand, project, () => {
      const top = history.trace(project, head);
      const containers = top ? history.children(top, head).filter((child) => branches.isContainer(child)) : [];
      return containers
        .flatMap((container) => history.children(container, head))
        .flatMap((child) => (this.lineages.leavesOut(child) ? [] : [...branches.rootsWithin(child, head)]))
        .filter((root) => !this.lineages.leavesOut(root) && branches.isInContainer(originOf(root)));
    });
  }

  /** The stay from which a file came into its branch. Its directories count too where the branch was made by hand. */
  seedsOf(stay: Stay): Stay[] {
    const { history, branches } = this.lineages;
    const root = history.trace(stay.branch.path, stay.first);
    if (!root || !branches.isInContainer(originOf(root))) return [stay];
    const earlier = ancestry(stay, stay.first).map(({ arrival }) => arrival);
    return unique([stay, earlier.findLast(({ guid }) => guid === stay.guid) ?? stay]);
  }
}
