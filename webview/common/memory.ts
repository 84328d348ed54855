import type { VisitMemory } from '../../src/protocol';
import { tell } from '../host';

/** What Back and a reload bring back of one visit. The host keeps it. */
export class Memory {
  constructor(
    private readonly visit: number,
    public kept: VisitMemory,
  ) {}

  keep(change: VisitMemory): void {
    const kept = { ...this.kept, ...change };
    if (JSON.stringify(kept) !== JSON.stringify(this.kept)) tell({ type: 'remember', visit: this.visit, memory: kept });
    this.kept = kept;
  }
}
