import { ascending, unique } from '../../common/collections';
import { hasCode, isServerFailure } from '../../common/errors';
import { Flag } from '../../history/change-log';
import { originOf } from '../../history/history';
import { nodeOf } from '../../record/tree-changes';
import { pathsWithOtherText } from '../../svn/content';
import type { Question } from '../../targets/question';
import { hasGone, hasIt, type Judgement } from '../../verdicts/judge/judgements';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import { type Inquiry, ruleOn, type Ruling } from '../../verdicts/lacking/rulings';
import { sidesOf } from '../../verdicts/lacking/tree-side';
import { placeOfVersion, type Version, versionAt, wholeOf } from '../plan/versions';
import { shapesIn } from './shapes';

/** The revisions of a trunk that a branch has on record and not in its files. The difference of the two reverses them. */
export interface Losses {
  /** All or some of it never came. */
  readonly blocked: number[];
  /** It came, and the branch took it out. */
  readonly undone: number[];
  /** A text could not be read. */
  readonly open: number[];
}

/** The files whose texts differ between two trees, under any name. One call spares reading all the others. */
async function differingNodes(
  { lineages: { history }, located: { repository } }: BranchPair,
  { svn, fetcher, context }: Question,
  [before, after]: readonly [Version, Version],
): Promise<Set<number> | undefined> {
  if (!fetcher.mayFetch || !repository.verified) return undefined;
  try {
    const places = [placeOfVersion(before), placeOfVersion(after)] as const;
    const paths = [...(await pathsWithOtherText(svn, repository.key.rootUrl, places, context.signal))];
    const tops = paths.flatMap((path) => versionAt(history, { path, revision: before.revision }) ?? []);
    return new Set(tops.flatMap((top) => wholeOf(history, top)).map(({ arrival }) => originOf(arrival).change));
  } catch (error) {
    if (isServerFailure(error) || hasCode(error, 'forbidden', 'not-found', 'svn-failed')) return undefined;
    throw error;
  }
}

/** To delete a file that the trunk edits is the branch's own change. */
function isLost(judgement: Judgement): boolean {
  const { isMoot, held, change } = judgement;
  const isWithoutFile = held === 'deleted' || (held === 'none' && change.kind === 'edit');
  return hasIt(judgement) === false && !isMoot && !isWithoutFile && change.kind !== 'minor';
}

/** `pair` leads from the trunk to the branch. `sides` are the trunk as it was last merged, and the branch. */
export async function lossesIn(
  pair: BranchPair,
  question: Question,
  revisions: ReadonlySet<number>,
  sides: readonly [Version, Version],
): Promise<Losses> {
  const { lineages } = pair;
  const { history, log } = lineages;
  const [trunk, branch] = sides;
  const { judge, left, right } = sidesOf(pair, question);
  const changes = left.touches.changes.filter(({ revision }) => revisions.has(revision));
  const differing = await differingNodes(pair, question, sides);
  const mayBeLost = (row: number): boolean =>
    log.has(row, Flag.Added | Flag.Deleted) ||
    (log.has(row, Flag.Text) && (differing?.has(nodeOf(history, row)) ?? true));
  const inquiries = changes.flatMap((change): Inquiry[] => {
    const rows = change.rows.filter(mayBeLost);
    return rows.length > 0 ? [{ change: { ...change, rows }, tree: pair.right, presumed: true, doubt: 'suspect' }] : [];
  });
  const lostIn = ({ verdict }: Ruling): Judgement[] => verdict?.judged.filter(isLost) ?? [];
  const { rulings } = await ruleOn(judge, inquiries, 'all');
  const suspects = rulings.filter((ruling) => lostIn(ruling).length > 0);

  // What the trunk itself had taken out by then is no loss.
  const tree = { stay: lineages.stayOf(trunk.arrival), revision: trunk.revision };
  const atHome = await ruleOn(
    judge,
    suspects.map(({ change }) => ({ change, tree, presumed: true, doubt: 'suspect' })),
    'all',
  );
  const lost = suspects.flatMap((ruling, position) => {
    const judged = atHome.rulings[position]?.verdict?.judged ?? [];
    const kept = new Set(judged.filter(hasIt).map(({ change }) => change.file.guid));
    return lostIn(ruling).filter(({ change }) => kept.has(change.file.guid));
  });

  // The judge takes the record's word for a move or a property.
  const { result: blocks } = await judge.readRecord((record) => right.blockedIn(record));
  const unanswered = changes.flatMap((change) => {
    const isPassedOver = (row: number): boolean =>
      log.has(row, Flag.Added | Flag.Deleted) && !right.touches.some(change, row);
    const rows = blocks.has(change.revision) ? change.rows : change.rows.filter(isPassedOver);
    return rows.length > 0 ? { ...change, rows } : [];
  });
  const there = await shapesIn(lineages, question.fetcher, branch, unanswered);
  const here = await shapesIn(lineages, question.fetcher, trunk, unanswered);
  const misshapen = [...there.unshown].filter((row) => !here.unshown.has(row)).map((row) => log.revisionOf(row));

  const numberOf = ({ change }: Judgement): number => change.moments[0].revision;
  return {
    blocked: unique([...lost.filter((one) => !hasGone(one)).map(numberOf), ...misshapen]).sort(ascending),
    undone: unique(lost.filter(hasGone).map(numberOf)),
    open: rulings.flatMap(({ isOpen, change }) => (isOpen ? change.revision : [])),
  };
}
