import { groupBy, remember, unique } from '../common/collections';
import { hasCode, isServerFailure, LineageError, required } from '../common/errors';
import { t } from '../common/language';
import type { Location } from '../common/paths';
import { Flag } from '../history/change-log';
import { MERGEINFO } from '../history/property-names';
import type { Lineages } from '../lineage/lineages';
import { placeOf, type Moment } from '../lineage/moment';
import { MergeRecord } from '../record/merge-record';
import type { LineOrigin } from '../results/blame';
import { OLDER } from '../svn/blame';
import type { PropertyFetcher, Reading } from '../targets/property-fetcher';
import { keysOf } from '../texts/line-keys';
import { textOf, type Text } from '../texts/readings';
import { textVersions } from '../texts/versions';
import type { Blamed } from './blame-store';
import { matchLines, placesIn, type Candidate } from './line-matches';
import { MergeSources, type Merge, type Source } from './merge-sources';
import type { PlainBlame } from './plain-blame';

/** For one question. Asking again goes on from there. */
const MOST_SOURCES = 400;
/** How far back the writer is sought of a line that a merge took from outside the merged changes. */
const MOST_EARLIER_VERSIONS = 150;

export interface BlamedText extends Blamed {
  readonly version: Moment;
  readonly reading: Text;
  readonly keys: readonly string[];
}

/** Null for a line that could not be followed this time. */
type Origins = Map<number, LineOrigin | null>;

/** Gives a line's origin as `svn blame` sees it, the same object for the lines of one revision. */
export function plainOrigins(
  { history, log }: Lineages,
  version: Moment,
  { unindexed }: Blamed,
): (revision: number) => LineOrigin {
  const paths = new Map(textVersions(history, version).map(({ stay, revision }) => [revision, stay.path]));
  const { first, change } = version.stay.guid.family.origin;
  const isCutOff = log.has(change, Flag.HiddenSource) && unindexed.length === 0;
  const known = new Map<number, LineOrigin>();
  return (revision) =>
    remember(known, revision, () => ({
      revision,
      path: paths.get(revision) ?? null,
      merges: [],
      caveat: isCutOff && revision === first ? 'unreadable' : null,
    }));
}

/** Adds the merges that came after a line was written. */
export function broughtBy(origin: LineOrigin, merges: readonly Location[]): LineOrigin {
  const last = origin.merges.at(-1)?.revision ?? origin.revision;
  const later = merges.filter(({ revision }) => revision > last);
  return later.length === 0 ? origin : { ...origin, merges: [...origin.merges, ...later] };
}

/** Follows lines through merges, by blaming each merge's source and finding them there. */
export class MergedLines {
  /** Why some lines were not followed. */
  failure?: string;
  private readonly texts = new Map<string, Promise<BlamedText>>();

  constructor(
    private readonly lineages: Lineages,
    private readonly fetcher: PropertyFetcher,
    private readonly plain: PlainBlame,
    private readonly whitespace: boolean,
  ) {}

  blamedText(version: Moment, blamed: Blamed): BlamedText {
    const reading = textOf(blamed.content);
    return { ...blamed, version, reading, keys: keysOf([reading], this.whitespace)[0] ?? [] };
  }

  /** Nothing while the record is not known. */
  async copyingMerges(moment: Moment): Promise<Location[] | undefined> {
    const { result, isComplete } = await this.readRecord((sources) => sources.copyingMerges(moment));
    return isComplete ? result : undefined;
  }

  async follow(text: BlamedText, lines: readonly number[]): Promise<Origins> {
    const byRevision = groupBy(lines, (line) => text.revisions[line] ?? OLDER);
    const changes = textVersions(this.lineages.history, text.version).filter(({ revision }) =>
      byRevision.has(revision),
    );
    const { result: merges } = await this.readRecord((sources) => changes.map((change) => sources.of(change)));
    const plainOrigin = plainOrigins(this.lineages, text.version, text);
    const origins: Origins = new Map(lines.map((line) => [line, plainOrigin(text.revisions[line] ?? OLDER)]));
    await Promise.all(
      changes.map(async (change, position) => {
        const [merge, own = []] = [merges[position], byRevision.get(change.revision)];
        if (merge === null) return;
        const found = merge && (await this.through(merge, text, own).catch((error: unknown) => this.giveUp(error)));
        const caveat = merge?.hasHiddenSource || found === 'unreadable' ? 'unreadable' : 'merge';
        const stopped: LineOrigin = { ...plainOrigin(change.revision), caveat };
        for (const line of own) {
          const origin = found === 'unreadable' ? undefined : found ? found.get(line) : null;
          origins.set(line, origin === undefined ? stopped : origin && broughtBy(origin, [placeOf(change)]));
        }
      }),
    );
    return origins;
  }

