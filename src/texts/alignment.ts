import { diffArrays } from 'diff';
import { remember } from '../common/collections';
import { firstAbove } from '../history/columns';

/** A line that the other text lacks. */
export const UNMATCHED = -1;
/** Between two anchors, a stretch that takes more edits than this counts as rewritten. */
const MOST_EDITS = 1500;

/** A text is compared with many others, so what follows from one text alone is kept. */
export function oncePerText<Result>(
  derive: (lines: readonly string[]) => Result,
): (lines: readonly string[]) => Result {
  const known = new WeakMap<readonly string[], Result>();
  return (lines) => remember(known, lines, () => derive(lines));
}

/** The position of each line that occurs once, and -1 for the others. */
export const uniquePositions = oncePerText((lines) => {
  const positions = new Map<string, number>();
  lines.forEach((line, index) => positions.set(line, positions.has(line) ? -1 : index));
  return positions;
});

/** The longest run of anchors whose positions in one text ascend. */
export function inOrder(anchors: readonly number[][], text: number): number[][] {
  const tails: number[] = [];
  const previous = anchors.map((anchor, index) => {
    const length = firstAbove(0, tails.length, anchor[text] ?? 0, (at) => anchors[tails[at] ?? 0]?.[text] ?? 0);
    tails[length] = index;
    return tails[length - 1] ?? -1;
  });
  const run: number[][] = [];
  for (let index = tails.at(-1) ?? -1; index >= 0; index = previous[index] ?? -1) run.push(anchors[index] ?? []);
  return run.reverse();
}

/** For each of the new lines, its position among the old ones. */
export function alignLines(old: readonly string[], now: readonly string[]): number[] {
  const [inOld, inNow] = [uniquePositions(old), uniquePositions(now)];
  const anchors = old
    .map((line) => [inOld.get(line) ?? -1, inNow.get(line) ?? -1])
    .filter((pair) => !pair.includes(-1));
  const positions = now.map(() => UNMATCHED);
  let [from, to] = [0, 0];
  for (const [oldEnd = 0, nowEnd = 0] of [...inOrder(anchors, 1), [old.length, now.length]]) {
    const isOpen = from < oldEnd && to < nowEnd;
    const steps = isOpen && diffArrays(old.slice(from, oldEnd), now.slice(to, nowEnd), { maxEditLength: MOST_EDITS });
    for (const { added, removed, count } of steps || []) {
      if (!added && !removed) for (let step = 0; step < count; step++) positions[to + step] = from + step;
      if (!added) from += count;
      if (!removed) to += count;
    }
    if (nowEnd < now.length) positions[nowEnd] = oldEnd;
    [from, to] = [oldEnd + 1, nowEnd + 1];
  }
  return positions;
}

/** A stretch in which two texts differ. */
export interface Difference {
  /** Where it begins in the new text. */
  readonly start: number;
  readonly removed: readonly string[];
  readonly added: readonly string[];
}

export function differencesOf(old: readonly string[], now: readonly string[]): Difference[] {
  const differences: Difference[] = [];
  let [from, start] = [0, 0];
  [...alignLines(old, now), old.length].forEach((position, line) => {
    if (position === UNMATCHED) return;
    if (position > from || line > start)
      differences.push({ start, removed: old.slice(from, position), added: now.slice(start, line) });
    [from, start] = [position + 1, line + 1];
  });
  return differences;
}
