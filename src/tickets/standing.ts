import { remember } from '../common/collections';
import { required } from '../common/errors';
import { Flag } from '../history/change-log';
import { matchMerge } from '../record/mergeinfo';
import { contentRowsOf, type TreeChange } from '../record/tree-changes';
import type { MergeRecord } from '../record/merge-record';
import { mergeIn } from '../record/tree-merges';
import type { TicketState } from '../results/tickets';
import { hasGone } from '../verdicts/judge/judgements';
import { departuresOf } from '../verdicts/judge/verdict';
import type { BranchPair } from '../verdicts/lacking/branch-pair';
import { type Effort, type Inquiry, ruleOn, type Ruling } from '../verdicts/lacking/rulings';
import { mayBeMerge } from '../verdicts/lacking/touches';
import { sidesOf, type TreeSide } from '../verdicts/lacking/tree-side';
import type { LineChange } from './lines';
import { MergeTrail, type Passage } from './merge-trail';
import type { Route } from './routes';
import type { Original, Tickets } from './tickets';

/** What became of one change on one branch. */
export interface Standing {
  readonly state: TicketState;
  /** How it came. Nothing where it is in the branch's own past. */
  readonly way?: 'merge' | 'port' | 'text' | 'moot';
  /** The revision that merged, ported, blocked or backed it out there, if that is known. */
  readonly revision?: number;
}

export interface Standings {
  readonly of: ReadonlyMap<Original, Standing>;
  /** Whether a text that could alter one was left unread. */
  readonly isOpen: boolean;
  readonly advice: string;
}

interface Case {
  readonly original: Original;
  /** The original itself, or a port. */
  readonly change: LineChange;
  readonly inquiry: Inquiry;
  readonly passage: Passage | undefined;
  readonly isOnRecord: boolean;
  readonly isRecordedInPart: boolean;
  /** Each of its files was edited there, by a commit that was no merge. */
  readonly mayBeByHand: boolean;
}

const contents = new WeakMap<TreeChange, number[]>();

const HAS: Standing = { state: 'has' };
const MISSING: Standing = { state: 'missing' };
const BEST_FIRST: readonly TicketState[] = ['has', 'partial', 'backed-out', 'blocked', 'missing'];

function standingOf({ passage, isOnRecord, isRecordedInPart, mayBeByHand }: Case, ruling: Ruling): Standing {
  const { has, verdict } = ruling;
  const revision = passage?.merge.revision;
  const isInText = verdict?.text === 'present' && has;
  if (passage?.kind === 'back-out' && !isInText) return { state: 'backed-out', revision };
  if (passage?.kind === 'block' && !isInText && !(has && mayBeByHand && verdict)) return { state: 'blocked', revision };
  if (has)
    return passage?.kind === 'merge'
      ? { state: 'has', way: 'merge', revision }
      : passage || !isOnRecord
        ? { state: 'has', way: 'text' }
        : HAS;
  if (verdict?.moot) return { state: 'has', way: 'moot' };
  if (verdict?.partial ?? isRecordedInPart) return { state: 'partial', revision };
  if (verdict?.lacked.some(hasGone)) return { state: 'backed-out', revision: departuresOf(verdict.lacked)[0] };
  return isOnRecord ? { state: 'blocked', revision } : MISSING;
}

