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

/** A list of integers for each key in `0..keyCount`, all in one array. Unknown keys have empty lists. */
export class Groups {
  private readonly starts: Int32Array;
  private readonly values: Int32Array;

  /** `fill` runs twice, to count and then to store, and must add the same pairs both times. */
  constructor(
    private readonly keyCount: number,
    fill: (add: (key: number, value: number) => void) => void,
  ) {
    const starts = new Int32Array(keyCount + 1);
    fill((key) => {
      starts[key + 1] = (starts[key + 1] ?? 0) + 1;
    });
    for (let key = 1; key <= keyCount; key++) starts[key] = (starts[key] ?? 0) + (starts[key - 1] ?? 0);

    const values = new Int32Array(starts[keyCount] ?? 0);
    const next = starts.slice();
    fill((key, value) => {
      const slot = next[key] ?? 0;
      values[slot] = value;
      next[key] = slot + 1;
    });
    this.starts = starts;
    this.values = values;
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

  /** The key's smallest value above `limit`, or NONE. */
  nextAbove(key: number, limit: number): number {
    const slot = this.slotAbove(key, limit);
    return slot < this.end(key) ? this.valueAt(slot) : NONE;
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
