import { required } from '../../common/errors';
import { t } from '../../common/language';
import { pathLabel } from '../../common/wording';
import { Flag, type ChangeLog } from '../../history/change-log';
import { isRecorded } from '../../record/file-status';
import type { MergeRecord } from '../../record/merge-record';
import { contentRowsOf, onLineOf, type TreeChange } from '../../record/tree-changes';
import { mergeIn } from '../../record/tree-merges';
import { isLacked, TreeRecord, type RecordedChange } from '../../record/tree-record';
import type { UnmergedRevision, UnmergedRevisions } from '../../results/verdicts';
import type { Question } from '../../targets/question';
import { departuresOf } from '../judge/verdict';
import type { BranchPair } from './branch-pair';
import { ruleOn, type Effort, type Inquiry, type Ruling } from './rulings';
import { sidesOf, type TreeSide } from './tree-side';
import { backedOutMerges, redoneMerges, undoingsOf } from './undoings';

type Way = UnmergedRevision['hasItBy'];

/** A revision of one tree, and whether the other has it. */
export interface Weighed extends Ruling {
  readonly change: RecordedChange;
  readonly hasItBy: Way;
  readonly undoneIn: number | null;
}

export interface Lacking {
  /** What `svn merge` would take, oldest first. */
  readonly listed: readonly Weighed[];
  /** What it would pass over, although the text lacks it. */
  readonly refuted: readonly Weighed[];
  readonly takenBack: UnmergedRevisions['takenBack'];
  /** The merges that only carried the right side's own changes back, and that it does not have on record. */
  readonly carriedBack: readonly Weighed[];
  /** The merges that it does not have on record, each with the revision that backed it out. */
  readonly backedOut: ReadonlyMap<number, number>;
  /** Whether a text that could show one revision to take another back was left unread. */
  readonly hasOpenUndoings: boolean;
  /** The numbers of all the revisions that the left has by itself, listed or not. */
  readonly apart: readonly number[];
  readonly hasUncheckedTexts: boolean;
  readonly isByRecord: boolean;
  /** Of what is unsure about the list itself. */
  readonly warnings: readonly string[];
  /** Of what the texts might add. */
  readonly textWarnings: readonly string[];
}

/** The revisions that the right side has in a way which `svn` does not see. */
function overlookedBySvn(
  record: MergeRecord,
  { past }: TreeSide,
  had: readonly TreeChange[],
  hasParts: boolean,
): Map<number, Way> {
  const ways = new Map<number, Way>();
  function add(view: MergeRecord, way: Way): void {
    const plain = new TreeRecord(view, past.root, hasParts ? past.byRoot : past.has);
    for (const change of had)
      if (!ways.has(change.revision) && isLacked(plain.of(change))) ways.set(change.revision, way);
  }
  if (hasParts) add(record, 'copy');
  if (record.history.hasProperties && record.hasSvnmergeAt(past.root)) add(record.withoutSvnmerge(), 'svnmerge');
  return ways;
}

function wayOf(log: ChangeLog, change: RecordedChange, { verdict }: Ruling): Way {
  // Properties that it lacks are still to be merged.
  if (
    !isLacked(change) ||
    contentRowsOf(log, change.lacked).length === 0 ||
    !verdict?.has ||
    !isRecorded(verdict.status)
  )
    return null;
  return verdict.status === 'inherited' ? 'copy' : 'merge';
}

/** Whether it is a merge that brought, perhaps among others, a change that the tree has. */
function bringsWhatIsHad(record: MergeRecord, own: TreeRecord, change: RecordedChange): boolean {
  const { log } = record.history;
  const origins = change.lacked.length > 0 ? (mergeIn(record, change)?.gained ?? []) : [];
  return origins.some((origin) => contentRowsOf(log, origin.rows).length > 0 && own.of(origin).lacked.length === 0);
}

/** The merges that a tree has backed out. `svn` leaves the revisions that they brought on its record. */
function takenOffRecord(record: MergeRecord, { touches }: TreeSide, merges: readonly Ruling[]): Set<number> {
  const isTakenOff = ({ change, verdict }: Ruling): boolean => {
    const departures = departuresOf(verdict?.lacked ?? []);
    return touches.changes
      .filter(({ revision }) => departures.includes(revision))
      .some((backOut) => mergeIn(record, backOut)?.lost.some(({ revision }) => revision === change.revision));
  };
  return new Set(merges.filter(isTakenOff).map(({ change }) => change.revision));
}

/**
 * What the right side lacks of the left. The list of unmerged revisions and every merge stand on it.
 * With the effort 'merge', all texts are read that can alter what a merge takes, and no others.
 * With `only`, the answer is whole for just those revisions.
 */
