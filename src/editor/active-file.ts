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
  return shownIn(vscode.window.tabGroups.activeTabGroup) ?? vscode.window.activeTextEditor?.document.uri;
}

/** The active one first. */
export function visibleUris(): vscode.Uri[] {
  const { visibleTextEditors, tabGroups } = vscode.window;
  return [activeUri(), ...visibleTextEditors.map(({ document }) => document.uri), ...tabGroups.all.map(shownIn)].filter(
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