  /** The origins of those lines that are found in the merge's sources. */
  private async through({ sources }: Merge, merged: BlamedText, lines: readonly number[]): Promise<Origins> {
    const found = await Promise.all(sources.map((source) => this.load(source)));
    const [text = merged, ...others] = this.inOneReading([merged, ...found]);
    const loaded = sources.map((source, position) => ({ source, text: required(others[position], 'source') }));
    const matches = matchLines(
      text.keys,
      lines,
      loaded.flatMap(({ source, text: other }) => this.linesWrittenBy(source, other)),
    );

    // A conflict's other side also holds lines that older changes wrote, and the merger may have kept those.
    for (const { source, text: other } of loaded.reverse()) {
      const places = placesIn(other, text.keys, lines, matches);
      if (places.size === 0) continue;
      const isTold = [...places.values()].every((place) => other.revisions[place] !== OLDER);
      const wider = isTold ? other : await this.load({ ...source, count: source.count + MOST_EARLIER_VERSIONS });
      for (const [line, place] of places) {
        const writer = wider.revisions[place] ?? OLDER;
        if (writer !== OLDER) matches.set(line, { text: wider, line: place, writer });
      }
    }

    const origins: Origins = new Map();
    await Promise.all(
      [...groupBy(matches, ([, match]) => match.text)].map(async ([other, pairs]) => {
        const [there, copies] = await Promise.all([
          this.follow(other, unique(pairs.map(([, { line }]) => line))),
          this.copyingMerges(other.version),
        ]);
        for (const [line, match] of pairs) {
          const origin = there.get(match.line);
          origins.set(line, origin && copies ? broughtBy(origin, copies) : null);
        }
      }),
    );
    return origins;
  }

  /** One side of a merge may have been converted to another encoding. */
  private inOneReading(texts: readonly BlamedText[]): readonly BlamedText[] {
    if (!texts.some(({ reading }) => reading.isLegacy)) return texts;
    const keys = keysOf(
      texts.map(({ reading }) => reading),
      this.whitespace,
    );
    return texts.map((text, position) => ({ ...text, keys: keys[position] ?? [] }));
  }

  private linesWrittenBy({ version, count }: Source, text: BlamedText): Candidate<BlamedText>[] {
    const first = textVersions(this.lineages.history, version).at(-count)?.revision ?? 0;
    return text.revisions.flatMap((writer, line) => (writer >= first ? { text, line, writer } : []));
  }

  private load({ version, count }: Source): Promise<BlamedText> {
    return remember(this.texts, `${count}:${version.revision}:${version.stay.path}`, async () => {
      if (this.texts.size >= MOST_SOURCES)
        throw new LineageError(
          'history-too-large',
          t('At most {most} merged file versions are read at a time. Run it again to read more.', {
            most: MOST_SOURCES,
          }),
        );
      return this.blamedText(version, await this.plain.latest(version, count));
    });
  }

  /** No origins if the source will never tell any, and nothing if another try may. */
  private giveUp(error: unknown): Origins | 'unreadable' | undefined {
    if (hasCode(error, 'forbidden', 'not-found')) return 'unreadable';
    if (hasCode(error, 'binary', 'too-large')) return new Map();
    if (!isServerFailure(error) && !hasCode(error, 'history-too-large', 'svn-failed')) throw error;
    this.failure ??= error.message;
    return undefined;
  }

  private readRecord<Result>(compute: (sources: MergeSources) => Result): Promise<Reading<Result>> {
    const { lineages } = this;
    return this.fetcher.read(MERGEINFO, (reader) =>
      compute(new MergeSources(lineages, new MergeRecord(lineages.history, reader))),
    );
  }
}
