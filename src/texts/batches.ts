import { setTimeout as pause } from 'node:timers/promises';
import type { Location } from '../common/paths';

/** The most texts in one batch. */
export const BATCH_SIZE = 64;
/** Two processes for fewer would be no gain. */
const LEAST = 3;
/** Those who have just been answered need a moment to ask again. */
const GATHER_MS = 4;

interface Batch {
  readonly places: Location[];
  readonly contents: Promise<readonly Buffer[] | undefined>;
}

/** Gathers the texts that are asked for at about the same time, and reads one batch after the other. */
export class Batches {
  private open?: Batch;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly readAll: (places: readonly Location[]) => Promise<readonly Buffer[] | undefined>) {}

  /** Nothing if the text has to be read by itself. */
  async read(place: Location): Promise<Buffer | undefined> {
    if (!this.open || this.open.places.length === BATCH_SIZE) this.open = this.begin();
    const { places, contents } = this.open;
    const position = places.push(place) - 1;
    return (await contents)?.[position];
  }

  private begin(): Batch {
    const places: Location[] = [];
    const contents = this.last
      .then(() => pause(GATHER_MS))
      .then(() => {
        if (this.open?.places === places) this.open = undefined;
        return places.length < LEAST ? undefined : this.readAll(places);
      });
    this.last = contents.catch(() => undefined);
    return { places, contents };
  }
}
