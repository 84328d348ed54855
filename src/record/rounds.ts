/** Keeps a result for each key. */
export type Memo<Key, Value> = (key: Key, make: () => Value) => Value;

/**
 * A question about the record is put again after each round of fetching. What it worked out from known values is kept, so
 * that a round costs only what the last one left open.
 */
export class Rounds {
  private round = 0;
  private gaps = 0;

  next(): void {
    this.round++;
  }

  /** What is being worked out rests on a value that is not known. */
  noteGap(): void {
    this.gaps++;
  }

  memo<Key, Value>(): Memo<Key, Value> {
    const entries = new Map<Key, { value: Value; openIn: number | undefined }>();
    return (key, make) => {
      const entry = entries.get(key);
      if (entry && entry.openIn === undefined) return entry.value;
      if (entry?.openIn === this.round) {
        this.noteGap();
        return entry.value;
      }
      const { gaps } = this;
      const value = make();
      entries.set(key, { value, openIn: this.gaps === gaps ? undefined : this.round });
      return value;
    };
  }
}
