import { joinPath, type RepoPath } from '../paths';
import { Column, NONE } from './columns';

export const ROOT = 0;

/** Every path that the log names, with its ancestors, as numbered nodes. Paths inside cheap copies are not in it. */
export class PathTree {
  private readonly childrenByName: (Map<string, number> | undefined)[];
  private readonly knownPaths: (RepoPath | undefined)[];

  constructor(
    readonly names: string[] = [''],
    readonly parents: Column = new Column(Int32Array.of(NONE)),
  ) {
    this.childrenByName = new Array<undefined>(names.length).fill(undefined);
    this.knownPaths = new Array<undefined>(names.length).fill(undefined);
    this.knownPaths[ROOT] = '';
    for (let node = 1; node < names.length; node++) this.link(node);
  }

  get size(): number {
    return this.names.length;
  }

  /** The path's node, which is made if it is new. */
  intern(path: RepoPath): number {
    let node = ROOT;
    for (let start = 0; start < path.length;) {
      const slash = path.indexOf('/', start);
      const end = slash < 0 ? path.length : slash;
      const name = path.slice(start, end);
      node = this.childrenByName[node]?.get(name) ?? this.addChild(node, name);
      start = end + 1;
    }
    return node;
  }

  child(node: number, name: string): number {
    return this.childrenByName[node]?.get(name) ?? NONE;
  }

  childNames(node: number): Iterable<string> {
    return this.childrenByName[node]?.keys() ?? [];
  }

  parent(node: number): number {
    return this.parents.at(node);
  }

  /** The node of the path itself or, failing that, of its nearest ancestor. */
  nearest(path: RepoPath): number {
    let node = ROOT;
    for (let start = 0; start < path.length;) {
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
    return (this.knownPaths[node] ??= joinPath(this.pathOf(this.parent(node)), this.names[node] ?? ''));
  }

  isBelow(node: number, ancestor: number): boolean {
    let current = node;
    // A parent is always numbered before its children.
    while (current > ancestor) current = this.parent(current);
    return current === ancestor && node !== ancestor;
  }

  private addChild(parent: number, name: string): number {
    // A slice would keep the whole chunk of XML that it was cut from in memory.
    const node = this.names.push(` ${name}`.slice(1)) - 1;
    this.parents.push(parent);
    this.childrenByName.push(undefined);
    this.knownPaths.push(undefined);
    this.link(node);
    return node;
  }

  private link(node: number): void {
    (this.childrenByName[this.parent(node)] ??= new Map()).set(this.names[node] ?? '', node);
  }
}
