import { remember, unique } from '../common/collections';
import type { HistoryIndex } from '../index/history-index';
import type { Stay } from '../lineage/family';
import type { Moment } from '../lineage/moment';
import type { BranchRoot } from '../lineage/projects';
import type { MergeRecord } from '../record/merge-record';
import { changeBelow, contentRowsOf, pastOf, type TreeChange } from '../record/tree-changes';
import { mergeIn } from '../record/tree-merges';
import { TreeRecord } from '../record/tree-record';
import { mayBeMerge } from '../verdicts/lacking/touches';
import type { LineChange, Lines } from './lines';
import { MergeTrail, type Passage } from './merge-trail';

/** What the record says of the revisions that name a ticket. */
export interface Sorted {
  /** Those that are no merges of its changes, and those that its merges brought home. Oldest first. */
  readonly changes: readonly LineChange[];
  /** Reverse merges that took one of them out of the line that it had been brought home to. */
  readonly backOuts: readonly { readonly change: LineChange; readonly later: LineChange }[];
}

/** One round of reading the record for tickets. */
export class TicketRecord {
  private readonly trails = new Map<Stay, MergeTrail>();
  private readonly records = new Map<Stay, Map<number, TreeRecord>>();

  constructor(
    private readonly record: MergeRecord,
    private readonly lines: Lines,
    private readonly index: HistoryIndex,
  ) {}

  sort(named: readonly number[]): Sorted {
    const { lines, record } = this;
    const changes = new Map<number, LineChange[]>();
    const backOuts: Sorted['backOuts'][number][] = [];
    const asLastResort: number[] = [];
    const isOurs = ({ revision }: TreeChange): boolean => changes.has(revision) || named.includes(revision);
    const add = (revisions: readonly number[]): void => {
      for (const revision of revisions) changes.set(revision, lines.of(revision));
    };
    for (const change of named.flatMap((revision) => lines.of(revision))) {
      const merge = mergeIn(record, change);
      if (!merge && mayBeMerge(lines.history, change)) continue;
      const { gained = [], lost = [] } = merge ?? {};
      if (gained.length === 0 && !lost.some(isOurs)) remember(changes, change.revision, () => []).push(change);
      for (const earlier of lost.flatMap(({ revision }) => changes.get(revision) ?? []))
        if (lines.isWorkBranch(earlier) && lines.descendsFrom(earlier.root, change.root))
          backOuts.push({ change: earlier, later: change });
      if (gained.length === 0) continue;
      const isBlock = contentRowsOf(lines.history.log, change.rows).length === 0;
      if (!isBlock && this.bringsHome(change, gained)) add(this.originsOf(change, gained));
      // On a work branch it is a sync, whose revisions are other people's.
      else if (!gained.some(isOurs))
        if (isBlock || lines.isWorkBranch(change)) asLastResort.push(...this.originsOf(change, gained));
        else add(this.originsOf(change, gained));
    }
    if (changes.size === 0) add(asLastResort);
    return { changes: [...changes.values()].flat().sort((a, b) => a.revision - b.revision), backOuts };
  }

  /** Whether a line has a change by descent or by its record, as its first file shows. True while that is not known. */
  isOnRecord(line: Moment, change: LineChange): boolean {
    const seen = this.lines.seenFrom(line.stay, change);
    if (!seen || seen.revision > line.revision) return false;
    const records = remember(this.records, line.stay, () => new Map());
    const own = remember(
      records,
      line.revision,
      () => new TreeRecord(this.record, line, pastOf(line.stay, line.revision)),
    );
    const [row] = [...contentRowsOf(this.lines.history.log, seen.rows), ...seen.rows];
    return row !== undefined && own.hasRow(seen, row) !== false;
  }

  /** The merge or the block by which a change came on a line's record. Nothing for one that it has by descent, or lacks. */
  lastPassage(line: Moment, change: LineChange): Passage | undefined {
    const { history } = this.lines;
    const { stay, revision } = line;
    const seen = this.lines.seenFrom(stay, change);
    if (!seen || pastOf(stay, revision)(seen.top, seen.revision) || !this.isOnRecord(line, change)) return undefined;
    const source = stay.source && { stay: stay.source, revision: stay.sourceRevision };
    if (source && this.isOnRecord(source, change)) return this.lastPassage(source, change);
    const changes = (): TreeChange[] =>
      history.changedRevisions(stay, stay.through).map((changed) => changeBelow(history, stay, changed));
    const trail = remember(this.trails, stay, () => new MergeTrail(this.record, this.index, changes));
    return trail.of(seen, true, revision).at(-1);
  }

  /** Whether a line got a change's text by descent or by a merge. */
  hasGot(line: Moment, change: LineChange): boolean {
    return this.isOnRecord(line, change) && this.lastPassage(line, change)?.kind !== 'block';
  }

  /** Whether a change was made on a branch that has been deleted, and went nowhere from there. */
  isAbandoned(change: LineChange): boolean {
    const [{ lines }, { line }] = [this, change];
    if (!line || line.through === lines.lineages.head || lines.parents.has(line)) return false;
    const hasIt = ({ arrival: root }: BranchRoot): boolean => this.isOnRecord(lines.momentOf({ root }), change);
    return !(line.parent && hasIt(line.parent)) && !lines.live.some(hasIt);
  }

  /** A merge also records what its source had merged, but the newest revision is always the source's own. */
  private bringsHome(merge: LineChange, gained: readonly TreeChange[]): boolean {
    const { lines } = this;
    const newest = gained.reduce((a, b) => (b.revision > a.revision ? b : a));
    const source = lines.of(newest.revision).find(({ top }) => top !== merge.top);
    return source !== undefined && lines.isWorkBranch(source) && !lines.descendsFrom(merge.root, source.root);
  }

  /** The revisions that a merge brought, without the merges among them. */
  private originsOf(merge: LineChange, gained: readonly TreeChange[]): number[] {
    const isOwn = pastOf(merge.root, merge.revision);
    const origins = gained.filter(
      (change) =>
        change.rows.length > 0 && !isOwn(change.top, change.revision) && !mergeIn(this.record, change)?.gained.length,
    );
    return unique(origins.map(({ revision }) => revision));
  }
}
