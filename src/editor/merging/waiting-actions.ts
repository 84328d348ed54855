import pLimit from 'p-limit';
import * as vscode from 'vscode';
import { cancellation } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { sentences } from '../../common/wording';
import { stillClashing } from '../../words/conflicts';
import type { ResolveRequest } from '../../conflicts/resolving';
import { verifyMerge } from '../../engine/verifying';
import type { MergeColumn } from '../../merge-protocol';
import { isRefusal, namedPaths, refusal } from '../../words/refusals';
import type { MergeConflict } from '../../results/merging';
import type { CallContext } from '../../targets/environment';
import { historyTarget, localTarget } from '../../targets/target';
import { type OpenConflict, openMergeEditor, takeChoice } from '../conflicts/resolving';
import { inform, warn } from '../messages';
import type { Services } from '../services';
import type { Board } from './board';
import { checkSavedIn, fileOf, topOf } from './merged-files';
import { withNeeds } from './preview-actions';
import { runAsTask } from './test-task';

/** Runs it again by force if the engine refuses for the sake of the user's edits, and the user agrees to lose them. */
async function askingToDiscard<Result>(work: (force: boolean) => Promise<Result>): Promise<Result> {
  try {
    return await work(false);
  } catch (error) {
    if (!isRefusal(error, 'edited since', 'edited after interruption', 'damaged backup')) throw error;
    const paths = namedPaths(error.facts.paths ?? []);
    const detail = isRefusal(error, 'damaged backup')
      ? t(
          'The edits that you made to {paths} before the merge cannot be restored, because their backup is damaged. A copy of the files as they are now will be kept.',
          { paths },
        )
      : t('Later changes to {paths} overlap the merge, so undoing the merge discards them too. A copy will be kept.', {
          paths,
        });
    if (!(await vscode.window.showWarningMessage(t('Discard your edits too?'), { modal: true, detail }, t('Discard'))))
      throw cancellation();
    return work(true);
  }
}

/** What can be done with a merge that is not committed, and with its conflicts. */
export class WaitingActions {
  /** Tests run one at a time, as builds take the whole machine. */
  private readonly inTurn = pLimit(1);

  constructor(
    private readonly services: Services,
    private readonly board: Board,
  ) {}

  opened({ id, outcome, stage }: MergeColumn, conflict: MergeConflict, signal?: AbortSignal): OpenConflict {
    const isOfMerge = stage === 'waiting' && !conflict.isFromUpdate;
    return {
      ...{ conflict, isOfMerge, file: fileOf(outcome, conflict.path) },
      theirs: isOfMerge ? outcome.source : conflict.isFromUpdate ? t('the update') : t('the repository'),
      ours: isOfMerge ? outcome.target : t('your changes'),
      settle: (request) =>
        this.services.engine.resolveConflict({ ...request, roots: this.board.roots }, this.contextOf(id, signal)),
    };
  }

  /** After the last conflict, the merge goes on by itself. */
  resolve(
    column: MergeColumn,
    chosen: readonly (Pick<ResolveRequest, 'choice' | 'fingerprint'> & { readonly conflict: MergeConflict })[],
  ): Promise<void> {
    const [{ id, outcome }, { engine }] = [column, this.services];
    return this.board.act(id, t('Resolving'), async (signal) => {
      for (const { conflict, ...how } of chosen) {
        const open = this.opened(column, conflict, signal);
        const { isResolved, warnings } = await takeChoice(engine, open, how);
        this.board.note(id, 'info', ...warnings);
        if (isResolved) continue;
        this.board.note(id, 'warning', stillClashing(nameOf(conflict.path)));
        return openMergeEditor(open);
      }
      if (outcome.remaining.length > 0 && chosen.length >= outcome.conflicts.length) await this.resume(column, signal);
    });
  }

  goOn(column: MergeColumn): Promise<void> {
    return this.board.act(column.id, t('Merging'), (signal) => this.resume(column, signal));
  }

  undo(column: MergeColumn): Promise<void> {
    return this.board.act(column.id, t('Undoing the merge'), (signal) => this.takeOut(column, signal));
  }

