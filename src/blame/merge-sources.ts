import { groupBy, remember } from '../common/collections';
import { required } from '../common/errors';
import { joinPath, type Location } from '../common/paths';
import { ancestry } from '../history/history';
import type { Guid } from '../lineage/family';
import type { Lineages } from '../lineage/lineages';
import { placeOf, type Moment } from '../lineage/moment';
import { relatedStays } from '../lineage/stay-events';
import { inherits } from '../record/file-status';
import { MergeFinder } from '../record/merge-finder';
import type { MergeRecord } from '../record/merge-record';
import type { AppliedMergeinfo } from '../record/mergeinfo';
import { changesOnlyIn } from '../record/tree-changes';
import { textVersion, versionBefore } from '../texts/versions';

/** A text from which a merge may have taken lines. */
export interface Source {
  readonly version: Moment;
  /** How many versions up to that one were merged. Infinity if any of its lines may have come. */
  readonly count: number;
}

export interface Merge {
  readonly sources: readonly Source[];
  /** The record gained a path that the log does not show. */
  readonly hasHiddenSource: boolean;
}

/** Undoing many changes at once needs a whole blame for each. */
const MOST_UNDONE = 3;

const keyOf = ({ stay, revision }: Moment): string => `${revision}:${stay.path}`;

/** Says from which texts a change took its lines, by the record. */
export class MergeSources {
  private readonly finders = new Map<Guid, MergeFinder>();

  constructor(
    private readonly lineages: Lineages,
    private readonly record: MergeRecord,
  ) {}

  /** Null for a plain change, and nothing while the record is not known. */
  of(change: Moment): Merge | null | undefined {
    const { history } = this.lineages;
    const records = this.recordsAround(change);
    const gained = this.gainedBy(change);
    if (!records || !gained) return undefined;
    // A merge also records what its source had merged. Those lines are followed through that source.
    // No stay gains its own changes, so with one source its records need not be read.
    const carried = gained.every(({ stay }) => stay === gained[0]?.stay)
      ? []
      : gained.map((merged) => this.gainedBy(merged));
    if (carried.includes(undefined)) return undefined;
    const indirect = new Set(carried.flatMap((changes) => changes?.map(keyOf) ?? []));

    const undone = this.runsOf(this.textChangesIn(records.before, records.after))
      .slice(0, MOST_UNDONE)
      .flatMap(([first]) => (first && versionBefore(history, first)) ?? []);
    const { stay, revision } = change;
    // Whoever resolves a merged rename carries the lines of the old name over to the new one.
    const replaced =
      revision === stay.first && stay.source && stay.previous !== stay.source ? stay.previous : undefined;
    const own =
      replaced?.through === revision - 1 ? [textVersion(history, { stay: replaced, revision: revision - 1 })] : [];
    const sources = [
      ...this.runsOf(gained.filter((merged) => !indirect.has(keyOf(merged)))).map((run) => ({
        version: required(run.at(-1), 'merged change'),
        count: run.length,
      })),
      ...[...undone, ...own].map((version) => ({ version, count: Infinity })),
    ];
    const hasHiddenSource = this.gainsHiddenPath(records.before, records.after);
    return sources.length > 0 || hasHiddenSource ? { sources, hasHiddenSource } : null;
  }

  /** The merges in a file's past that brought it whole, as a copy from another branch. Oldest first. */
  copyingMerges({ stay, revision }: Moment): Location[] {
    return ancestry(stay, revision)
      .reverse()
      .map(({ arrival }) => ({ stay: arrival, revision: arrival.first }))
      .filter((arrival) => arrival.stay.source && arrival.stay.source.branch !== arrival.stay.branch)
      .filter((arrival) => this.finderFor(arrival).originsOf(arrival).length > 0)
      .map(placeOf);
  }

  private finderFor({ stay }: Moment): MergeFinder {
    return remember(this.finders, stay.guid, () => new MergeFinder(this.record, relatedStays(stay)));
  }

  private recordsAround(change: Moment): Record<'before' | 'after', readonly AppliedMergeinfo[]> | undefined {
    const { stay, revision } = change;
    if (revision === stay.first || !this.record.turningPoints(stay).includes(revision))
      return { before: [], after: [] };
    const [before, after] = [this.record.at({ stay, revision: revision - 1 }), this.record.at(change)];
    return before && after && { before, after };
  }

  /** The changes of text that the record gained: of the same file under any name, or of another at the same path. */
  private gainedBy(change: Moment): Moment[] | undefined {
    const { stay, revision } = change;
    // The record of a new file is that of its directory, and says nothing of its lines.
    if (revision === stay.first && !stay.source) return [];
    const records = this.recordsAround(change);
    const related = this.finderFor(change).mergedBy(change);
    if (!records || !related) return undefined;
    const all = [
      ...related.filter((merged) => this.wroteText(merged)),
      ...this.textChangesIn(records.after, records.before),
    ];
    return [...new Map(all.map((merged) => [keyOf(merged), merged])).values()].filter(
      (merged) => merged.revision < revision && !inherits(change, merged),
    );
  }

  private textChangesIn(record: readonly AppliedMergeinfo[], other: readonly AppliedMergeinfo[]): Moment[] {
    return changesOnlyIn(this.lineages.history, record, other)
      .flatMap(({ top, revision }) =>
        [this.lineages.stayAt(top, revision) ?? []].flat().map((stay) => ({ stay, revision })),
      )
      .filter((change) => this.wroteText(change));
  }

  private wroteText({ stay, revision }: Moment): boolean {
    const { history } = this.lineages;
    return !history.isDirectory(stay) && history.textRevisions(stay, revision).at(-1) === revision;
  }

  private gainsHiddenPath(before: readonly AppliedMergeinfo[], after: readonly AppliedMergeinfo[]): boolean {
    const { history, head } = this.lineages;
    const hidden = (record: readonly AppliedMergeinfo[]): string[] =>
      record.flatMap(({ info, below }) =>
        [...info.sources].flatMap(([path, ranges]) =>
          history.lastOccupant(path, head) ? [] : JSON.stringify([joinPath(path, below), ranges]),
        ),
      );
    const had = new Set(hidden(before));
    return hidden(after).some((entry) => !had.has(entry));
  }

  /** Changes that follow each other in one stay. The last text of such a run has all that is left of them. */
  private runsOf(changes: readonly Moment[]): Moment[][] {
    return [...groupBy(changes, ({ stay }) => stay)].flatMap(([stay, own]) => {
      const ranks = new Map(
        this.lineages.history.textRevisions(stay, stay.through).map((revision, rank) => [revision, rank]),
      );
      const sorted = own.toSorted((a, b) => a.revision - b.revision);
      return [...groupBy(sorted, (change) => (ranks.get(change.revision) ?? 0) - sorted.indexOf(change)).values()];
    });
  }
}
