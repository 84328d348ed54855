import { joinPath, type RepoPath } from '../common/paths';
import { Column, NONE } from './columns';
import { NameList } from './name-list';

export const ROOT = 0;

/** Every path that the log names, with its ancestors, as numbered nodes. Paths inside cheap copies are not in it. */
export class PathTree {
  /** Made for a directory when it is first looked into, so that opening an index does not pay for all of them. */
  private readonly childrenByName: (Map<string, number> | undefined)[];
  private readonly knownPaths = new Map<number, RepoPath>([[ROOT, '']]);
  /** The children that each node had when the tree was made, as linked lists. */
  private readonly firstChild: Int32Array;
  private readonly nextSibling: Int32Array;
  private lastDirectory: { prefix: string; node: number } = { prefix: '', node: ROOT };

  constructor(
    readonly names: NameList = new NameList(),
    readonly parents: Column = new Column(Int32Array.of(NONE)),
  ) {
    this.childrenByName = new Array<undefined>(parents.length);
    const firstChild = (this.firstChild = new Int32Array(parents.length).fill(NONE));
    const nextSibling = (this.nextSibling = new Int32Array(parents.length));
    const parentOf = parents.view();
    for (let node = parents.length - 1; node > ROOT; node--) {
      const parent = parentOf[node] ?? ROOT;
      nextSibling[node] = firstChild[parent] ?? NONE;
      firstChild[parent] = node;
    }
  }

  get size(): number {
    return this.parents.length;
  }

  /** The path's node, which is made if it is new. */
  intern(path: RepoPath): number {
    if (path === '') return ROOT;
    const nameStart = path.lastIndexOf('/') + 1;
    // A log names many files of one directory in a row.
    if (nameStart !== this.lastDirectory.prefix.length || !path.startsWith(this.lastDirectory.prefix)) {
      this.lastDirectory = {
        node: this.intern(path.slice(0, Math.max(0, nameStart - 1))),
        prefix: path.slice(0, nameStart),
      };
    }
    const { node } = this.lastDirectory;
    const name = path.slice(nameStart);
    return this.childrenOf(node)?.get(name) ?? this.addChild(node, name);
  }

  child(node: number, name: string): number {
    return this.childrenOf(node)?.get(name) ?? NONE;
  }

  childNames(node: number): Iterable<string> {
    return this.childrenOf(node)?.keys() ?? [];
  }

  parent(node: number): number {
    return this.parents.at(node);
  }

  /** The node of the path itself or, failing that, of its nearest ancestor. */
  nearest(path: RepoPath): number {
    const nameStart = path.lastIndexOf('/') + 1;
    const { prefix, node: known } = this.lastDirectory;
    const isBeside = nameStart === prefix.length && path.startsWith(prefix);
    let node = isBeside ? known : ROOT;
    for (let start = isBeside ? nameStart : 0; start < path.length;) {
      if (start === nameStart && !isBeside) this.lastDirectory = { prefix: path.slice(0, nameStart), node };
      const slash = path.indexOf('/', start);
      const end = slash < 0 ? path.length : slash;
      const child = this.child(node, path.slice(start, end));
      if (child === NONE) break;
      node = child;
      start = end + 1;
    }
    return node;
  }

  pathOf(node: number): RepoPath {
    let path = this.knownPaths.get(node);
    if (path === undefined)
      this.knownPaths.set(node, (path = joinPath(this.pathOf(this.parent(node)), this.names.at(node))));
    return path;
  }

  /** Nothing that the log names lies below a path that it does not name. */
  isBelow(node: number, ancestor: number): boolean {
    if (ancestor === NONE) return false;
    let current = node;
    // A parent is always numbered before its children.
    while (current > ancestor) current = this.parent(current);
    return current === ancestor && node !== ancestor;
  }

  private childrenOf(node: number): Map<string, number> | undefined {
    let children = this.childrenByName[node];
    if (children) return children;
    for (let child = this.firstChild[node] ?? NONE; child !== NONE; child = this.nextSibling[child] ?? NONE) {
      (children ??= new Map()).set(this.names.at(child), child);
    }
    if (children) this.childrenByName[node] = children;
    return children;
  }

  private addChild(parent: number, name: string): number {
    // A slice would keep the whole chunk of XML that it was cut from in memory.
    const own = ` ${name}`.slice(1);
    const node = this.size;
    this.names.push(own);
    this.parents.push(parent);
    this.childrenByName.push(undefined);
    this.childrenByName[parent] = (this.childrenOf(parent) ?? new Map<string, number>()).set(own, node);
    return node;
  }
}
