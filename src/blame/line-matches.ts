import { ascending, groupBy } from '../common/collections';
import { uniquePositions } from '../texts/alignment';

/** A line of another text that may be the origin of one of ours. */
export interface Candidate<Text> {
  readonly text: Text;
  readonly line: number;
  /** Candidates with the same one are equally good answers. */
  readonly writer: number;
}

interface Keyed {
  readonly keys: readonly string[];
}

/** More equal neighbours on one side settle nothing more. */
const MOST_NEIGHBOURS = 12;
/** Comparing each blank line of a huge merge with each other would take minutes. */
const MOST_RIVALS = 2000;

/** Braces and blank lines are equal by chance. */
function isTelling(key: string): boolean {
  return /[\w\P{ASCII}]/u.test(key);
}

function equalNeighbours(keys: readonly string[], line: number, other: readonly string[], otherLine: number): number {
  function towards(step: number): number {
    let count = 0;
    for (let at = step; count < MOST_NEIGHBOURS && keys[line + at] === other[otherLine + at]; at += step) {
      count++;
      if (keys[line + at] === undefined) break;
    }
    return count;
  }
  return towards(-1) + towards(1);
}

/** Pairs lines with candidates of the same text. Its neighbours choose among several, and a tie gives no answer. */
export function matchLines<Text extends Keyed>(
  keys: readonly string[],
  lines: readonly number[],
  candidates: readonly Candidate<Text>[],
): Map<number, Candidate<Text>> {
  const byKey = groupBy(candidates, ({ text, line }) => text.keys[line]);
  const wanted = groupBy(lines, (line) => keys[line] ?? '');
  const matches = new Map<number, Candidate<Text>>();
  for (const [key, equals] of wanted) {
    const rivals = byKey.get(key) ?? [];
    const hasOneWriter = rivals.every(({ writer }) => writer === rivals[0]?.writer);
    if (rivals.length > MOST_RIVALS && !hasOneWriter) continue;
    for (const line of equals) {
      const scores = rivals
        .slice(0, MOST_RIVALS)
        .map((rival) => equalNeighbours(keys, line, rival.text.keys, rival.line));
      const top = Math.max(...scores);
      const [best, ...tied] = rivals.filter((_, position) => scores[position] === top);
      const isAccounted = hasOneWriter && equals.length <= rivals.length;
      if (best && (top > 0 || isAccounted) && tied.every(({ writer }) => writer === best.writer))
        matches.set(line, best);
    }
  }
  return matches;
}

/** Where the lines that have no match yet stand in another text: those that it has only once, and those beside a known one. */
export function placesIn<Text extends Keyed>(
  other: Text,
  keys: readonly string[],
  lines: readonly number[],
  matches: ReadonlyMap<number, Candidate<Text>>,
): Map<number, number> {
  const positions = uniquePositions(other.keys);
  const open = lines.filter((line) => !matches.has(line)).sort(ascending);
  const places = new Map<number, number>();
  for (const line of open) {
    const position = positions.get(keys[line] ?? '') ?? -1;
    if (position >= 0 && isTelling(keys[line] ?? '')) places.set(line, position);
  }
  for (const step of [1, -1]) {
    for (const line of step > 0 ? open : open.toReversed()) {
      const match = matches.get(line - step);
      const beside = places.get(line - step) ?? (match?.text === other ? match.line : undefined);
      if (!places.has(line) && beside !== undefined && other.keys[beside + step] === keys[line])
        places.set(line, beside + step);
    }
  }
  return places;
}
