import { ascending, groupBy, remember, unique } from '../../common/collections';
import { required } from '../../common/errors';
import { joinPath, parentOf, type RepoPath, selfAndAncestors } from '../../common/paths';
import { Flag } from '../../history/change-log';
import { firstAbove } from '../../history/columns';
import { type Arrival, keyOf } from '../../history/history';
import type { Lineages } from '../../lineage/lineages';
import type { Moment } from '../../lineage/moment';
import { inherits } from '../../record/file-status';
import { Counterparts } from '../judge/counterparts';
import type { FileChange } from '../changes/file-changes';
import { type Holding, holdingInTag, type StaysOnLine, staysOnLines } from '../judge/holdings';
import type { Case } from '../judge/judge';

/** Idle tags that were cut from one directory and lie side by side, in the order of their cut points. */
export interface TagLine {
  readonly source: Arrival;
  readonly tags: readonly Arrival[];
}

/** The tags of a line from `start` on, up to the next run, are alike for one changed file. The oldest is judged. */
export interface Run {
  readonly line: TagLine;
  readonly start: number;
  readonly change: FileChange;
  readonly judged: Case | undefined;
}

/** The revisions that did something at one path. */
interface Events {
  readonly ofFiles: readonly number[];
  readonly ofRecords: readonly number[];
}

/** The position of the first tag that was cut in or after a revision. */
function firstTagSince({ tags }: TagLine, revision: number): number {
  return firstAbove(0, tags.length, revision - 1, (at) => tags[at]?.sourceRevision ?? 0);
}

/** Where a line's tags fall apart, the first one included. */
function startsAt(line: TagLine, revisions: readonly number[]): number[] {
  const starts = revisions.map((revision) => firstTagSince(line, revision));
  return unique([0, ...starts])
    .filter((start) => start < line.tags.length)
    .sort(ascending);
}

/** Whether the log alone settles what the record says of it. */
function needsNoRecord({ kind, moments }: FileChange, { held, file, place }: Holding): boolean {
  const holder = kind === 'deletion' ? (place ?? file) : file;
  if (kind !== 'deletion' && (held === 'deleted' || held === 'none')) return true;
  return held !== 'twin' && holder !== undefined && moments.some((moment) => inherits(holder, moment));
}

/** Thousands of tags are a few lines with cut points on them. A file is judged once for each stretch on which nothing happened to it. */
export class TagLines {
  readonly lines: readonly TagLine[];
  private readonly ages = new Map<TagLine, number[]>();
  private readonly events = new Map<RepoPath, Events>();

  constructor(
    private readonly lineages: Lineages,
    private readonly counterparts: Counterparts,
    tags: readonly Arrival[],
  ) {
    const sourceOf = (tag: Arrival | undefined): Arrival => required(tag?.source, 'source of a tag');
    this.lines = [...groupBy(tags, (tag) => `${keyOf(sourceOf(tag))}\0${parentOf(tag.path)}`).values()].map((own) => ({
      source: sourceOf(own[0]),
      tags: own.sort((a, b) => a.sourceRevision - b.sourceRevision),
    }));
  }

  /** `origins` are the changes that it merged, oldest first. No record that is older than all can name any. */
  runsOf(change: FileChange, origins: readonly Moment[]): Run[] {
    const made = [...origins, change.moments[0]].map(({ revision }) => revision);
    const [since = 0] = made;
    if (this.lines.length === 0) return [];
    const staysOn = staysOnLines(this.counterparts, change);
    return this.lines.flatMap((line) => {
      const stays = staysOn(line.source.path);
      if (stays.files.length + stays.directories.length === 0) return [];
      const { ofFiles, ofRecords } = this.eventsFor(stays);
      const recordStarts = startsAt(
        line,
        ofRecords.filter((revision) => revision >= since),
      );
      const runOf = (start: number, end: number): Run => {
        const holding = holdingInTag(this.lineages, change, stays, this.oldestOf(line, start, end));
        return { line, start, change, judged: holding && { change, holding } };
      };
      return startsAt(line, [...ofFiles, ...made]).flatMap((start, position, starts) => {
        const end = starts[position + 1] ?? line.tags.length;
        const whole = runOf(start, end);
        if (!whole.judged || needsNoRecord(change, whole.judged.holding)) return whole;
        const inner = [start, ...recordStarts.filter((other) => start < other && other < end)];
        return inner.length === 1 ? whole : inner.map((own, at) => runOf(own, inner[at + 1] ?? end));
      });
    });
  }

  private oldestOf(line: TagLine, start: number, end: number): Arrival {
    const { branches } = this.lineages;
    const ages = remember(this.ages, line, () => line.tags.map((tag) => branches.madeIn(branches.of(tag))));
    let oldest = start;
    for (let position = start + 1; position < end; position++)
      if ((ages[position] ?? 0) < (ages[oldest] ?? 0)) oldest = position;
    return required(line.tags[oldest], 'tag');
  }

  /** What is at a path changes only with a row that names it or a directory above it. That finds twins too. */
  private eventsFor({ files, seconds, directories }: StaysOnLine): Events {
    const own = [...files, ...seconds].map(({ path }) => path);
    const paths = [...own, ...directories.map(({ stay, below }) => joinPath(stay.path, below))];
    const events = unique(unique(paths).flatMap(selfAndAncestors)).map((path) =>
      remember(this.events, path, () => this.eventsAt(path)),
    );
    return {
      ofFiles: events.flatMap(({ ofFiles }) => ofFiles),
      ofRecords: events.flatMap(({ ofRecords }) => ofRecords),
    };
  }

  private eventsAt(path: RepoPath): Events {
    const { history, log } = this.lineages;
    const node = log.tree.nearest(path);
    const rows = log.tree.pathOf(node).length === path.length ? history.rowsAt(node) : [];
    const altersFiles = (row: number): boolean => log.has(row, Flag.Added | Flag.Deleted | Flag.Text);
    return {
      ofFiles: rows.filter(altersFiles).map(log.revisionOf),
      ofRecords: rows.filter((row) => log.has(row, Flag.Properties)).map(log.revisionOf),
    };
  }
}

/** Tags that agree for every changed file, with the cases that speak for them. */
export interface Stretch {
  readonly tags: readonly Arrival[];
  readonly cases: readonly Case[];
}

/** Lays the runs of all files over each other. `breaks` are further revisions at which the tags of a line differ. */
export function* stretchesOf(runs: readonly Run[], breaks: readonly number[]): Generator<Stretch> {
  for (const [line, own] of groupBy(runs, (run) => run.line)) {
    const byStart = groupBy(own, ({ start }) => start);
    const starts = unique([...byStart.keys(), ...startsAt(line, breaks)]).sort(ascending);
    const current = new Map<FileChange, Case | undefined>();
    for (const [position, start] of starts.entries()) {
      for (const { change, judged } of byStart.get(start) ?? []) current.set(change, judged);
      const cases = [...current.values()].filter((one) => one !== undefined);
      yield { tags: line.tags.slice(start, starts[position + 1]), cases };
    }
  }
}
