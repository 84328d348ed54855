import { ascending, remember, unique } from '../common/collections';
import { cancellation, hasCode } from '../common/errors';
import { isWithin, type Location, parentOf } from '../common/paths';
import { Flag } from '../history/change-log';
import { ancestry, type History, keyOf } from '../history/history';
import { placeOf } from '../lineage/moment';
import { differencesOf } from '../texts/alignment';
import { type Text, textOf } from '../texts/readings';
import type { Texts } from '../texts/texts';
import { textVersions } from '../texts/versions';
import type { BranchPair } from '../verdicts/branch-pair';
import { type Version, versionAt } from './routing/versions';

/** The texts that are read for one merge. */
const MOST_TEXTS = 400;
/** So many earlier versions are fetched together. */
const READ_AHEAD = 6;

const NO_TEXT = textOf(Buffer.alloc(0));

/** Lines `start` up to `end`. It is empty where lines were only added. */
type Lines = readonly [start: number, end: number];

interface Hunk {
  readonly old: Lines;
  readonly now: Lines;
}

function hunksOf(old: readonly string[], now: readonly string[]): Hunk[] {
  let growth = 0;
  return differencesOf(old, now).map(({ start, removed, added }) => {
    const from = start - growth;
    growth += added.length - removed.length;
    return { old: [from, from + removed.length], now: [start, start + added.length] };
  });
}

/** As in a three-way merge, changes that only meet collide too. */
const collide = (one: Lines, other: Lines): boolean => one[0] <= other[1] && other[0] <= one[1];

const distinct = (all: readonly Lines[]): Lines[] => [...new Map(all.map((lines) => [lines.join(), lines])).values()];

/** Where some lines were before the hunks. */
function linesBefore([start, end]: Lines, hunks: readonly Hunk[]): Lines {
  function shifted(line: number, side: 0 | 1): number {
    const hunk = hunks.findLast(({ now }) => now[0] <= line);
    if (!hunk) return line;
    return line <= hunk.now[1] ? hunk.old[side] : line - hunk.now[1] + hunk.old[1];
  }
  return [shifted(start, 0), shifted(end, 1)];
}

/** Finds the unmerged revisions that some changes build on, and those that these build on in turn. */
export class Needs {
  /** False once texts were left unread. */
  isComplete = true;
  private readonly history: History;
  private readonly read = new Map<string, Promise<Text | undefined>>();

  private readonly hunks = new Map<Text, Map<Text, Hunk[] | null>>();

  constructor(
    private readonly pair: BranchPair,
    private readonly texts: Texts,
    private readonly chosen: ReadonlySet<number>,
    private readonly unmerged: ReadonlySet<number>,
    /** The target's version of a file of the source. */
    private readonly ours: (version: Version) => Promise<Location | undefined>,
  ) {
    this.history = pair.lineages.history;
  }

  async ofProperties({ arrival, revision }: Version): Promise<number[]> {
    const changed = ancestry(arrival, revision).flatMap((segment) =>
      this.history.propertyRevisions(segment.arrival.path, segment.arrival.first, segment.through),
    );
    return this.closed(
      changed.filter((one) => this.isOpen(one)),
      [],
    );
  }

  ofFiles(versions: readonly Version[]): Promise<number[]> {
    return this.closed([], versions);
  }

  private isOpen(revision: number): boolean {
    return this.unmerged.has(revision) && !this.chosen.has(revision);
  }

  private async closed(first: readonly number[], files: readonly Version[]): Promise<number[]> {
    const needed = new Set(first);
    for (let size = -1; size !== needed.size;) {
      size = needed.size;
      const all = [...files, ...[...needed].flatMap((revision) => this.changedBy(revision))];
      // The walk from a file's newest version passes its older ones.
      const newest = new Map(all.sort((a, b) => a.revision - b.revision).map((one) => [keyOf(one.arrival), one]));
      for (const version of newest.values()) await this.addFor(version, needed);
    }
    return [...needed].sort(ascending);
  }

