import * as v from 'valibot';
import type { RevisionInfo } from './results/repository';

export interface TimelineStep extends RevisionInfo {
  readonly path: string;
  readonly added: number;
  readonly removed: number;
  /** The first release that has it, where that is not the one of the step after it. */
  readonly release?: string;
  readonly isMerge?: boolean;
}

/** Where the time-lapse stands. */
export interface TimelinePosition {
  readonly step: number;
  /** The line at the cursor, from 1, with the steps that added and removed it. */
  readonly line?: { readonly number: number; readonly born: number; readonly gone: number };
  /** Set while it goes only through the changes of some lines. */
  readonly only?: { readonly label: string; readonly steps: readonly number[] };
}

export type TimelineMessage =
  | { readonly type: 'steps'; readonly steps: readonly TimelineStep[] }
  | { readonly type: 'position'; readonly position: TimelinePosition };

export const timelineRequestSchema = v.variant('type', [
  v.object({ type: v.picklist(['ready', 'all lines', 'diff', 'who has']) }),
  v.object({ type: v.picklist(['go', 'compare']), step: v.pipe(v.number(), v.integer(), v.minValue(0)) }),
  v.object({ type: v.literal('move'), by: v.pipe(v.number(), v.integer()) }),
]);
export type TimelineRequest = v.InferOutput<typeof timelineRequestSchema>;