  /** Takes the merge out, and previews it together with the earlier changes that it builds on. */
  redoWithNeeds(column: MergeColumn): Promise<void> {
    const { id, outcome } = column;
    return this.board.act(id, t('Undoing the merge'), async (signal) => {
      const { repository, revision } = await this.services.engine.resolve({ target: localTarget(topOf(outcome)) });
      const latest = (path: string, at: number): ReturnType<typeof historyTarget> => ({
        ...historyTarget(repository, { path, revision: at }),
        isLatest: true,
      });
      const source = latest(outcome.source, Math.max(...outcome.revisions, ...outcome.remaining));
      const target = outcome.isCheckout ? latest(outcome.target, revision) : localTarget(topOf(outcome));
      await this.takeOut(column, signal, true);
      const request = { ...withNeeds(outcome), mode: outcome.mode, source, target };
      const others = this.board.previews.all.filter(({ path }) => path !== outcome.target);
      void this.board.previews
        .make([...others, { path: outcome.target, request }])
        .catch((error: unknown) => this.services.indexer.report(error));
    });
  }

  /** `seen` is what was on the screen. Nothing is sent if the list has changed since. */
  commit(
    column: MergeColumn,
    seen: { readonly fingerprint: string; readonly message: string },
    command: string,
  ): Promise<void> {
    const [{ id, outcome, withLeftOut }, { engine, indexer }, { board }] = [column, this.services, this];
    return board.act(
      id,
      command === '' ? t('Committing') : t('Checking out the whole branch for the test'),
      async (signal) => {
        checkSavedIn(outcome);
        if (seen.message.trim() === '') return board.note(id, 'warning', t('Write a log message first.'));
        if (!outcome.toCommit || outcome.toCommit.fingerprint !== seen.fingerprint)
          throw refusal('list outdated', topOf(outcome));
        const request = { commit: true, force: true, message: seen.message, withLeftOut };
        const run = async (folder: string): Promise<number | undefined> => {
          board.doing(id, t('Waiting for another test'));
          const status = await this.inTurn(
            () => (board.doing(id, t('Testing')), runAsTask(command, folder, outcome.target, signal)),
          );
          board.doing(id, t('Committing'));
          return status;
        };
        const context = this.contextOf(id, signal);
        const done = await (command === ''
          ? engine.resumeMerge(
              { ...request, target: localTarget(topOf(outcome)), fingerprint: seen.fingerprint },
              context,
            )
          : verifyMerge(engine, topOf(outcome), { ...request, run, seen: outcome.toCommit }, context));
        board.note(id, 'warning', ...done.warnings, ...(done.error ? [done.error.message] : []));
        if (done.error || done.conflicts.length > 0) return;
        if (done.revision === null)
          return inform(t('There was nothing to commit to {target}.', { target: outcome.target }));
        if (command !== '') board.note(id, 'info', t('The test passed.'));
        board.committed.set(id, { ...outcome, revision: done.revision });
        board.extrasOf(id).withLeftOut = undefined;
        for (const index of indexer.inWorkspace) index.syncAfresh().catch((error: unknown) => indexer.report(error));
      },
    );
  }

  private contextOf(id: string, signal?: AbortSignal): CallContext {
    return { signal, onWarning: (message) => this.board.note(id, 'warning', message) };
  }

  private async resume({ id, outcome }: MergeColumn, signal: AbortSignal): Promise<void> {
    checkSavedIn(outcome);
    this.board.doing(id, t('Merging'));
    const target = localTarget(topOf(outcome));
    const { warnings } = await askingToDiscard((force) =>
      this.services.engine.resumeMerge({ target, force }, this.contextOf(id, signal)),
    );
    this.board.note(id, 'info', ...warnings);
  }

  /** Its column goes, so a notification tells what came of it. */
  private async takeOut({ id, outcome }: MergeColumn, signal: AbortSignal, all = outcome.isCheckout): Promise<void> {
    checkSavedIn(outcome);
    const request = { target: localTarget(topOf(outcome)), all };
    const undone = await askingToDiscard((force) =>
      this.services.engine.undoMerge({ ...request, force }, { signal, onWarning: warn }),
    );
    await this.board.saveDraft(id, undefined);
    // Only a notification with a button shows all of its text.
    (undone.warnings.length > 0 ? warn : inform)(
      sentences([
        t('Undid the merge into {target}.', { target: outcome.target }),
        outcome.isCheckout &&
          undone.workingCopy !== null &&
          t('The working copy that was checked out for this merge was kept in {folder}.', {
            folder: undone.workingCopy,
          }),
        ...undone.warnings,
      ]),
    );
  }
}
