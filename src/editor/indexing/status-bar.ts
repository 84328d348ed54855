import { basename } from 'node:path';
import * as vscode from 'vscode';
import { appendWithLinks, editorMessage } from '../messages';
import type { Indexer } from './indexer';
import type { WorkingCopyIndex } from './working-copy-index';

export function describeIndex({ isSyncing, progress, result, problem }: WorkingCopyIndex): string {
  if (progress?.standIn)
    return `${progress.standIn.scope} is indexed. The rest of the repository follows: r${progress.revision} of ${progress.head}.`;
  if (isSyncing)
    return progress ? `Indexing r${progress.revision} of ${progress.head}.` : 'Checking for new revisions.';
  const extent =
    result &&
    `${result.scope === '' ? 'History' : `History of ${result.scope}`} is ${result.verified ? 'indexed up to' : 'known as of'} r${result.revision}.`;
  return [extent, problem && (problem.code === 'cancelled' ? 'Indexing was cancelled.' : editorMessage(problem))]
    .filter(Boolean)
    .join(' ');
}

function label({ isSyncing, progress, result, problem }: WorkingCopyIndex): string {
  if (isSyncing)
    return `$(sync~spin) Lineage${progress ? ` ${Math.floor((100 * progress.revision) / Math.max(1, progress.head))}%` : ''}`;
  if (problem?.code === 'login' || problem?.code === 'forbidden') return '$(account) Lineage: sign in';
  if (!result) return '$(warning) Lineage: not indexed';
  return problem
    ? `$(${result.verified ? 'warning' : 'debug-disconnect'}) Lineage as of r${result.revision}`
    : `$(history) Lineage r${result.revision}`;
}

/** Shows the state of the index that most needs attention. */
export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('svnLineage.index', vscode.StatusBarAlignment.Left);
  private readonly subscription: vscode.Disposable;

  constructor(private readonly indexer: Indexer) {
    this.item.name = 'SVN Lineage';
    this.item.command = 'svnLineage.showStatus';
    this.subscription = indexer.onDidChangeStatus(() => this.update());
  }

  dispose(): void {
    this.subscription.dispose();
    this.item.dispose();
  }

  private update(): void {
    const { all } = this.indexer;
    const shown = all.find(({ isSyncing }) => isSyncing) ?? all.find(({ problem }) => problem) ?? all[0];
    if (!shown) return this.item.hide();
    this.item.text = label(shown);
    this.item.tooltip = appendWithLinks(
      new vscode.MarkdownString(),
      all.map((index) => `${basename(index.root)}: ${describeIndex(index)}`).join('\n'),
    );
    this.item.accessibilityInformation = { label: `SVN Lineage: ${describeIndex(shown)}` };
    this.item.show();
  }
}
