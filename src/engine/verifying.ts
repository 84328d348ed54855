import { LineageError, problemOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { isReadyToCommit } from '../words/merges';
import type { Committing } from '../merging/pending/finishing';
import { refusal } from '../words/refusals';
import type { CommitList, MergeOutcome } from '../results/merging';
import type { CallContext } from '../targets/environment';
import { localTarget } from '../targets/target';
import type { Engine } from './api';

export interface Verifying extends Pick<Committing, 'commit' | 'message' | 'force' | 'withLeftOut'> {
  /** Runs the user's command in a folder, and gives its exit status. Nothing if it was stopped. */
  readonly run: (folder: LocalPath) => Promise<number | undefined>;
  /** The list that the user has agreed to. */
  readonly seen?: CommitList;
}

const spelled = ({ files, lacking, replacing, editedBefore, editedSince, hasOtherMerge }: CommitList): string =>
  JSON.stringify([files, lacking, replacing, editedBefore, editedSince, hasOtherMerge]);

/** Tests a merge that waits, and commits it if it passes and that is asked for. What is sent is what was tested. */
export async function verifyMerge(
  engine: Engine,
  folder: LocalPath,
  { run, seen, commit, force, ...more }: Verifying,
  context: CallContext,
): Promise<MergeOutcome & { readonly isVerified?: boolean }> {
  const target = localTarget(folder);
  const ready = await engine.resumeMerge({ ...more, target, fullCheckout: true, beginsTest: true }, context);
  if (!isReadyToCommit(ready) || !ready.toCommit || ready.revision !== null) return ready;
  if (seen && spelled(seen) !== spelled(ready.toCommit))
    return { ...ready, error: problemOf(refusal('list outdated', folder)) };
  const status = await run(folder);
  if (status !== 0) {
    const words =
      status === undefined
        ? t('The test was stopped, so nothing was committed.')
        : t('The test failed with exit status {status}, so nothing was committed.', { status: String(status) });
    return { ...ready, isVerified: false, error: problemOf(new LineageError('verify-failed', words)) };
  }
  const request = { ...more, target, commit, force, tested: ready.toCommit.digest };
  return { ...(await engine.resumeMerge(request, context)), isVerified: true };
}
