import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { remember } from '../../common/collections';
import type { LocalPath } from '../../common/paths';
import type { Engine } from '../../engine/api';
import type { Hover } from '../../results/identity';
import type { Indexer } from '../indexing/indexer';

const BATCH_MS = 15;
const SHARE_BADGE = '⇄';

/** The explorer's hover. The editor asks for every row that it draws, so the rows of one drawing are asked for together. */
export class Decorations implements vscode.FileDecorationProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<undefined>();
  private readonly subscriptions: vscode.Disposable[];
  private readonly isInWorkingCopy = new Map<LocalPath, boolean>();
  private batch?: { paths: LocalPath[]; hovers: Promise<(Hover | null)[]> };
  readonly onDidChangeFileDecorations = this.changed.event;

  constructor(
    private readonly engine: Engine,
    private readonly indexer: Indexer,
  ) {
    this.subscriptions = [
      this.changed,
      vscode.window.registerFileDecorationProvider(this),
      indexer.onDidChange(() => {
        this.isInWorkingCopy.clear();
        this.changed.fire(undefined);
      }),
    ];
  }

  async provideFileDecoration(uri: vscode.Uri): Promise<vscode.FileDecoration | undefined> {
    if (uri.scheme !== 'file' || !vscode.workspace.getWorkspaceFolder(uri)) return undefined;
    const folder = dirname(uri.fsPath);
    if (
      !remember(this.isInWorkingCopy, folder, () => this.indexer.of(folder) !== undefined) &&
      !this.indexer.of(uri.fsPath)
    )
      return undefined;

    const batch = (this.batch ??= this.startBatch());
    const position = batch.paths.push(uri.fsPath) - 1;
    const hover = (await batch.hovers)[position];
    return hover ? { tooltip: `\n${hover.text}`, badge: hover.isShared ? SHARE_BADGE : undefined } : undefined;
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private startBatch(): NonNullable<Decorations['batch']> {
    const paths: LocalPath[] = [];
    const hovers = new Promise((resolve) => setTimeout(resolve, BATCH_MS)).then(() => {
      this.batch = undefined;
      // What stops the engine, such as an invalid setting, is reported by the index.
      return this.engine.hovers({ paths }).catch(() => []);
    });
    return { paths, hovers };
  }
}
