import { messageOf } from '../src/common/errors';
import type { LineageModel } from '../src/graph/lineage-model';
import type { TicketLink } from '../src/results/log';
import { ask } from './host';

export interface LogEvents {
  readonly onLoad: () => void;
  readonly onWarning: (message: string) => void;
}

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

/** Brings the messages and tickets of the revisions in sight, and has the engine search those of a directory. */
export class LogLoader {
  readonly tickets: Record<number, readonly TicketLink[]> = {};
  /** Why the text cannot be searched for. */
  searchProblem?: string;
  private searched = '';

  constructor(
    private readonly model: LineageModel,
    private readonly events: LogEvents,
  ) {}

  need(revision: number): void {
    if (revision > this.model.committedHead) return;
    if (!this.model.revision(revision)) this.loadMessage(revision);
    this.loadTickets(revision);
  }

  /** Calls `onFound` at once unless the engine has to be asked, and not at all if another search has begun since. */
  search(text: string, onFound: () => void): void {
    const { model } = this;
    if (model.lineage.identity.kind === 'file' || text === this.searched) return onFound();
    this.searched = text;
    const settle = (found: readonly number[] | undefined, problem?: string): void => {
      if (text !== this.searched) return;
      [model.found, this.searchProblem] = [found && new Set(found), problem];
      onFound();
    };
    if (text.trim() === '') return settle(undefined);
    ask({ type: 'search', text }).then(settle, (error: unknown) => settle([], messageOf(error)));
  }

  private readonly loadMessage = inBatches((revisions) =>
    this.load('Messages are not shown.', async () => {
      this.model.learn(await ask({ type: 'revisions', revisions }));
      return null;
    }),
  );

  private readonly loadTickets = inBatches((revisions) =>
    this.load('Tickets are not linked.', async () => {
      const { links, warning } = await ask({ type: 'tickets', revisions });
      Object.assign(this.tickets, links);
      return warning;
    }),
  );

  private async load(failure: string, work: () => Promise<string | null>): Promise<boolean> {
    const warning = await work().catch((error: unknown) => `${failure} ${messageOf(error)}`);
    if (warning === null) this.events.onLoad();
    else this.events.onWarning(warning);
    return warning === null;
  }
}
