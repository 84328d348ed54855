import type { Lines } from '../../texts/hunks';
import { eachSide, outcomeOf, type Region, regionsOf, type ThreeWays } from '../../texts/regions';
import { clash, withPlainEnd } from './conflicted-text';

type Sides = ThreeWays<readonly string[]>;

/** A longer conflict is not gone through word by word. */
const MOST_LINES = 400;

// Not \s, which would take a byte of some UTF-8 letters for a space.
const SPACE = /[ \t\r\n\f\v]+/g;
/** With the space before it. A version number is one word. */
const WORD = /[ \t\n]*(?:[\w\x80-\uffff]+(?:\.\d\w*)*|[^ \t\n])|[ \t\n]+$/g;

export const squeezed = (line: string): string => line.replace(SPACE, '');

/** Two additions at one place have no order, so they overlap too. */
const overlap = (one: Lines, other: Lines): boolean =>
  (one[0] < other[1] && other[0] < one[1]) || (one[0] === other[1] && other[0] === one[1]);

function whole(regions: readonly Region[]): string[] | undefined {
  const parts = regions.map(outcomeOf);
  return parts.includes(undefined) ? undefined : parts.flatMap((part) => part ?? []);
}

/** Where one side, or the difference between the two, is only white space. */
export function mergedButForSpace(sides: Sides): string[] | undefined {
  const { base, mine, theirs } = eachSide(sides, (lines) => squeezed(lines.join('')));
  const byLines = whole(regionsOf(sides, squeezed, clash));
  if (byLines) return byLines;
  if (theirs === base || theirs === mine) return [...sides.mine];
  return mine === base ? [...sides.theirs] : undefined;
}

/** Where the edits meet, but no line has both. */
export function mergedNeighbours(sides: Sides): string[] | undefined {
  return whole(regionsOf(sides, squeezed, overlap));
}

/** Where no word has both edits. */
export function mergedByWords(sides: Sides): string[] | undefined {
  if (Math.max(sides.base.length, sides.mine.length, sides.theirs.length) > MOST_LINES) return undefined;
  const words = eachSide(sides, (lines) => withPlainEnd(lines.join('')).match(WORD) ?? []);
  const merged = whole(regionsOf(words, squeezed, overlap));
  return merged && (merged.join('').match(/.*\n|.+/g) ?? []);
}

/** Where they deleted all the lines. */
export function deletedToo({ theirs }: Sides): string[] | undefined {
  return theirs.length === 0 ? [] : undefined;
}
