import * as vscode from 'vscode';

function editorOf(uri: vscode.Uri): vscode.TextEditor | undefined {
  // The sides of a diff have no column, unlike the same file in a tab of its own.
  const own = vscode.window.visibleTextEditors.filter(({ document }) => document.uri.toString() === uri.toString());
  return own.find(({ viewColumn }) => viewColumn === undefined) ?? own[0];
}

const isAtTop = ({ visibleRanges: [sight] }: vscode.TextEditor): boolean => sight?.start.line === 0;

/**
 * Where a diff opens exactly as far down as the one that it replaces, VS Code sees no scrolling and leaves
 * the left side at its top. Scrolling the right side by a line brings the left one along.
 */
function alignSides(left: vscode.Uri, right: vscode.Uri): void {
  const [older, newer] = [editorOf(left), editorOf(right)];
  if (!older || !newer || !isAtTop(older) || isAtTop(newer)) return;
  const above = Math.max(0, newer.selection.active.line - 1);
  newer.revealRange(new vscode.Range(above, 0, above, 0), vscode.TextEditorRevealType.InCenter);
}

export async function openDiff(
  left: vscode.Uri,
  right: vscode.Uri,
  title: string,
  options: vscode.TextDocumentShowOptions,
): Promise<void> {
  await vscode.commands.executeCommand('vscode.diff', left, right, title, options);
  alignSides(left, right);
}
