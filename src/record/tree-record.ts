import { remember } from '../common/collections';
import { joinPath, parentOf, relativeTo, selfAndAncestors, type Location, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import type { Arrival, History } from '../history/history';
import { placeOf, type Moment } from '../lineage/moment';
import type { MergeRecord } from './merge-record';
import { type AppliedMergeinfo, matchMerge, type MergedRange } from './mergeinfo';
import { CONTENT, nodeOf, pastOf, pathInTree, type TreeChange } from './tree-changes';
import { mergeIn, mergeTargetsOf } from './tree-merges';

/** What the record of a tree says of a revision, path by path as `svn merge` reads it. */
export interface RecordedChange extends TreeChange {
  /** The rows that the record does not have. */
  readonly lacked: readonly number[];
  /** Those of them that add or delete in a folder which a shallow merge has recorded. `svn merge` passes over them. */
  readonly skipped: readonly number[];
  /** It is a merge of what the tree has already, and changed no file besides. */
  readonly carriesBack: boolean;
  readonly isChecked: boolean;
}

/** Nothing while a value that matters is not known. */
type Known = boolean | undefined;

type Past = ReturnType<typeof pastOf>;

/** A directory or file of the holder that may have mergeinfo of its own, or a past of its own. */
interface Subtree {
  readonly arrival: Arrival;
  readonly propertyOrigin: number;
  readonly inherits: Past;
}

export function isLacked({ lacked, carriesBack }: RecordedChange): boolean {
  return lacked.length > 0 && !carriesBack;
}

function all<Item>(items: readonly Item[], test: (item: Item) => Known): Known {
  let verdict: Known = true;
  for (const item of items) {
    const own = test(item);
    if (own === false) return false;
    verdict &&= own;
  }
  return verdict;
}

/** What the record of one tree, its subtrees included, says of the revisions of others. */
export class TreeRecord {
  private readonly history: History;
  private readonly subtrees = new Map<string, Subtree[]>();
  private readonly named = new Map<number, boolean>();
  private readonly plain = new Map<number, boolean>();
  private readonly verdicts = new Map<string, Known | null>();

  constructor(
    private readonly record: MergeRecord,
    private readonly holder: Moment,
    private readonly inherits: Past,
    /** A tree that was pieced together has its past in its parts. */
    private readonly byParts = false,
  ) {
    this.history = record.history;
  }

  of(change: TreeChange): RecordedChange {
    const { log } = this.history;
    const verdicts = change.rows.map((row) => this.hasRow(change, row));
    const lacked = change.rows.filter((_, position) => verdicts[position] !== true);
    const carriesBack = lacked.length > 0 && this.onlyCarriesBack(change, lacked);
    const skipped = lacked.filter(
      (row) =>
        log.has(row, Flag.Added | Flag.Deleted) &&
        log.pathOf(row).length > change.top.length &&
        this.hasPath(change, parentOf(log.pathOf(row))),
    );
    const isChecked = carriesBack === true || (carriesBack === false && !verdicts.includes(undefined));
    return { ...change, lacked, skipped, carriesBack: carriesBack === true, isChecked };
  }

  hasRow(change: TreeChange, row: number): Known {
    return this.hasPath(change, this.history.log.pathOf(row));
  }

  private hasPath({ top, revision, folder = '' }: TreeChange, source: RepoPath): Known {
    const { log } = this.history;
    const change = { path: source, revision };
    if (this.inherits(change.path, revision)) return true;
    const path = joinPath(this.holder.stay.path, joinPath(folder, relativeTo(change.path, top)));
    if (this.isBeyondRecord(path, revision)) return false;
    const subtrees = this.subtreesAbove(path);
    if (this.byParts && subtrees.some(({ inherits }) => inherits(change.path, revision))) return true;

    const byRoot = this.recordedAt(this.holder.stay.path, path, change);
    // Mergeinfo that is older than a change cannot name it, though it can hide that the root does.
    const nearest = subtrees.find(
      ({ propertyOrigin, inherits }) =>
        this.record.mayHoldValue(propertyOrigin) &&
        (byRoot === true || log.revisionOf(propertyOrigin) > revision || inherits(change.path, revision)),
    );
    if (!nearest) return byRoot;
    const [applied] = this.record.atPlace({ ...placeOf(this.holder), path: nearest.arrival.path }) ?? [];
    const owner = subtrees.find(
      ({ arrival }) => joinPath(arrival.path, applied?.below ?? '/') === nearest.arrival.path,
    );
    return owner?.inherits(change.path, revision) || this.recordedAt(nearest.arrival.path, path, change);
  }

  /**
   * The usual case, which a bulk commit has thousands of: the root's record names the revision for no source, and the holder has
   * touched nothing on the way to the path but for edits, since it was made before that revision.
   */
  private isBeyondRecord(path: RepoPath, revision: number): boolean {
    const { history, holder } = this;
    const { tree, log } = history;
    if (this.byParts || revision <= holder.stay.first) return false;
    const isNamed = remember(this.named, revision, () => {
      const covers = ({ first, last }: MergedRange): boolean => first <= revision && revision <= last;
      const applied = this.record.at(holder);
      return !applied || applied.some(({ info }) => [...info.sources.values()].some((ranges) => ranges.some(covers)));
    });
    if (isNamed) return false;
    const isPlain = (node: number): boolean =>
      node === holder.stay.node ||
      (node > holder.stay.node &&
        remember(
          this.plain,
          node,
          () =>
            history.rowsAt(node).every((row) => !log.has(row, Flag.Added | Flag.Properties)) &&
            isPlain(tree.parent(node)),
        ));
    return holder.stay.node !== NONE && isPlain(tree.nearest(path));
  }

  private recordedAt(top: RepoPath, path: RepoPath, change: Location): Known {
    const applied = this.record.atPlace({ path: top, revision: this.holder.revision });
    const further = ({ info, below }: AppliedMergeinfo): AppliedMergeinfo => ({
      info,
      below: joinPath(below, relativeTo(path, top)),
    });
    return applied && matchMerge(applied.map(further), change) === 'exact';
  }

  /** The nearest first. */
  private subtreesAbove(path: RepoPath): Subtree[] {
    const { history } = this;
    const { stay, revision } = this.holder;
    if (path.length <= stay.path.length) return [];
    return remember(this.subtrees, path, () => {
      const above = this.subtreesAbove(parentOf(path));
      const arrival = history.trace(path, revision);
      if (!arrival) return above;
      const propertyOrigin = history.propertyOrigin(arrival, revision);
      if (!this.byParts && !this.record.mayHoldValue(propertyOrigin)) return above;
      return [{ arrival, propertyOrigin, inherits: pastOf(arrival, revision) }, ...above];
    });
  }

  private has(change: TreeChange): Known {
    const verdict = remember(this.verdicts, `${change.revision}:${change.top}\0${change.folder}`, () => {
      const { history } = this;
      const hasRow = (row: number): Known => this.hasRow(change, row);
      if (mergeTargetsOf(history, change).length === 0) return all(change.rows, hasRow) ?? null;
      const lacked = change.rows.filter((row) => hasRow(row) !== true);
      if (lacked.length === 0 || this.onlyCarriesBack(change, lacked)) return true;
      return all(lacked, hasRow) ?? null;
    });
    return verdict ?? undefined;
  }

  private onlyCarriesBack(change: TreeChange, lacked: readonly number[]): Known {
    const { history } = this;
    const { log } = history;
    const merge = mergeIn(this.record, change);
    if (!merge) return undefined;
    if (merge.lost.length > 0 || merge.gained.length === 0) return false;

    // A plain revision that is lacked settles it, without the record of any merge among them.
    const plain = merge.gained.filter((origin) => mergeTargetsOf(history, origin).length === 0);
    const hasAll = all([...plain, ...merge.gained], (origin) => this.has(origin));
    if (hasAll === false) return false;
    const mergedPaths = new Set<string | number>();
    for (const origin of merge.gained) {
      for (const row of origin.rows.filter((one) => log.has(one, CONTENT)))
        mergedPaths.add(pathInTree(log, origin, row)).add(nodeOf(history, row));
    }
    const isMerged = (row: number): boolean =>
      selfAndAncestors(pathInTree(log, change, row)).some((path) => mergedPaths.has(path)) ||
      mergedPaths.has(nodeOf(history, row));
    return lacked.every((row) => !log.has(row, CONTENT) || isMerged(row)) && hasAll;
  }
}
