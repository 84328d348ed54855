import { problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { revisionsOfMerge } from '../../words/merges';
import type { Retry } from '../../merge-protocol';
import type { MergeRequest } from '../../merging/merges';
import type { MergeOutcome } from '../../results/merging';
import { warn } from '../messages';
import type { Services } from '../services';
import { type Board, previewId } from './board';
import { checkSavedIn } from './merged-files';

/** A commit may have come between the preview and the merge. */
function describeSurprises(foreseen: MergeOutcome, made: MergeOutcome): string[] {
  const known = new Set([...foreseen.revisions, ...foreseen.remaining]);
  const more = [...made.revisions, ...made.remaining].filter((revision) => !known.has(revision));
  return [
    ...(more.length > 0
      ? [t('The merge also includes {revisions}, committed since the preview.', { revisions: revisionsOfMerge(more) })]
      : []),
    ...made.warnings,
  ];
}

export function withNeeds({ needs, revisions, remaining }: MergeOutcome): Pick<MergeRequest, 'spans' | 'search'> {
  return {
    spans: [...needs, ...revisions, ...remaining].map((revision) => [revision, revision] as const),
    search: undefined,
  };
}

export async function tryAgain(board: Board, id: string, how: Retry): Promise<void> {
  const old = board.previews.all.find((_, position) => previewId(position) === id);
  if (!old) return;
  const changes: Record<Retry, Partial<MergeRequest>> = {
    'as it is': {},
    'with needs': withNeeds(old.outcome),
    'into my edits': { allowLocalEdits: true },
    'guessing renames': { guessRenames: true },
    'ignoring whitespace': { ignoring: ['-w', '--ignore-eol-style'] },
  };
  await board.act(id, t('Previewing the merge'), (signal) => board.previews.again(old, changes[how], signal));
}

/** Merges into some targets of the preview. It ends when all of them are done, but for those that have failed. */
export async function runPreview({ engine }: Services, board: Board, ids: readonly string[]): Promise<void> {
  const { all } = board.previews;
  const chosen = all.flatMap((one, position) =>
    ids.includes(previewId(position)) ? { ...one, id: previewId(position) } : [],
  );
  if (board.previews.isHeld || chosen.some(({ id, isPending }) => isPending || board.extrasOf(id).doing)) return;
  for (const { outcome } of chosen) checkSavedIn(outcome);
  board.committed.clear();
  await board.previews.whileHeld(() =>
    Promise.all(
      chosen.map(({ id, request, outcome }) =>
        board.act(id, t('Merging'), async (signal) => {
          try {
            const made = await engine.merge(request, { signal, onWarning: warn });
            const own = made.workingCopy ?? made.url;
            Object.assign(board.extrasOf(own), { notes: [], advice: undefined });
            board.note(own, 'info', ...describeSurprises(outcome, made));
            if (made.revisions.length + made.conflicts.length === 0)
              made.warnings.forEach((warning) => warn(`${outcome.target}: ${warning}`));
          } catch (error) {
            board.previews.fail(request, problemOf(error));
          }
        }),
      ),
    ),
  );
}
