import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { FileDiff } from '../../results/log';
import type { RevisionInfo } from '../../results/repository';
import type { HistoryTarget } from '../../targets/target';
import { FileActions } from '../old-content/file-actions';

/** The change that a row of the side bar or of the panel stands for. */
export interface ChosenChange {
  readonly target: HistoryTarget;
  readonly info: RevisionInfo;
  /** Its two sides, where they are known already. */
  readonly diff?: FileDiff;
  /** It is a whole commit, and not one file of it. */
  readonly isWhole?: boolean;
}

export type ChangeCommand = (change: ChosenChange, actions: FileActions) => unknown;

export const CHANGE_COMMANDS: Record<string, ChangeCommand> = {
  openChange: ({ target, info, diff, isWhole }, actions) =>
    isWhole
      ? actions.openCommit(target, info.revision)
      : diff
        ? actions.showDiff(target.repository, diff)
        : actions.compareWithPrevious(target),
  openCommit: ({ target, info }, actions) => actions.openCommit(target, info.revision),
  openRevision: ({ target }, actions) => actions.open(target),
  compareWithWorking: ({ target }, actions) => actions.compareWithWorking(target),
  takeText: ({ target }, actions) => actions.takeText(target),
  copyRevision: ({ info }) => vscode.env.clipboard.writeText(String(info.revision)),
  copyMessage: ({ info }) => vscode.env.clipboard.writeText(info.message ?? ''),
};

/** The older goes on the left. */
export function compareTwo(changes: readonly ChosenChange[], actions: FileActions): Promise<void> {
  const [left, right, third] = changes
    .filter(({ isWhole }) => !isWhole)
    .map(({ target }) => target)
    .sort((a, b) => a.revision - b.revision);
  if (left && right && !third) return actions.compare(left, right);
  throw new LineageError(
    'invalid-input',
    t('Select two changes first, with Ctrl+click, or with Ctrl+Shift+Enter on each.'),
  );
}
