import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { ShareRequest } from '../engine/api';
import { historyTarget, localTarget, type HistoryTarget, type LocalTarget } from '../targets/target';
import { cancellation, LineageError } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { visibleUris } from './active-file';
import { uriOf } from './indexing/discovery';
import { FileActions } from './old-content/file-actions';
import { showStatus, signIn, updateIndex } from './indexing/commands';
import { inform, plainText, whileBusy } from './messages';
import { OLD_CONTENT_SCHEME, readContentUri } from './old-content/file-system';
import type { Panel } from './panel/panel';
import { pickFile, pickPlace, resolveRoot } from './find/file-picker';
import { changeShares, shareFile } from './shares/commands';
import type { Workbench } from './services';
import type { WorkingCopyIndex } from './indexing/working-copy-index';

/** The resource of a context menu, or else the file that the user is looking at, which need not be text. */
function chosenUri(argument: unknown): vscode.Uri | undefined {
  return [argument, ...visibleUris()].find(
    (uri): uri is vscode.Uri => uri instanceof vscode.Uri && ['file', OLD_CONTENT_SCHEME].includes(uri.scheme),
  );
}

function chosenTarget(argument: unknown): LocalTarget | HistoryTarget | undefined {
  const uri = chosenUri(argument);
  return uri && (uri.scheme === 'file' ? localTarget(uri.fsPath) : readContentUri(uri).target);
}

function chosenFile(argument: unknown): LocalPath {
  const target = chosenTarget(argument);
  if (target?.kind === 'local') return target.path;
  throw new LineageError(
    'invalid-input',
    'Open a file of your working copy first, or right-click one in the explorer.',
  );
}

