import { once, remember } from '../../common/collections';
import { type ChangeLog, Flag } from '../../history/change-log';
import type { MergeRecord } from '../../record/merge-record';
import { contentRowsOf, type TreeChange } from '../../record/tree-changes';
import { mergeIn } from '../../record/tree-merges';
import type { Judge } from '../judge/judge';
import { ruleOn, type Doubt, type Effort, type Inquiry, type Ruling } from './rulings';
import type { Touches } from './touches';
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

/** The merges among some revisions, each with the last later one that took any of it off the record again. */
export function backedOutMerges(record: MergeRecord, changes: readonly TreeChange[]): Map<number, number> {
  const gainedIn = new Map<number, number>();
  const backedOut = new Map<number, number>();
  for (const change of changes) {
    const { gained = [], lost = [] } = mergeIn(record, change) ?? {};
    for (const merge of lost.flatMap(({ revision }) => gainedIn.get(revision) ?? []))
      backedOut.set(merge, change.revision);
    for (const { revision } of gained) gainedIn.set(revision, change.revision);
  }
  return backedOut;
}

/** Whether a later change deletes what an earlier one edited, as opposed to putting the old text back. */
export function onlyDeletes(log: ChangeLog, later: TreeChange, earlier: TreeChange): boolean {
  const any = ({ rows }: TreeChange, flag: number): boolean => rows.some((row) => log.has(row, flag));
  const edits = ({ rows }: TreeChange): boolean =>
    rows.some((row) => log.has(row, Flag.Text) && !log.has(row, Flag.Added));
  return any(later, Flag.Deleted) && edits(earlier) && !(any(earlier, Flag.Added) && edits(later));
}

/** Whether a tree that had a change lost all of it in the very revision that it was asked about. */
export function isTakenBack({ verdict, tree }: Ruling): boolean {
  return (
    verdict?.has === false && !verdict.partial && departuresOf(verdict.lacked).every((one) => one === tree.revision)
  );
}

/** The later revisions that may have taken a change back, each with how likely that is. */
type Undoers = (change: TreeChange) => Map<TreeChange | undefined, Doubt>;

/** For a list, which reads few texts, and first those that a message points to. */
function likeliestUndoers(
  log: ChangeLog,
  touches: Touches,
  had: ReadonlySet<number>,
  redone: ReadonlyMap<number, number>,
  areFew: boolean,
): Undoers {
  return (change) => {
    const { revision } = change;
    const spoken = touches.undoings();
    const next = once(() => touches.covering(change));
    function isNamed(later: TreeChange): boolean {
      const numbers = spoken.get(later.revision);
      return (
        redone.get(revision) === later.revision ||
        numbers?.includes(revision) ||
        (numbers?.length === 0 && later === next())
      );
    }
    const isDeletion = !change.rows.some((row) => log.has(row, Flag.Added | Flag.Text));
    const doubts = new Map<TreeChange | undefined, Doubt>();
    if (isDeletion || areFew) doubts.set(next(), isDeletion ? 'possible' : 'slight');
    if (had.size > 0)
      doubts.set(
        touches.covering(change, (later) => had.has(later.revision)),
        spoken.has(revision) ? 'suspect' : 'possible',
      );
    if (spoken.size + redone.size > 0) doubts.set(touches.covering(change, isNamed), 'suspect');
    return doubts;
  };
}

/** For a merge: each that can alter what it takes, whatever the words of the messages and however many the files. */
function undoersThatMatter(
  touches: Touches,
  had: ReadonlySet<number>,
  redone: ReadonlyMap<number, number>,
  only: ReadonlySet<number> | undefined,
): Undoers {
  return (change) => {
    const isNamed = ({ revision }: TreeChange): boolean =>
      redone.get(change.revision) === revision ||
      (touches.mentions().get(revision)?.includes(change.revision) ?? false);
    // Where all is merged, a pair that is lacked comes together in any case.
    const matters = ({ revision }: TreeChange): boolean =>
      only ? only.has(change.revision) || only.has(revision) : had.has(revision);
    const undoers = [
      touches.covering(change),
      touches.covering(change, (later) => had.has(later.revision)),
      touches.covering(change, (later) => isNamed(later) && matters(later)),
    ];
    return new Map(undoers.filter((undoer) => undoer && matters(undoer)).map((undoer) => [undoer, 'suspect']));
  };
}

/** Most revisions were not taken back, and one of their files shows that. */
async function afterOneFile(judge: Judge, inquiries: readonly Inquiry[]): Promise<Inquiry[]> {
  const { log } = judge.lineages;
  const probes = inquiries.map((inquiry) => {
    const rows = contentRowsOf(log, inquiry.change.rows);
    const edits = rows.filter((row) => log.has(row, Flag.Text));
    return { ...inquiry, change: { ...inquiry.change, rows: edits.length > 0 ? edits.slice(0, 1) : rows } };
  });
  const { rulings } = await ruleOn(judge, probes, 'all');
  return inquiries.filter((_, position) => rulings[position]?.has !== true || rulings[position].isOpen);
}

/**
 * Which of the revisions that a branch lacks were taken back on their own line. Merging one alone would do harm above
 * all where the branch has the revision that took it back, so those are looked for everywhere.
 * `merge` is given where the answer decides a merge, of `only` some revisions or of all.
 */
export async function undoingsOf(
  judge: Judge,
  { touches }: TreeSide,
  rulings: readonly Ruling[],
  redone: ReadonlyMap<number, number>,
  effort: Effort,
  merge?: { readonly only?: ReadonlySet<number> },
): Promise<{ undoings: Undoing[]; isOpen: boolean }> {
  const { log } = judge.lineages;
  const had = new Set(
    rulings.flatMap(({ has, change, isOpen, doubt }) =>
      has || (isOpen && doubt === 'suspect') ? change.revision : [],
    ),
  );
  const lacked = rulings.filter(({ has }) => !has).map(({ change }) => change);
  const undoersOf = merge
    ? undoersThatMatter(touches, had, redone, merge.only)
    : likeliestUndoers(log, touches, had, redone, lacked.length <= FEW_REVISIONS);
  const inquiries = lacked.flatMap((change) =>
    [...undoersOf(change)].flatMap(([undoer, doubt]): Inquiry[] => {
      // A fix is still worth merging where its file lives on, though the source has deleted that since.
      if (undoer && !had.has(undoer.revision) && onlyDeletes(log, undoer, change)) return [];
      const stay = undoer && !undoer.folder && judge.lineages.stayAt(undoer.top, undoer.revision);
      return stay ? [{ change, tree: { stay, revision: undoer.revision }, presumed: true, doubt }] : [];
    }),
  );

  const found = await ruleOn(judge, merge ? await afterOneFile(judge, inquiries) : inquiries, effort);
  const undoings = new Map<number, Undoing>();
  for (const [revision, undoneIn] of redone) undoings.set(revision, { revision, undoneIn, isWhole: false });
  for (const {
    change: { revision },
    tree,
  } of found.rulings.filter(isTakenBack))
    if (!undoings.get(revision)?.isWhole) undoings.set(revision, { revision, undoneIn: tree.revision, isWhole: true });
  return {
    undoings: [...undoings.values()],
    isOpen: found.rulings.some(({ isOpen, doubt }) => isOpen && doubt === 'suspect'),
  };
}
