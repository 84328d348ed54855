import { joinPath, type Location, nameOf, parentOf } from '../../common/paths';
import { isAdded } from '../../svn/status';
import type { SavedPath } from '../journal/format';
import { byDepth, type Scheduled } from './scope';

/** Which file it is, wherever it lies. For one that was checked out, that is its path then. */
export type NodeId = string;

/** Begins the ID of something that was not checked out. No path has it. */
const NEW = '\0';

export interface Place {
  readonly parent: NodeId;
  readonly name: string;
  readonly kind: 'versioned' | 'unversioned' | 'external';
}

export interface Node extends Pick<SavedPath, 'content' | 'properties' | 'changelist'> {
  /** Null if it is not there. */
  readonly place: Place | null;
  readonly isDirectory?: boolean;
  readonly copiedFrom?: Location;
}

export const isCheckedOut = (id: NodeId): boolean => !id.startsWith(NEW);

/** Where it is unless something was done to it: in the folder that it came with. */
export function homeOf(id: NodeId): Place | null {
  return isCheckedOut(id) || id.includes('/') ? { parent: parentOf(id), name: nameOf(id), kind: 'versioned' } : null;
}

export function isSameSpot(one: Place | null, other: Place | null): boolean {
  return one?.parent === other?.parent && one?.name === other?.name && one?.kind === other?.kind;
}

/** The uncommitted state of a working copy, by file and not by path, so that two states can be compared across moves. */
export class Tree {
  private byPath?: Map<string, NodeId>;

  constructor(readonly nodes: ReadonlyMap<NodeId, Node>) {}

  static of(saved: readonly SavedPath[]): Tree {
    const [nodes, arrived] = [new Map<NodeId, Node>(), new Map<string, NodeId>()];
    const idAt = (path: string): NodeId => arrived.get(path) ?? (path && joinPath(idAt(parentOf(path)), nameOf(path)));
    for (const entry of saved.toSorted(byDepth)) {
      const { path, item, movedFrom, copiedFrom, isDirectory, content, properties, changelist } = entry;
      const [parent, name] = [idAt(parentOf(path)), nameOf(path)];
      const native = joinPath(parent, name);
      if ((item === 'deleted' || item === 'replaced') && !nodes.has(native)) nodes.set(native, { place: null });
      if (item === 'deleted') continue;
      const origin = copiedFrom ? `${copiedFrom.path}@${copiedFrom.revision}` : native;
      let id = item === 'normal' ? native : (movedFrom ?? NEW + encodeURIComponent(origin));
      // One file may be copied twice.
      while (!isCheckedOut(id) && item !== 'normal' && nodes.has(id)) id += NEW;
      const kind = item === 'unversioned' || item === 'external' ? item : 'versioned';
      nodes.set(id, { place: { parent, name, kind }, isDirectory, copiedFrom, content, properties, changelist });
      if (isAdded(entry)) arrived.set(path, id);
    }
    return new Tree(nodes);
  }

  get(id: NodeId): Node {
    return this.nodes.get(id) ?? { place: homeOf(id) };
  }

  /** Nothing if it or a folder above it is not there. */
  pathOf(id: NodeId): string | undefined {
    const [names, seen] = [new Array<string>(), new Set<NodeId>()];
    for (let at = id; at !== '';) {
      const { place } = this.get(at);
      if (!place || seen.has(at)) return undefined;
      seen.add(at);
      names.unshift(place.name);
      at = place.parent;
    }
    return names.join('/');
  }

  /** The path at which `svn` shows it as deleted, if it has left the folder that it came with. */
  vacatedBy(id: NodeId): string | undefined {
    const home = homeOf(id);
    const folder = home && !isSameSpot(home, this.get(id).place) ? this.pathOf(home.parent) : undefined;
    return folder === undefined ? undefined : joinPath(folder, nameOf(id));
  }

  idAt(path: string): NodeId {
    this.byPath ??= new Map([...this.nodes.keys()].map((id) => [this.pathOf(id) ?? '/', id]));
    return this.byPath.get(path) ?? (path && joinPath(this.idAt(parentOf(path)), nameOf(path)));
  }

  /** Whether it was added, copied or moved to where it is. */
  isNewAt(id: NodeId): boolean {
    const { place } = this.get(id);
    return place?.kind === 'versioned' && !isSameSpot(place, homeOf(id));
  }

  /** Whether a commit would have something to send of it. */
  isChanged(id: NodeId): boolean {
    const { place, content, properties } = this.get(id);
    if (place && place.kind !== 'versioned') return false;
    return !isSameSpot(place, homeOf(id)) || Boolean(content ?? properties);
  }

  saved(): SavedPath[] {
    const vacated = new Set([...this.nodes.keys()].flatMap((id) => this.vacatedBy(id) ?? []));
    const entries = [...this.nodes].flatMap(([id, node]): SavedPath | SavedPath[] => {
      const { place, isDirectory = false, copiedFrom, content, properties, changelist } = node;
      const path = this.pathOf(id);
      if (path === undefined || !place) return [];
      const own = { path, isDirectory, content, properties, changelist };
      if (place.kind !== 'versioned') return { ...own, item: place.kind };
      if (isSameSpot(place, homeOf(id))) return (content ?? properties ?? changelist) ? { ...own, item: 'normal' } : [];
      const movedFrom = isCheckedOut(id) ? id : undefined;
      return { ...own, item: vacated.delete(path) ? 'replaced' : 'added', copiedFrom, movedFrom };
    });
    const deleted = [...vacated].map((path): SavedPath => ({ path, item: 'deleted', isDirectory: false }));
    return [...deleted, ...entries].sort(byDepth);
  }
}

export function scheduledAmong(tree: Tree): Scheduled[] {
  return [...tree.nodes.keys()].flatMap((id) => {
    const [path, vacated] = [tree.pathOf(id), tree.vacatedBy(id)];
    if (vacated === undefined && !tree.isNewAt(id)) return [];
    const ends = [path, vacated, path !== undefined && isCheckedOut(id) ? id : undefined].filter(
      (end) => end !== undefined,
    );
    return ends.map((end): Scheduled => [end, ...ends]);
  });
}
