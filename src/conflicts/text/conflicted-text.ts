import { alignLines } from '../../texts/alignment';
import type { Lines } from '../../texts/hunks';
import { areEqual, eachSide, outcomeOf, type Region, regionsOf, type ThreeWays } from '../../texts/regions';
import { type Codec, codecFor } from '../../texts/three-way';

/** So many lines on each side of a conflict must be as they were, for its resolution to be told from other edits. */
const CONTEXT = 2;

const LINE_END = /\r\n|\r|\n/g;

export const linesOf = (text: string): string[] => (text === '' ? [] : text.split(/(?<=\n|\r(?!\n))/));

export const withPlainEnd = (line: string): string => line.replace(LINE_END, '\n');

/** As in `svn`, two changes clash if they begin at one line, or have one in common. */
export const clash = (one: Lines, other: Lines): boolean =>
  one[0] === other[0] || (one[0] < other[1] && other[0] < one[1]);

const endingOf = (text: string): string | undefined => /\r\n|\r|\n/.exec(text)?.[0];

/** The three versions of a file, merged by lines as far as that goes. Line ends make no conflict. */
export class ConflictedText {
  readonly regions: readonly Region[];
  private readonly ending: string;
  /** The other side changed the line ends, and mine did not. */
  private readonly isConverted: boolean;
  readonly hasOtherLineEnds: boolean;

  private constructor(
    texts: ThreeWays<string>,
    private readonly codec: Codec,
  ) {
    const { base, mine, theirs } = eachSide(texts, endingOf);
    this.isConverted = base !== undefined && mine === base && (theirs ?? base) !== base;
    this.ending = (this.isConverted ? theirs : (mine ?? theirs)) ?? '\n';
    this.hasOtherLineEnds = new Set([base, mine, theirs].filter(Boolean)).size > 1;
    const own = (text: string): string[] => linesOf(text.replace(LINE_END, this.ending));
    const sides = { ...eachSide(texts, own), ...(!this.isConverted && { mine: linesOf(texts.mine) }) };
    this.regions = regionsOf(sides, withPlainEnd, clash);
  }

  /** Nothing for binary content. */
  static of(sides: ThreeWays<Buffer>): ConflictedText | undefined {
    const codec = codecFor([sides.base, sides.mine, sides.theirs].filter(({ length }) => length > 0));
    return codec && new ConflictedText(eachSide(sides, codec.decode), codec);
  }

  get conflicts(): Region[] {
    return this.regions.filter(({ changedBy }) => changedBy === 'both');
  }

  /** The whole text, with some lines for each conflict. */
  filledWith(linesFor: (conflict: Region) => readonly string[]): Buffer {
    const lines = this.regions.flatMap(
      (region) => outcomeOf(region) ?? linesFor(region).map((line) => line.replace(LINE_END, this.ending)),
    );
    const ended = lines.map((line, at) => (at === lines.length - 1 || endingOf(line) ? line : line + this.ending));
    return this.codec.encode(ended.join(''));
  }

  withMarkers(): Buffer {
    return this.filledWith(({ mine, theirs }) => [
      '<<<<<<< mine\n',
      ...mine,
      '=======\n',
      ...theirs,
      '>>>>>>> theirs\n',
    ]);
  }

  /** The lines of another version of the file. */
  read(content: Buffer): string[] {
    return linesOf(this.codec.decode(content)).map(withPlainEnd);
  }

  /** What stands in the place of each conflict in a resolved text, where that is plain to see. */
  resolutionsIn(resolved: Buffer): Map<Region, string[]> {
    const [lines, found] = [this.read(resolved), new Map<Region, string[]>()];
    const parts = this.regions.map((region) => (outcomeOf(region) ?? []).map(withPlainEnd));
    const agreed = parts.flat();
    const positions = alignLines(lines, agreed);
    const standsAt = (start: number, context: readonly string[]): boolean =>
      start >= 0 && areEqual(lines.slice(start, start + context.length), context);
    const starts: number[] = [];
    parts.reduce((start, { length }) => (starts.push(start), start + length), 0);
    const gaps = this.regions.flatMap((region, position) =>
      region.changedBy === 'both' ? { region, at: starts[position] ?? 0 } : [],
    );
    for (const [position, { region, at }] of gaps.entries()) {
      const above = agreed.slice(Math.max(gaps[position - 1]?.at ?? 0, at - CONTEXT), at);
      const below = agreed.slice(at, Math.min(gaps[position + 1]?.at ?? Infinity, at + CONTEXT));
      if (gaps[position - 1]?.at === at || gaps[position + 1]?.at === at) continue;
      // The outermost line is looked up, as the nearest may be a brace that the resolution has too.
      const top = above.length === 0 ? 0 : (positions[at - above.length] ?? -1);
      const bottom = below.length === 0 ? lines.length : (positions[at + below.length - 1] ?? -1) + 1 - below.length;
      if (standsAt(top, above) && standsAt(bottom, below) && top + above.length <= bottom)
        found.set(region, lines.slice(top + above.length, bottom));
    }
    return found;
  }
}
