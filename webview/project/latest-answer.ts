import { messageOf } from '../../src/common/errors';
import { withoutFlags } from '../../src/common/wording';
import { element, fill, link, notice, waiting } from '../dom';

/** A place that shows the wait for an answer, or its failure. Only the latest question counts. */
export class LatestAnswer {
  private asked = 0;

  constructor(readonly place: HTMLElement) {}

  /** `ask` is told whether its question is still the latest. */
  await(message: string, ask: (isLatest: () => boolean) => Promise<void>): void {
    const own = ++this.asked;
    fill(this.place, waiting(message));
    this.watch(ask(() => own === this.asked));
  }

  /** Adds a link that carries the latest question further. */
  offer(label: string, work: () => Promise<void>): void {
    this.place.append(
      element(
        'p',
        {},
        link(label, () => this.watch(work())),
      ),
    );
  }

  private watch(work: Promise<void>): void {
    const own = this.asked;
    work.catch(
      (error: unknown) => own === this.asked && fill(this.place, notice('warning', withoutFlags(messageOf(error)))),
    );
  }

  drop(): void {
    this.asked++;
  }
}

export function warningsOf({ warnings }: { readonly warnings: readonly string[] }): HTMLElement[] {
  return warnings.map((warning) => notice('warning', withoutFlags(warning)));
}
