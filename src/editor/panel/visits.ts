import * as v from 'valibot';
import type { LocalPath, RepoPath } from '../../common/paths';
import { memorySchema, type PairSide, type VisitMemory } from '../../protocol';
import type { HistoryTarget, LocalTarget } from '../../targets/target';

const LONGEST_TRAIL = 50;

/** One file shown in the panel, or one question about a change. */
export interface Visit {
  readonly target: LocalTarget | HistoryTarget;
  /** The working copy that the user came from. */
  readonly workingCopy?: LocalPath;
  /** The revisions or the ticket, as they were typed. */
  readonly change?: string;
  /** Shows the project around the target. */
  readonly isProject?: boolean;
  /** Opens a project's page about two of its branches. */
  readonly pair?: { readonly page: 'Unmerged' | 'Compare'; readonly from: RepoPath; readonly to: RepoPath };
  readonly memory?: VisitMemory;
}

export const targetSchema = v.variant('kind', [
  v.object({ kind: v.literal('local'), path: v.string() }),
  v.object({
    kind: v.literal('history'),
    repository: v.object({ rootUrl: v.string(), uuid: v.string(), scope: v.string() }),
    path: v.string(),
    revision: v.number(),
    isLatest: v.optional(v.boolean()),
  }),
]);

export const visitSchema: v.GenericSchema<Visit> = v.object({
  target: targetSchema,
  workingCopy: v.optional(v.string()),
  change: v.optional(v.string()),
  isProject: v.optional(v.boolean()),
  memory: v.optional(memorySchema),
});

/** What Back and Forward move through. */
export class Visits {
  private visits: Visit[] = [];
  private position = -1;
  /** Changes whenever another visit becomes the current one. */
  serial = 0;

  get current(): Visit | undefined {
    return this.visits[this.position];
  }

  canTravel(step: -1 | 1): boolean {
    return this.visits[this.position + step] !== undefined;
  }

  travel(step: -1 | 1): void {
    if (!this.canTravel(step)) return;
    this.position += step;
    this.serial++;
  }

  /** A message from a visit that has been left is dropped. */
  remember(serial: number, memory: VisitMemory): void {
    if (this.current && serial === this.serial) this.visits[this.position] = { ...this.current, memory };
  }

  visit(visit: Visit): void {
    const keyOf = (shown: Visit | undefined): string =>
      JSON.stringify([shown?.target, shown?.change, shown?.isProject ?? false, shown?.pair]);
    if (!visit.pair && keyOf(visit) === keyOf(this.current)) return;
    this.visits = [...this.visits.slice(0, this.position + 1), visit].slice(-LONGEST_TRAIL);
    this.position = this.visits.length - 1;
    this.serial++;
  }
}

export function memoryOf({ memory, pair }: Visit): VisitMemory {
  if (memory || !pair) return memory ?? {};
  const sides: [PairSide, PairSide] = [{ path: pair.from }, { path: pair.to }];
  return pair.page === 'Unmerged' ? { page: pair.page, unmerged: { sides } } : { page: pair.page, compare: { sides } };
}
