import { ascending, groupBy, once } from '../common/collections';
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
/** Comparing each blank line of a huge merge with each other would take minutes. Of more, those with like neighbours are taken. */
const MOST_RIVALS = 32;

/** How many lines before and after have to be equal for that, the strictest first. */
const CONTEXTS = [MOST_NEIGHBOURS, 4, 1].flatMap(
  (reach) =>
    [
      [reach, reach],
      [reach, 0],
      [0, reach],
    ] as const,
);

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

/** Finds, among many equal lines, those that stand where one of ours does. */
function rivalFinder<Text extends Keyed>(
  keys: readonly string[],
  all: readonly Candidate<Text>[],
): (line: number) => readonly Candidate<Text>[] {
  if (all.length <= MOST_RIVALS) return () => all;
  const around = (lines: readonly string[], line: number, [before, after]: readonly [number, number]): string =>
    `${Math.min(line, before)}\n${lines.slice(Math.max(0, line - before), line + after + 1).join('\n')}`;
  const indexes = CONTEXTS.map((context) => ({
    context,
    // Those of one writer with equal neighbours are equally good, so the first stands for them.
    byContext: once(() => {
      const groups = groupBy(all, ({ text, line }) => around(text.keys, line, context));
      for (const [key, group] of groups)
        if (group.length > MOST_RIVALS)
          groups.set(
            key,
            [...groupBy(group, ({ writer }) => writer).values()].flatMap((own) => own.slice(0, 1)),
          );
      return groups;
    }),
  }));
  return (line) => {
    for (const { context, byContext } of indexes) {
      const rivals = byContext().get(around(keys, line, context));
      if (rivals) return rivals.length > MOST_RIVALS ? [] : rivals;
    }
    return all.slice(0, 1);
  };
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
    const all = byKey.get(key) ?? [];
    const isAccounted = equals.length <= all.length && all.every(({ writer }) => writer === all[0]?.writer);
    const rivalsOf = rivalFinder(keys, all);
    for (const line of equals) {
      const rivals = rivalsOf(line);
      const scores = rivals.map((rival) => equalNeighbours(keys, line, rival.text.keys, rival.line));
      const top = Math.max(...scores);
      const [best, ...tied] = rivals.filter((_, position) => scores[position] === top);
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
