import * as vscode from 'vscode';
import { cancellation, type Problem } from '../common/errors';
import { t } from '../common/language';
import { withLinks } from '../common/markdown';
import { withoutFlags } from '../common/wording';
import { REMEDY_LABELS, type Remedy } from '../protocol';

/** Notifications turn `[text](command:…)` into a link, and pickers turn `$(name)` into an icon. A path may hold either. */
export function plainText(text: string): string {
  return text.replaceAll('](', ']\u200b(').replaceAll('$(', '$\u200b(');
}

export function editorMessage({ message }: Problem): string {
  return withoutFlags(message);
}

export function remediesFor({ code, message }: Problem): Remedy[] {
  switch (code) {
    case 'login':
    case 'forbidden':
      return ['signIn'];
    case 'certificate':
      return ['trustCertificate'];
    case 'untrusted':
      return ['trustWorkspace'];
    case 'history-too-large':
      return message.includes('svnLineage.scope') ? ['indexProject'] : [];
    case 'svn-missing':
      return ['svnPath', 'retry'];
    case 'invalid-setting':
    case 'write-failed':
      return ['settings'];
    case 'unreachable':
    case 'no-index':
    case 'cancelled':
    case 'damaged-index':
      return ['retry'];
    case 'internal':
    case 'svn-failed':
      return ['log'];
    default:
      return [];
  }
}

/** A notification without a button shows only its first line, and the next step is usually in the last. */
const DISMISS = { title: t('Dismiss'), remedy: undefined };

export function inform(message: string): void {
  void vscode.window.showInformationMessage(plainText(message));
}

export function warn(message: string): void {
  void vscode.window.showWarningMessage(plainText(message), DISMISS);
}

/** Shows a problem with its remedies, and gives the one that the user chose. */
export async function offer(problem: Problem, remedies = remediesFor(problem)): Promise<Remedy | undefined> {
  const items: { title: string; remedy?: Remedy }[] =
    remedies.length === 0 ? [DISMISS] : remedies.map((remedy) => ({ title: REMEDY_LABELS[remedy], remedy }));
  return (await vscode.window.showWarningMessage(plainText(editorMessage(problem)), ...items))?.remedy;
}

/** Shows that slow work is going on, with Cancel. Quick work shows nothing. */
export async function whileBusy<Result>(
  title: string,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const result = work(controller.signal);
  const timer = setTimeout(() => {
    const options = { location: vscode.ProgressLocation.Notification, title: plainText(title), cancellable: true };
    void vscode.window.withProgress(options, async (_, token) => {
      token.onCancellationRequested(() => controller.abort());
      await Promise.allSettled([result]);
    });
  }, 600);
  try {
    return await result;
  } finally {
    clearTimeout(timer);
  }
}

/** Adds text that stays text, with its web addresses as links to where they say. */
export function appendWithLinks(markdown: vscode.MarkdownString, text: string): vscode.MarkdownString {
  return withLinks(text).reduce(
    (all, part) => (part.isLink ? all.appendMarkdown(part.text) : all.appendText(part.text)),
    markdown,
  );
}

/** What the user has answered. Without an answer the command is cancelled. */
export function given<Value>(value: Value | undefined): Value {
  if (value === undefined) throw cancellation();
  return value;
}
