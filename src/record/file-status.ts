import { required } from '../common/errors';
import { isWithin } from '../common/paths';
import { ancestry } from '../history/history';
import { Stay } from '../lineage/family';
import { isDeletion, placeOf, type Moment } from '../lineage/moment';
import type { ContainmentStatus } from '../results/verdicts';
import type { MergeRecord } from './merge-record';
import { matchMerge, type MergeMatch } from './mergeinfo';

export interface Verdict {
  readonly status: ContainmentStatus;
  /** Where the merge was recorded, once that is known. */
  readonly merge?: Moment;
  /** For a missing one: the revision that recorded it as merged under another name, and left the file as it was. */
  readonly passedOverIn?: number;
}

/** Null while that is not known. */
export function isRecorded(status: ContainmentStatus): boolean | null {
  return status === 'unchecked' ? null : status !== 'missing';
}

/** A deletion leaves no file to inherit it, so there the holder is a directory above. */
export function inherits(holder: Moment, change: Moment): boolean {
  let through = holder.revision;
  for (let stay: Stay | undefined = holder.stay; stay && change.revision <= through; stay = stay.source) {
    const isThere = isDeletion(change)
      ? stay.first <= change.revision && isWithin(change.stay.path, stay.path)
      : stay === change.stay;
    if (isThere) return true;
    through = stay.sourceRevision;
  }
  return false;
}

export function matchAt(record: MergeRecord, holder: Moment, change: Moment): MergeMatch | undefined {
  const applied = record.at(holder);
  return applied && matchMerge(applied, placeOf(change));
}

/** Whether a holder has a change by its ancestry or its record. `locate` also looks for the revision that merged it. */
export function judge(record: MergeRecord, holder: Moment, change: Moment, locate: boolean): Verdict {
  if (inherits(holder, change)) return { status: 'inherited' };
  const own = judgeByOwnRecord(record, holder, change, locate);
  if (own.status !== 'missing') return own;

  // A file that is copied by itself, as in a merged rename, leaves behind the record of the directories above it.
  for (const { arrival } of ancestry(holder.stay, holder.revision)) {
    const { source, sourceRevision, first } = arrival;
    if (!source || sourceRevision <= change.revision) break;
    if (isWithin(source.branch.path, record.history.log.sourceOf(arrival.change)?.path ?? '')) continue;
    const earlier = judgeByOwnRecord(record, { ...holder, stay: source, revision: sourceRevision }, change, locate);
    if (earlier.status === 'missing') continue;
    // A record that did come along, and lacks the change now, has seen a reverse merge.
    const carried = matchAt(record, { ...holder, stay: arrival, revision: first }, change);
    if (carried === undefined) return { status: 'unchecked' };
    return carried === 'exact' ? own : earlier;
  }
  return own;
}

function judgeByOwnRecord(record: MergeRecord, holder: Moment, change: Moment, locate: boolean): Verdict {
  // No merge can have brought a change before it was made.
  if (holder.revision <= change.revision || record.predates(holder, change.revision)) return { status: 'missing' };
  const match = matchAt(record, holder, change);
  if (match === undefined) return { status: 'unchecked' };
  if (match === 'no') return { status: 'missing' };
  if (match === 'exact') return { status: 'merged', merge: locate ? findMerge(record, holder, change) : undefined };

  // The names differ. Either the file was renamed after the merge, or the merge met a tree conflict.
  const merge = findMerge(record, holder, change);
  if (!merge) return { status: 'unchecked' };
  return matchAt(record, merge, change) === 'exact' || record.touches(merge)
    ? { status: 'merged', merge }
    : { status: 'missing', passedOverIn: merge.revision };
}

/** Those in a holder's past at which its record may have changed, oldest first. */
function momentsAfter(record: MergeRecord, holder: Moment, change: Moment): Moment[] {
  return ancestry(holder.stay, holder.revision)
    .reverse()
    .flatMap(({ arrival, through }) =>
      record
        .turningPoints(arrival)
        .filter((revision) => revision > change.revision && revision <= through)
        .map((revision) => ({ stay: arrival, revision, below: holder.below })),
    );
}

/** The moment in a holder's past from which its record has held the change. Nothing while values are lacking. */
function findMerge(record: MergeRecord, holder: Moment, change: Moment): Moment | undefined {
  const moments = momentsAfter(record, holder, change);
  // A range that runs ahead of its own revision was written by hand.
  if (moments.length === 0) return holder;
  const holds = (index: number): boolean | undefined => {
    const match = matchAt(record, required(moments[index], 'moment'), change);
    return match && match !== 'no';
  };

  // Merges and reverse merges normally change the file, so those moments bracket the last merge.
  let without = -1;
  let within = moments.length - 1;
  const touching = moments.flatMap((moment, index) => (record.touches(moment) ? [{ index, held: holds(index) }] : []));
  for (const { index, held } of touching.reverse()) {
    if (held === undefined) return undefined;
    if (!held) {
      without = index;
      break;
    }
    within = index;
  }

  for (let probe = within - 1; within - without > 1; probe = (without + within) >> 1) {
    const held = holds(probe);
    if (held === undefined) return undefined;
    if (held) within = probe;
    else without = probe;
  }
  return moments[within];
}

/** The reverse merge that took a change off a holder's record. It changed the file, and so did the merge before it. */
export function findBackOut(record: MergeRecord, holder: Moment, change: Moment): number | undefined {
  const merges = momentsAfter(record, holder, change).filter(
    (moment) => moment.revision > moment.stay.first && record.touches(moment),
  );
  const held = merges.slice(0, -1).map((moment) => matchAt(record, moment, change));
  const last = held.lastIndexOf('exact');
  return last < 0 ? undefined : merges[last + 1]?.revision;
}
