import * as v from 'valibot';
import * as vscode from 'vscode';
import { cancellation, LineageError, problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { newestReleaseFirst } from '../../common/versions';
import { sentences } from '../../common/wording';
import { describeNeeds, revisionsOfMerge } from '../../merge-descriptions';
import type { MergeChoice, MergeOutcome } from '../../results/merging';
import { fileInMergeEditor } from '../conflicts/resolving';
import { editorMessage, inform, plainText, warn, whileBusy } from '../messages';
import type { Services } from '../services';
import { LazyView, type Listing, TreeRow } from '../side-bar/lazy-view';
import { type AskedMerge, askForMerge, type MergeStart, mergeStartSchema } from './merge-request';
import { actionRow, inSight, isReady, pendingRow, targetRow } from './merge-rows';
import { type Foreseen, Previews } from './previews';
import { checkSaved, WaitingMerges } from './waiting-merges';

const isWorthRunning = ({ outcome }: Foreseen): boolean =>
  !outcome.error && outcome.revisions.length + outcome.conflicts.length > 0;

/** A commit may have come between the preview and the merge. */
function describeSurprises(foreseen: MergeOutcome, made: MergeOutcome): string[] {
  const known = new Set([...foreseen.revisions, ...foreseen.remaining]);
  const more = [...made.revisions, ...made.remaining].filter((revision) => !known.has(revision));
  return [
    ...(more.length > 0
      ? [t('The merge also has {revisions}, which came after the preview.', { revisions: revisionsOfMerge(more) })]
      : []),
    ...made.warnings.filter((warning) => !foreseen.warnings.includes(warning)),
  ];
}

/** The preview of a merge, and the merges that wait for their commit. It is in sight only while there is one. */
export class MergeView implements vscode.Disposable {
  private readonly view = new LazyView('svnLineage.merges', (show, signal) => this.fill(show, signal));
  private readonly previews: Previews;
  private readonly actions: WaitingMerges;
  private readonly subscriptions: vscode.Disposable[];
  private running: readonly MergeOutcome[] = [];
  private waiting: readonly MergeOutcome[] = [];
  private shown = '';

  constructor(private readonly services: Services) {
    this.actions = new WaitingMerges(services);
    this.previews = new Previews(services, () => {
      this.shown = '';
      this.refresh();
    });
    // Another tool may have resolved, committed or begun a merge.
    const look = (): void => void (services.indexer.inWorkspace.length > 0 && this.view.refresh(true));
    this.subscriptions = [
      this.view,
      this.previews,
      services.indexer.onDidChange(() =>
        this.previews.follow().catch((error: unknown) => services.indexer.report(error)),
      ),
      services.indexer.onDidChange(look),
      vscode.workspace.onDidSaveTextDocument(() => this.waiting.length > 0 && look()),
      vscode.window.onDidChangeWindowState(({ focused }) => focused && look()),
    ];
  }

  get isOpen(): boolean {
    return this.view.tree.visible;
  }

  /** `startOf` says what a context menu's argument stands for. */
  commands(
    startOf: (argument: unknown) => Promise<MergeStart | undefined>,
  ): Record<string, (argument: unknown) => unknown> {
    const begin = (mode: MergeChoice['mode']) => async (argument: unknown) => {
      const given = v.safeParse(mergeStartSchema, argument);
      await this.preview(
        await askForMerge(this.services, mode, (await startOf(argument)) ?? (given.success ? given.output : {})),
      );
    };
    const thenRefresh = (work: (argument: unknown) => unknown) => async (argument: unknown) => {
      try {
        await work(argument);
      } finally {
        this.view.refresh(true);
      }
    };
    return {
      merge: begin('merge'),
      backOut: begin('back out'),
      block: begin('block'),
      undoMerge: thenRefresh(() => this.undoOne()),
      markResolved: thenRefresh((row) => (row instanceof TreeRow ? row.resolve?.() : this.resolveInFront())),
    };
  }

  refresh(): void {
    this.view.refresh(true);
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private preview({ targets, ...shared }: AskedMerge): Promise<void> {
    const wanted = targets.map(({ path, target }) => ({ path, request: { ...shared, target } }));
    return this.previews.make(wanted, () => this.reveal());
  }

  private async run(chosen: readonly Foreseen[]): Promise<void> {
    for (const { outcome } of chosen) checkSaved(outcome);
    for (const { outcome } of this.previews.all)
      if (outcome.error) warn(`${outcome.target}: ${editorMessage(outcome.error)}`);
    this.running = chosen.map(({ outcome }) => outcome);
    this.previews.close();
    await whileBusy(t('Merging'), async (signal) => {
      const merges = chosen.map(({ request, outcome }) =>
        this.services.engine.merge(request, { signal, onWarning: warn }).then(
          (made) => describeSurprises(outcome, made).forEach((warning) => inform(`${outcome.target}: ${warning}`)),
          (error: unknown) => warn(`${outcome.target}: ${editorMessage(problemOf(error))}`),
        ),
      );
      await Promise.all(merges);
    }).finally(() => (this.running = []));
    await this.reveal();
  }

  private async reveal(): Promise<void> {
    await vscode.commands.executeCommand('setContext', 'svnLineage.hasMerges', true);
    this.view.refresh(true);
    await vscode.commands.executeCommand('svnLineage.merges.focus');
  }

  private async readWaiting(): Promise<readonly MergeOutcome[]> {
    const { engine, indexer } = this.services;
    const found = await engine.waitingMerges({ roots: indexer.inWorkspace.map(({ root }) => root) });
    return (this.waiting = found.toSorted(
      (a, b) => Number(a.isCheckout) - Number(b.isCheckout) || newestReleaseFirst(a.target, b.target),
    ));
  }

  private async fill(show: (listing: Listing) => void, signal: AbortSignal): Promise<void> {
    // Our own merges hold the locks that the reading would wait for.
    const waiting = this.running.length > 0 ? this.waiting : await this.readWaiting();
    const [foreseen, { running }] = [this.previews.all, this];
    const rows =
      foreseen.length > 0
        ? this.previewRows()
        : running.length > 0
          ? running.map((outcome, position) => pendingRow(outcome, position, t('Merging')))
          : this.waitingRows();
    // Rows that are made anew lose the focus and the selection.
    const key = JSON.stringify([foreseen.map(({ request, outcome }) => [request, outcome]), running.length, waiting]);
    if (signal.aborted) return;
    const isSame = key === this.shown && this.view.rows.length > 0;
    this.shown = key;
    show({
      rows: isSame ? this.view.rows : rows.filter((row) => row !== false),
      description: foreseen.length > 0 ? t('preview') : t('not committed'),
    });
    if (waiting.some(({ error }) => error?.code === 'locked') && foreseen.length + running.length === 0)
      setImmediate(() => this.refresh());
    await vscode.commands.executeCommand(
      'setContext',
      'svnLineage.hasMerges',
      foreseen.length + running.length + waiting.length > 0,
    );
  }

  private previewRows(): (TreeRow | false)[] {
    const foreseen = this.previews.all;
    const targets = inSight(
      foreseen.map((one, position) =>
        one.isPending
          ? pendingRow(one.outcome, position, t('Trying the merge, which changes nothing yet'))
          : this.rowOf(one),
      ),
      foreseen.map(({ outcome }) => outcome),
    );
    if (foreseen.some(({ isPending }) => isPending)) return targets;
    const all = foreseen.filter(isWorthRunning);
    const clean = all.filter(({ outcome }) => outcome.conflicts.length === 0);
    const count = all.length;
    const label = {
      block: t('Block in {count, plural, one {# Branch} other {# Branches}}', { count }),
      'back out': t('Back Out of {count, plural, one {# Branch} other {# Branches}}', { count }),
      merge: t('Merge into {count, plural, one {# Branch} other {# Branches}}', { count }),
    }[foreseen[0]?.request.mode ?? 'merge'];
    return [
      count > 0 && actionRow(label, 'git-merge', () => this.run(all), t('commits nothing')),
      clean.length > 0 &&
        clean.length < count &&
        actionRow(t('Only the {count} without a Conflict', { count: clean.length }), 'git-merge', () =>
          this.run(clean),
        ),
      actionRow(t('Close the Preview'), 'close', () => this.previews.close()),
      ...targets,
    ];
  }

  private waitingRows(): (TreeRow | false)[] {
    const { waiting, actions } = this;
    const ready = waiting.filter(isReady);
    return [
      ready.length > 1 &&
        actionRow(t('Commit All {count}…', { count: ready.length }), 'check-all', () => actions.commit(ready)),
      ...inSight(
        waiting.map((outcome) => actions.rowOf(outcome)),
        waiting,
      ),
    ];
  }

  private rowOf(foreseen: Foreseen): TreeRow {
    const { request, outcome, previews } = foreseen;
    const { error, needs, conflicts, revisions, remaining } = outcome;
    const together = [...needs, ...revisions, ...remaining].map((revision) => [revision, revision] as const);
    const open = ({ path, reason }: { path: string; reason: string | null }): unknown => {
      const preview = previews.find((one) => one.path === path);
      return preview?.before || preview?.after
        ? this.previews.files.show(this.previews.all.indexOf(foreseen), path)
        : inform(reason ?? t('That file is too large to be previewed.'));
    };
    return targetRow(outcome, true, {
      before: [
        needs.length > 0 &&
          actionRow(sentences([describeNeeds(outcome), t('Take It Along')]), 'add', () =>
            this.previews.again(foreseen, { spans: together, search: undefined }),
          ),
        error?.facts?.reason === 'own edits in the way' &&
          actionRow(t('Merge into My Edits'), 'edit', () => this.previews.again(foreseen, { allowLocalEdits: true })),
        error !== null && actionRow(t('Try Again'), 'refresh', () => this.previews.again(foreseen, {})),
      ],
      after: [
        !request.guessRenames &&
          conflicts.some(({ kind }) => kind === 'tree') &&
          actionRow(t('Guess at Renames Made without svn'), 'search', () =>
            this.previews.again(foreseen, { guessRenames: true }),
          ),
      ],
      openFile: open,
      openConflict: open,
    });
  }

  private async undoOne(): Promise<void> {
    const items = (await this.readWaiting()).map((outcome) => ({
      label: plainText(outcome.target),
      description: plainText(outcome.workingCopy ?? ''),
      outcome,
    }));
    if (items.length === 0)
      throw new LineageError(
        'not-found',
        t('No merge is waiting for its commit. One that is committed can be backed out.'),
      );
    const picked = items.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { title: t('Undo Merge') });
    if (!picked) throw cancellation();
    await this.actions.undo(picked.outcome);
  }

  private async resolveInFront(): Promise<void> {
    const file = fileInMergeEditor() ?? vscode.window.activeTextEditor?.document.uri.fsPath ?? '';
    for (const outcome of this.waiting) {
      const conflict = this.actions.conflictIn(outcome, file);
      if (conflict) return this.actions.resolve(outcome, conflict);
    }
    throw new LineageError('not-found', t('Open a conflict from the Merge view first.'));
  }
}
