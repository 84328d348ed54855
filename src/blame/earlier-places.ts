import { diffArrays } from 'diff';
import { groupBy } from '../common/collections';
import { alignLines, differencesOf, UNMATCHED } from '../texts/alignment';

/** A run with fewer letters and digits is equal to another by chance. */
const FEWEST_MOVED_LETTERS = 20;
const MOST_TOKEN_EDITS = 2000;
/** A line that stands this often in a text starts no run. */
const MOST_STARTS = 20;

/** Lines of a new text, each with the line of an older one that it stands for. */
export type Places = Map<number, number>;

export function unmatchedIn(old: readonly string[], now: readonly string[]): { removed: number[]; added: number[] } {
  const positions = alignLines(old, now);
  const kept = new Set(positions);
  return {
    removed: [...old.keys()].filter((line) => !kept.has(line)),
    added: [...now.keys()].filter((line) => positions[line] === UNMATCHED),
  };
}

/** Whether a change took back another: it put back all that the other removed, and removed all that it added. */
export function undoes(
  [first = [], second = []]: readonly (readonly string[])[],
  [third = [], fourth = []]: readonly (readonly string[])[],
): boolean {
  const balance = new Map<string, number>();
  for (const [keys, weight] of [
    [first, -1],
    [second, 1],
    [third, -1],
    [fourth, 1],
  ] as const)
    for (const key of keys) balance.set(key, (balance.get(key) ?? 0) + weight);
  return [...balance.values()].every((count) => count === 0);
}

/** For a reformat: each rewritten line goes to the old one that most of its words came from. `old` and `now` are the lines as they read. */
export function likePlaces(
  keys: readonly (readonly string[])[],
  [old = [], now = []]: readonly (readonly string[])[],
): Places {
  const tokensOf = (lines: readonly string[], start: number, count: number): { word: string; line: number }[] =>
    lines
      .slice(start, start + count)
      .flatMap((text, offset) =>
        (text.toLowerCase().match(/[\p{L}\p{N}]+|\S/gu) ?? []).map((word) => ({ word, line: start + offset })),
      );
  const places: Places = new Map();
  let growth = 0;
  for (const { start, removed, added } of differencesOf(keys[0] ?? [], keys[1] ?? [])) {
    const from = start - growth;
    growth += added.length - removed.length;
    const [before, after] = [tokensOf(old, from, removed.length), tokensOf(now, start, added.length)];
    const parts = diffArrays(
      before.map(({ word }) => word),
      after.map(({ word }) => word),
      { maxEditLength: MOST_TOKEN_EDITS },
    );
    const votes: { line: number; source: number; weight: number }[] = [];
    let [left, right] = [0, 0];
    for (const part of parts ?? []) {
      if (!part.added && !part.removed)
        part.value.forEach((word, step) =>
          votes.push({
            line: after[right + step]?.line ?? 0,
            source: before[left + step]?.line ?? 0,
            weight: word.length,
          }),
        );
      if (!part.added) left += part.count;
      if (!part.removed) right += part.count;
    }
    for (const [line, own] of groupBy(votes, (vote) => vote.line)) {
      const sums = [...groupBy(own, ({ source }) => source)].map(([source, all]) => ({
        source,
        weight: all.reduce((sum, { weight }) => sum + weight, 0),
      }));
      const [best] = sums.sort((a, b) => b.weight - a.weight);
      if (best && 3 * best.weight >= (now[line] ?? '').replace(/\s/g, '').length) places.set(line, best.source);
    }
    if (added.length === removed.length)
      added.forEach((_, offset) => places.set(start + offset, places.get(start + offset) ?? from + offset));
  }
  return places;
}

/** The runs of added lines that are runs of removed ones, in this text or another. */
export function movedPlaces(
  old: readonly string[],
  removed: readonly number[],
  now: readonly string[],
  added: readonly number[],
): Places {
  const [isRemoved, isAdded, starts] = [new Set(removed), new Set(added), groupBy(removed, (line) => old[line])];
  const places: Places = new Map();
  for (const line of added) {
    const sources = places.has(line) ? [] : (starts.get(now[line]) ?? []);
    const runs = (sources.length > MOST_STARTS ? [] : sources).map((source) => {
      let length = 1;
      while (
        isAdded.has(line + length) &&
        isRemoved.has(source + length) &&
        now[line + length] === old[source + length]
      )
        length++;
      return { source, length };
    });
    const [best] = runs.sort((a, b) => b.length - a.length);
    if (
      !best ||
      (now
        .slice(line, line + best.length)
        .join('')
        .match(/[\p{L}\p{N}]/gu)?.length ?? 0) < FEWEST_MOVED_LETTERS
    )
      continue;
    for (let step = 0; step < best.length; step++) places.set(line + step, best.source + step);
  }
  return places;
}
