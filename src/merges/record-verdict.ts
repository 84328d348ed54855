import { required } from '../errors';
import type { Stay } from '../lineage/family';
import { ancestry } from '../lineage/history';
import type { MergeRecord, Moment } from './merge-record';
import { matchMerge, type MergeMatch } from './mergeinfo';

export type ContainmentStatus = 'inherited' | 'merged' | 'missing' | 'unchecked';

export interface Verdict {
  readonly status: ContainmentStatus;
  /** Where the merge was recorded, once that is known. */
  readonly merge?: Moment;
}

export function inherits(holder: Moment, change: Moment): boolean {
  return ancestry(holder.stay, holder.revision).some(
    ({ arrival, through }) => arrival === change.stay && change.revision <= through,
  );
}

export function matchAt(record: MergeRecord, holder: Moment, change: Moment): MergeMatch | undefined {
  const applied = record.at(holder);
  return applied && matchMerge(applied, { path: change.stay.path, revision: change.revision });
}

/** Whether a stay, as it is in its last revision, has a change. `locate` also looks for the revision that merged it. */
export function judge(record: MergeRecord, stay: Stay, change: Moment, locate: boolean): Verdict {
  const holder = { stay, revision: stay.through };
  if (inherits(holder, change)) return { status: 'inherited' };
  const match = matchAt(record, holder, change);
  if (match === undefined) return { status: 'unchecked' };
  if (match === 'no') return { status: 'missing' };
  if (match === 'exact') return { status: 'merged', merge: locate ? findMerge(record, stay, change) : undefined };

  // The names differ. Either the file was renamed after the merge, or the merge met a tree conflict.
  const merge = findMerge(record, stay, change);
  if (!merge) return { status: 'unchecked' };
  return matchAt(record, merge, change) === 'exact' || record.touches(merge)
    ? { status: 'merged', merge }
    : { status: 'missing' };
}

/** The moment in a stay's past from which its record has held the change. Nothing while values are lacking. */
function findMerge(record: MergeRecord, stay: Stay, change: Moment): Moment | undefined {
  const moments = ancestry(stay, stay.through)
    .reverse()
    .flatMap(({ arrival, through }) =>
      record
        .turningPoints(arrival)
        .filter((revision) => revision > change.revision && revision <= through)
        .map((revision) => ({ stay: arrival, revision })),
    );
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
