import { setTimeout as pause } from 'node:timers/promises';
import type { Location } from '../common/paths';

/** Those who have just been answered need a moment to ask again. */
const GATHER_MS = 4;

/** For each place its text, or nothing if that has to be read by itself. */
export type BatchContents = readonly Promise<Buffer | undefined>[];

export interface BatchReader {
  /** The most texts in one batch. */
  readonly size: number;
  /** Whether a batch waits for the one before, and grows meanwhile. */
  readonly takesTurns: boolean;
  readonly readAll: (places: readonly Location[]) => BatchContents;
}

interface Batch {
  readonly places: Location[];
  readonly contents: Promise<BatchContents>;
}

/** Gathers the texts that are asked for at about the same time. */
export class Batches {
  private open?: Batch;
  private last: Promise<unknown> = Promise.resolve();

  constructor(readonly reader: BatchReader) {}

  /** Nothing if the text has to be read by itself. */
  async read(place: Location): Promise<Buffer | undefined> {
    if (!this.open || this.open.places.length === this.reader.size) this.open = this.begin();
    const { places, contents } = this.open;
    const position = places.push(place) - 1;
    return (await contents)[position];
  }

  private begin(): Batch {
    const places: Location[] = [];
    const contents = this.last.then(async () => {
      for (let count = -1; count < places.length; await pause(GATHER_MS)) count = places.length;
      if (this.open?.places === places) this.open = undefined;
      return this.reader.readAll(places);
    });
    if (this.reader.takesTurns) this.last = contents.then((all) => Promise.allSettled(all));
    return { places, contents };
  }
}
