import * as vscode from 'vscode';
import { t } from '../../common/language';
import { type LocalPath, nameOf } from '../../common/paths';
import { isRefusal } from '../../refusals';
import type { MergeConflict } from '../../results/merging';
import type { Resolution } from '../../svn/working-copy-writes';
import { isSamePath, realPath } from '../../system/local-paths';
import { uriOf } from '../indexing/discovery';
import { plainText } from '../messages';

/** One conflict of a merge, an update, a switch or an unshelving. */
export interface OpenConflict {
  readonly file: LocalPath;
  readonly conflict: MergeConflict;
  /** What the two sides are called. */
  readonly theirs: string;
  readonly ours: string;
  /** Elsewhere a conflict of a merge cannot be told from one of work that followed a rename. */
  readonly isInMergeView?: boolean;
  readonly settle: (resolution: Resolution, force: boolean) => Promise<unknown>;
  /** Takes the other side of a tree conflict, where that is possible. */
  readonly giveUp?: () => Promise<unknown>;
}

/** The file that the merge editor in front writes. */
export function fileInMergeEditor(): LocalPath | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const result = typeof input === 'object' && input !== null && 'result' in input ? input.result : undefined;
  return result instanceof vscode.Uri ? realPath(result.fsPath) : undefined;
}

export async function markResolved(open: OpenConflict, resolution: Resolution = 'working'): Promise<void> {
  const { file, conflict, settle } = open;
  if (conflict.kind === 'text' && isSamePath(fileInMergeEditor() ?? '', file)) {
    const accepted = await vscode.commands.executeCommand<{ successful: boolean } | undefined>(
      'mergeEditor.acceptMerge',
    );
    if (!accepted?.successful) return;
  }
  for (const document of vscode.workspace.textDocuments)
    if (document.isDirty && document.uri.scheme === 'file' && isSamePath(realPath(document.uri.fsPath), file))
      await document.save();
  await settle(resolution, false).catch(async (error: unknown) => {
    if (!isRefusal(error, 'change lacking')) throw error;
    const [reopen, anyway] = [{ title: t('Open the Merge Editor') }, { title: t('Mark as Resolved Anyway') }];
    const detail = open.isInMergeView
      ? t('A commit would record the change as merged, and it would not be offered again.')
      : t("Your next commit would go without the other side's change.");
    const question = plainText(t('{name} does not have the incoming change.', { name: nameOf(conflict.path) }));
    const picked = await vscode.window.showWarningMessage(question, { modal: true, detail }, reopen, anyway);
    if (picked === reopen) await showConflict(open);
    if (picked === anyway) await settle(resolution, true);
  });
}

export async function showConflict(open: OpenConflict): Promise<void> {
  const { file, conflict, theirs, ours, giveUp } = open;
  const { kind, path, reason, versions, isBinary } = conflict;
  if (versions && !isBinary) {
    const side = (own: LocalPath, title: string, description: string): object => ({
      uri: vscode.Uri.file(own),
      title,
      description,
    });
    return vscode.commands.executeCommand('_open.mergeEditor', {
      base: vscode.Uri.file(versions.base),
      input1: side(versions.theirs, t('Incoming'), theirs),
      input2: side(versions.mine, t('Current'), ours),
      output: uriOf(file),
    });
  }
  const takeTheirs = t('Take Theirs ({name})', { name: nameOf(theirs) });
  const ways =
    kind === 'tree'
      ? [
          { title: t('Leave It as It Is Now'), run: () => markResolved(open) },
          ...(giveUp ? [{ title: takeTheirs, run: giveUp }] : []),
        ]
      : [
          { title: t('Keep Mine ({name})', { name: nameOf(ours) }), run: () => markResolved(open, 'mine-full') },
          { title: takeTheirs, run: () => markResolved(open, 'theirs-full') },
        ];
  const detail =
    kind === 'tree' && !conflict.isFromUpdate
      ? t('{reason}. Make the change by hand first, if it is wanted: the revision is recorded as merged.', { reason })
      : t('{reason}.', { reason });
  const question = plainText(t('Resolve the conflict in {name}?', { name: nameOf(path) }));
  await (await vscode.window.showWarningMessage(question, { modal: true, detail }, ...ways))?.run();
}
