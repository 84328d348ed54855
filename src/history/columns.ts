/** Stands for "no path node" and "no change" in integer columns. */
export const NONE = -1;

/** A growing list of integers. A history has millions of rows, too many to keep as objects. */
export class Column {
  length: number;

  constructor(private values: Int32Array = new Int32Array(0)) {
    this.length = values.length;
  }

  at(index: number): number {
    return this.values[index] ?? NONE;
  }

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Int32Array(Math.max(1024, this.length * 2));
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  /** How many values are at most `limit`. They must ascend. Every walk asks this, so it does without `firstAbove`. */
  countUpTo(limit: number): number {
    const { values } = this;
    let low = 0;
    let high = this.length;
    if ((values[high - 1] ?? 0) <= limit) return high;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((values[middle] ?? 0) > limit) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}

/** The first index in `start..end` whose key is above `limit`, or `end`. Keys must ascend. */
export function firstAbove(start: number, end: number, limit: number, keyAt: (index: number) => number): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyAt(middle) > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

function countKeys(keys: Int32Array, counts: Int32Array): void {
  for (let pair = 0; pair < keys.length; pair++) {
    const key = keys[pair] ?? NONE;
    if (key !== NONE) counts[key + 2] = (counts[key + 2] ?? 0) + 1;
  }
}

function store(keys: Int32Array, values: Int32Array, starts: Int32Array): Int32Array {
  const stored = new Int32Array(starts.at(-1) ?? 0);
  for (let pair = 0; pair < keys.length; pair++) {
    const key = keys[pair] ?? NONE;
    if (key === NONE) continue;
    const slot = starts[key + 1] ?? 0;
    stored[slot] = values[pair] ?? NONE;
    starts[key + 1] = slot + 1;
  }
  return stored;
}

/** A list of integers for each key in `0..keyCount`, all in one array. Unknown keys have empty lists. */
export class Groups {
  private readonly starts: Int32Array;
  private readonly values: Int32Array;

  /** Pair by pair, in order. A key of NONE leaves its pair out. */
  constructor(
    private readonly keyCount: number,
    keys: Int32Array,
    values: Int32Array,
  ) {
    // Counted two slots on, so that storing moves each key's start into its place.
    const starts = (this.starts = new Int32Array(keyCount + 2));
    countKeys(keys, starts);
    for (let key = 2; key < starts.length; key++) starts[key] = (starts[key] ?? 0) + (starts[key - 1] ?? 0);
    this.values = store(keys, values, starts);
  }

  start(key: number): number {
    return key < 0 || key >= this.keyCount ? 0 : (this.starts[key] ?? 0);
  }

  end(key: number): number {
    return key < 0 || key >= this.keyCount ? 0 : (this.starts[key + 1] ?? 0);
  }

  readonly valueAt = (slot: number): number => this.values[slot] ?? NONE;

  /** The slot of the key's first value above `limit`, or `end(key)`. Values must ascend. */
  slotAbove(key: number, limit: number): number {
    return firstAbove(this.start(key), this.end(key), limit, this.valueAt);
  }

  /** The values of `count` keys from `first` on, one list after the other. */
  ofKeys(first: number, count: number): Int32Array {
    return this.values.subarray(this.starts[first], this.starts[first + count]);
  }

  all(): Int32Array {
    return this.values;
  }

  /** The key's largest value up to `limit`, or NONE. */
  lastUpTo(key: number, limit: number): number {
    const slot = this.slotAbove(key, limit);
    return slot > this.start(key) ? this.valueAt(slot - 1) : NONE;
  }

  /** The key's values in `low..high`, both included. */
  between(key: number, low: number, high: number): number[] {
    const found: number[] = [];
    const end = this.slotAbove(key, high);
    for (let slot = this.slotAbove(key, low - 1); slot < end; slot++) found.push(this.valueAt(slot));
    return found;
  }
}
