import { AsyncLocalStorage } from 'node:async_hooks';
import { cancellation, LineageError } from '../common/errors';
import { t } from '../common/language';
import type { WalkGuard } from '../history/walk-meter';

interface RunningQuestion {
  readonly isCancelled: () => boolean;
  steps: number;
}

const running = new AsyncLocalStorage<RunningQuestion>();

/** Runs work as one question, with a limit of its own on walking. `isCancelled` is asked even while nothing else can run. */
export function asOneQuestion<Result>(work: () => Result, isCancelled: () => boolean): Result {
  return running.run({ isCancelled, steps: 0 }, work);
}

export const questionGuard: WalkGuard = {
  check(steps, limit) {
    const question = running.getStore();
    if (question?.isCancelled()) throw cancellation();
    if (!question || (question.steps += steps) <= limit) return;
    throw new LineageError(
      'too-large',
      t(
        'There are too many paths to go through, perhaps because a folder was copied into itself many times. Choose a smaller folder, or set svnLineage.scope (--scope) to "project".',
      ),
    );
  },
};
