import { differencesOf } from './alignment';

/** Lines `start` up to `end`. It is empty where lines were only added. */
export type Lines = readonly [start: number, end: number];

export interface Hunk {
  readonly old: Lines;
  readonly now: Lines;
}

export function hunksOf(old: readonly string[], now: readonly string[]): Hunk[] {
  let growth = 0;
  return differencesOf(old, now).map(({ start, removed, added }) => {
    const from = start - growth;
    growth += added.length - removed.length;
    return { old: [from, from + removed.length], now: [start, start + added.length] };
  });
}

/** As in a three-way merge, changes that only meet collide too. */
export const collide = (one: Lines, other: Lines): boolean => one[0] <= other[1] && other[0] <= one[1];
