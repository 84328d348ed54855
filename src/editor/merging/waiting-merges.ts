import { join } from 'node:path';
import * as vscode from 'vscode';
import { cancellation, LineageError, required } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, joinPath, type LocalPath, nameOf, relativeTo, segmentsOf } from '../../common/paths';
import { firstLine, listed, withoutFlags } from '../../common/wording';
import { describeNeeds, revisionsOfMerge } from '../../merge-descriptions';
import { isRefusal, namedPaths } from '../../refusals';
import type { MergeConflict, MergedFile, MergeOutcome } from '../../results/merging';
import { isSamePath, realPath } from '../../system/local-paths';
import { historyTarget, localTarget } from '../../targets/target';
import { markResolved, type OpenConflict, showConflict } from '../conflicts/resolving';
import { uriOf } from '../indexing/discovery';
import { inform, warn, whileBusy } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';
import type { TreeRow } from '../side-bar/lazy-view';
import { confirmCommit } from './commit-dialog';
import { actionRow, isReady, targetRow } from './merge-rows';

const topOf = ({ workingCopy }: MergeOutcome): LocalPath => required(workingCopy, 'working copy');

function fileOf(outcome: MergeOutcome, path: string): LocalPath {
  return join(topOf(outcome), ...segmentsOf(relativeTo(path, outcome.target)));
}

function unsavedAmong(outcome: MergeOutcome): vscode.TextDocument[] {
  const files = [
    ...outcome.files.flatMap(({ path, movedFrom }) => [path, movedFrom ?? path]),
    ...[...outcome.conflicts, ...(outcome.toCommit?.files ?? [])].map(({ path }) => path),
  ].map((path) => fileOf(outcome, path));
  return vscode.workspace.textDocuments.filter(
    ({ isDirty, uri }) =>
      isDirty && uri.scheme === 'file' && files.some((file) => isSamePath(file, realPath(uri.fsPath))),
  );
}

/** `svn` knows nothing of text that is only in an editor. */
export function checkSaved(outcome: MergeOutcome): void {
  const unsaved = outcome.workingCopy === null ? [] : unsavedAmong(outcome);
  if (unsaved.length > 0)
    throw new LineageError(
      'local-edits',
      t('There are unsaved edits in {unsaved}. Save or revert them first.', {
        unsaved: listed(unsaved.map(({ uri }) => nameOf(uri.path))),
      }),
    );
}

const TOLD = { onWarning: (message: string): void => warn(withoutFlags(message)) };

/** Runs it again by force if the engine refuses for the sake of the user's edits, and the user agrees to lose them. */
async function askingToDiscard<Result>(work: (force: boolean) => Promise<Result>): Promise<Result> {
  try {
    return await work(false);
  } catch (error) {
    if (!isRefusal(error, 'edited since', 'edited after interruption', 'damaged backup')) throw error;
    const paths = namedPaths(error.facts.paths ?? []);
    const detail = isRefusal(error, 'damaged backup')
      ? t(
          'The backup of your edits of {paths} from before the merge is damaged, so they cannot be put back. A copy of the files as they are now will be kept.',
          { paths },
        )
      : t('What was changed since in {paths} cannot be told apart from the merge. A copy will be kept.', { paths });
    if (!(await vscode.window.showWarningMessage(t('Discard your edits too?'), { modal: true, detail }, t('Discard'))))
      throw cancellation();
    return work(true);
  }
}

/** What can be done with a merge that is not committed. */
export class WaitingMerges {
  /** The messages that the user is editing, by working copy. */
  private readonly drafts = new Map<LocalPath, vscode.TextDocument>();

  constructor(private readonly services: Services) {}

