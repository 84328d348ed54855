import { setTimeout as pause } from 'node:timers/promises';
import * as vscode from 'vscode';

const REDRAW_MS = 5000;
const DOUBLE_CLICK_MS = 500;

/**
 * Runs the command of the row that was clicked. VS Code forgets a command's arguments as soon as a redraw begins, and
 * then refuses a click on a row that is still in sight. So rows get a command without arguments, and the selection says which row it was.
 */
export class RowClicks implements vscode.Disposable {
  readonly command: string;
  /** Counts them, and so stands for the selected row. */
  private selections = 0;
  private readonly busy = new Set<number>();
  private readonly subscriptions: vscode.Disposable;

  constructor(
    viewId: string,
    private readonly tree: vscode.TreeView<vscode.TreeItem>,
  ) {
    this.command = `_${viewId}.click`;
    this.subscriptions = vscode.Disposable.from(
      vscode.commands.registerCommand(this.command, () => this.runOnce()),
      tree.onDidChangeSelection(() => this.selections++),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** A double-click arrives as three clicks, and must not start three merges. */
  private async runOnce(): Promise<void> {
    const { busy, selections } = this;
    if (busy.has(selections)) return;
    busy.add(selections);
    await Promise.all([this.run(), pause(DOUBLE_CLICK_MS)]).finally(() => busy.delete(selections));
  }

  private async run(): Promise<void> {
    const { tree, selections } = this;
    // During a redraw the selection is empty, until the same row is there again.
    for (const end = Date.now() + REDRAW_MS; tree.selection.length === 0 && Date.now() < end;) await pause(20);
    const own = selections === this.selections ? tree.selection[0]?.command : undefined;
    if (own) await vscode.commands.executeCommand(own.command, ...((own.arguments as unknown[] | undefined) ?? []));
  }
}
