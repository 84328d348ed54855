import { required } from '../../common/errors';
import { t } from '../../common/language';
import { ancestry, type History } from '../../history/history';
import { contentRowsOf, type TreeChange } from '../../record/tree-changes';
import { mergedThrough, mergeIn, widened, type MergedChange } from '../../record/tree-merges';
import { isLacked } from '../../record/tree-record';
import type { Question } from '../../targets/question';
import { departuresOf } from '../judge/verdict';
import type { BranchPair } from './branch-pair';
import { ruleOn, type Effort, type Ruling } from './rulings';
import { Touches } from './touches';
import { sidesOf, type TreeSide } from './tree-side';

/** With no more changed paths than this on the older side, any of its revisions is suspected of undoing a shared one. */
const FEW_PATHS = 40;

/** A revision that the newer of two trees has, and the older lacks. */
export interface Shipped extends MergedChange {
  /** Only some of it came. */
  readonly isPartial: boolean;
}

/** The revisions from before the two parted whose files the older side has changed since. It may have undone them. */
function sharedChanges(history: History, older: TreeSide, newer: TreeSide, effort: Effort): TreeChange[] {
  const { log } = history;
  const { changes, undoings } = older.touches;
  const isAll = effort === 'all' || changes.reduce((sum, { rows }) => sum + rows.length, 0) <= FEW_PATHS;
  const revisions = new Set(isAll ? [] : [...undoings().values()].flat());
  for (const change of isAll ? changes : []) {
    for (const row of contentRowsOf(log, change.rows)) {
      const file = history.trace(log.pathOf(row), change.revision - 1);
      for (const { arrival, through } of file ? ancestry(file, change.revision - 1) : [])
        for (const revision of history.textRevisions(arrival, through)) revisions.add(revision);
    }
  }
  for (const { revision } of newer.touches.changes) revisions.delete(revision);
  const first = [...revisions].reduce((oldest, revision) => Math.min(oldest, revision), Infinity);
  return newer.since(first).touches.changes.filter(({ revision }) => revisions.has(revision));
}

/** The back-outs of what came and went between the two trees, and so is in neither. `losses` are what each took off the record. */
function cancelledAmong(
  { lineages: { history }, located }: BranchPair,
  newer: TreeSide,
  changes: readonly TreeChange[],
  rulings: readonly Ruling[],
  losses: ReadonlyMap<number, readonly number[]>,
): Set<number> {
  const gone = rulings.filter(({ has, verdict }) => has === false && !verdict?.partial);
  function isBackOutOf({ revision }: TreeChange, { change, verdict }: Ruling): boolean {
    if (losses.get(revision)?.includes(change.revision)) return true;
    // One that says nothing of undoing may do more than that.
    const isSaid =
      newer.touches.undoings().has(revision) || newer.touches.mentions().get(revision)?.includes(change.revision);
    return (
      Boolean(isSaid) &&
      change.revision < revision &&
      (departuresOf(verdict?.lacked ?? []).includes(revision) ||
        newer.touches.undoings().get(revision)?.includes(change.revision) === true)
    );
  }
  const backOuts = (gone.length > 0 ? changes : []).filter((later) => {
    const undone = gone.filter((one) => isBackOutOf(later, one)).map(({ change }) => change);
    const touches = new Touches(history, located.snapshot.index, undone);
    return undone.length > 0 && contentRowsOf(history.log, later.rows).every((row) => touches.has(later, row));
  });
  return new Set(backOuts.map(({ revision }) => revision));
}

