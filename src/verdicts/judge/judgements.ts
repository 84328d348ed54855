import { ancestry } from '../../history/history';
import { placeOf, type Moment } from '../../lineage/moment';
import { isRecorded, type Verdict } from '../../record/file-status';
import type { MergeFinder } from '../../record/merge-finder';
import { matchMerge } from '../../record/mergeinfo';
import type { ContainmentStatus, TextVerdict } from '../../results/verdicts';
import type { FileChange } from '../changes/file-changes';
import type { Holding } from './holdings';

/** What is known of one changed file on one branch. The text check fills in the last four fields later. */
export interface Judgement extends Holding, Verdict {
  readonly change: FileChange;
  readonly mergeTouchedFile: boolean;
  /** The moment since which the record has had it. */
  readonly gain: Moment | undefined;
  /** It has the changes that a merge stands for, and not that merge with its own edits. */
  readonly hasOriginsOnly: boolean;
  readonly isBlocked: boolean;
  /** The change cannot apply there: its file was deleted after it, or it deletes a file that was never there. */
  readonly isMoot: boolean;
  readonly secondCopyWithIt: Moment | undefined;
  text: TextVerdict | null;
  isPartial: boolean;
  /** The revision that took out all or some of a change that had come whole. */
  departure: number | 'unknown' | null;
  /** For one that has only the changes that a merge stands for: whether it lacks edits which the merge made besides. */
  ownEdits: 'lacking' | 'unknown' | null;
  /** The reverse merge that took it off the record. Only `contains` looks for one. */
  backedOutIn?: number;
}

const WEAKEST_FIRST: readonly ContainmentStatus[] = ['missing', 'unchecked', 'merged', 'inherited'];

export function weakest(statuses: readonly ContainmentStatus[]): ContainmentStatus {
  return WEAKEST_FIRST.find((status) => statuses.includes(status)) ?? 'missing';
}

/** The text where that is clear, else the record. Null if neither is known. */
export function hasIt(judgement: Judgement): boolean | null {
  const { text, isPartial, status, ownEdits } = judgement;
  if (text === 'present' || text === 'absent') return text === 'present';
  return ownEdits === 'lacking' || (isPartial && !hasGone(judgement)) ? false : isRecorded(status);
}

/** Whether it came whole, and all or some of it was taken out later. */
export function hasGone({ departure, status }: Judgement): boolean {
  return typeof departure === 'number' || (departure === 'unknown' && status === 'inherited');
}

type RecordVerdict = Verdict & Pick<Judgement, 'gain' | 'hasOriginsOnly' | 'isPartial'>;

function byRecord(finder: MergeFinder, holder: Moment, { moments }: FileChange): RecordVerdict {
  const direct = moments.map((moment) => ({ moment, verdict: finder.judge(holder, moment, true) }));
  const rank = ({ verdict }: (typeof direct)[number]): number => WEAKEST_FIRST.indexOf(verdict.status);
  const { moment, verdict: best } = direct.reduce((a, b) => (rank(b) > rank(a) ? b : a));
  const origins = isRecorded(best.status) ? [] : finder.originsOf(moments[0]);
  if (origins.length === 0) {
    const { status, merge, passedOverIn } = best;
    return {
      status,
      merge,
      passedOverIn,
      gain: status === 'inherited' ? moment : merge,
      hasOriginsOnly: false,
      isPartial: false,
    };
  }

  const verdicts = origins.map((origin) => finder.judge(holder, origin, true));
  const status = weakest(verdicts.map((verdict) => verdict.status));
  if (!isRecorded(status)) {
    const isPartial = status === 'missing' && verdicts.some((verdict) => isRecorded(verdict.status));
    return {
      status: best.status === 'unchecked' ? best.status : status,
      gain: undefined,
      hasOriginsOnly: false,
      isPartial,
    };
  }
  const merges = verdicts.flatMap(({ merge }) => merge ?? []).sort((left, right) => left.revision - right.revision);
  const gain = [...origins, ...merges].reduce((a, b) => (b.revision > a.revision ? b : a));
  return { status, merge: merges.at(-1), gain, hasOriginsOnly: true, isPartial: false };
}

const NOT_THERE: RecordVerdict = { status: 'missing', gain: undefined, hasOriginsOnly: false, isPartial: false };

/** What the record says, and what the log alone tells of the text: whether the file is there at all. */
export function judgeByRecord(finder: MergeFinder, change: FileChange, holding: Holding): Judgement {
  const { branch, held, file, place, replaced, external, secondCopies } = holding;
  const { record } = finder;
  const isDeletion = change.kind === 'deletion';
  const isGone = held === 'deleted' || held === 'none';
  const holder = isDeletion ? (place ?? file) : (replaced ?? file);
  const found = holder ? byRecord(finder, holder, change) : NOT_THERE;
  const { status, merge, gain, hasOriginsOnly, isPartial } = isGone && !isDeletion ? NOT_THERE : found;

  let text: TextVerdict | null = null;
  if (isDeletion && held !== 'twin' && held !== 'none') text = held === 'deleted' ? 'present' : 'absent';
  else if (change.kind === 'addition' && !isGone && held !== 'twin') text = 'present';

  const revival =
    isDeletion &&
    text === 'absent' &&
    gain &&
    file &&
    ancestry(file.stay, file.revision).findLast(({ arrival }) => arrival.direct && arrival.first > gain.revision);
  const blocked =
    holder && status === 'missing' && !record.predates(holder, change.moments[0].revision)
      ? record.blockedAt(holder)
      : [];
  return {
    // Named one by one, as spreading them takes longer than all the rest.
    branch,
    held,
    file,
    place,
    replaced,
    external,
    secondCopies,
    change,
    status,
    merge,
    passedOverIn: found.passedOverIn,
    gain,
    hasOriginsOnly,
    isPartial,
    text,
    departure: revival ? revival.arrival.first : null,
    ownEdits: hasOriginsOnly && change.kind === 'edit' && !isGone ? 'unknown' : null,
    mergeTouchedFile: merge !== undefined && record.touches(merge),
    isBlocked: change.moments.some((moment) => matchMerge(blocked, placeOf(moment)) !== 'no'),
    isMoot: isDeletion ? held === 'none' && !isRecorded(status) : isGone && isRecorded(found.status) === true,
    secondCopyWithIt: (isRecorded(status) || isDeletion ? undefined : secondCopies)
      ?.map((stay) => ({ stay, revision: stay.through }))
      .find((copy) => isRecorded(byRecord(finder, copy, change).status)),
  };
}
