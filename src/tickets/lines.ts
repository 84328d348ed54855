import { remember } from '../common/collections';
import { isWithin, nameOf, type RepoPath } from '../common/paths';
import { releaseIn } from '../common/versions';
import { Flag } from '../history/change-log';
import { type Arrival, type History, keyOf } from '../history/history';
import type { Stay } from '../lineage/family';
import type { Lineages } from '../lineage/lineages';
import type { Moment } from '../lineage/moment';
import type { BranchRoot } from '../lineage/projects';
import { changeBelow, type TreeChange } from '../record/tree-changes';
import type { ResolvedTarget } from '../targets/resolved-target';

/** What one revision did on one trunk or branch. */
export interface LineChange extends TreeChange {
  readonly root: Arrival;
  /** Nothing in a history without branches. */
  readonly line: BranchRoot | undefined;
}

/** The trunks and branches of a project, on which its tickets were worked. */
export class Lines {
  readonly history: History;
  readonly roots: readonly BranchRoot[];
  /** The trunks and branches that have not been deleted. */
  readonly live: readonly BranchRoot[];
  private readonly byKey: ReadonlyMap<string, BranchRoot>;
  private readonly byArrival = new WeakMap<Arrival, BranchRoot | null>();
  private readonly wholes = new Map<Stay, boolean>();
  private readonly stays = new Map<Arrival, Stay>();
  private readonly changes = new Map<number, LineChange[]>();
  /** The lines that a branch or tag was made from, and those that a tag was. */
  readonly parents: ReadonlySet<BranchRoot | undefined>;
  private readonly released: ReadonlySet<BranchRoot | undefined>;
  private readonly isOutside: boolean;
  /** Most revisions are made where the one before was. */
  private last?: { readonly root: Arrival; readonly through: number };

  constructor(
    readonly lineages: Lineages,
    { snapshot, path, revision }: ResolvedTarget,
  ) {
    this.history = lineages.history;
    this.isOutside = lineages.branches.at(path, revision).path === '';
    this.roots = snapshot.lineages.projects.around(path, revision).roots;
    this.byKey = new Map(this.roots.map((root) => [keyOf(root.arrival), root]));
    this.parents = new Set(this.roots.map(({ parent }) => parent));
    this.live = this.roots.filter(({ kind, through }) => kind !== 'tag' && through >= snapshot.revision);
    this.released = new Set(this.roots.flatMap(({ kind, parent }) => (kind === 'tag' ? parent : [])));
  }

  rootOf(arrival: Arrival): BranchRoot | undefined {
    return remember(this.byArrival, arrival, () => this.byKey.get(keyOf(arrival)) ?? null) ?? undefined;
  }

  /** A branch that is named like a version, or that a tag was made from. */
  isRelease(root: BranchRoot): boolean {
    return root.kind === 'branch' && (releaseIn(nameOf(root.arrival.path)) !== undefined || this.released.has(root));
  }

  isWorkBranch({ line }: LineChange): boolean {
    return line?.kind === 'branch' && !this.isRelease(line);
  }

  /** Whether one line was cut from another, directly or not. */
  descendsFrom(line: Arrival, other: Arrival): boolean {
    for (let root = this.rootOf(line)?.parent; root; root = root.parent)
      if (keyOf(root.arrival) === keyOf(other)) return true;
    return false;
  }

  /** The line of a change, as it was in a revision or else at its end. */
  momentOf({ root }: Pick<LineChange, 'root'>, revision = Infinity): Moment {
    const stay = remember(this.stays, root, () => this.lineages.stayOf(root));
    return { stay, revision: Math.min(revision, stay.through) };
  }

  /** One for each line that a revision changed, a trunk first. Making or deleting a branch is no change. */
  of(revision: number): LineChange[] {
    return remember(this.changes, revision, () => {
      const { log, tree } = this.history;
      const roots: Arrival[] = [];
      for (const row of log.rowsOf(revision)) {
        const node = log.nodeOf(row);
        if (log.has(row, Flag.Inferred) || roots.some((root) => root.path !== '' && tree.isBelow(node, root.node)))
          continue;
        const root = this.rootAt(log.pathOf(row), revision, log.has(row, Flag.File));
        if (root && !roots.some(({ path }) => path === root.path)) roots.push(root);
      }
      const isTrunk = (root: Arrival): number => Number(this.rootOf(root)?.kind === 'trunk');
      return roots
        .sort((a, b) => isTrunk(b) - isTrunk(a))
        .map((root) => ({ ...changeBelow(this.history, root, revision), root, line: this.rootOf(root) }))
        .filter(({ rows }) => rows.length > 0);
    });
  }

  /** A change as a tree's record would name it. The tree may be one folder of its branch, or the line be cut from one. */
  seenFrom(tree: Stay, change: LineChange): TreeChange | undefined {
    const { revision, top, line } = change;
    const isWhole = remember(this.wholes, tree, () => tree.path === tree.branch.path && !this.rootOf(tree)?.folder);
    if (isWhole) return line?.folder ? { ...change, folder: line.folder } : change;
    const own = tree.guid.stays.find(
      ({ path, first, through }) => first <= revision && revision <= through && isWithin(path, top),
    );
    const part = own ? changeBelow(this.history, own, revision) : change;
    return part.rows.length > 0 ? part : undefined;
  }

  private rootAt(path: RepoPath, revision: number, isFile: boolean): Arrival | undefined {
    const { last, history, lineages } = this;
    if (last && last.root.first <= revision && revision <= last.through && isWithin(path, last.root.path))
      return last.root;
    const top = lineages.branches.at(path, revision).path;
    const arrival = history.trace(top, revision);
    // Outside every branch, folders are the layout's. Files there count for those who ask from there.
    if (top === '') return this.roots.length === 0 || (isFile && this.isOutside) ? arrival : undefined;
    const root = arrival && this.rootOf(arrival);
    if (root) this.last = { root: root.arrival, through: root.through };
    return root?.arrival;
  }
}
