import { once, remember } from '../../common/collections';
import { type ChangeLog, Flag } from '../../history/change-log';
import type { MergeRecord } from '../../record/merge-record';
import type { TreeChange } from '../../record/tree-changes';
import { mergeIn } from '../../record/tree-merges';
import type { Judge } from '../judge/judge';
import { ruleOn, type Doubt, type Effort, type Inquiry, type Ruling } from './rulings';
import type { TreeSide } from './tree-side';
import { departuresOf } from '../judge/verdict';

/** With no more than this to merge, each is held against the next change of its files. */
const FEW_REVISIONS = 20;

/** A revision and the later one on its line that took it back. */
export interface Undoing {
  readonly revision: number;
  readonly undoneIn: number;
  /** Whether the texts show that nothing of it is left. Otherwise only the record ties the two. */
  readonly isWhole: boolean;
}

/** The back-outs among some merges, each with the first later merge that brought any of it in again. */
export function redoneMerges(record: MergeRecord, changes: readonly TreeChange[]): Map<number, number> {
  const lostIn = new Map<number, number>();
  const redone = new Map<number, number>();
  for (const change of changes) {
    const { gained = [], lost = [] } = mergeIn(record, change) ?? {};
    for (const { revision } of gained) {
      const backOut = lostIn.get(revision);
      if (backOut !== undefined) remember(redone, backOut, () => change.revision);
    }
    for (const { revision } of lost) lostIn.set(revision, change.revision);
  }
  return redone;
}

/** Whether a later change deletes what an earlier one edited, as opposed to putting the old text back. */
function onlyDeletes(log: ChangeLog, later: TreeChange, earlier: TreeChange): boolean {
  const any = ({ rows }: TreeChange, flag: number): boolean => rows.some((row) => log.has(row, flag));
  const edits = ({ rows }: TreeChange): boolean =>
    rows.some((row) => log.has(row, Flag.Text) && !log.has(row, Flag.Added));
  return any(later, Flag.Deleted) && edits(earlier) && !(any(earlier, Flag.Added) && edits(later));
}

/**
 * Which of the revisions that a branch lacks were taken back on their own line. Merging one alone would do harm above
 * all where the branch has the revision that took it back, so those are looked for everywhere.
 */
export async function undoingsOf(
  judge: Judge,
  { touches }: TreeSide,
  rulings: readonly Ruling[],
  redone: ReadonlyMap<number, number>,
  effort: Effort,
): Promise<{ undoings: Undoing[]; isOpen: boolean }> {
  const had = new Set(
    rulings.flatMap(({ has, change, isOpen, doubt }) =>
      has || (isOpen && doubt === 'suspect') ? change.revision : [],
    ),
  );
  const lacked = rulings.filter(({ has }) => !has).map(({ change }) => change);
  const spoken = lacked.length === 0 ? new Map<number, number[]>() : touches.undoings();

  function inquiriesOf(change: TreeChange): Inquiry[] {
    const { revision } = change;
    const next = once(() => touches.covering(change));
    function isNamed(later: TreeChange): boolean {
      const numbers = spoken.get(later.revision);
      return (
        redone.get(revision) === later.revision ||
        numbers?.includes(revision) ||
        (numbers?.length === 0 && later === next())
      );
    }
    const isDeletion = !change.rows.some((row) => judge.lineages.log.has(row, Flag.Added | Flag.Text));
    const doubts = new Map<TreeChange | undefined, Doubt>();
    if (isDeletion || lacked.length <= FEW_REVISIONS) doubts.set(next(), isDeletion ? 'possible' : 'slight');
    if (had.size > 0)
      doubts.set(
        touches.covering(change, (later) => had.has(later.revision)),
        spoken.has(revision) ? 'suspect' : 'possible',
      );
    if (spoken.size + redone.size > 0) doubts.set(touches.covering(change, isNamed), 'suspect');
    return [...doubts].flatMap(([undoer, doubt]) => {
      // A fix is still worth merging where its file lives on, though the source has deleted that since.
      if (undoer && !had.has(undoer.revision) && onlyDeletes(judge.lineages.log, undoer, change)) return [];
      const stay = undoer && !undoer.folder && judge.lineages.stayAt(undoer.top, undoer.revision);
      return stay ? { change, tree: { stay, revision: undoer.revision }, presumed: true, doubt } : [];
    });
  }

  const found = await ruleOn(judge, lacked.flatMap(inquiriesOf), effort);
  const undoings = new Map<number, Undoing>();
  for (const [revision, undoneIn] of redone) undoings.set(revision, { revision, undoneIn, isWhole: false });
  for (const {
    change: { revision },
    tree,
    verdict,
  } of found.rulings) {
    const isGone = verdict?.has === false && !verdict.partial;
    if (
      isGone &&
      departuresOf(verdict.lacked).every((departure) => departure === tree.revision) &&
      !undoings.get(revision)?.isWhole
    )
      undoings.set(revision, { revision, undoneIn: tree.revision, isWhole: true });
  }
  return {
    undoings: [...undoings.values()],
    isOpen: found.rulings.some(({ isOpen, doubt }) => isOpen && doubt === 'suspect'),
  };
}
