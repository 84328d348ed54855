import picomatch from 'picomatch';
import { foldName, nameOf, type RepoPath, segmentsOf } from '../common/paths';
import type { Arrival } from '../history/history';

export interface LayoutSettings {
  readonly trunkName: readonly string[];
  readonly branchesName: readonly string[];
  readonly tagsName: readonly string[];
  /** Globs. One that starts with "!" names what is no branch root. */
  readonly branchRoots: readonly string[];
}

/** What a directory's name says that it holds. */
export interface Container {
  readonly holds: 'branches' | 'tags' | 'releases' | 'vendor drops';
  /** Otherwise the name is an everyday word too, and counts only once a directory has been copied there. */
  readonly isSure: boolean;
}

const BRANCHES: Container = { holds: 'branches', isSure: true };
const TAGS: Container = { holds: 'tags', isSure: true };
const USUAL_CONTAINERS: Record<string, Container> = {
  branches: BRANCHES,
  tags: TAGS,
  branch: { holds: 'branches', isSure: false },
  tag: { holds: 'tags', isSure: false },
  releases: { holds: 'releases', isSure: false },
  release: { holds: 'releases', isSure: false },
  vendor: { holds: 'vendor drops', isSure: false },
};

/** "1.0", "v2", "REL_1_4" or "2020-01-31", but not "1.x" or "issue-12". */
export function looksLikeVersion(name: string): boolean {
  return /^[vr]?\d+$|\d[._-]\d/i.test(name) && !/[._-]x$/i.test(name);
}

/** What the settings and the usual names say about a directory, before any look at the history. */
export class Layout {
  private readonly trunkNames: ReadonlySet<string>;
  private readonly containers = new Map(Object.entries(USUAL_CONTAINERS));
  private readonly roots: picomatch.Matcher[];
  private readonly nonRoots: picomatch.Matcher[];

  constructor({ trunkName, branchesName, tagsName, branchRoots }: LayoutSettings) {
    this.trunkNames = new Set(trunkName.map(foldName));
    for (const name of branchesName) this.containers.set(foldName(name), BRANCHES);
    for (const name of tagsName) this.containers.set(foldName(name), TAGS);
    for (const name of this.trunkNames) this.containers.delete(name);
    const matcher = (glob: string): picomatch.Matcher => picomatch(foldName(glob), { dot: true, windows: false });
    this.roots = branchRoots.filter((glob) => !glob.startsWith('!')).map(matcher);
    this.nonRoots = branchRoots.filter((glob) => glob.startsWith('!')).map((glob) => matcher(glob.slice(1)));
  }

  get listsRoots(): boolean {
    return this.roots.length > 0;
  }

  get tagsNames(): string[] {
    return [...this.containers].flatMap(([name, container]) => (container === TAGS ? [name] : []));
  }

  isTrunkName(name: string): boolean {
    return this.trunkNames.has(foldName(name));
  }

  containerNamed(name: string): Container | undefined {
    return this.containers.get(foldName(name));
  }

  /** Whether the name alone marks the top of a project. */
  isLayoutName(name: string): boolean {
    return this.isTrunkName(name) || this.containerNamed(name)?.isSure === true;
  }

  /** "1.x" for a branch, and "1.x/…/net" for a folder deep in it. Names cannot tell where a nested branch ends. */
  shortNameOf(path: RepoPath): string {
    const names = segmentsOf(path);
    const marker = names.findIndex((name) => this.isLayoutName(name));
    if (marker < 0 || marker === names.length - 1) return nameOf(path) || '/';
    const own = names.slice(this.isTrunkName(names[marker] ?? '') ? marker : marker + 1);
    return (own.length > 2 ? [own[0], '…', own.at(-1)] : own).join('/');
  }

  isNonRoot(path: RepoPath): boolean {
    return this.nonRoots.some((matches) => matches(foldName(path)));
  }

  /** A glob such as `releases/**` also matches all inside its roots, so one that matches the root above is passed over. */
  isListedRoot(path: RepoPath, rootAbove: RepoPath | undefined): boolean {
    return this.roots.some(
      (matches) => matches(foldName(path)) && !(rootAbove !== undefined && matches(foldName(rootAbove))),
    );
  }
}

/** Where a path stands among branches. */
export interface Position {
  /** The nearest branch root at or above it. */
  readonly root: Arrival | undefined;
  /** The containers on the way to that root or, outside a branch, to the path. Outermost first. */
  readonly containers: readonly Container[];
  /** Whether the rules look for roots below it. They do outside every branch, and in a container inside a trunk. */
  readonly isOpen: boolean;
}
