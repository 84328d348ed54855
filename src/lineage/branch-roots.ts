import { remember } from '../common/collections';
import { joinPath, nameOf, segmentsOf, type Location, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { keyOf, type Arrival, type History } from '../history/history';
import { BranchGroups } from './branch-groups';
import type { ContainerCopies } from './container-copies';
import type { Container, Layout, Position } from './layout';

/** What only a look at all the copies can tell. Each is worked out with roots that do not yet know of it. */
export interface Hindsight {
  /** Whether the directory is a main line, whatever its name. */
  readonly isCopiedTrunk: (directory: Arrival) => boolean;
  /** For each directory inside a branch that has a layout in use, the names of its own main lines. */
  readonly innerLayouts: () => ReadonlyMap<RepoPath, readonly string[]>;
}

const OUTSIDE: Position = { root: undefined, containers: [], isOpen: true };
/** How far below a folder its projects' trunks and tags are looked for. */
const PROJECT_DEPTH = 3;

/**
 * The rules that say which directories are branch roots. docs/reference/identities.md lists them, but for these:
 * - A directory that is made by hand is also a group if it gets a snapshot inside it (`lib/current` to `lib/1.0`).
 * - A project or a group that is moved keeps its branches. A project that is copied whole below a container is one branch.
 * - A branch that is moved out becomes a trunk if it takes a trunk's place, or is then tagged or branched.
 */
export class BranchRoots {
  private readonly groups: BranchGroups;
  private readonly births = new Map<string, boolean | 'made by hand'>();
  private readonly containersInUse = new Map<string, boolean>();

  constructor(
    private readonly history: History,
    private readonly layout: Layout,
    private readonly copies: ContainerCopies,
    private readonly hindsight: Hindsight,
  ) {
    this.groups = new BranchGroups(history, layout, (place) => this.positionThen(place));
  }

  positionOf(path: RepoPath, revision: number, known: number = this.history.head): Position {
    let position = OUTSIDE;
    let parent: Arrival | undefined;
    for (const name of segmentsOf(path)) {
      if (!this.mayHoldRoots(position)) break;
      const directory = this.history.trace(joinPath(parent?.path ?? '', name), revision);
      if (!directory || !this.history.isDirectory(directory)) break;
      position = this.stepInto(directory, parent, position, known);
      parent = directory;
    }
    return position;
  }

  mayHoldRoots({ isOpen }: Position): boolean {
    return isOpen || this.layout.listsRoots || this.hindsight.innerLayouts().size > 0;
  }

  private positionThen({ path, revision }: Location): Position {
    return this.positionOf(path, revision, revision);
  }

  private stepInto(directory: Arrival, parent: Arrival | undefined, above: Position, known: number): Position {
    const { layout } = this;
    const mayBeRoot = !layout.isNonRoot(directory.path);
    const asRoot = { root: directory, containers: above.containers, isOpen: false };
    if (mayBeRoot && layout.isListedRoot(directory.path, above.root?.path)) return asRoot;

    if (above.isOpen) {
      if (mayBeRoot && this.isRoot(directory, above, known)) return asRoot;
      const container = this.containerAt(directory);
      return container ? { ...above, containers: [...above.containers, container] } : above;
    }
    const trunkNames = parent ? this.innerLayoutAt(parent) : undefined;
    if (!trunkNames) return above;
    if (mayBeRoot && trunkNames.includes(nameOf(directory.path))) return { ...asRoot, containers: [] };
    const container = this.containerAt(directory);
    return container ? { root: above.root, containers: [container], isOpen: true } : above;
  }

  private innerLayoutAt(directory: Arrival): readonly string[] | undefined {
    const own = this.hindsight.innerLayouts().get(directory.path);
    return own ?? (directory.source && this.history.wasMoved(directory) ? this.innerLayoutAt(directory.source) : own);
  }

  private containerAt(directory: Arrival): Container | undefined {
    const container = this.layout.containerNamed(nameOf(directory.path));
    if (!container || container.isSure) return container;
    const isInUse = remember(this.containersInUse, keyOf(directory), () => this.copies.hasReceivedCopy(directory));
    return isInUse ? container : undefined;
  }

  private isRoot(directory: Arrival, above: Position, known: number): boolean {
    const isInContainer = above.containers.length > 0;
    const birth = remember(this.births, `${Number(isInContainer)}${keyOf(directory)}`, () =>
      isInContainer ? this.isBornRootInContainer(directory) : this.isRootOutside(directory),
    );
    return birth === 'made by hand' ? !this.groups.isGroup(directory, above, known) : birth;
  }

  private isRootOutside(directory: Arrival): boolean {
    const { path, source, sourceRevision } = directory;
    if (this.layout.isTrunkName(nameOf(path))) return true;
    if (this.layout.isLayoutName(nameOf(path))) return false;
    const from = source && this.positionThen({ path: source.path, revision: sourceRevision });
    return (source !== undefined && from?.root?.path === source.path) || this.hindsight.isCopiedTrunk(directory);
  }

  private isBornRootInContainer(directory: Arrival): boolean | 'made by hand' {
    const { history, layout } = this;
    const { path, source, sourceRevision, direct } = directory;
    if (!source) {
      if (layout.isTrunkName(nameOf(path)) || history.log.has(directory.change, Flag.HiddenSource)) return true;
      return layout.isLayoutName(nameOf(path)) ? false : 'made by hand';
    }
    const from = this.positionThen({ path: source.path, revision: sourceRevision });
    if (!from.isOpen) {
      if (from.root?.path !== source.path) return direct;
      // An empty `tags/one` that was moved with its project has yet to show what it is.
      return !direct && history.children(source, sourceRevision).length === 0 ? 'made by hand' : true;
    }
    // A container or a group keeps its branches, and so does a project that is moved. One that is copied is one branch.
    if (from.containers.length > 0) return false;
    return !((!direct || history.wasMoved(directory)) && this.holdsRoots(source, sourceRevision, PROJECT_DEPTH));
  }

  private holdsRoots(directory: Arrival, revision: number, depth: number): boolean {
    return this.history.children(directory, revision).some((child) => {
      if (!this.history.isDirectory(child)) return false;
      const isRoot = this.positionThen({ path: child.path, revision }).root?.path === child.path;
      return isRoot || (depth > 1 && this.holdsRoots(child, revision, depth - 1));
    });
  }
}
