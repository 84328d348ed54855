import type { indexFor, Tools } from '../changes/site';
import { hasCode, isServerFailure, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import type { Waiting } from '../merging/pending/waiting';
import type { MergeConflict } from '../results/merging';
import type { Statuses } from '../svn/status';
import type { NodeInfo, WorkingCopyReader } from '../svn/working-copy-reader';
import type { Site } from '../working-copy/journal/format';

/** A path with one open conflict, and all that is known around it. */
export interface Victim {
  readonly tools: Tools;
  /** At the folder that was merged into, or else at the root of the working copy. Paths lead from there. */
  readonly wc: WorkingCopyReader;
  readonly site: Site;
  readonly uuid: string;
  readonly statuses: Statuses;
  readonly path: string;
  readonly info: NodeInfo;
  readonly conflict: MergeConflict;
  /** The merge of ours that left it. */
  readonly merge?: Waiting;
  /** The working copies whose merges may have met the same conflict. */
  readonly roots: readonly LocalPath[];
  readonly index: () => ReturnType<typeof indexFor>;
}

/** For advice that needs the history or the server. A conflict can be resolved without it. */
export function ifAtHand<Result>({ tools }: Victim, work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => {
    const isMissing = hasCode(error, 'not-found', 'no-index', 'history-too-large', 'too-large', 'forbidden');
    if (!isServerFailure(error) && !isMissing) throw error;
    tools.context.onWarning?.(t('The history of a conflict could not be read. {reason}', { reason: messageOf(error) }));
    return undefined;
  });
}
