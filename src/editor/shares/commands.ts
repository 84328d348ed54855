import { basename, resolve } from 'node:path';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import type { ShareConflict } from '../../results/shares';
import type { ShareRequest } from '../../shares/share-operations';
import { isAtOrBelow, namesBelow, realPath } from '../../system/local-paths';
import { expandTypedPath } from '../../system/typed-path';
import { localTarget } from '../../targets/target';
import { uriOf } from '../indexing/discovery';
import { inform, plainText, warn, whileBusy } from '../messages';
import { openDiff } from '../open-diff';
import type { Services } from '../services';

const TITLES: Record<ShareRequest['action'], string> = {
  share: t('Share File'),
  unshare: t('Unshare File'),
  pin: t('Pin Share'),
  repoint: t('Repoint Share'),
  commit: t('Commit Shared Files'),
};

/** Shows the plan, asks for a message, and commits. */
export async function changeShares(services: Services, request: ShareRequest): Promise<void> {
  const { engine, indexer, access, log } = services;
  const title = TITLES[request.action];
  const { target } = request;
  const root = target.kind === 'local' ? indexer.of(target.path)?.root : request.workingCopy;
  if (root !== undefined && !(await saveFirst(root))) return;
  await access.restore();

  const { steps, notes, conflict, fingerprint } = await whileBusy(
    t('{title}: checking the server', { title }),
    (signal) => engine.planShares(request, { signal, onWarning: warn }),
  );
  if (conflict) return showConflict(conflict);
  const detail = [...steps, ...notes].join('\n\n');
  if (
    !(await vscode.window.showInformationMessage(
      t('{title}: this makes one commit.', { title }),
      { modal: true, detail },
      t('Continue'),
    ))
  )
    return;
  const message = await vscode.window.showInputBox({
    title,
    prompt: t('Log message'),
    value: request.action === 'commit' ? '' : steps.join(' '),
    ignoreFocusOut: true,
  });
  if (message === undefined) return;

  const context = { onWarning: warn, onNote: (note: string) => log.info(note) };
  const { revision } = await whileBusy(`${title}: committing`, (signal) =>
    engine.commitShares({ ...request, message, fingerprint }, { ...context, signal }),
  );
  inform(t('Committed r{revision}.', { revision }));
  if (root !== undefined) await indexer.of(root)?.syncAfresh();
}

/** The operation reads the disk, so an unsaved edit would be left out of it. */
async function saveFirst(root: LocalPath): Promise<boolean> {
  const unsaved = vscode.workspace.textDocuments.filter(
    ({ isDirty, uri }) => isDirty && uri.scheme === 'file' && isAtOrBelow(realPath(uri.fsPath), root),
  );
  if (unsaved.length === 0) return true;
  const detail = unsaved.map(({ uri }) => vscode.workspace.asRelativePath(uri)).join('\n');
  if (
    !(await vscode.window.showWarningMessage(
      t('Save your changes first?'),
      { modal: true, detail },
      t('Save and Continue'),
    ))
  )
    return false;
  return (await Promise.all(unsaved.map((document) => document.save()))).every(Boolean);
}

async function showConflict({ message, files, line }: ShareConflict): Promise<void> {
  warn(message);
  if (line === null) return;
  const [left, right] = [uriOf(files[0]), uriOf(files[1])];
  const title = t('Conflict: {left} ↔ {right}', {
    left: vscode.workspace.asRelativePath(left),
    right: vscode.workspace.asRelativePath(right),
  });
  await openDiff(left, right, title, { selection: new vscode.Range(line - 1, 0, line - 1, 0) });
}

export async function shareFile(services: Services, file: LocalPath): Promise<void> {
  const root = services.indexer.of(file)?.root;
  if (root === undefined)
    throw new LineageError(
      'not-working-copy',
      t('{file} is not in a Subversion working copy. Choose a file that is.', { file }),
    );
  const own = namesBelow(root, realPath(file))?.join('/') ?? basename(file);
  const typed = await vscode.window.showInputBox({
    title: TITLES.share,
    prompt: plainText(t('Type the second path for {own}, relative to the root of the working copy', { own })),
    value: own,
    valueSelection: [0, own.lastIndexOf('/') + 1],
    validateInput: (text) =>
      text.trim() === '' || /[\\/]\s*$/.test(text) ? t('End the path with a file name.') : undefined,
    ignoreFocusOut: true,
  });
  if (typed === undefined) return;
  const path = expandTypedPath(typed).replaceAll('\\', '/');
  await changeShares(services, {
    action: 'share',
    target: localTarget(file),
    destination: resolve(root, path),
  });
}
