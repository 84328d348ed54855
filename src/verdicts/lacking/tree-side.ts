import { once } from '../../common/collections';
import { joinPath } from '../../common/paths';
import { Flag } from '../../history/change-log';
import { originOf, type History } from '../../history/history';
import type { MergeRecord } from '../../record/merge-record';
import { contentRowsOf, pathInTree, type TreeChange } from '../../record/tree-changes';
import { mergeIn } from '../../record/tree-merges';
import { TreePast } from '../../record/tree-past';
import { isLacked, TreeRecord, type RecordedChange } from '../../record/tree-record';
import type { Question } from '../../targets/question';
import type { BranchPair } from './branch-pair';
import { Judge } from '../judge/judge';
import type { Inquiry } from './rulings';
import { mayBeMerge, Touches, type Touch } from './touches';

/** One of two trees that are held against each other. It says which revisions the log alone settles for it. */
export class TreeSide {
  private readonly apart: () => Touches;
  private readonly history: History;

  constructor(
    private readonly judge: Judge,
    readonly past: TreePast,
    private readonly other: TreePast,
    readonly isPieced: boolean,
    since?: number,
  ) {
    this.history = judge.lineages.history;
    this.apart = once(() => new Touches(this.history, judge.located.snapshot.index, past.apartFrom(other, since)));
  }

  /** What happened on this side since the two parted. */
  get touches(): Touches {
    return this.apart();
  }

  /** For revisions of a third line, which may have come here before the two parted. */
  since(revision: number): TreeSide {
    return new TreeSide(this.judge, this.past, this.other, this.isPieced, revision);
  }

  recordIn(record: MergeRecord): TreeRecord {
    return new TreeRecord(record, this.past.root, this.past.has, this.isPieced);
  }

  /** The revisions that were recorded here by a commit which changed no file. */
  blockedIn(record: MergeRecord): Set<number> {
    const blocks = this.touches.changes.filter(({ rows }) => contentRowsOf(this.history.log, rows).length === 0);
    return new Set(blocks.flatMap((block) => mergeIn(record, block)?.gained ?? []).map(({ revision }) => revision));
  }

  inquiryOf(change: RecordedChange, blocked: ReadonlySet<number> = new Set()): Inquiry {
    const asked = { change, tree: this.past.root };
    if (isLacked(change)) return { ...asked, ...this.ofLacked(change) };
    const { log } = this.history;
    if (change.carriesBack)
      return {
        ...asked,
        presumed: true,
        doubt: change.rows.some((row) => log.has(row, Flag.Text)) ? 'possible' : null,
      };
    return { ...asked, ...this.ofRecorded(change, blocked.has(change.revision)) };
  }

  /** It can only be here if each of its files was edited here by hand, or by a later merge. */
  private ofLacked(change: RecordedChange): Pick<Inquiry, 'presumed' | 'doubt' | 'needsFiles'> {
    const { history, touches, past } = this;
    const { log } = history;
    const presumed = change.isChecked ? false : null;
    const rows = contentRowsOf(log, change.lacked);
    if (rows.length === 0 && contentRowsOf(log, change.rows).length > 0) return this.ofRecorded(change, false);
    const isMerge = once(() => mayBeMerge(history, change));
    // The deletion of what is not here does not count.
    const isMoot = (row: number): boolean =>
      !log.has(row, Flag.Added | Flag.Text) &&
      !history.trace(joinPath(past.root.stay.path, pathInTree(log, change, row)), past.root.revision);
    const mayHaveBrought = (touch: Touch): boolean =>
      !touch.mayBeMerge || touch.change.revision >= change.revision || isMerge();
    const counted = rows.filter((row) => !isMoot(row) || touches.some(change, row));
    if (counted.length === 0 || !counted.every((row) => touches.some(change, row, mayHaveBrought)))
      return { presumed, doubt: null };
    const isByHand = counted.every((row) => touches.some(change, row, (touch) => !touch.mayBeMerge));
    return { presumed, doubt: isByHand ? 'suspect' : 'slight', needsFiles: true };
  }

  private ofRecorded(change: RecordedChange, isBlocked: boolean): Pick<Inquiry, 'presumed' | 'doubt'> {
    const { history, touches, past } = this;
    const rows = contentRowsOf(history.log, change.rows);
    if (rows.length === 0) return { presumed: true, doubt: null };
    const isInherited = rows.every((row) => past.has(history.log.pathOf(row), change.revision));
    const isTouchedLater = (row: number): boolean =>
      touches.some(change, row, (touch) => touch.change.revision > change.revision);
    if (isInherited && !rows.every(isTouchedLater)) return { presumed: true, doubt: null };

    const isUndoneBy = ({ revision }: TreeChange): boolean => {
      const named = touches.undoings().get(revision);
      return named !== undefined && (!isInherited || named.length === 0 || named.includes(change.revision));
    };
    if (touches.undoings().size > 0 && touches.covering(change, isUndoneBy))
      return { presumed: true, doubt: 'suspect' };
    if (isInherited || mayBeMerge(history, change)) return { presumed: true, doubt: isBlocked ? 'suspect' : 'slight' };
    const mayHaveCome = rows.some(
      (row) => isTouchedLater(row) || touches.some(change, row, (touch) => !touch.mayBeMerge),
    );
    return { presumed: mayHaveCome, doubt: isBlocked || !rows.every(isTouchedLater) ? 'suspect' : 'slight' };
  }
}

/** The judge for two trees, and the two as it sees them. */
export function sidesOf(
  pair: BranchPair,
  question: Question,
  judge = new Judge(pair.lineages, pair.located, question),
): { judge: Judge; left: TreeSide; right: TreeSide } {
  const { lineages } = pair;
  const [left, right] = [new TreePast(lineages.history, pair.left), new TreePast(lineages.history, pair.right)];
  const isPieced = originOf(pair.left.stay).change !== originOf(pair.right.stay).change;
  return { judge, left: new TreeSide(judge, left, right, isPieced), right: new TreeSide(judge, right, left, isPieced) };
}