export function registerCommands(workbench: Workbench, panel: Panel): vscode.Disposable[] {
  const { engine, indexer, access, log } = workbench;

  async function chosenIndex(argument?: unknown): Promise<WorkingCopyIndex> {
    const target = chosenTarget(argument);
    const own = target && (target.kind === 'local' ? indexer.of(target.path) : indexer.ofRepository(target.repository));
    if (!own && indexer.all.length === 0) await indexer.discover();
    const [first, ...others] = own ? [own] : indexer.all;
    if (!first)
      throw new LineageError(
        'not-working-copy',
        'No Subversion working copy is open. Open a folder that was checked out with svn.',
      );
    if (others.length === 0) return first;
    const items = indexer.all.map((index) => ({
      label: plainText(basename(index.root)),
      description: plainText(index.root),
      index,
    }));
    const chosen = await vscode.window.showQuickPick(items, { placeHolder: 'Which working copy?' });
    if (!chosen) throw cancellation();
    return chosen.index;
  }

  async function showPanel(argument: unknown, focus: 'identity' | 'graph'): Promise<void> {
    const [first] = indexer.all;
    await panel.show({ target: chosenTarget(argument) ?? localTarget((first ?? (await chosenIndex())).root) }, focus);
  }

  async function find(title: string, deletedOnly: boolean): Promise<void> {
    const { root } = await chosenIndex();
    const choice = await pickFile(workbench, root, { title, deletedOnly });
    if (!choice) return;
    const { action, target } = choice;
    if (action === 'open') await new FileActions(workbench, root).open(target);
    else if (action === 'restore' || deletedOnly) await new FileActions(workbench, root).restore(target);
    else await panel.show({ target, workingCopy: root }, 'graph');
  }

  async function goToGuid(argument: unknown): Promise<void> {
    const uri =
      typeof argument === 'string'
        ? argument
        : await vscode.window.showInputBox({
            title: 'Go to GUID',
            prompt: "Paste a file's GUID",
            placeHolder: 'urn:uuid:…',
          });
    if (!uri?.trim()) return;
    if (indexer.all.length === 0) await chosenIndex();
    const active = chosenTarget(undefined);
    const preferred = active?.kind === 'local' ? indexer.of(active.path) : undefined;

    for (const { root } of new Set([
      ...(preferred ? [preferred] : []),
      ...indexer.all.filter(({ result, problem }) => result ?? !problem),
    ])) {
      const home = await resolveRoot(workbench, root);
      const found = await whileBusy('Looking for the GUID', (signal) =>
        engine.findGuid({ target: home, uri }, { signal }),
      );
      if (!found) continue;
      const target = historyTarget(home.repository, found);
      const file = await engine.workingFile({ target, workingCopy: root });
      if (file === null) return panel.show({ target, workingCopy: root }, 'identity');
      return vscode.commands.executeCommand(found.kind === 'dir' ? 'revealInExplorer' : 'vscode.open', uriOf(file));
    }
    throw new LineageError(
      'not-found',
      'No file has that GUID in the repositories that are open. Update the index, or ask which repository it is from.',
    );
  }

  /** From a context menu it is about that file or folder, and otherwise about all that is indexed. */
  async function whoHasChange(argument: unknown): Promise<void> {
    const chosen = argument instanceof vscode.Uri ? chosenTarget(argument) : undefined;
    const { root } = await chosenIndex(argument);
    const typed = ['string', 'number'].includes(typeof argument)
      ? String(argument)
      : await vscode.window.showInputBox({
          title: 'Who Has This Change',
          prompt: 'Type one or more revisions, or words from the log message, such as a ticket.',
          placeHolder: 'r4711, 4720-4725 or PROJ-123',
        });
    if (!typed?.trim()) return;
    const home = localTarget(root);
    const { repository } = await whileBusy('Reading the history', () =>
      indexer.whenIndexed(home, () => engine.identity({ target: home, fetch: false })),
    );
    const target = chosen ?? historyTarget(repository, { path: repository.scope, revision: repository.revision });
    await panel.show({ target, workingCopy: root, change: typed.trim() }, 'identity');
  }

  async function compareWithBranch(argument: unknown): Promise<void> {
    const target = chosenTarget(argument) ?? localTarget(chosenFile(argument));
    const other = await pickPlace(workbench, target);
    if (!other) return;
    const actions = new FileActions(workbench, indexer.ofRepository(other.repository)?.root);
    await (target.kind === 'local' ? actions.compareWithWorking(other, target.path) : actions.compare(other, target));
  }

  const onShare = (action: ShareRequest['action']) => (argument: unknown) =>
    changeShares(workbench, { action, target: localTarget(chosenFile(argument)) });

  const commands: Record<string, (argument: unknown) => unknown> = {
    showIdentity: (argument) => showPanel(argument, 'identity'),
    showGraph: (argument) => showPanel(argument, 'graph'),
    whoHasChange,
    compareWithBranch,
    findFile: () => find('Find File in History', false),
    restoreFile: () => find('Restore Deleted File', true),
    goToGuid,
    share: (argument) => shareFile(workbench, chosenFile(argument)),
    unshare: onShare('unshare'),
    pin: onShare('pin'),
    repoint: onShare('repoint'),
    // From the palette it means every share of the working copy.
    commitShares: async (argument) =>
      onShare('commit')(argument instanceof vscode.Uri ? argument : vscode.Uri.file((await chosenIndex()).root)),
    updateIndex: async (argument) => updateIndex(await chosenIndex(argument), false),
    rebuildIndex: async (argument) => updateIndex(await chosenIndex(argument), true),
    signIn: async () =>
      signIn(workbench, indexer.all.find(({ problem }) => problem?.code === 'login') ?? (await chosenIndex())),
    signOut: () =>
      access.forgetAll().then(() => inform('SVN Lineage has forgotten its logins and trusted certificates.')),
    showLog: () => log.show(),
    showStatus: () => showStatus(workbench),
  };

  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(`svnLineage.${name}`, async (argument: unknown) => {
      try {
        await run(argument);
      } catch (error) {
        void indexer.report(error);
      }
    }),
  );
}
