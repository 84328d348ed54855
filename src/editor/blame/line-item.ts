import * as vscode from 'vscode';
import { t } from '../../common/language';
import { firstLine, revisionLabel } from '../../common/wording';
import { plainText } from '../messages';
import { BlamedDocument } from './blamed-document';

/** Names the commit of the cursor's line in the status bar, and leads to it. It also tells Escape whether there is a column to close. */
export class LineItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('svnLineage.line', vscode.StatusBarAlignment.Right, 200);
  private hasColumn = false;

  constructor() {
    this.item.name = 'SVN Lineage: Blame';
    this.item.command = 'svnLineage.showLineCommit';
  }

  show(hasColumn: boolean, blamed: BlamedDocument | undefined, line: number): void {
    if (hasColumn !== this.hasColumn)
      void vscode.commands.executeCommand('setContext', 'svnLineage.isBlameShown', hasColumn);
    this.hasColumn = hasColumn;
    const origin = blamed?.originAt(line);
    if (!blamed || typeof origin !== 'object') return this.item.hide();
    const info = blamed.infoOf(origin.revision);
    this.item.text = `$(git-commit) ${plainText(revisionLabel(info))}`;
    this.item.tooltip = `${firstLine(info.message)}\n${t('Click to show the commit of this line.')}`;
    this.item.show();
  }

  dispose(): void {
    this.item.dispose();
  }
}
