import { join } from 'node:path';
import * as vscode from 'vscode';
import { hasCode, problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { segmentsOf } from '../../common/paths';
import { withoutQuotes } from '../../common/search-text';
import { sentences } from '../../common/wording';
import { decodePath, isUrl } from '../../svn/urls';
import { localTarget } from '../../targets/target';
import { editorMessage, given, inform, plainText, warn } from '../messages';
import type { Services } from '../services';
import { type Choice, confirm, working } from './choice';
import { runUpdate } from './updating';

export async function createCopy(choice: Choice, kind: 'branch' | 'tag'): Promise<void> {
  const { services, root } = choice;
  const title = kind === 'tag' ? t('Create Tag') : t('Create Branch');
  const name = given(await vscode.window.showInputBox({ title, prompt: t('Type its name.'), ignoreFocusOut: true }));
  const request = { kind, name, target: localTarget(root) };
  const plan = await working(choice, t('Reading the history'), (context) =>
    services.engine.makeBranch({ ...request, dryRun: true }, context),
  );
  const facts = { path: plan.path, source: plan.source.path, revision: plan.source.revision };
  const prompt = plainText(
    sentences([
      t('This creates {path} in the repository, as a copy of {source} at r{revision}.', facts),
      ...plan.warnings,
      t('Write a log message.'),
    ]),
  );
  const message = given(await vscode.window.showInputBox({ title, prompt, value: plan.message, ignoreFocusOut: true }));
  // What was shown is what is copied, whatever has happened to the working copy since.
  const target = { kind: 'url', url: plan.sourceUrl, peg: plan.source.revision } as const;
  const made = await working(choice, t('Committing'), (context) =>
    services.engine.makeBranch({ ...request, target, message }, context),
  );
  made.warnings.forEach(warn);
  const done = t('Created {target} in r{revision}.', { revision: made.revision ?? 0, target: made.path });
  if (kind === 'tag') return inform(done);
  await confirm(done, t('If you switch to it, you keep your uncommitted changes.'), t('Switch to It'));
  await runUpdate(choice, { branch: made.url });
}

/** "trunk" says nothing of which project it is. */
function folderNameFor(url: string): string {
  const names = segmentsOf(decodePath(url).replace(/^[^:]*:\/\/[^/]*\/?|\/+$/g, ''));
  const [last = 'checkout', above] = names.toReversed();
  return (last.toLowerCase() === 'trunk' && above ? above : last).replace(/[\\:*?"<>|]/g, '_');
}

export async function checkOut(services: Services): Promise<void> {
  const { engine, access } = services;
  const title = t('Check Out');
  const validateInput = (text: string): string | undefined =>
    isUrl(withoutQuotes(text).trim()) ? undefined : t('Type a URL, such as https://example.com/svn/project/trunk.');
  const url = withoutQuotes(
    given(
      await vscode.window.showInputBox({
        title,
        prompt: t('The URL of a trunk or branch'),
        validateInput,
        ignoreFocusOut: true,
      }),
    ),
  ).trim();
  const [parent] = given(
    await vscode.window.showOpenDialog({
      title: t('The folder to check out into'),
      canSelectFolders: true,
      canSelectFiles: false,
      openLabel: t('Check Out Here'),
    }),
  );
  const path = join(
    given(parent).fsPath,
    given(
      await vscode.window.showInputBox({
        title,
        prompt: t('The name of the new folder'),
        value: folderNameFor(url),
        ignoreFocusOut: true,
      }),
    ),
  );
  await access.restore();
  const options = {
    location: vscode.ProgressLocation.Notification,
    title: plainText(t('Checking out {url}', { url })),
    cancellable: true,
  };
  for (let isDone = false; !isDone;)
    isDone = await vscode.window
      .withProgress(options, async (progress, token) => {
        const controller = new AbortController();
        token.onCancellationRequested(() => controller.abort());
        const context = { signal: controller.signal, onNote: (message: string) => progress.report({ message }) };
        await engine.checkOut({ url, path }, context);
        // This fetches the externals, each with the login of its own server.
        (await engine.update({ path, hasNewExternals: true }, context)).warnings.forEach(warn);
        return true;
      })
      .then(undefined, async (error: unknown) => {
        const server = problemOf(error).url ?? url;
        if (hasCode(error, 'login') && (await access.signIn(server))) return false;
        if (hasCode(error, 'certificate') && (await access.trustCertificate(server))) return false;
        if (hasCode(error, 'cancelled'))
          warn(
            t('{message} To finish the checkout, open {path} and update it.', { message: editorMessage(error), path }),
          );
        throw error;
      });
  const [here, apart] = [t('Open'), t('Open in a New Window')];
  const picked = await vscode.window.showInformationMessage(
    t('Open the new working copy?'),
    { modal: true, detail: path },
    here,
    apart,
  );
  if (picked)
    await vscode.commands.executeCommand(
      'vscode.openFolder',
      vscode.Uri.file(path),
      picked === apart ? { forceNewWindow: true } : { forceReuseWindow: true },
    );
}
