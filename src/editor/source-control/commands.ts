import * as vscode from 'vscode';
import { required } from '../../common/errors';
import { fileInMergeEditor } from '../conflicts/resolving';
import { record } from '../renames/commands';
import type { Services } from '../services';
import { checkOut, createCopy } from './branching';
import { type Choice, choiceOf } from './choice';
import { cleanUp, ignore, lock, offerLock, revert, runChore, setChangelist, undoRevert } from './chores';
import { commitLines, commitRows } from './committing';
import { chosenLines, revertLines } from './lines';
import { openProperties, openRow, resolveRows } from './opening';
import type { ChangeRow } from './rows';
import { shelve, unshelve } from './shelving';
import type { SourceControls } from './source-controls';
import { previewThenUpdate, switchBranch, undoUpdate } from './updating';

const firstRow = ({ rows }: Choice): ChangeRow => required(rows?.[0], 'row');

async function refreshChanges({ provider }: Choice): Promise<void> {
  provider?.copy.noteEdit(undefined);
  await provider?.copy.refresh();
  await Promise.all([provider?.copy.lookForLocks(), provider?.copy.count()]);
}

const ON_CHOICE: Record<string, (choice: Choice) => unknown> = {
  commit: commitRows,
  update: (choice) => previewThenUpdate(choice),
  undoUpdate,
  switch: switchBranch,
  createBranch: (choice) => createCopy(choice, 'branch'),
  createTag: (choice) => createCopy(choice, 'tag'),
  shelve,
  unshelve,
  revert,
  undoRevert,
  add: (choice) => runChore(choice, { action: 'add' }),
  delete: (choice) => runChore(choice, { action: 'delete' }),
  recordMove: ({ services, rows = [] }) =>
    record(
      services,
      rows.flatMap(({ move }) => move ?? []),
    ),
  ignore,
  setChangelist,
  lock,
  unlock: (choice) => runChore(choice, { action: 'unlock' }),
  cleanUp,
  refreshChanges,
  openLocalChange: (choice) => openRow(choice, firstRow(choice)),
  openLocalProperties: (choice) => openProperties(firstRow(choice)),
  openWorkingFile: (choice) => vscode.commands.executeCommand('vscode.open', firstRow(choice).resourceUri),
};

/** The commands of the daily work. Each gets all that its menu passes. */
export function dailyCommands(
  services: Services,
  controls: SourceControls,
): Record<string, (...args: unknown[]) => unknown> {
  const running = new Set<string>();
  /** A double-click must not commit twice, or ask twice. */
  const once =
    (name: string, run: (args: unknown[]) => unknown) =>
    async (...args: unknown[]) => {
      if (running.has(name) && !name.startsWith('open')) return;
      running.add(name);
      try {
        await run(args);
      } finally {
        running.delete(name);
      }
    };
  const choose = (...args: unknown[]): Promise<Choice> => choiceOf(services, controls, args);
  const all: Record<string, (args: unknown[]) => unknown> = {
    ...Object.fromEntries(
      Object.entries(ON_CHOICE).map(([name, run]) => [name, async (args: unknown[]) => run(await choose(...args))]),
    ),
    resolveChange: async (args) => {
      const front = args[0] instanceof vscode.Uri || args.length === 0 ? fileInMergeEditor() : undefined;
      return resolveRows(await (front === undefined ? choose(...args) : choose(vscode.Uri.file(front))));
    },
    commitLines: async (args) => {
      const lines = chosenLines(args);
      return commitLines(await choose(lines.editor.document.uri), lines);
    },
    revertLines: (args) => revertLines(chosenLines(args)),
    checkOut: () => checkOut(services),
  };
  return Object.fromEntries(Object.entries(all).map(([name, run]) => [name, once(name, run)]));
}

/** Offers the lock at the first keystroke in a file that needs one. */
export function offerLocks(services: Services, controls: SourceControls): vscode.Disposable {
  const asked = new WeakSet<vscode.TextDocument>();
  return vscode.workspace.onDidChangeTextDocument(({ document }) => {
    if (!document.isDirty) return void asked.delete(document);
    const provider =
      document.uri.scheme === 'file' && !asked.has(document) ? controls.of(document.uri.fsPath) : undefined;
    asked.add(document);
    if (provider && vscode.workspace.isTrusted)
      offerLock(
        { services, provider, root: provider.copy.root, rows: undefined, files: [] },
        document.uri.fsPath,
      ).catch(() => undefined);
  });
}
