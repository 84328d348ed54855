import { basename } from 'node:path';
import * as v from 'valibot';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { describeMergeState, MODE_NAMES, revisionsOfMerge, summariseMerge } from '../../words/merges';
import type { MergeColumn } from '../../merge-protocol';
import { isSamePath, realPath } from '../../system/local-paths';
import { workingCopyRootOf } from '../../targets/working-copies';
import { fileInMergeEditor } from '../conflicts/resolving';
import { given, plainText } from '../messages';
import type { Services } from '../services';
import { LazyView, type Listing, TreeRow } from '../side-bar/lazy-view';
import { Board } from './board';
import { MergePage } from './merge-page';
import { askForMerge, type MergeStart, mergeStartSchema, type StartedMode } from './merge-request';
import { fileOf } from './merged-files';
import { WaitingActions } from './waiting-actions';

/** The commands of merging, and a short entry in the side bar for each target. It is in sight only while there is one. */
export class MergeView implements vscode.Disposable {
  private readonly view = new LazyView('svnLineage.merges', (show) => Promise.resolve(show(this.listing)));
  private readonly board: Board;
  private readonly actions: WaitingActions;
  private readonly page: MergePage;
  private readonly subscriptions: vscode.Disposable[];
  private listing: Listing = { rows: [] };
  private shown = '';

  constructor(private readonly services: Services) {
    const board = (this.board = new Board(services));
    this.actions = new WaitingActions(services, board);
    this.page = new MergePage(services, board, this.actions);
    // Another tool may have resolved, committed or begun a merge.
    const look = (): void => void (services.indexer.inWorkspace.length > 0 && board.refresh());
    this.subscriptions = [
      this.view,
      this.page,
      board,
      board.onDidChange(() => this.draw()),
      services.indexer.onDidChange(() =>
        board.previews.follow().catch((error: unknown) => services.indexer.report(error)),
      ),
      services.indexer.onDidChange(look),
      vscode.workspace.onDidSaveTextDocument(() => board.waiting.size > 0 && look()),
      vscode.window.onDidChangeWindowState(({ focused }) => focused && look()),
    ];
  }

  get isOpen(): boolean {
    return this.view.tree.visible || this.page.isOpen;
  }

  /** `startOf` says what a context menu's argument stands for. */
  commands(
    startOf: (argument: unknown) => Promise<MergeStart | undefined>,
  ): Record<string, (argument: unknown) => unknown> {
    const begin = (mode: StartedMode) => async (argument: unknown) => {
      const known = v.safeParse(mergeStartSchema, argument);
      const { targets, ...shared } = await askForMerge(
        this.services,
        mode,
        (await startOf(argument)) ?? (known.success ? known.output : {}),
      );
      const wanted = targets.map(({ path, target }) => ({ path, request: { ...shared, target } }));
      await this.board.previews.make(wanted, () => Promise.resolve(this.page.show()));
    };
    return {
      merge: begin('merge'),
      backOut: begin('back out'),
      block: begin('block'),
      showMerges: (argument) => this.showPage(argument instanceof vscode.Uri ? realPath(argument.fsPath) : undefined),
      undoMerge: () => this.undoOne(),
      markResolved: () => this.resolveInFront(),
    };
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  /** With a file, it also shows the conflicts of that working copy which no merge has left. */
  private showPage(file: string | undefined): void {
    const { conflicted, roots } = this.board;
    const root = file && workingCopyRootOf(file);
    for (const one of root ? [root] : roots) if (!conflicted.has(one)) conflicted.set(one, undefined);
    this.page.show({ file });
  }

  private draw(): void {
    const columns = this.board.columns.filter(({ stage }) => stage === 'foreseen' || stage === 'waiting');
    const rows = columns.map((column) => this.rowOf(column, columns));
    // Rows that are made anew lose the focus and the selection.
    const key = JSON.stringify(rows.map(({ id, label, description }) => [id, label, description]));
    if (key === this.shown) return;
    [this.shown, this.listing] = [key, { rows }];
    void vscode.commands.executeCommand('setContext', 'svnLineage.hasMerges', rows.length > 0);
    this.view.refresh(true);
  }

  private rowOf({ id, stage, outcome, doing }: MergeColumn, all: readonly MergeColumn[]): TreeRow {
    const { target, workingCopy, isCheckout, revisions, error, conflicts, mode } = outcome;
    const isForeseen = stage === 'foreseen';
    // Two working copies may be of one branch.
    const hasTwin = all.filter((other) => other.outcome.target === target && other.stage === stage).length > 1;
    const parts = [
      hasTwin && !isCheckout && workingCopy && basename(workingCopy),
      doing ?? describeMergeState(outcome, isForeseen),
      isForeseen && t('preview'),
      mode !== 'merge' && MODE_NAMES[mode],
      revisions.length > 0 && revisionsOfMerge(revisions),
    ];
    const colour = error || conflicts.length > 0 ? new vscode.ThemeColor('list.warningForeground') : undefined;
    return new TreeRow(nameOf(target) || '/', {
      id,
      description: plainText(parts.filter(Boolean).join(' · ')),
      tooltip: error?.message ?? summariseMerge(outcome, isForeseen),
      iconPath: new vscode.ThemeIcon(doing ? 'loading~spin' : 'git-merge', colour),
      run: () => this.page.show({ id }),
    });
  }

  private async waitingNow(): Promise<MergeColumn[]> {
    await this.board.refresh();
    return this.board.columns.filter(({ stage }) => stage === 'waiting' || stage === 'conflicts only');
  }

  /** What goes wrong shows in its column, so the page comes to the front if there is anything to read. */
  private async told({ id }: MergeColumn, work: Promise<void>): Promise<void> {
    await work;
    if (this.board.column(id)?.notes.some(({ kind }) => kind === 'warning')) this.page.show({ id });
  }

  private async undoOne(): Promise<void> {
    const items = (await this.waitingNow())
      .filter(({ stage }) => stage === 'waiting')
      .map((column) => ({
        label: plainText(column.outcome.target),
        description: plainText(column.outcome.workingCopy ?? ''),
        column,
      }));
    if (items.length === 0)
      throw new LineageError(
        'not-found',
        t('There is no uncommitted merge to undo. To undo a committed merge, use Back Out.'),
      );
    const { column } = given(
      items.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { title: t('Undo Merge') }),
    );
    await this.told(column, this.actions.undo(column));
  }

  private async resolveInFront(): Promise<void> {
    const file = fileInMergeEditor() ?? vscode.window.activeTextEditor?.document.uri.fsPath ?? '';
    for (const column of await this.waitingNow()) {
      const conflict = column.outcome.conflicts.find(({ path }) => isSamePath(fileOf(column.outcome, path), file));
      if (conflict) return this.told(column, this.actions.resolve(column, [{ conflict, choice: 'working' }]));
    }
    // It is of an update, in a working copy where a merge waits too.
    await vscode.commands.executeCommand('svnLineage.resolveChange');
  }
}
