import * as vscode from 'vscode';

/** Binary files, very large ones and those that are still loading have a tab, but no text editor. */
function shownIn({ activeTab }: vscode.TabGroup): vscode.Uri | undefined {
  const input = activeTab?.input;
  const isOneFile =
    input instanceof vscode.TabInputText ||
    input instanceof vscode.TabInputCustom ||
    input instanceof vscode.TabInputNotebook;
  return isOneFile ? input.uri : undefined;
}

/** In a diff, the side that has the focus. */
export function activeUri(): vscode.Uri | undefined {
  const group = vscode.window.tabGroups.activeTabGroup;
  const [input, focused] = [group.activeTab?.input, vscode.window.activeTextEditor?.document.uri];
  if (!(input instanceof vscode.TabInputTextDiff)) return shownIn(group) ?? focused;
  return focused?.toString() === input.original.toString() ? focused : input.modified;
}

/** In a diff, the right side, whichever has the focus. */
export function newerSideUri(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  return input instanceof vscode.TabInputTextDiff ? input.modified : activeUri();
}

/** The active one first. */
export function visibleUris(): vscode.Uri[] {
  const { visibleTextEditors, tabGroups } = vscode.window;
  // The editors of a multi-file diff still count as visible after it is closed.
  return [activeUri(), ...tabGroups.all.map(shownIn), ...visibleTextEditors.map(({ document }) => document.uri)].filter(
    (uri) => uri !== undefined,
  );
}

export function onDidChangeActiveUri(listener: () => unknown): vscode.Disposable {
  let last = activeUri()?.toString();
  function check(): void {
    const current = activeUri()?.toString();
    if (current === last) return;
    last = current;
    listener();
  }
  const { tabGroups } = vscode.window;
  return vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(check),
    tabGroups.onDidChangeTabs(check),
    tabGroups.onDidChangeTabGroups(check),
  );
}
