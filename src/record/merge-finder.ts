import { once, remember } from '../common/collections';
import { parentOf, selfAndAncestors, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import type { Stay } from '../lineage/family';
import { isDeletion, placeOf, type Moment } from '../lineage/moment';
import { departureKind } from '../lineage/stay-events';
import { inherits, isRecorded, judge, matchAt, type Verdict } from './file-status';
import type { MergeRecord } from './merge-record';
import { type AppliedMergeinfo, matchMerge, type MergedRange } from './mergeinfo';
import type { Memo } from './rounds';

function keyOf({ stay, revision }: Moment): string {
  return `${revision}:${stay.path}`;
}

/** A stay that was changed, and so may be named by a record. */
interface Source {
  /** Its own and each one above. */
  readonly paths: readonly RepoPath[];
  /** Oldest first. */
  readonly changes: readonly Moment[];
}

/** Follows the merges among the stays of one file. */
export class MergeFinder {
  private readonly sources: () => Source[];
  private readonly carriers = new Map<string, Source[]>();
  private readonly origins: Memo<string, Moment[]>;
  private readonly verdicts: Memo<string, Verdict>;

  constructor(
    readonly record: MergeRecord,
    private readonly stays: readonly Stay[],
  ) {
    this.origins = record.rounds.memo();
    this.verdicts = record.rounds.memo();
    this.sources = once(() =>
      stays.flatMap((stay) => {
        const changes = record.history.changedRevisions(stay, stay.through).map((revision) => ({ stay, revision }));
        return changes.length === 0 ? [] : { paths: selfAndAncestors(stay.path), changes };
      }),
    );
  }

  /** Whether a holder has a change by the record, which may also name only a merge that had brought it elsewhere. */
  judge(holder: Moment, change: Moment, locate: boolean): Verdict {
    const direct = judge(this.record, holder, change, locate);
    return direct.status === 'missing' && !isDeletion(change) ? (this.passedOn(holder, change) ?? direct) : direct;
  }

  /** For the moments on the way, which many holders share. */
  private judgeOnce(holder: Moment, change: Moment): Verdict {
    return this.verdicts([keyOf(holder), holder.below, keyOf(change)].join('\0'), () =>
      this.judge(holder, change, true),
    );
  }

  /** `svn merge` copies the source's record along, but svnmerge.py and a merge of one file or folder do not. */
  private passedOn(holder: Moment, change: Moment): Verdict | undefined {
    const { record } = this;
    const carriers = this.carriersOf(change);
    if (carriers.length === 0 || record.predates(holder, change.revision)) return undefined;
    const applied = record.at(holder) ?? [];
    for (const { paths, changes } of carriers.filter(({ paths: own }) => rangesOf(applied, own).length > 0)) {
      const last = changes.findLast((other) => other.revision < holder.revision && covers(applied, other, paths));
      if (!last) continue;
      const there = this.judgeOnce(last, change);
      if (there.status === 'unchecked') return there;
      if (!there.merge || !record.touches(there.merge) || inherits(holder, there.merge)) continue;
      const here = this.judgeOnce(holder, there.merge);
      // If the change itself was recorded then, it has been taken back since.
      const wasRecorded = here.merge && matchAt(record, here.merge, change);
      if (here.status === 'unchecked' || (here.status === 'merged' && !wasRecorded)) return { status: 'unchecked' };
      if (wasRecorded === 'no') return here;
    }
    return undefined;
  }

  /** The changes that the record gained in this revision. Nothing while it is not known. */
  mergedBy(moment: Moment): Moment[] | undefined {
    const { stay, revision } = moment;
    if (!this.record.turningPoints(stay).includes(revision)) return [];
    const earlier =
      revision > stay.first
        ? { stay, revision: revision - 1 }
        : stay.source && { stay: stay.source, revision: stay.sourceRevision };
    return this.gained(earlier, moment)?.filter((change) => !inherits(moment, change));
  }

  /** The changes that the record lost in this revision. */
  backedOutBy(moment: Moment): Moment[] {
    const { stay, revision } = moment;
    return (revision > stay.first && this.gained(moment, { stay, revision: revision - 1 })) || [];
  }

  /** The changes that a merge stands for, through any merges among them. None if it is no merge, or that is not known. */
  originsOf(moment: Moment): Moment[] {
    return this.origins(keyOf(moment), () => {
      const { stay, revision } = moment;
      const had = revision > stay.first ? stay : stay.previous;
      // A file that comes back after a back-out had nothing meanwhile.
      const earlier = had && had.through >= revision - 1 ? { stay: had, revision: revision - 1 } : undefined;
      const origins = this.broughtBy(moment).flatMap((change) => {
        const inner = this.originsOf(change);
        return inner.length > 0 ? inner : [change];
      });
      // A branch that is merged back also brings the merges that kept it up to date.
      return [...new Map(origins.map((change) => [keyOf(change), change])).values()]
        .filter((change) => !earlier || !isRecorded(this.judge(earlier, change, false).status))
        .sort((left, right) => left.revision - right.revision);
    });
  }

  /** A merge may also add, replace or delete the file, and then only the directories above have a record to compare. */
  broughtBy(moment: Moment): Moment[] {
    const { stay, revision } = moment;
    const { history } = this.record;
    const isWorth = (change: Moment): boolean => this.isWorthMerging(change);
    if (revision > stay.first && !isDeletion(moment)) return this.mergedBy(moment)?.filter(isWorth) ?? [];
    const hasNewRecord = selfAndAncestors(parentOf(stay.path)).some(
      (path) => history.propertyRevisions(path, revision, revision).length > 0,
    );
    if (!hasNewRecord || !history.trace(stay.branch.path, revision - 1)) return [];
    const earlier = { stay, revision: revision - 1 };
    // The file arrives here, so the merge may be of nothing but its rename or its copying.
    const isNaming = (change: Moment): boolean => change.revision === change.stay.first && change.stay.direct;
    if (!isDeletion(moment))
      return this.gained(earlier, moment)?.filter((change) => isWorth(change) || isNaming(change)) ?? [];

    const [before, after] = [this.record.at(earlier), this.record.at(moment)];
    return this.stays
      .filter((other) => other.through < stay.through && departureKind(history.log, other) === 'deleted')
      .map((other) => ({ stay: other, revision: other.through + 1 }))
      .filter((deletion) => before && after && covers(after, deletion) && !covers(before, deletion));
  }

  private gained(earlier: Moment | undefined, moment: Moment): Moment[] | undefined {
    const before = earlier ? this.record.at(earlier) : [];
    const after = this.record.at(moment);
    if (!before || !after) return undefined;
    if (after.every(({ info }, index) => info === before[index]?.info)) return [];
    const isAppliedAlike = after.every(({ below }, index) => (below === '') === (before[index]?.below === ''));
    return this.sources().flatMap(({ paths, changes }) => {
      const [had, has] = [rangesOf(before, paths), rangesOf(after, paths)];
      if (has.length === 0 || (isAppliedAlike && has.every((ranges) => had.includes(ranges)))) return [];
      return changes.filter(
        (change) => change.revision < moment.revision && covers(after, change, paths) && !covers(before, change, paths),
      );
    });
  }

  /** The later changes of the stays that can only have got a change by a merge. */
  private carriersOf(change: Moment): Source[] {
    return remember(this.carriers, keyOf(change), () =>
      this.sources().flatMap(({ paths, changes }) => {
        const last = changes.at(-1);
        if (!last || last.revision <= change.revision || inherits(last, change)) return [];
        return { paths, changes: changes.filter(({ revision }) => revision > change.revision) };
      }),
    );
  }

  isWorthMerging(change: Moment): boolean {
    const { record } = this;
    const isArrival = change.revision === change.stay.first;
    if (record.changesAt(change, Flag.Text)) return true;
    if (isArrival) return false;
    return record.touches(change) || this.mergedBy(change)?.length === 0;
  }
}

function rangesOf(applied: readonly AppliedMergeinfo[], paths: readonly RepoPath[]): (readonly MergedRange[])[] {
  const found: (readonly MergedRange[])[] = [];
  for (const { info } of applied) {
    for (const path of paths) {
      const ranges = info.sources.get(path);
      if (ranges) found.push(ranges);
    }
  }
  return found;
}

function covers(applied: readonly AppliedMergeinfo[], change: Moment, paths?: readonly RepoPath[]): boolean {
  return matchMerge(applied, placeOf(change), paths) !== 'no';
}
