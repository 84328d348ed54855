/** Lets the question that is running decide whether a walk goes on. */
export interface WalkGuard {
  /** Throws to stop. `steps` were taken since the last call, and one question may take `limit` in this history. */
  readonly check: (steps: number, limit: number) => void;
}

const STEPS_PER_CHECK = 2048;
const STEPS = { least: 2_000_000, most: 30_000_000, perPath: 20 };

/**
 * Every walk through a history passes here. Copies normally put each file at no more paths than there are copies. A
 * directory that is copied into itself doubles them each time, and a walk through that would never end.
 */
export class WalkMeter {
  private readonly limit: number;
  private steps = 0;
  private ticks = 0;

  constructor(
    private readonly guard: WalkGuard | undefined,
    additions: number,
    copies: number,
  ) {
    this.limit = Math.max(STEPS.least, Math.min(STEPS.most, STEPS.perPath * additions * (copies + 1)));
  }

  /** `steps` is 0 for a look at a path that is already known, which may be cancelled but is not counted. */
  tick(steps: number): void {
    this.steps += steps;
    if (++this.ticks % STEPS_PER_CHECK !== 0) return;
    const taken = this.steps;
    this.steps = 0;
    this.guard?.check(taken, this.limit);
  }
}
