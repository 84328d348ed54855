import { test } from 'vitest';

/** The usual run fits in a few minutes on two cores. `npm run test:all` goes much further. */
export const isThorough = Boolean(process.env.THOROUGH);

/** For a test that takes too long for the usual run. */
export const thoroughTest = test.runIf(isThorough);

/** An even sample, which is larger in a thorough run. */
export function sample<Item>(items: Item[], usual: number, thorough = Infinity): Item[] {
  const count = isThorough ? thorough : usual;
  if (items.length <= count) return items;
  if (count === 1) return items.slice(-1);
  return Array.from({ length: count }, (_, step) => items[Math.round((step * (items.length - 1)) / (count - 1))]);
}

/** For a longer search: RUNS=2000 SEED=7 npm test random-histories */
export function runs(seed: number, usual: number, thorough = 10 * usual) {
  const numRuns = Number(process.env.RUNS ?? (isThorough ? thorough : usual));
  return { seed: Number(process.env.SEED ?? seed), numRuns, endOnFailure: true };
}
