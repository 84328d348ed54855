import * as v from 'valibot';
import * as vscode from 'vscode';
import { groupBy } from '../../common/collections';
import { t } from '../../common/language';
import { type MergeColumn, type MergePageRequest, type MergePageState, mergeRequestSchema } from '../../merge-protocol';
import type { MergeConflict } from '../../results/merging';
import { openMergeEditor } from '../conflicts/resolving';
import { inform } from '../messages';
import { columnBeside, loadPage } from '../panel/page';
import type { Services } from '../services';
import { type Board, previewId } from './board';
import { MergeGroups } from './merge-groups';
import { openMergedFile, topOf } from './merged-files';
import { runPreview, tryAgain } from './preview-actions';
import type { WaitingActions } from './waiting-actions';

const VIEW_TYPE = 'svnLineage.mergePage';
/** It is the user's own, and is never read from a file or a property that others can commit. */
const TEST_COMMAND = 'merge.testCommand';

const conflictIn = ({ outcome }: MergeColumn, asked: { path: string; kind: string }): MergeConflict | undefined =>
  outcome.conflicts.find(({ path, kind }) => path === asked.path && kind === asked.kind);

/** The one merge page of a window. */
export class MergePage implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private sought?: MergePageState['sought'];
  private readonly groups: MergeGroups;
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly services: Services,
    private readonly board: Board,
    private readonly actions: WaitingActions,
  ) {
    this.groups = new MergeGroups(services, board);
    this.subscriptions = [
      board.onDidChange(() => this.post()),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel) => Promise.resolve(this.panel ? void panel.dispose() : this.adopt(panel)),
      }),
    ];
  }

  get isOpen(): boolean {
    return this.panel?.visible ?? false;
  }

  show(sought: Omit<NonNullable<MergePageState['sought']>, 'serial'> = {}): void {
    this.sought = { ...sought, serial: (this.sought?.serial ?? 0) + 1 };
    if (this.panel) this.panel.reveal();
    else
      this.adopt(
        vscode.window.createWebviewPanel(VIEW_TYPE, t('Merge'), vscode.ViewColumn.Active, {
          retainContextWhenHidden: true,
        }),
      );
    this.look();
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private adopt(panel: vscode.WebviewPanel): void {
    const { context, indexer, log } = this.services;
    this.panel = panel;
    panel.iconPath = vscode.Uri.joinPath(context.extensionUri, 'media', 'icon.png');
    panel.webview.onDidReceiveMessage((message: unknown) => {
      const parsed = v.safeParse(mergeRequestSchema, message);
      if (parsed.success) this.handle(parsed.output).catch((error: unknown) => indexer.report(error));
      else
        log.warn(t('Ignored a message from the panel: {message}', { message: parsed.issues[0].message.slice(0, 200) }));
    });
    panel.onDidChangeViewState(() => this.look());
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.board.committed.clear();
      this.board.conflicted.clear();
      this.look();
    });
    loadPage(panel.webview, context.extensionUri, 'merge.js');
  }

  private look(): void {
    this.board.wantsAdvice = this.isOpen;
    void this.board.refresh();
  }

  private post(): void {
    if (!this.panel) return;
    const { board, sought } = this;
    const testCommand = String(this.services.context.workspaceState.get<string>(TEST_COMMAND) ?? '');
    const isReading = !board.hasRead || [...board.conflicted.values()].includes(undefined);
    void this.panel.webview.postMessage({
      groups: this.groups.all,
      isReading,
      testCommand,
      sought,
    } satisfies MergePageState);
  }

  private async handle(request: MergePageRequest): Promise<unknown> {
    const { services, board, actions } = this;
    switch (request.type) {
      case 'ready':
        this.post();
        return services.indexer.discover().then(() => this.look());
      case 'start':
        return vscode.commands.executeCommand('svnLineage.merge');
      case 'close preview':
        return board.previews.isHeld || board.previews.close();
      case 'run':
        return runPreview(services, board, request.ids);
      case 'test command':
        return services.context.workspaceState.update(TEST_COMMAND, request.command);
      case 'commit':
        return Promise.all(
          request.columns.map(async (seen) => {
            const column = board.column(seen.id);
            if (column?.stage === 'waiting') await actions.commit(column, seen, request.command.trim());
          }),
        );
      case 'resolve':
        return Promise.all(
          [...groupBy(request.conflicts, ({ id }) => id)].map(async ([id, asked]) => {
            const column = board.column(id);
            const chosen = asked.flatMap(({ fingerprint, ...one }) => {
              const conflict = column && conflictIn(column, one);
              return conflict ? { conflict, fingerprint, choice: request.choice } : [];
            });
            if (column && column.stage !== 'foreseen') await actions.resolve(column, chosen);
          }),
        );
      default: {
        const column = 'id' in request ? board.column(request.id) : undefined;
        return column && this.handleIn(column, request);
      }
    }
  }

  private async handleIn(column: MergeColumn, request: MergePageRequest): Promise<unknown> {
    const [{ board, actions }, { id, outcome }] = [this, column];
    switch (request.type) {
      case 'try again':
        return tryAgain(board, id, request.how);
      case 'open file':
        return this.openFile(column, request.path);
      case 'open conflict': {
        const conflict = conflictIn(column, request);
        return (
          conflict &&
          (column.stage === 'foreseen'
            ? this.openFile(column, conflict.path)
            : openMergeEditor(actions.opened(column, conflict)))
        );
      }
      case 'go on':
        return actions.goOn(column);
      case 'undo':
        return actions.undo(column);
      case 'redo with needs':
        return actions.redoWithNeeds(column);
      case 'message':
        return board.saveDraft(id, request.message).then(() => request.message ?? board.announce());
      case 'toggle left out':
        return board.act(id, t('Reading the working copy'), () =>
          Promise.resolve((board.extrasOf(id).withLeftOut = !column.withLeftOut)),
        );
      case 'cancel':
        return board.extrasOf(id).doing?.stop.abort();
      case 'open window':
        return vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(topOf(outcome)), {
          forceNewWindow: true,
        });
      case 'dismiss':
        if (column.stage === 'committed') board.committed.delete(id);
        else board.conflicted.delete(topOf(outcome));
        return board.announce();
      default:
        return undefined;
    }
  }

  private async openFile({ id, stage, outcome }: MergeColumn, path: string): Promise<void> {
    const options = { viewColumn: columnBeside(this.panel), preserveFocus: true };
    if (stage !== 'foreseen') return openMergedFile(this.services, outcome, path, options);
    const { all, files } = this.board.previews;
    const position = all.findIndex((_, at) => previewId(at) === id);
    const preview = all[position]?.previews.find((one) => one.path === path);
    if (preview?.before || preview?.after) return files.show(position, path, options);
    inform(t('That file is too large to be previewed.'));
  }
}