  private changedBy(revision: number): Version[] {
    const { log } = this.history;
    const tops = ancestry(this.pair.left.stay, this.pair.left.revision).map(({ arrival }) => arrival.path);
    return log.rowsOf(revision).flatMap((row) => {
      const path = log.pathOf(row);
      const isGone = log.has(row, Flag.Deleted) && !log.has(row, Flag.Added);
      const isOwn = tops.some((top) => isWithin(path, top));
      return (isOwn && versionAt(this.history, { path, revision: isGone ? revision - 1 : revision })) || [];
    });
  }

  /** Goes back through the file's versions with the lines that the merge has to find, until the target has them. */
  private async addFor(version: Version, needed: Set<number>): Promise<void> {
    const place = await this.ours(version);
    if (!place) for (const revision of await this.makersOf(version)) needed.add(revision);
    if (this.history.isDirectory(version.arrival)) return;
    const stay = this.pair.lineages.stayOf(version.arrival);
    const all = textVersions(this.history, { stay, revision: version.revision });
    const oldest = all.findIndex(({ revision }) => this.isOpen(revision));
    if (oldest < 0) return;
    const versions = all.slice(Math.max(0, oldest - 1)).map(placeOf);
    const isTaken = (revision: number): boolean => this.chosen.has(revision) || needed.has(revision);
    const own = place ? await this.textAt(place) : NO_TEXT;
    let sought: Lines[] = [];
    for (let at = versions.length - 1; at > 0; at--) {
      const { revision = 0 } = versions[at] ?? {};
      if (sought.length === 0 && !isTaken(revision)) continue;
      const ahead = versions.slice(Math.max(0, at - (sought.length > 0 ? READ_AHEAD : 1)), at + 1);
      const [old, now] = (await Promise.all(ahead.map((one) => this.textAt(one)))).slice(-2);
      if (!old || !now || !own?.lines) return;
      if (this.texts.question.context.signal?.aborted) throw cancellation();
      const hunks = this.hunksBetween(old, now) ?? [{ old: [0, Infinity], now: [0, Infinity] }];
      if (this.isOpen(revision) && hunks.some((hunk) => sought.some((lines) => collide(lines, hunk.now))))
        needed.add(revision);
      const moved = old.lines ? sought.map((lines) => linesBefore(lines, hunks)) : sought;
      sought = distinct([...moved, ...(isTaken(revision) ? hunks.map((hunk) => hunk.old) : [])]);
      const apart = sought.length > 0 && this.hunksBetween(old, own);
      if (apart) sought = sought.filter((lines) => apart.some((hunk) => collide(lines, hunk.old)));
    }
  }

  /** Nothing where either has no lines. */
  private hunksBetween(old: Text, now: Text): Hunk[] | null {
    const known = remember(this.hunks, old, () => new Map<Text, Hunk[] | null>());
    return remember(known, now, () => old.lines && now.lines && hunksOf(old.lines, now.lines));
  }

  /** The unmerged revisions that made a file which the target lacks, or its folder. */
  private async makersOf({ arrival, revision }: Version): Promise<number[]> {
    const made = ancestry(arrival, revision)
      .map((segment) => segment.arrival.first)
      .filter((first) => this.isOpen(first));
    const folder = versionAt(this.history, { path: parentOf(arrival.path), revision });
    const isFolderLacking =
      folder && isWithin(folder.arrival.path, this.pair.left.stay.path) && !(await this.ours(folder));
    return unique([...made.slice(-1), ...(isFolderLacking ? await this.makersOf(folder) : [])]);
  }

  private textAt(place: Location): Promise<Text | undefined> {
    return remember(this.read, JSON.stringify(place), async () => {
      try {
        if (this.read.size < MOST_TEXTS) return textOf(await this.texts.read(place));
      } catch (error) {
        if (!hasCode(error, 'too-large', 'forbidden')) throw error;
      }
      this.isComplete = false;
      return undefined;
    });
  }
}
