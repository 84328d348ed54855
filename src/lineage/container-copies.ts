import { remember } from '../common/collections';
import { isWithin, joinPath, nameOf, relativeTo, segmentsOf, type Location, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import type { Arrival, History } from '../history/history';
import { ROOT } from '../history/path-tree';
import type { Layout } from './layout';

/** A directory that has a main line and its branches or tags side by side. */
export interface LayoutInUse extends Location {
  /** The main line's directory, which is the layout's own where the containers lie inside it. */
  readonly trunk: RepoPath;
}

/** The copies that went below a directory with a container's name. Only names are looked at, so this is quick. */
export class ContainerCopies {
  private readonly nearest = new Map<number, number>([[ROOT, NONE]]);
  private byContainer?: Map<number, number[]>;

  constructor(
    private readonly history: History,
    private readonly layout: Layout,
  ) {}

  /** The path node of the nearest directory with a container's name above a change, or NONE. */
  containerAbove(change: number): number {
    const { log, tree } = this.history;
    return this.containerAt(tree.parent(log.nodeOf(change)));
  }

  /** Whether a directory was ever copied into this one, here or where it came from. A rename inside it is no copy. */
  hasReceivedCopy(container: Arrival): boolean {
    const { history } = this;
    const last = history.lastRevisionOf(container);
    const isOwn = (change: number): boolean => {
      const revision = history.log.revisionOf(change);
      const copy = container.first <= revision && revision <= last && history.arrivalOf(change);
      if (!copy || !copy.source || !history.isDirectory(copy)) return false;
      return !(history.wasMoved(copy) && isWithin(copy.source.path, container.path));
    };
    if (this.directoryCopies().get(container.node)?.some(isOwn)) return true;
    return container.source !== undefined && this.hasReceivedCopy(container.source);
  }

  /** The first use of each layout. */
  layoutsInUse(): LayoutInUse[] {
    const { log, tree } = this.history;
    const found = new Map<string, LayoutInUse>();
    for (const [container, changes] of this.directoryCopies()) {
      const path = tree.pathOf(tree.parent(container));
      for (const change of path === '' ? [] : changes) {
        const trunk = this.trunkCopiedBy(change, container);
        if (trunk !== undefined)
          remember(found, `${path}\0${trunk}`, () => ({ path, revision: log.revisionOf(change), trunk }));
      }
    }
    return [...found.values()];
  }

  /** Source code has folders called `tags` or `release` too, so it takes more than the container's name. */
  private trunkCopiedBy(change: number, container: number): RepoPath | undefined {
    const { history, layout } = this;
    const { log, tree } = history;
    const home = tree.pathOf(tree.parent(container));
    const source = log.sourceOf(change)?.path ?? '';
    if (!isWithin(source, home)) return undefined;
    const [name, ...deeper] = segmentsOf(relativeTo(source, home));
    if (name !== undefined && layout.isTrunkName(name)) return joinPath(home, name);
    if (!layout.containerNamed(nameOf(tree.pathOf(container)))?.isSure) return undefined;
    if (name === undefined) return home;
    if (deeper.length > 0 || layout.containerNamed(name)) return undefined;
    const containers = [...tree.childNames(tree.parent(container))].filter((child) => layout.isLayoutName(child));
    const copy = containers.length > 1 ? history.arrivalOf(change) : undefined;
    return copy && history.isDirectory(copy) && !history.wasMoved(copy) ? source : undefined;
  }

  private directoryCopies(): Map<number, number[]> {
    if (this.byContainer) return this.byContainer;
    const { history } = this;
    const byContainer = new Map<number, number[]>();
    for (const change of history.copyChanges()) {
      const container = history.log.has(change, Flag.File) ? NONE : this.containerAbove(change);
      if (container !== NONE) remember(byContainer, container, () => []).push(change);
    }
    return (this.byContainer = byContainer);
  }

  private containerAt(node: number): number {
    if (node === NONE) return NONE;
    const { tree } = this.history;
    return remember(this.nearest, node, () =>
      this.layout.containerNamed(tree.names.at(node)) ? node : this.containerAt(tree.parent(node)),
    );
  }
}