export async function lackingOf(
  pair: BranchPair,
  question: Question,
  effort: Effort | 'merge',
  only?: ReadonlySet<number>,
): Promise<Lacking> {
  const { judge, left, right } = sidesOf(pair, question);
  const { log } = pair.lineages;
  const head = pair.located.snapshot.revision;
  const committed = left.touches.changes.filter(({ revision }) => revision <= head);
  const near = only && left.touches.around(only);
  const changes = committed.flatMap((change) => {
    if (near && !near.has(change.revision)) return [];
    const rows = left.past.hasParts
      ? change.rows.filter((row) => left.past.has(log.pathOf(row), change.revision))
      : change.rows;
    return rows.length > 0 && !left.past.onlyAssembles(change) ? { ...change, rows } : [];
  });
  // svn sees the parts of a working copy, and not those of a tag.
  const hasParts = right.isPieced || (right.past.hasParts && pair.right.revision <= head);

  const { result } = await judge.readRecord((record) => {
    const own = right.recordIn(record);
    const recorded = changes.map((change) => own.of(change));
    const unrecorded = recorded.filter(({ lacked }) => lacked.length > 0);
    const toMerge = effort === 'merge' ? unrecorded : [];
    const asked = toMerge.filter(({ revision }) => only?.has(revision) ?? true);
    return {
      recorded,
      overlooked: overlookedBySvn(
        record,
        right,
        recorded.filter((change) => !isLacked(change)),
        hasParts,
      ),
      redone: redoneMerges(record, unrecorded),
      backedOut: backedOutMerges(record, toMerge),
      echoes: new Set(asked.filter((change) => change.carriesBack || bringsWhatIsHad(record, own, change))),
      blocked: effort === 'none' || effort === 'merge' ? undefined : right.blockedIn(record),
    };
  });
  const { recorded, overlooked, redone, backedOut, echoes, blocked } = result;
  const inquiries = recorded.map((change): Inquiry => {
    const inquiry = right.inquiryOf(change, blocked);
    if (effort !== 'merge') return inquiry;
    const isOnRecord = change.lacked.length === 0 && !overlooked.has(change.revision);
    if (isOnRecord) return { ...inquiry, presumed: true, doubt: null };
    const isInDoubt = (only?.has(change.revision) ?? true) && (inquiry.doubt !== null || echoes.has(change));
    return { ...inquiry, doubt: isInDoubt ? 'suspect' : null };
  });
  const reading = effort === 'merge' ? 'all' : effort;
  const { rulings, advice } = await ruleOn(judge, inquiries, reading);
  const undone = await undoingsOf(judge, left, rulings, redone, reading, effort === 'merge' ? { only } : undefined);

  const carried = rulings.filter(({ has }, position) => has === false && recorded[position]?.carriesBack);
  const { result: takenOff } = await judge.readRecord((record) => takenOffRecord(record, right, carried));

  const undoings = new Map(undone.undoings.map((undoing) => [undoing.revision, undoing]));
  const all = rulings.map((ruling, position): Weighed => {
    const own = required(recorded[position], 'change');
    const change = takenOff.has(own.revision) ? { ...own, carriesBack: false } : own;
    const hasItBy = ruling.has ? (overlooked.get(change.revision) ?? wayOf(log, change, ruling)) : null;
    return { ...ruling, change, hasItBy, undoneIn: undoings.get(change.revision)?.undoneIn ?? null };
  });
  const isEligible = (one: Weighed): boolean => isLacked(one.change) || one.hasItBy !== null || hasOwnEdits(one);
  const offered = new Set(
    all.filter((one) => isEligible(one) && one.hasItBy === null).map(({ change }) => change.revision),
  );
  const takenBack = undone.undoings
    .filter(({ revision, undoneIn, isWhole }) => isWhole && offered.has(revision) && !offered.has(undoneIn))
    .map(({ revision, undoneIn }) => ({ revision, undoneIn }));
  for (const { revision } of takenBack) offered.delete(revision);
  // A merge that was done again is nothing new by itself, but its back-out must not come without it.
  for (const { revision, undoneIn } of undone.undoings) if (offered.has(revision)) offered.add(undoneIn);
  const isOnLine = onLineOf(pair.left);
  const listed = all.filter(
    ({ change, hasItBy }) => offered.has(change.revision) || (hasItBy !== null && isOnLine(change)),
  );

  const unread = listed.filter(({ change }) => !change.isChecked).length;
  const byHand = listed.filter(({ isOpen, doubt }) => isOpen && doubt === 'suspect').length;
  const merges = all.filter(({ isOpen, doubt }) => isOpen && doubt === 'possible').length;
  const doubts = [
    byHand > 0 &&
      t('{count, plural, one {# revision} other {# revisions}} may have been applied by hand.', { count: byHand }),
    merges > 0 &&
      t(
        '{count, plural, one {# merge commit} other {# merge commits}} may contain extra edits that {right} does not have.',
        {
          count: merges,
          right: pathLabel(pair.right.stay.path),
        },
      ),
    undone.isOpen && t('Some revisions may have been backed out by later ones.'),
  ].filter((doubt) => doubt !== false);
  return {
    listed,
    refuted: all.filter((one) => one.has === false && !isEligible(one) && !one.verdict?.moot),
    takenBack,
    carriedBack: all.filter(({ change }) => change.carriesBack),
    backedOut,
    hasOpenUndoings: undone.isOpen,
    apart: committed.map(({ revision }) => revision),
    hasUncheckedTexts: doubts.length > 0,
    isByRecord: undone.isOpen || all.some(({ isOpen }) => isOpen),
    warnings: [
      ...pair.warnings,
      ...judge.warnings,
      left.touches.changes.some(
        ({ revision, rows }) =>
          revision === pair.left.revision && revision > head && rows.some((row) => log.has(row, Flag.Text)),
      ) &&
        t('The working copy of {left} also has uncommitted edits, which are not listed here.', {
          left: pathLabel(pair.left.stay.path),
        }),
      unread > 0 &&
        t(
          'The mergeinfo for {count, plural, one {# revision} other {# revisions}} could not be read, so the list may include merged revisions. Try again when the server can be reached.',
          { count: unread },
        ),
    ].filter((warning) => warning !== false),
    textWarnings: doubts.length > 0 ? [[...doubts, advice].join(' ')] : [],
  };
}

/** Whether it is a merge of what the other side has already, which lacks what the merge did besides. */
export function hasOwnEdits({ change, verdict }: Weighed): boolean {
  return change.carriesBack && (verdict?.lacked.some(({ ownEdits }) => ownEdits === 'lacking') ?? false);
}