function casesOf(
  { lines, resolved }: Tickets,
  record: MergeRecord,
  side: TreeSide,
  originals: readonly Original[],
  routes: ReadonlyMap<Original, Route>,
): { cases: Case[]; settled: Map<Original, Standing> } {
  const { log } = lines.history;
  const { past, touches } = side;
  const own = side.recordIn(record);
  const trail = new MergeTrail(record, resolved.snapshot.index, () => touches.changes);
  const [cases, settled] = [[] as Case[], new Map<Original, Standing>()];
  const isInPast = ({ top, revision }: TreeChange): boolean => past.has(top, revision);
  const isDeletion = (row: number): boolean => !log.has(row, Flag.Added | Flag.Text);
  const applied = record.at(past.root);
  const merges = touches.changes
    .filter((change) => mayBeMerge(lines.history, change))
    .map((one) => mergeIn(record, one));
  const gained = new Set(merges.flatMap((merge) => merge?.gained.map(({ revision }) => revision) ?? []));
  const isPlain = applied !== undefined && !merges.includes(undefined) && !past.hasParts && !side.isPieced;
  const mayBeOnRecord = ({ top, revision, folder }: TreeChange): boolean =>
    !isPlain || folder !== undefined || gained.has(revision) || matchMerge(applied, { path: top, revision }) !== 'no';

  for (const original of originals) {
    const route = routes.get(original);
    const backOut = original.withdrawnIn && lines.seenFrom(past.root.stay, original.withdrawnIn);
    if (backOut && own.of(backOut).lacked.length === 0 && trail.of(backOut, true).at(-1)?.kind !== 'block') {
      settled.set(original, { state: 'backed-out', revision: backOut.revision });
      continue;
    }
    for (const change of [original.change, ...original.ports]) {
      const seen = lines.seenFrom(past.root.stay, change);
      if (!seen) continue;
      const isOriginal = change === original.change;
      const isInherited = isInPast(seen) || (isOriginal && route?.kind === 'merge' && isInPast(route.by));
      const rows = remember(contents, seen, () => contentRowsOf(log, seen.rows));
      // These settle most cells: to be undone there or made by hand, each of its files must have been touched.
      const isTouched = rows.every((row) => (!isInherited && isDeletion(row)) || touches.has(seen, row));
      if (isInherited && isOriginal && !(isTouched && touches.covering(seen))) {
        settled.set(original, HAS);
        break;
      }
      if (!isInherited && !isTouched && !mayBeOnRecord(seen)) continue;
      const recorded = own.of(seen);
      const isOnRecord = isInherited || recorded.lacked.length === 0;
      const passage = trail.of(seen, isOnRecord && !isInherited).at(-1);
      const blocked = new Set(passage?.kind === 'block' ? [seen.revision] : []);
      cases.push({
        original,
        change,
        inquiry: side.inquiryOf(isInherited ? { ...recorded, lacked: [] } : recorded, blocked),
        passage,
        isOnRecord,
        isRecordedInPart: !isOnRecord && contentRowsOf(log, recorded.lacked).length < rows.length,
        mayBeByHand: rows.every((row) => touches.some(seen, row, (touch) => !touch.mayBeMerge)),
      });
    }
  }
  return { cases, settled };
}

/** What the right side of a pair has of some changes, by the one judge. `routes` are those to its left side. */
export async function standingsIn(
  tickets: Tickets,
  pair: BranchPair,
  originals: readonly Original[],
  routes: ReadonlyMap<Original, Route>,
  effort: Effort,
): Promise<Standings> {
  const { judge, overlaps } = tickets;
  const { right } = sidesOf(pair, tickets.question, judge);
  const { result, isComplete } = await judge.readRecord((record) => casesOf(tickets, record, right, originals, routes));
  tickets.isChecked &&= isComplete;
  const { cases, settled } = result;
  const { rulings, advice } = await ruleOn(
    judge,
    cases.map(({ inquiry }) => inquiry),
    effort,
  );
  for (const [position, one] of cases.entries()) {
    const { original, change } = one;
    let standing = standingOf(one, required(rulings[position], 'ruling'));
    if (change.revision !== original.change.revision) {
      if (standing.state !== 'has') continue;
      const state = overlaps.cover([change], original.change) ? 'has' : 'partial';
      standing = { state, way: 'port', revision: change.revision };
    }
    const rank = ({ state }: Standing): number => BEST_FIRST.indexOf(state);
    const known = settled.get(original);
    // A port says more than that the text has it.
    if (!known || rank(standing) < rank(known) || (standing.state === 'has' && known.way === 'text'))
      settled.set(original, standing);
  }
  for (const original of originals) if (!settled.has(original)) settled.set(original, MISSING);
  return { of: settled, isOpen: rulings.some(({ isOpen }) => isOpen), advice };
}

/** That of a whole ticket. Nobody lacks a change that was withdrawn. */
export function stateOf(originals: readonly Original[], standings: Standings['of']): TicketState {
  const states = originals.map((original) => {
    const { state } = standings.get(original) ?? MISSING;
    return original.withdrawnIn && state === 'missing' ? 'backed-out' : state;
  });
  if (states.every((state) => state === 'has')) return 'has';
  if (states.some((state) => state === 'has' || state === 'partial')) return 'partial';
  return states.includes('missing') ? 'missing' : states.includes('backed-out') ? 'backed-out' : 'blocked';
}
