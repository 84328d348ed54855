import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { type LocalPath, nameOf } from '../../common/paths';
import { listed, withoutFlags } from '../../common/wording';
import { isRefusal, namedPaths } from '../../words/refusals';
import type { CallContext } from '../../targets/environment';
import { isAtOrBelow, realPath } from '../../system/local-paths';
import { activeUri } from '../active-file';
import { chosenIndex } from '../chosen-target';
import { given, plainText, warn, whileBusy } from '../messages';
import type { Services } from '../services';
import { unwrapped } from '../svn-scm';
import { BASE_SCHEME, workingUri } from './base-files';
import type { Provider } from './provider';
import { ChangeRow } from './rows';
import type { SourceControls } from './source-controls';

/** What a command of the daily work acts on. */
export interface Choice {
  readonly services: Services;
  readonly root: LocalPath;
  /** Nothing while another extension is the source control. */
  readonly provider: Provider | undefined;
  /** The rows that were selected, or lie in the group or folder that was. Nothing means the whole working copy. */
  readonly rows: readonly ChangeRow[] | undefined;
  /** The files that were selected in the explorer, with or without changes. */
  readonly files: readonly LocalPath[];
}

export function fileInFront(): vscode.Uri | undefined {
  const uri = activeUri();
  return uri?.scheme === BASE_SCHEME ? workingUri(uri) : uri?.scheme === 'file' ? uri : undefined;
}

/** The menus pass rows, a group, the whole source control, or the explorer's selection. */
export async function choiceOf(
  services: Services,
  controls: SourceControls,
  args: readonly unknown[],
): Promise<Choice> {
  const [first, second] = args;
  const choice = (
    provider: Provider,
    rows?: readonly ChangeRow[],
    files = rows?.map(({ file }) => file) ?? [],
  ): Choice => ({ services, root: provider.copy.root, provider, rows, files });
  for (const provider of controls.all) {
    const rows = args.filter((one): one is ChangeRow => one instanceof ChangeRow && one.copy === provider.copy);
    const inGroup = provider.rowsIn(first);
    if (rows.length > 0 || inGroup || provider.control === first)
      return choice(provider, rows.length > 0 ? rows : inGroup);
  }
  const uris = (Array.isArray(second) ? (second as unknown[]) : [first]).filter((one) => one instanceof vscode.Uri);
  const files = (uris.length > 0 ? uris : [first].filter((one) => one instanceof vscode.Uri)).map(({ fsPath }) =>
    realPath(fsPath),
  );
  const own = files[0] === undefined ? undefined : controls.of(files[0]);
  if (own)
    return choice(
      own,
      own.rows.filter(({ file }) => files.some((top) => isAtOrBelow(file, top))),
      files,
    );
  const { root } = await chosenIndex(services, unwrapped(first));
  return { services, root, provider: controls.of(root), rows: undefined, files: [] };
}

/** `svn` knows nothing of text that is only in an editor, so that is saved first. */
export async function saveFirst(tops: readonly LocalPath[], mayAsk = true): Promise<void> {
  const unsaved = vscode.workspace.textDocuments.filter(
    ({ isDirty, uri }) =>
      isDirty && uri.scheme === 'file' && tops.some((top) => isAtOrBelow(realPath(uri.fsPath), top)),
  );
  if (unsaved.length === 0) return;
  const names = listed(unsaved.map(({ uri }) => nameOf(uri.path)));
  if (mayAsk) await confirm(t('There are unsaved edits in {names}.', { names }), '', t('Save and Continue'));
  if ((await Promise.all(unsaved.map((document) => document.save()))).includes(false))
    throw new LineageError(
      'local-edits',
      t('There are unsaved edits in {unsaved}. Save or revert them first.', { unsaved: names }),
    );
}

/** Gives the button that was chosen, and otherwise cancels the command. */
export async function confirm(question: string, detail: string, ...buttons: string[]): Promise<string> {
  return given(await vscode.window.showWarningMessage(plainText(question), { modal: true, detail }, ...buttons));
}

/** With progress, Cancel and the user's login. The list is read again afterwards. */
export async function working<Result>(
  { services, provider }: Pick<Choice, 'services' | 'provider'>,
  title: string,
  work: (context: CallContext) => Promise<Result>,
): Promise<Result> {
  await services.access.restore();
  const run = (): Promise<Result> =>
    whileBusy(title, (signal) => work({ signal, onWarning: (message) => warn(withoutFlags(message)) }));
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.SourceControl },
    () => provider?.copy.during(run) ?? run(),
  );
}

/** Runs it again by force if the engine refuses for the sake of later edits, and the user agrees to lose them. */
export async function askingToForce<Result>(work: (force: boolean) => Promise<Result>): Promise<Result> {
  return work(false).catch(async (error: unknown) => {
    if (!isRefusal(error, 'edited after it', 'cannot finish', 'edited after interruption')) throw error;
    const paths = namedPaths(error.facts.paths ?? []);
    await confirm(
      t('Discard your edits too?'),
      t('You have changed {paths} since then. A copy of those files will be kept.', { paths }),
      t('Discard'),
    );
    return work(true);
  });
}

/** A notification with one next step, which nobody waits for. */
export function offerNext(
  { services }: Pick<Choice, 'services'>,
  message: string,
  button: string,
  next: () => unknown,
): void {
  vscode.window
    .showInformationMessage(plainText(message), button)
    .then(async (picked) => picked && (await next()))
    .then(undefined, (error: unknown) => services.indexer.report(error));
}