/** What the left side has and the right lacks, whether it was made there or merged, oldest first. */
export async function shippedIn(
  pair: BranchPair,
  question: Question,
  effort: Effort,
): Promise<{ shipped: Shipped[]; isByRecord: boolean; warnings: string[] }> {
  const { judge, left: newer, right: older } = sidesOf(pair, question);
  const { history, log } = pair.lineages;
  const shared = sharedChanges(history, older, newer, effort);
  const own = [...newer.touches.changes, ...shared].filter(
    (change) => change.revision <= pair.located.snapshot.revision && !newer.past.onlyAssembles(change),
  );

  const { result, isComplete } = await judge.readRecord((record) => {
    const merged = mergedThrough(record, own, newer.past.has).map(({ change, via }) => ({
      change: widened(history, change),
      via,
    }));
    const onlyRecords = ({ change }: MergedChange): boolean => {
      const merge = contentRowsOf(log, change.rows).length === 0 && mergeIn(record, change);
      return change.rows.length === 0 || (merge ? merge.gained.length + merge.lost.length > 0 : false);
    };
    const all = new Map(
      [...merged, ...own.map((change) => ({ change, via: [] }))].map((one) => [one.change.revision, one]),
    );
    const [inOlder, inNewer] = [older.recordIn(record), newer.recordIn(record)];
    return {
      candidates: [...all.values()]
        .filter((one) => !onlyRecords(one))
        .map(({ change, via }) => ({ via, inOlder: inOlder.of(change), inNewer: inNewer.of(change) })),
      losses: new Map(
        [...all.values()].map(({ change }) => [
          change.revision,
          mergeIn(record, change)?.lost.map(({ revision }) => revision) ?? [],
        ]),
      ),
      blocked: { older: older.blockedIn(record), newer: newer.blockedIn(record) },
    };
  });
  const { candidates, blocked } = result;
  const first = candidates.reduce(
    (oldest, { via, inOlder }) => (via.length > 0 ? Math.min(oldest, inOlder.revision) : oldest),
    Infinity,
  );
  const [olderSince, newerSince] = [older.since(first), newer.since(first)];
  const before = await ruleOn(
    judge,
    candidates.map(({ inOlder }) => olderSince.inquiryOf(inOlder, blocked.older)),
    effort,
  );
  const lacked = candidates.flatMap((one, position) => {
    const { has, verdict } = required(before.rulings[position], 'ruling');
    // The older side has had one whose file it deleted since.
    return has || (verdict?.moot && verdict.judged.some(({ held }) => held === 'deleted'))
      ? []
      : { ...one, hadPart: verdict?.partial };
  });
  // One from before the two parted may have been undone before that too.
  const sharedRevisions = new Set(shared.map(({ revision }) => revision));
  const isShared = ({ via, inNewer }: (typeof lacked)[number]): boolean =>
    sharedRevisions.has(via.at(-1) ?? inNewer.revision);
  const after = await ruleOn(
    judge,
    lacked.map((one) => ({
      ...newerSince.inquiryOf(one.inNewer, blocked.newer),
      ...(isShared(one) && { doubt: 'suspect' as const }),
    })),
    effort,
  );
  const cancelled = cancelledAmong(
    pair,
    newerSince,
    lacked.map(({ inNewer }) => inNewer),
    after.rulings,
    result.losses,
  );
  const shipped = lacked.flatMap(({ via, inNewer: change, hadPart }, position): Shipped[] => {
    const { has, verdict } = required(after.rulings[position], 'ruling');
    const isRecordedInPart =
      isLacked(change) && contentRowsOf(log, change.lacked).length < contentRowsOf(log, change.rows).length;
    const isPartial = has === false && (verdict?.partial ?? isRecordedInPart);
    if (cancelled.has(change.revision)) return [];
    return has !== false || (isPartial && !hadPart) ? [{ change, via, isPartial }] : [];
  });

  const open = [before, after].find(({ rulings }) => rulings.some(({ isOpen }) => isOpen));
  return {
    shipped: shipped.sort((a, b) => a.change.revision - b.change.revision),
    isByRecord: open !== undefined,
    warnings: [
      ...pair.warnings,
      ...judge.warnings,
      !isComplete &&
        t('Some mergeinfo could not be read, so the list may be wrong. Try again when the server can be reached.'),
      open &&
        t(
          'Some revisions were checked against mergeinfo alone, which does not show changes that were backed out or applied by hand. {advice}',
          { advice: open.advice },
        ),
    ].filter((warning) => typeof warning === 'string'),
  };
}