  rowOf(outcome: MergeOutcome): TreeRow {
    const { conflicts, remaining, error, isCheckout, needs } = outcome;
    const isCutOff = error?.code === 'interrupted' || error?.code === 'unconfirmed';
    const goesOn = isCutOff || (!error && conflicts.length === 0 && remaining.length > 0);
    return targetRow(outcome, false, {
      before: [
        isReady(outcome) &&
          actionRow(t('Commit…'), 'check', () => this.commit([outcome]), firstLine(this.messageOf(outcome))),
        goesOn &&
          actionRow(
            error ? t('Finish the Merge') : t('Go On with {remaining}', { remaining: revisionsOfMerge(remaining) }),
            'debug-continue',
            () => this.goOn(outcome),
          ),
        needs.length > 0 &&
          actionRow(describeNeeds(outcome) ?? '', 'info', () => undefined, t('Undo, and merge them together')),
      ],
      after: [
        actionRow(
          isCheckout ? t('Drop') : t('Undo Merge'),
          'discard',
          () => this.undo(outcome),
          isCheckout ? t('undoes it, and removes its checkout') : undefined,
        ),
        isCheckout &&
          actionRow(t('Open in a New Window'), 'empty-window', () =>
            vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(topOf(outcome)), {
              forceNewWindow: true,
            }),
          ),
      ],
      openFile: (file) => this.openFile(outcome, file),
      openConflict: (conflict) => showConflict(this.opened(outcome, conflict)),
      openPath: (path) => vscode.commands.executeCommand('vscode.open', uriOf(fileOf(outcome, path))),
      resolve: (conflict) => this.resolve(outcome, conflict),
    });
  }

  /** What is listed is read afresh, and nothing is sent if it has changed by the time of the answer. */
  async commit(shown: readonly MergeOutcome[], withLeftOut = false): Promise<void> {
    shown.forEach(checkSaved);
    const { engine, indexer } = this.services;
    const all = await engine.waitingMerges({ roots: indexer.inWorkspace.map(({ root }) => root), withLeftOut });
    const outcomes = all.filter(({ workingCopy }) => shown.some((one) => one.workingCopy === workingCopy));
    if (outcomes.length < shown.length || !outcomes.every(isReady))
      return warn(t('The merge has changed meanwhile, and is not ready for its commit. See the Merge view.'));
    outcomes.forEach(checkSaved);
    const next = await confirmCommit(outcomes, (outcome) => this.messageOf(outcome), withLeftOut);
    if (next === 'edit message' && outcomes[0]) return this.editMessage(outcomes[0]);
    if (next === 'commit all') return this.commit(outcomes, true);
    if (next !== 'commit') return;
    const commits = outcomes.map(async (outcome) => {
      const request = { target: localTarget(topOf(outcome)), commit: true, message: this.messageOf(outcome) };
      const consent = { withLeftOut, force: true, fingerprint: outcome.toCommit?.fingerprint };
      const { revision, error, warnings, conflicts } = await engine.resumeMerge({ ...request, ...consent }, TOLD);
      warnings.forEach(TOLD.onWarning);
      if (error) return warn(`${outcome.target}: ${withoutFlags(error.message)}`);
      if (conflicts.length > 0)
        return warn(t('The merge has changed meanwhile, and is not ready for its commit. See the Merge view.'));
      this.drafts.delete(topOf(outcome));
      inform(
        revision === null
          ? t('There was nothing to commit to {target}.', { target: outcome.target })
          : t('Committed r{revision} to {target}.', { revision, target: outcome.target }),
      );
    });
    await vscode.window.withProgress({ location: vscode.ProgressLocation.Notification, title: t('Committing') }, () =>
      Promise.all(commits),
    );
    await Promise.all(indexer.inWorkspace.map((index) => index.syncAfresh()));
  }

  async undo(outcome: MergeOutcome): Promise<void> {
    checkSaved(outcome);
    const request = { target: localTarget(topOf(outcome)), all: outcome.isCheckout };
    const undone = await askingToDiscard((force) =>
      whileBusy(t('Undoing the merge'), (signal) =>
        this.services.engine.undoMerge({ ...request, force }, { ...TOLD, signal }),
      ),
    );
    const isKept = outcome.isCheckout && undone.workingCopy !== null;
    // Only a notification with a button shows all of its text.
    (undone.warnings.length > 0 ? warn : inform)(
      [
        t('Undid the merge into {target}.', { target: outcome.target }),
        isKept && t('{workingCopy} stays, as it holds other work.', { workingCopy: undone.workingCopy }),
        ...undone.warnings,
      ]
        .filter(Boolean)
        .join(' '),
    );
  }

  resolve(outcome: MergeOutcome, conflict: MergeConflict): Promise<void> {
    return markResolved(this.opened(outcome, conflict));
  }

  conflictIn(outcome: MergeOutcome, file: LocalPath): MergeConflict | undefined {
    return outcome.conflicts.find(({ path }) => isSamePath(fileOf(outcome, path), file));
  }

  private async goOn(outcome: MergeOutcome): Promise<void> {
    checkSaved(outcome);
    const target = localTarget(topOf(outcome));
    const { warnings } = await askingToDiscard((force) =>
      whileBusy(t('Merging into {target}', { target: outcome.target }), (signal) =>
        this.services.engine.resumeMerge({ target, force }, { ...TOLD, signal }),
      ),
    );
    warnings.forEach(inform);
  }

  private messageOf(outcome: MergeOutcome): string {
    const draft = this.drafts.get(topOf(outcome));
    return (draft && !draft.isClosed && draft.getText().trim()) || outcome.message;
  }

  private async editMessage(outcome: MergeOutcome): Promise<void> {
    const draft = await vscode.workspace.openTextDocument({ content: this.messageOf(outcome) });
    this.drafts.set(topOf(outcome), draft);
    await vscode.window.showTextDocument(draft);
    inform(t('Edit the message, and choose Commit again while it is open. It need not be saved.'));
  }

  private async openFile(outcome: MergeOutcome, { path, movedFrom, action }: MergedFile): Promise<void> {
    const actions = new FileActions(this.services, topOf(outcome), { preserveFocus: true });
    const file = fileOf(outcome, path);
    if (action === 'added') return actions.openWorkingFile(file);
    const { repository, revision } = await this.services.engine.resolve({ target: localTarget(topOf(outcome)) });
    const folder = outcome.files.findLast((other) => other.movedFrom !== null && isWithin(path, other.path));
    const was = movedFrom ?? (folder ? joinPath(folder.movedFrom ?? '', relativeTo(path, folder.path)) : path);
    const before = historyTarget(repository, { path: was, revision });
    return action === 'deleted' ? actions.open(before) : actions.compareWithWorking(before, file);
  }

  /** After the last conflict, the merge goes on by itself. */
  private opened(outcome: MergeOutcome, conflict: MergeConflict): OpenConflict {
    const { path, kind, isFromUpdate } = conflict;
    return {
      conflict,
      file: fileOf(outcome, path),
      isInMergeView: true,
      theirs: isFromUpdate ? t('the update') : outcome.source,
      ours: outcome.target,
      settle: async (resolution, force) => {
        const request = { workingCopy: topOf(outcome), path, kind, resolution, force };
        const now = await this.services.engine.resolveConflict(request, TOLD);
        if (now.remaining.length > 0 && now.conflicts.length === 0) await this.goOn(now);
      },
    };
  }
}
