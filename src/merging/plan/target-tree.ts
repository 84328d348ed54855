import { remember, unique } from '../../common/collections';
import { foldName, joinPath, relativeTo, type RepoPath, segmentsOf, selfAndAncestors } from '../../common/paths';
import type { History } from '../../history/history';
import type { Stay } from '../../lineage/family';
import type { Proviso } from './comparer';
import { childrenOf, haveOneContent, type Version, versionBelow } from './versions';

/** A file or folder of the target, which keeps its identity while the merge moves it about. */
export class TargetNode {
  readonly isDirectory: boolean;
  /** The version whose text and properties it has, if the provisos hold. Nothing where it has edits that are not committed. */
  like: Version | undefined;
  /** The source's counterpart before the first change that is merged at or below it. */
  start: Version | undefined;
  private provisos: readonly Proviso[] = [];
  private readonly born = new Map<string, TargetNode | undefined>();
  private readonly changed = new Map<string, TargetNode | undefined>();

  constructor(
    private readonly tree: TargetTree,
    readonly version: Version,
    /** Where it was before the merge. Nothing if the merge adds it. */
    readonly firstPath: string | undefined,
    public name = '',
    public parent?: TargetNode,
  ) {
    this.isDirectory = tree.history.isDirectory(version.arrival);
    this.like = firstPath !== undefined && tree.edited.has(firstPath) ? undefined : version;
  }

  /** Nothing while it is outside the tree. */
  get path(): string | undefined {
    const seen = new Set<TargetNode>([this]);
    const names = [this.name];
    for (let above = this.parent; above && !seen.has(above); above = above.parent) {
      if (above === this.tree.root) return names.reverse().join('/');
      seen.add(above);
      names.push(above.name);
    }
    return this === this.tree.root ? '' : undefined;
  }

  get children(): TargetNode[] {
    const names = unique([...childrenOf(this.tree.history, this.version).keys(), ...this.changed.keys()]);
    return names.flatMap((name) => this.child(name) ?? []);
  }

  /** Itself and all below it, parents first. */
  get whole(): TargetNode[] {
    return [this, ...(this.isDirectory ? this.children.flatMap((child) => child.whole) : [])];
  }

  child(name: string): TargetNode | undefined {
    return this.changed.has(name) ? this.changed.get(name) : this.bornChild(name);
  }

  /** What a disk that ignores letter case has under that name. */
  occupant(name: string): TargetNode | undefined {
    return this.child(name) ?? this.children.find((child) => foldName(child.name) === foldName(name));
  }

  at(below: string): TargetNode | undefined {
    return segmentsOf(below).reduce<TargetNode | undefined>((node, name) => node?.child(name), this);
  }

  /** What came with it under that name, wherever that is now. */
  bornChild(name: string): TargetNode | undefined {
    return remember(this.born, name, () => {
      const version = this.isDirectory ? versionBelow(this.tree.history, this.version, name) : undefined;
      const firstPath = this.firstPath === undefined ? undefined : joinPath(this.firstPath, name);
      return version && new TargetNode(this.tree, version, firstPath, name, this);
    });
  }

  /** What has to hold for it to have the text and properties of a version. Nothing if it surely has not. */
  provisosFor(version: Version): readonly Proviso[] | undefined {
    const { like, provisos } = this;
    return like && (haveOneContent(this.tree.history, like, version) ? provisos : [...provisos, [like, version]]);
  }

  /** Takes the difference between two versions. */
  edit(before: Version, after: Version): void {
    this.provisos = this.provisosFor(before) ?? [];
    this.like &&= after;
    this.start ??= before;
  }

  detach(): void {
    this.parent?.changed.set(this.name, undefined);
    this.parent = undefined;
  }

  attach(parent: TargetNode, name: string): void {
    parent.changed.set(name, this);
    [this.parent, this.name] = [parent, name];
  }
}

/** The target as the merge goes on: what it was, with what the merge has moved, deleted and added so far. */
export class TargetTree {
  readonly root: TargetNode;
  /** The root and each addition, by their paths in the repository. */
  private readonly tops = new Map<RepoPath, TargetNode[]>();

  constructor(
    readonly history: History,
    root: Version,
    /** The paths with edits that are not committed. */
    readonly edited: ReadonlySet<string> = new Set(),
  ) {
    this.root = new TargetNode(this, root, '');
    this.tops.set(root.arrival.path, [this.root]);
  }

  /** A copy of something in the source, which is yet to be attached. */
  copyOf(version: Version): TargetNode {
    const node = new TargetNode(this, version, undefined);
    remember(this.tops, version.arrival.path, () => []).unshift(node);
    return node;
  }

  readonly nodeOf = ({ path, first, through }: Stay): TargetNode | undefined => {
    for (const top of selfAndAncestors(path).flatMap((above) => this.tops.get(above) ?? [])) {
      const { arrival, revision } = top.version;
      if (revision < first || revision > through) continue;
      const names = segmentsOf(relativeTo(path, arrival.path));
      const node = names.reduce<TargetNode | undefined>((above, name) => above?.bornChild(name), top);
      if (node?.path !== undefined) return node;
    }
    return undefined;
  };
}
