import { groupBy, once } from '../common/collections';
import { isWithin, nameOf, relativeTo, segmentsOf, sharedEnding, type RepoPath } from '../common/paths';
import { NONE } from '../history/columns';
import { keyOf, type Arrival, type History } from '../history/history';
import { BranchRoots, type Hindsight } from './branch-roots';
import { ContainerCopies } from './container-copies';
import type { Layout } from './layout';

interface Origin {
  readonly directory: Arrival;
  /** The container that it was copied into. */
  readonly container: RepoPath;
}

const NO_LAYOUTS = new Map<RepoPath, string[]>();

/** The branch roots, with the main lines that only their copies reveal. A tidy history never needs the search for those. */
export function findBranchRoots(history: History, layout: Layout): BranchRoots {
  const copies = new ContainerCopies(history, layout);
  const rootsWith = (hindsight: Hindsight): BranchRoots => new BranchRoots(history, layout, copies, hindsight);

  const byName = rootsWith({ isCopiedTrunk: () => false, innerLayouts: () => NO_LAYOUTS });
  const trunks = once(() => trunksAmong(branchOrigins(history, copies, byName)));
  const isCopiedTrunk = (directory: Arrival): boolean =>
    !holdsNamedTrunk(history, layout, directory) && trunks().has(keyOf(directory));

  const outermost = rootsWith({ isCopiedTrunk, innerLayouts: () => NO_LAYOUTS });
  const innerLayouts = once(() => {
    const inner = copies.layoutsInUse().filter(({ path, revision }) => {
      return outermost.positionOf(path, revision).root !== undefined;
    });
    const byHome = [...groupBy(inner, ({ path }) => path)];
    return new Map(byHome.map(([home, uses]) => [home, uses.map(({ trunk }) => relativeTo(trunk, home))]));
  });
  return rootsWith({ isCopiedTrunk, innerLayouts });
}

/** The directories outside every branch from which a branch or tag was made, whole or in parts. */
function branchOrigins(history: History, copies: ContainerCopies, roots: BranchRoots): Origin[] {
  const { log, tree } = history;
  const origins = new Map<string, Origin>();
  for (const change of history.copyChanges()) {
    const containerNode = copies.containerAbove(change);
    const source = containerNode === NONE ? undefined : log.sourceOf(change);
    const from = source && roots.positionOf(source.path, source.revision);
    if (!source || from?.root || from?.containers.length) continue;
    const path = log.pathOf(change);
    const { root, containers } = roots.positionOf(path, log.revisionOf(change));
    if (!root || containers.length === 0) continue;

    const depth = segmentsOf(relativeTo(path, root.path)).length;
    if (depth > 0 && (root.source || sharedEnding(path, source.path) < depth)) continue;
    const container = tree.pathOf(containerNode);
    const names = segmentsOf(source.path);
    const whole = names.slice(0, names.length - depth).join('/');
    // Parts that lie beside the container are each a main line.
    const trunk = depth > 0 && isWithin(container, whole) ? names.slice(0, names.length - depth + 1).join('/') : whole;
    const directory = history.trace(trunk, source.revision);
    if (directory && history.isDirectory(directory))
      origins.set(`${keyOf(directory)}\0${container}`, { directory, container });
  }
  return [...origins.values()];
}

/** A project that was copied whole is no main line. What a main line was made from is one too. */
function trunksAmong(origins: readonly Origin[]): Set<string> {
  const isProject = ({ path }: Arrival): boolean =>
    origins.some(
      ({ directory, container }) =>
        directory.path !== path && isWithin(directory.path, path) && isWithin(container, path),
    );
  const trunks = new Set<string>();
  for (const { directory } of origins) {
    for (let line: Arrival | undefined = directory; line && !isProject(line); line = line.source) {
      trunks.add(keyOf(line));
    }
  }
  return trunks;
}

/** Whether a trunk was ever one or two levels below it, so that it is a project or a folder of projects. */
function holdsNamedTrunk(history: History, layout: Layout, directory: Arrival): boolean {
  const { tree } = history;
  const namesTrunk = (node: number, depth: number): boolean =>
    [...tree.childNames(node)].some(
      (name) =>
        layout.isTrunkName(name) ||
        (depth > 1 && !layout.containerNamed(name) && namesTrunk(tree.child(node, name), depth - 1)),
    );
  for (let line: Arrival | undefined = directory; line; line = line.source) {
    if (layout.isTrunkName(nameOf(line.path))) return false;
    if (namesTrunk(line.node, 2)) return true;
  }
  return false;
}
