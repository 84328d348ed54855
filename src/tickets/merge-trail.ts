import { once, remember } from '../common/collections';
import type { HistoryIndex } from '../index/history-index';
import type { MergeRecord } from '../record/merge-record';
import { contentRowsOf, type TreeChange } from '../record/tree-changes';
import { mergeIn, type TreeMerge } from '../record/tree-merges';
import { mayBeMerge, Touches } from '../verdicts/lacking/touches';

/** A revision that put a change on a line's record, or took it off. */
export interface Passage {
  readonly merge: TreeChange;
  readonly kind: 'merge' | 'block' | 'back-out';
}

/** A merge that touched none of a change's first files is only found if the record has the change. */
const FILES_FOLLOWED = 10;

const numbers = new WeakMap<TreeMerge, Record<'gained' | 'lost', ReadonlySet<number>>>();

function numbersOf(merge: TreeMerge): Record<'gained' | 'lost', ReadonlySet<number>> {
  const setOf = (changes: readonly TreeChange[]): Set<number> => new Set(changes.map(({ revision }) => revision));
  return remember(numbers, merge, () => ({ gained: setOf(merge.gained), lost: setOf(merge.lost) }));
}

/** The merges of one line. For a change, it reads the record of only those that can have brought it. */
export class MergeTrail {
  private readonly merges: () => readonly TreeChange[];
  private readonly touches: () => Touches;
  private readonly bare: () => readonly TreeChange[];

  constructor(
    private readonly record: MergeRecord,
    index: HistoryIndex,
    changes: () => readonly TreeChange[],
  ) {
    const { history } = record;
    this.merges = once(() => changes().filter((change) => mayBeMerge(history, change)));
    this.touches = once(() => new Touches(history, index, this.merges()));
    this.bare = once(() => this.merges().filter(({ rows }) => contentRowsOf(history.log, rows).length === 0));
  }

  /** Oldest first. `isOnRecord` says that the record has it at the end, so that some merge is to be found. */
  of(change: TreeChange, isOnRecord: boolean, through = Infinity): Passage[] {
    const rows = contentRowsOf(this.record.history.log, change.rows);
    const near = new Set<TreeChange>();
    const isInTime = ({ revision }: TreeChange): boolean => revision > change.revision && revision <= through;
    for (const row of rows.slice(0, FILES_FOLLOWED))
      for (const touch of this.touches().of(change, row)) if (isInTime(touch.change)) near.add(touch.change);
    // A change that has gone again took two merges.
    if (!isOnRecord && near.size < 2) return [];
    const inOrder = (some: Iterable<TreeChange>): TreeChange[] =>
      [...some].filter(isInTime).sort((a, b) => a.revision - b.revision);
    for (const merges of [() => near, () => [...near, ...this.bare()], this.merges]) {
      const found = inOrder(merges()).map((merge) =>
        this.passageIn(merge, change, rows.length === 0 || near.has(merge)),
      );
      const passages = found.filter((passage) => passage !== null && passage !== undefined);
      const hasCome = passages.length > 0 && passages.at(-1)?.kind !== 'back-out';
      if (!isOnRecord || hasCome || found.includes(undefined)) return passages;
    }
    return [];
  }

  /** Nothing while its record is not known. */
  private passageIn(merge: TreeChange, { revision }: TreeChange, touchesFiles: boolean): Passage | null | undefined {
    const known = mergeIn(this.record, merge);
    if (!known) return undefined;
    const { gained, lost } = numbersOf(known);
    if (gained.has(revision) === lost.has(revision)) return null;
    // A merge of several changes leaves a file as it is where they cancel out.
    const isBare = !touchesFiles && contentRowsOf(this.record.history.log, merge.rows).length === 0;
    return { merge, kind: lost.has(revision) ? 'back-out' : isBare ? 'block' : 'merge' };
  }
}
