import * as v from 'valibot';
import type { LocalPath } from './common/paths';
import { type AdvisedConflict, CHOICES } from './results/conflicts';
import type { MergeMode, MergeOutcome } from './results/merging';
import type { RevisionInfo } from './results/repository';

/** One target of a merge, or one working copy with conflicts of another kind. */
export interface MergeColumn {
  /** Stays the same while it is on the page. Requests name it, and the host looks up all else. */
  readonly id: string;
  readonly stage: 'foreseen' | 'waiting' | 'committed' | 'conflicts only';
  readonly outcome: MergeOutcome;
  /** What is being done with it. */
  readonly doing?: string;
  /** Its conflicts with their choices, once those are known. */
  readonly advice?: readonly AdvisedConflict[];
  /** What came of the last thing that was done. */
  readonly notes: readonly { readonly kind: 'info' | 'warning'; readonly message: string }[];
  /** The log message, if the user has edited it. */
  readonly draft?: string;
  readonly withLeftOut?: boolean;
  /** The ways of trying a preview again that are in use already. */
  readonly tried?: readonly Retry[];
}

/** The targets that get changes of one source, in one way. */
export interface MergeGroup {
  readonly key: string;
  readonly mode: MergeMode;
  readonly source: string;
  /** Its URL, if it is not a repository of this workspace. */
  readonly repository?: string;
  /** The first of the changes, and how many there are. */
  readonly changes: readonly RevisionInfo[];
  readonly changeCount: number;
  readonly columns: readonly MergeColumn[];
}

export interface MergePageState {
  readonly groups: readonly MergeGroup[];
  readonly isReading: boolean;
  readonly testCommand: string;
  /** The column, or the conflict, that the user has asked to see. It is a new object each time. */
  readonly sought?: { readonly serial: number; readonly id?: string; readonly file?: LocalPath };
}

const RETRIES = ['as it is', 'with needs', 'into my edits', 'guessing renames', 'ignoring whitespace'] as const;
export type Retry = (typeof RETRIES)[number];

const text = v.pipe(v.string(), v.maxLength(1_000_000));
const conflict = { id: text, path: text, kind: v.picklist(['text', 'tree', 'property']) };

export const mergeRequestSchema = v.variant('type', [
  v.object({ type: v.picklist(['ready', 'close preview', 'start']) }),
  v.object({ type: v.literal('run'), ids: v.array(text) }),
  v.object({ type: v.literal('try again'), id: text, how: v.picklist(RETRIES) }),
  v.object({ type: v.literal('open file'), id: text, path: text }),
  v.object({ type: v.literal('open conflict'), ...conflict }),
  v.object({
    type: v.literal('resolve'),
    choice: v.picklist(CHOICES),
    conflicts: v.array(v.object({ ...conflict, fingerprint: v.optional(text) })),
  }),
  v.object({
    type: v.picklist(['go on', 'undo', 'redo with needs', 'open window', 'dismiss', 'cancel', 'toggle left out']),
    id: text,
  }),
  v.object({ type: v.literal('message'), id: text, message: v.optional(text) }),
  v.object({ type: v.literal('test command'), command: text }),
  v.object({
    type: v.literal('commit'),
    /** As they were on the screen. */
    columns: v.array(v.object({ id: text, fingerprint: text, message: text })),
    command: text,
  }),
]);
export type MergePageRequest = v.InferOutput<typeof mergeRequestSchema>;
