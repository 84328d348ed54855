import { signal } from '@preact/signals-core';
import { messageOf } from '../../src/common/errors';
import { t } from '../../src/common/language';
import type { LineageModel } from '../../src/graph/lineage-model';
import type { TicketLink } from '../../src/results/log';
import { ask } from '../host';

/** Asks for each revision once, and for those that were wanted meanwhile together. `load` gives false to stop for good. */
function inBatches(load: (revisions: number[]) => Promise<boolean>): (revision: number) => void {
  const asked = new Set<number>();
  let waiting: number[] = [];
  let isBusy = false;
  async function drain(): Promise<void> {
    isBusy = true;
    // Lets the rest of the rows be drawn first.
    await Promise.resolve();
    while (waiting.length > 0) {
      const batch = waiting;
      waiting = [];
      if (!(await load(batch))) return;
    }
    isBusy = false;
  }
  return (revision) => {
    if (asked.has(revision)) return;
    asked.add(revision);
    waiting.push(revision);
    if (!isBusy) void drain();
  };
}

/** Brings the messages and tickets of the revisions in sight. */
export class LogLoader {
  readonly tickets: Record<number, readonly TicketLink[]> = {};
  private readonly arrivals = signal(0);
  readonly warnings = signal<readonly string[]>([]);

  constructor(private readonly model: LineageModel) {}

  /** Has the effect or the template that calls it run again whenever a batch has come. */
  watch(): void {
    void this.arrivals.value;
  }

  need(revision: number): void {
    if (revision > this.model.committedHead) return;
    if (!this.model.revision(revision)) this.loadMessage(revision);
    this.loadTickets(revision);
  }

  private readonly loadMessage = inBatches((revisions) =>
    this.load(t('The log messages could not be loaded.'), async () => {
      this.model.learn(await ask({ type: 'revisions', revisions }));
      return null;
    }),
  );

  private readonly loadTickets = inBatches((revisions) =>
    this.load(t('Tickets are not linked.'), async () => {
      const { links, warning } = await ask({ type: 'tickets', revisions });
      Object.assign(this.tickets, links);
      return warning;
    }),
  );

  private async load(failure: string, work: () => Promise<string | null>): Promise<boolean> {
    const warning = await work().catch((error: unknown) => `${failure} ${messageOf(error)}`);
    if (warning === null) this.arrivals.value++;
    else this.warnings.value = [...this.warnings.value, warning];
    return warning === null;
  }
}
