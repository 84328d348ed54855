import { remember } from '../common/collections';
import { joinPath, parentOf, relativeTo, selfAndAncestors, type Location, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import { originOf, type Arrival, type History } from '../history/history';
import { placeOf, type Moment } from '../lineage/moment';
import type { MergeRecord } from './merge-record';
import { matchMerge, type AppliedMergeinfo } from './mergeinfo';
import { changesApart, changesOnlyIn, pastOf, type TreeChange } from './tree-changes';

export interface LackedChange extends TreeChange {
  /** The rows that the record does not have. */
  readonly lacked: readonly number[];
  /** Those of them that add or delete in a folder which a shallow merge has recorded. `svn merge` passes over them. */
  readonly skipped: readonly number[];
  readonly isChecked: boolean;
}

/** Nothing while a value that matters is not known. */
type Known = boolean | undefined;

/** A directory or file of the holder that may have mergeinfo of its own, or a past of its own. */
interface Subtree {
  readonly arrival: Arrival;
  readonly propertyOrigin: number;
  readonly inherits: ReturnType<typeof pastOf>;
}

export const CONTENT = Flag.Text | Flag.Added | Flag.Deleted;

function all(verdicts: readonly Known[]): Known {
  return verdicts.includes(false) ? false : verdicts.includes(undefined) ? undefined : true;
}

/** What the record of one tree, its subtrees included, says of the revisions of others. */
export class BranchRecord {
  private readonly history: History;
  private readonly inherits: ReturnType<typeof pastOf>;
  private readonly subtrees = new Map<string, Subtree[]>();
  private readonly verdicts = new Map<string, Known | null>();

  constructor(
    private readonly record: MergeRecord,
    private readonly holder: Moment,
    /** Takes it that a plain addition brings no mergeinfo. Each file with `svn:eol-style` would cost a call otherwise. */
    private readonly sparesCalls: boolean,
  ) {
    this.history = record.history;
    this.inherits = pastOf(holder.stay, holder.revision);
  }

  /** The revisions in a tree's past that the holder lacks, oldest first. One that was pieced together has its past in its parts. */
  lackedOf({ stay, revision }: Moment, byParts: boolean): LackedChange[] {
    const { log } = this.history;
    return changesApart(this.history, stay, revision, this.inherits).flatMap((change) => {
      const verdicts = change.rows.map((row) => this.hasPath(change, log.pathOf(row), '', byParts));
      const lacked = change.rows.filter((_, position) => verdicts[position] !== true);
      const isCarried = lacked.length === 0 || this.onlyCarriesBack(change, lacked, '');
      if (isCarried) return [];
      const skipped = lacked.filter(
        (row) =>
          log.has(row, Flag.Added | Flag.Deleted) &&
          log.pathOf(row).length > change.top.length &&
          this.hasPath(change, parentOf(log.pathOf(row)), '', false),
      );
      return [{ ...change, lacked, skipped, isChecked: isCarried === false && !verdicts.includes(undefined) }];
    });
  }

  /** `folder` is where the change's directory lies in the holder. */
  private hasPath({ top, revision }: TreeChange, source: RepoPath, folder: string, byParts: boolean): Known {
    const { log } = this.history;
    const change = { path: source, revision };
    if (this.inherits(change.path, revision)) return true;
    const path = joinPath(this.holder.stay.path, joinPath(folder, relativeTo(change.path, top)));
    const subtrees = this.subtreesAbove(path);
    if (byParts && subtrees.some(({ inherits }) => inherits(change.path, revision))) return true;

    const byRoot = this.recordedAt(this.holder.stay.path, path, change);
    // Mergeinfo that is older than a change cannot name it, though it can hide that the root does.
    const nearest = subtrees.find(
      ({ propertyOrigin, inherits }) =>
        propertyOrigin !== NONE &&
        !(this.sparesCalls && log.has(propertyOrigin, Flag.Added) && !log.sourceOf(propertyOrigin)) &&
        (byRoot === true || log.revisionOf(propertyOrigin) > revision || inherits(change.path, revision)),
    );
    if (!nearest) return byRoot;
    const [applied] = this.record.atPlace({ ...placeOf(this.holder), path: nearest.arrival.path }) ?? [];
    const owner = subtrees.find(
      ({ arrival }) => joinPath(arrival.path, applied?.below ?? '/') === nearest.arrival.path,
    );
    return owner?.inherits(change.path, revision) || this.recordedAt(nearest.arrival.path, path, change);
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
    return remember(this.subtrees, path, () =>
      selfAndAncestors(path)
        .flatMap((above) => (above.length > stay.path.length && history.trace(above, revision)) || [])
        .map((arrival) => ({
          arrival,
          propertyOrigin: history.propertyOrigin(arrival, revision),
          inherits: pastOf(arrival, revision),
        })),
    );
  }

  private has(change: TreeChange, folder: string): Known {
    const key = `${change.revision}:${change.top}\0${folder}`;
    const verdict = remember(this.verdicts, key, () => {
      const verdicts = change.rows.map((row) => this.hasPath(change, this.history.log.pathOf(row), folder, false));
      const lacked = change.rows.filter((_, position) => verdicts[position] !== true);
      if (lacked.length === 0 || this.onlyCarriesBack(change, lacked, folder)) return true;
      return all(verdicts) ?? null;
    });
    return verdict ?? undefined;
  }

  /** Whether a revision is a merge of what the holder has already, and changed no file besides. */
  private onlyCarriesBack({ top, revision, rows }: TreeChange, lacked: readonly number[], folder: string): Known {
    const { history, record } = this;
    const { log } = history;
    const isAtTop = selfAndAncestors(top).some(
      (path) => history.propertyRevisions(path, revision, revision).length > 0,
    );
    const targets = isAtTop
      ? [top]
      : rows.filter((row) => log.has(row, Flag.Properties) && !log.has(row, Flag.Added)).map((row) => log.pathOf(row));
    const records = targets
      .filter((path) => history.trace(path, revision - 1))
      .map((path) => ({
        inner: relativeTo(path, top),
        before: record.atPlace({ path, revision: revision - 1 }),
        after: record.atPlace({ path, revision }),
      }));

    const merged: { change: TreeChange; inner: string }[] = [];
    for (const { inner, before, after } of records) {
      if (!before || !after) return undefined;
      if (changesOnlyIn(history, before, after).length > 0) return false;
      for (const change of changesOnlyIn(history, after, before))
        if (change.revision < revision) merged.push({ change, inner });
    }
    if (merged.length === 0) return false;

    const mergedPaths = new Set<string | number>();
    for (const { change, inner } of merged) {
      for (const row of change.rows.filter((one) => log.has(one, CONTENT)))
        mergedPaths.add(joinPath(inner, relativeTo(log.pathOf(row), change.top))).add(nodeOf(history, row));
    }
    const isMerged = (row: number): boolean =>
      selfAndAncestors(relativeTo(log.pathOf(row), top)).some((path) => mergedPaths.has(path)) ||
      mergedPaths.has(nodeOf(history, row));
    if (!lacked.every((row) => !log.has(row, CONTENT) || isMerged(row))) return false;
    return all(merged.map(({ change, inner }) => this.has(change, joinPath(folder, inner))));
  }
}

/** The same for the changes of one file under any name. */
export function nodeOf(history: History, row: number): number {
  const { log } = history;
  const arrival = history.arrivalOf(row) ?? history.trace(log.pathOf(row), log.revisionOf(row) - 1);
  return arrival ? originOf(arrival).change : NONE - row;
}
