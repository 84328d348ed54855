import { basename, join } from 'node:path';
import * as vscode from 'vscode';
import { cancellation, LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { type LocalPath, nameOf, parentOf, segmentsOf } from '../../common/paths';
import { listed } from '../../common/wording';
import type { Engine } from '../../engine/api';
import type { ResolveRequest } from '../../conflicts/resolving';
import { isRefusal } from '../../words/refusals';
import type { Resolved } from '../../results/conflicts';
import type { MergeConflict } from '../../results/merging';
import { isAtOrBelow, isSamePath, realPath } from '../../system/local-paths';
import { uriOf } from '../indexing/discovery';
import { given, plainText } from '../messages';

/** One conflict of a merge, an update, a switch or an unshelving. */
export interface OpenConflict {
  readonly file: LocalPath;
  readonly conflict: MergeConflict;
  /** What the two sides are called. */
  readonly theirs: string;
  readonly ours: string;
  readonly isOfMerge?: boolean;
  readonly settle: (request: ResolveRequest) => Promise<Resolved>;
}

/** The file that the merge editor in front writes. */
export function fileInMergeEditor(): LocalPath | undefined {
  return resultOf(vscode.window.tabGroups.activeTabGroup.activeTab);
}

function resultOf(tab: vscode.Tab | undefined): LocalPath | undefined {
  const input = tab?.input;
  const result = typeof input === 'object' && input !== null && 'result' in input ? input.result : undefined;
  return result instanceof vscode.Uri ? realPath(result.fsPath) : undefined;
}

/** `svn` knows nothing of text that is only in an editor. */
export function checkSaved(isConcerned: (file: LocalPath) => boolean): void {
  const unsaved = vscode.workspace.textDocuments.filter(
    ({ isDirty, uri }) => isDirty && uri.scheme === 'file' && isConcerned(realPath(uri.fsPath)),
  );
  if (unsaved.length > 0)
    throw new LineageError(
      'local-edits',
      t('There are unsaved edits in {unsaved}. Save or revert them first.', {
        unsaved: listed(unsaved.map(({ uri }) => nameOf(uri.path))),
      }),
    );
}

/** Resolves it with the file as it is. */
export async function markResolved(open: OpenConflict): Promise<Resolved> {
  const { file, conflict, settle } = open;
  if (conflict.kind === 'text' && isSamePath(fileInMergeEditor() ?? '', file)) {
    const accepted = await vscode.commands.executeCommand<{ successful: boolean } | undefined>(
      'mergeEditor.acceptMerge',
    );
    if (!accepted?.successful) throw cancellation();
  }
  for (const document of vscode.workspace.textDocuments)
    if (document.isDirty && document.uri.scheme === 'file' && isSamePath(realPath(document.uri.fsPath), file))
      await document.save();
  const request = { path: file, kind: conflict.kind, choice: 'working' } as const;
  return settle(request).catch(async (error: unknown) => {
    if (!isRefusal(error, 'change lacking')) throw error;
    const [reopen, anyway] = [{ title: t('Open the Merge Editor') }, { title: t('Mark as Resolved Anyway') }];
    const detail = open.isOfMerge
      ? t('If you commit, the change is recorded as merged, and later merges will skip it.')
      : t("If you commit this file as it is, that undoes the other side's change.");
    const question = plainText(t('{name} does not have the incoming change.', { name: nameOf(conflict.path) }));
    const picked = await vscode.window.showWarningMessage(question, { modal: true, detail }, reopen, anyway);
    if (picked === anyway) return settle({ ...request, force: true });
    if (picked === reopen) await openMergeEditor(open);
    throw cancellation();
  });
}

/** Resolves it in another way, which may overwrite the file. */
export async function takeChoice(
  engine: Engine,
  open: OpenConflict,
  how: Pick<ResolveRequest, 'choice' | 'fingerprint'>,
): Promise<Resolved> {
  const { file, conflict, settle } = open;
  if (how.choice === 'working') return markResolved(open);
  const to = how.choice === 'apply' ? await pickPlace(engine, file) : undefined;
  // A merge editor that stayed open would write its own result over this one.
  const editors = vscode.window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .filter((tab) => isSamePath(resultOf(tab) ?? '', file));
  if (editors.length > 0 && !(await vscode.window.tabGroups.close(editors, true))) throw cancellation();
  checkSaved((other) => [file, to ?? file].some((top) => isAtOrBelow(other, top)));
  return settle({ ...how, to, path: file, kind: conflict.kind });
}

async function pickPlace(engine: Engine, file: LocalPath): Promise<LocalPath> {
  const items = engine.placesForChange({ path: file }).then(({ top, paths }) =>
    paths.map((path) => ({
      label: plainText(nameOf(path)),
      description: plainText(parentOf(path)),
      file: join(top, ...segmentsOf(path)),
    })),
  );
  const title = plainText(t('Apply the change of {name} to', { name: basename(file) }));
  return given(await vscode.window.showQuickPick(items, { title, matchOnDescription: true })).file;
}

export async function openMergeEditor({ file, conflict, theirs, ours }: OpenConflict): Promise<void> {
  const { versions, isBinary } = conflict;
  if (!versions || isBinary) return vscode.commands.executeCommand('vscode.open', uriOf(file));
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
