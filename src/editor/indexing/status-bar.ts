import { basename } from 'node:path';
import * as vscode from 'vscode';
import { t } from '../../common/language';
import { sentences } from '../../common/wording';
import type { SyncResult } from '../../results/repository';
import { appendWithLinks, editorMessage } from '../messages';
import type { Indexer } from './indexer';
import type { WorkingCopyIndex } from './working-copy-index';

export function describeIndex({ isSyncing, progress, result, problem }: WorkingCopyIndex): string {
  if (progress?.standIn)
    return t('{scope} is indexed. Now indexing the rest of the repository: r{revision} of {head}.', {
      scope: progress.standIn.scope,
      revision: progress.revision,
      head: progress.head,
    });
  if (isSyncing)
    return progress
      ? t('Indexing r{revision} of {head}.', { revision: progress.revision, head: progress.head })
      : t('Checking for new revisions.');
  return sentences([
    result && describeExtent(result),
    problem && (problem.code === 'cancelled' ? t('Indexing was cancelled.') : editorMessage(problem)),
  ]);
}

function describeExtent({ scope, verified, revision }: SyncResult): string {
  if (scope === '')
    return verified
      ? t('History is indexed up to r{revision}.', { revision })
      : t('History is indexed up to r{revision}. The server may have newer revisions.', { revision });
  return verified
    ? t('History of {scope} is indexed up to r{revision}.', { scope, revision })
    : t('History of {scope} is indexed up to r{revision}. The server may have newer revisions.', { scope, revision });
}

function label({ isSyncing, progress, result, problem }: WorkingCopyIndex): string {
  if (isSyncing)
    return `$(sync~spin) Lineage${progress ? ` ${Math.floor((100 * progress.revision) / Math.max(1, progress.head))}%` : ''}`;
  if (problem?.code === 'login' || problem?.code === 'forbidden') return `$(account) ${t('Lineage: sign in')}`;
  if (!result) return `$(warning) ${t('Lineage: not indexed')}`;
  return problem
    ? `$(${result.verified ? 'warning' : 'debug-disconnect'}) ${t('Lineage as of r{revision}', { revision: result.revision })}`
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
