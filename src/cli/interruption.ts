import { setImmediate } from 'node:timers/promises';
import { cancellation } from '../common/errors';

const SIGNALS = ['SIGINT', 'SIGTERM'];

export type Interrupter = Pick<Interruption, 'signal' | 'during' | 'unlessInterrupted'>;

/**
 * Node.js runs a signal's handler only when it is idle, so with one in place Ctrl+C would wait for a long walk to end.
 * Signals are therefore caught only while there is something to put in order, and otherwise end the process at once.
 */
export class Interruption {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  private holds = 0;

  /** While the work runs, a signal aborts `signal` instead. */
  readonly during = async <Result>(work: () => Promise<Result>): Promise<Result> => {
    if (this.holds++ === 0) for (const name of SIGNALS) process.on(name, this.abort);
    try {
      return await work();
    } finally {
      // A signal that has come but has not been handled would go with its handler.
      if (this.holds === 1) await setImmediate().then(() => setImmediate());
      if (--this.holds === 0) for (const name of SIGNALS) process.off(name, this.abort);
    }
  };

  /** The same, for work that is pointless after a signal even if it has succeeded. */
  readonly unlessInterrupted = async <Result>(work: () => Promise<Result>): Promise<Result> => {
    const result = await this.during(work);
    if (this.signal.aborted && this.holds === 0) throw cancellation();
    return result;
  };

  private readonly abort = (): void => this.controller.abort();
}
