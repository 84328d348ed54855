import { groupBy } from '../collections';
import { selfAndAncestors, type RepoPath } from '../paths';
import { Flag } from '../lineage/change-log';
import { inherits, judge } from './record-verdict';
import type { Stay } from '../lineage/family';
import { ancestry } from '../lineage/history';
import type { MergeRecord, Moment } from './merge-record';
import { matchMerge, NO_MERGES } from './mergeinfo';

/** Finds which changes each revision of a file merged, among the changes of some stays. */
export class MergeFinder {
  /** The stays that have changes, under their own path and under each ancestor's. */
  private readonly changedBelow: Map<RepoPath, { stay: Stay; revisions: number[] }[]>;

  constructor(
    private readonly record: MergeRecord,
    stays: readonly Stay[],
  ) {
    const entries = stays.flatMap((stay) => {
      const revisions = record.history.changedRevisions(stay, stay.through);
      return revisions.length === 0 ? [] : selfAndAncestors(stay.path).map((path) => ({ path, stay, revisions }));
    });
    this.changedBelow = groupBy(entries, ({ path }) => path);
  }

  /** The changes that the record gained in this revision. Nothing while it is not known. */
  mergedBy(moment: Moment): Moment[] | undefined {
    const { record } = this;
    const { stay, revision } = moment;
    if (!record.turningPoints(stay).includes(revision)) return [];
    const earlier =
      revision > stay.first
        ? { stay, revision: revision - 1 }
        : stay.source && { stay: stay.source, revision: stay.sourceRevision };
    const before = earlier ? record.at(earlier) : NO_MERGES;
    const after = record.at(moment);
    if (!before || !after) return undefined;
    if (before.info === after.info) return [];

    const candidates = new Map(
      [...after.info.sources.keys()]
        .flatMap((source) => this.changedBelow.get(source) ?? [])
        .map((entry) => [entry.stay, entry.revisions]),
    );
    return [...candidates]
      .flatMap(([from, revisions]) => revisions.map((changed) => ({ stay: from, revision: changed })))
      .filter((change) => {
        const place = { path: change.stay.path, revision: change.revision };
        const isNew =
          change.revision < revision && matchMerge(after, place) !== 'no' && matchMerge(before, place) === 'no';
        return isNew && !inherits(moment, change);
      });
  }

  /**
   * The changes in one stay's past that another lacks, oldest first. Left out are bare copies and renames, which have
   * nothing to merge, and merges of what the other has already.
   */
  lackedBy(other: Stay, stay: Stay): { change: Moment; isChecked: boolean }[] {
    const { record } = this;
    const status = (change: Moment): string => judge(record, other, change, false).status;
    return ancestry(stay, stay.through)
      .reverse()
      .flatMap(({ arrival, through }) =>
        record.history.changedRevisions(arrival, through).map((revision) => ({ stay: arrival, revision })),
      )
      .filter((change) => ['missing', 'unchecked'].includes(status(change)) && this.isWorthMerging(change))
      .filter((change) => {
        const merged = this.mergedBy(change)?.filter((origin) => this.isWorthMerging(origin)) ?? [];
        return merged.length === 0 || merged.some((origin) => ['missing', 'unchecked'].includes(status(origin)));
      })
      .map((change) => ({ change, isChecked: status(change) === 'missing' }));
  }

  isWorthMerging(change: Moment): boolean {
    const { record } = this;
    const isArrival = change.revision === change.stay.first;
    if (record.changesAt(change, Flag.Text)) return true;
    if (isArrival) return false;
    return record.touches(change) || this.mergedBy(change)?.length === 0;
  }
}
