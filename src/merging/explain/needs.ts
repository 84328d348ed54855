import { ascending, remember, unique } from '../../common/collections';
import { cancellation, hasCode, required } from '../../common/errors';
import { isWithin, type Location, parentOf } from '../../common/paths';
import { Flag } from '../../history/change-log';
import { ancestry, type History, keyOf } from '../../history/history';
import { placeOf } from '../../lineage/moment';
import { collide, type Hunk, hunksOf, type Lines } from '../../texts/hunks';
import { type Text, textOf } from '../../texts/readings';
import type { Texts } from '../../texts/texts';
import { textVersions } from '../../texts/versions';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import { type Version, versionAt } from '../plan/versions';

/** The texts that are read for one merge. */
const MOST_TEXTS = 400;
/** The files that are followed besides those in conflict. A reformat of the whole project is named, and not gone into. */
const MOST_FILES = 60;
/** So many versions are passed over at first, where together they leave the lines alone. */
const FIRST_STRIDE = 4;

const NO_TEXT = textOf(Buffer.alloc(0));

/** What is read for one file. */
interface Past {
  readonly version: Version;
  /** The target's file, if it has one. */
  readonly place: Location | undefined;
  /** From the one before the oldest that is unmerged. */
  readonly versions: readonly Location[];
}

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

  private readonly followed = new Set<string>();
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
      const all = [...files, ...[...needed].flatMap((revision) => this.followedOf(revision))];
      // The walk from a file's newest version passes its older ones.
      const newest = new Map(all.sort((a, b) => a.revision - b.revision).map((one) => [keyOf(one.arrival), one]));
      const pasts: Past[] = [];
      for (const version of newest.values()) pasts.push(await this.pastOf(version));
      // Each walk begins with these, and a server answers several at once.
      const starts = pasts.flatMap(({ place, versions }) =>
        versions.length > 0 ? [place ?? [], versions.slice(-2)].flat() : [],
      );
      await Promise.all(starts.map((place) => this.textAt(place)));
      for (const past of pasts) await this.addFor(past, needed);
    }
    return [...needed].sort(ascending);
  }

  private followedOf(revision: number): Version[] {
    const changed = this.history.log.rowsOf(revision).length > MOST_FILES ? undefined : this.changedBy(revision);
    const fresh = changed?.map(({ arrival }) => keyOf(arrival)).filter((key) => !this.followed.has(key)) ?? [];
    if (!changed || this.followed.size + fresh.length > MOST_FILES) {
      this.isComplete = false;
      return [];
    }
    for (const key of fresh) this.followed.add(key);
    return changed;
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

  private async pastOf(version: Version): Promise<Past> {
    const { arrival, revision } = version;
    const all = this.history.isDirectory(arrival)
      ? []
      : textVersions(this.history, { stay: this.pair.lineages.stayOf(arrival), revision });
    const oldest = all.findIndex((one) => this.isOpen(one.revision));
    const versions = oldest < 0 ? [] : all.slice(Math.max(0, oldest - 1)).map(placeOf);
    return { version, place: await this.ours(version), versions };
  }

  /** Goes back through the file's versions with the lines that the merge has to find, until the target has them. */
  private async addFor({ version, place, versions }: Past, needed: Set<number>): Promise<void> {
    if (!place) for (const revision of await this.makersOf(version)) needed.add(revision);
    if (versions.length === 0) return;
    const isTaken = (revision: number): boolean => this.chosen.has(revision) || needed.has(revision);
    const own = place ? await this.textAt(place) : NO_TEXT;
    let [sought, stride, touchedAbove]: [Lines[], number, number] = [[], FIRST_STRIDE, -1];
    for (let at = versions.length - 1; at > 0;) {
      const { revision = 0 } = versions[at] ?? {};
      const taken = versions.findLastIndex((one, position) => position < at && isTaken(one.revision));
      if (sought.length === 0 && !isTaken(revision)) {
        at = taken;
        continue;
      }
      // The stride doubles until it meets a change of those lines, which is then found by halving.
      const reach = touchedAbove < 0 ? at - stride : Math.floor((at + touchedAbove) / 2);
      const to = isTaken(revision) ? at - 1 : Math.max(reach, taken, 0);
      const [old, now] = await Promise.all([to, at].map((one) => this.textAt(required(versions[one], 'version'))));
      if (!old || !now || !own?.lines) return;
      if (this.texts.question.context.signal?.aborted) throw cancellation();
      const hunks = this.hunksBetween(old, now) ?? [{ old: [0, Infinity], now: [0, Infinity] }];
      const isTouched = hunks.some((hunk) => sought.some((lines) => collide(lines, hunk.now)));
      if (isTouched && to < at - 1) {
        touchedAbove = to;
        continue;
      }
      if (isTouched && this.isOpen(revision)) needed.add(revision);
      const moved = old.lines ? sought.map((lines) => linesBefore(lines, hunks)) : sought;
      sought = distinct([...moved, ...(isTaken(revision) ? hunks.map((hunk) => hunk.old) : [])]);
      const hasChanged = isTouched || isTaken(revision);
      const apart = hasChanged && sought.length > 0 && this.hunksBetween(old, own);
      if (apart) sought = sought.filter((lines) => apart.some((hunk) => collide(lines, hunk.old)));
      if (hasChanged || to <= touchedAbove) touchedAbove = -1;
      [at, stride] = [to, hasChanged ? FIRST_STRIDE : 2 * stride];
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
