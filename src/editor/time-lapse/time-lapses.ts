import * as v from 'valibot';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { churnOf, stepsTouching } from '../../graph/weave';
import type { RepositoryKey } from '../../results/repository';
import { historyTarget, type HistoryTarget, type LocalTarget } from '../../targets/target';
import {
  type TimelineMessage,
  type TimelinePosition,
  type TimelineRequest,
  timelineRequestSchema,
  type TimelineStep,
} from '../../timeline-protocol';
import { activeUri } from '../active-file';
import { chosenTarget, targetOfUri } from '../chosen-target';
import type { FileChange, FileHistories } from '../history/file-history';
import { inform, whileBusy } from '../messages';
import { FileActions } from '../old-content/file-actions';
import { loadPage } from '../panel/page';
import type { Services } from '../services';
import { LapseEditor } from './lapse-editor';

const SCHEME = 'svn-lineage-lapse';
const VIEW = 'svnLineage.timeLapse';

function linesOf({ start, end }: vscode.Selection): { first: number; last: number; label: string } {
  const [first, last] = [start.line, Math.max(start.line, end.line - Number(end.character === 0))];
  return {
    first,
    last,
    label:
      first === last
        ? t('line {first}', { first: first + 1 })
        : t('lines {first}–{last}', { first: first + 1, last: last + 1 }),
  };
}

/** The time-lapse of a window: a read-only editor, and the timeline below it. */
export class TimeLapses implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly subscriptions: vscode.Disposable[];
  private shown?: LapseEditor;
  private steps: readonly TimelineStep[] = [];
  private only: TimelinePosition['only'];
  private view?: vscode.WebviewView;
  /** A drag asks for more steps than can be shown, and the last one wins. */
  private wanted = 0;
  private stepping?: Promise<void>;
  private count = 0;
  private wantsFocus = false;

  constructor(
    private readonly services: Services,
    private readonly histories: FileHistories,
  ) {
    const { window, workspace, languages } = vscode;
    const isOurs = ({ textEditor }: { textEditor: vscode.TextEditor }): boolean =>
      this.shown?.owns(textEditor.document) ?? false;
    this.subscriptions = [
      this.changed,
      workspace.registerTextDocumentContentProvider(SCHEME, {
        onDidChange: this.changed.event,
        provideTextDocumentContent: (uri) =>
          uri.toString() === this.shown?.uri.toString()
            ? this.shown.text
            : `${t('This time-lapse has been closed. Run Show Time-lapse to open it again.')}\n`,
      }),
      window.registerWebviewViewProvider(VIEW, { resolveWebviewView: (view) => this.adopt(view) }),
      languages.registerHoverProvider(
        { scheme: SCHEME },
        { provideHover: (_, position) => this.shown?.hoverAt(position) },
      ),
      window.onDidChangeTextEditorVisibleRanges((event) => isOurs(event) && !this.stepping && this.shown?.draw()),
      window.onDidChangeVisibleTextEditors(() => this.shown?.draw()),
      window.onDidChangeTextEditorSelection((event) => isOurs(event) && this.onSelection(event)),
      window.tabGroups.onDidChangeTabs(
        ({ closed }) => closed.length > 0 && this.shown && this.tabsOf(this.shown).length === 0 && this.end(),
      ),
    ];
  }

  get isInFront(): boolean {
    return activeUri()?.scheme === SCHEME;
  }

  /** With lines selected, or with `lines`, it goes only through the changes that touched them. */
  async show(argument: unknown, extent: 'file' | 'lines'): Promise<void> {
    const { engine, indexer } = this.services;
    const active =
      vscode.window.activeTextEditor ??
      vscode.window.visibleTextEditors.find(({ document }) => targetOfUri(document.uri));
    if (active && this.shown?.owns(active.document)) {
      if (extent === 'lines' || !active.selection.isEmpty) this.limitTo(active.selection);
      return vscode.commands.executeCommand(`${VIEW}.focus`);
    }
    const target = chosenTarget(argument);
    if (!target) throw new LineageError('invalid-input', t('Open a text file of your working copy first.'));
    const from = JSON.stringify(targetOfUri(active?.document.uri)) === JSON.stringify(target) ? active : undefined;
    const encoding = from?.document.encoding.startsWith('utf') ? undefined : from?.document.encoding;
    const lapse = await whileBusy(
      t('Reading every version of {name}', { name: nameOf(target.path.replaceAll('\\', '/')) }),
      (signal) => indexer.whenIndexed(target, () => engine.timeLapse({ target, encoding }, { signal })),
    );
    const old = this.shown;
    const uri = vscode.Uri.from({
      scheme: SCHEME,
      path: `/${lapse.steps.at(-1)?.path ?? ''}`,
      query: String(++this.count),
    });
    const shown = new LapseEditor(uri, lapse, lapse.ownStep, (changed) => this.changed.fire(changed));
    const selected = from && linesOf(from.selection);
    const positions = from
      ? await engine.alignTexts({ committed: [shown.text], edited: from.document.getText(), keywords: [] })
      : [];
    const committed = positions.slice(selected?.first, (selected?.last ?? 0) + 1).filter((position) => position >= 0);
    const isLimited = selected !== undefined && (extent === 'lines' || !from?.selection.isEmpty);
    if (isLimited && committed.length === 0) {
      shown.dispose();
      return inform(
        t(
          'Nothing in {label} has been committed yet, so there is no history. Include some committed lines in the selection.',
          {
            label: selected.label,
          },
        ),
      );
    }
    old?.dispose();
    [this.shown, this.wanted] = [shown, shown.step];
    const [first = 0, last = 0] = [committed[0], committed.at(-1)];
    this.only = isLimited
      ? { label: selected.label, steps: stepsTouching(lapse, shown.lines[first] ?? 0, shown.lines[last] ?? 0) }
      : undefined;
    this.describe(shown, []);
    await vscode.window.showTextDocument(uri, {
      preview: false,
      viewColumn: from?.viewColumn,
      selection: new vscode.Range(first, 0, first, 0),
    });
    if (old) await vscode.window.tabGroups.close(this.tabsOf(old));
    this.wantsFocus = this.view === undefined;
    await vscode.commands.executeCommand('setContext', 'svnLineage.hasTimeLapse', true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
    await this.goTo(this.only?.steps.findLast((step) => step <= shown.step) ?? shown.step);
    if (lapse.unread > 0)
      inform(
        t('{count, plural, one {# version} other {# versions}} could not be read as text, and will show as empty.', {
          count: lapse.unread,
        }),
      );
    await this.markReleases(shown, target);
  }

  move(by: number): Promise<void> {
    const stops = this.only?.steps ?? [...this.steps.keys()];
    const ahead =
      by < 0 ? stops.filter((step) => step < this.wanted).reverse() : stops.filter((step) => step > this.wanted);
    return this.goTo(ahead[Math.abs(by) - 1] ?? ahead.at(-1) ?? this.wanted);
  }

  goTo(step: number): Promise<void> {
    this.wanted = Math.max(0, Math.min(step, this.steps.length - 1));
    this.tellPosition();
    const walk = async (): Promise<void> => {
      while (this.shown && this.shown.step !== this.wanted) await this.shown.show(this.wanted);
    };
    return (this.stepping ??= walk().finally(() => {
      this.stepping = undefined;
      this.shown?.draw();
      this.tellPosition();
    }));
  }

  dispose(): void {
    this.shown?.dispose();
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private tabsOf({ uri }: LapseEditor): vscode.Tab[] {
    return vscode.window.tabGroups.all
      .flatMap(({ tabs }) => tabs)
      .filter(({ input }) => input instanceof vscode.TabInputText && input.uri.toString() === uri.toString());
  }

  private end(): void {
    this.shown?.dispose();
    [this.shown, this.steps] = [undefined, []];
    // The editor would start a terminal in the timeline's place.
    if (this.view?.visible) void vscode.commands.executeCommand('workbench.action.closePanel');
    void vscode.commands.executeCommand('setContext', 'svnLineage.hasTimeLapse', false);
  }

  private onSelection({ selections: [selection], kind }: vscode.TextEditorSelectionChangeEvent): void {
    const isByUser =
      kind === vscode.TextEditorSelectionChangeKind.Mouse || kind === vscode.TextEditorSelectionChangeKind.Keyboard;
    if (isByUser && selection && !selection.isSingleLine) this.limitTo(selection);
    else this.tellPosition();
  }

  private limitTo(selection: vscode.Selection): void {
    const [{ first, last, label }, { shown }] = [linesOf(selection), this];
    const [start, end] = [shown?.lines[first], shown?.lines[last] ?? shown?.lines.at(-1)];
    if (shown && start !== undefined && end !== undefined)
      this.only = { label, steps: stepsTouching(shown.lapse, start, end) };
    this.tellPosition();
  }

  /** They may need the server, so they come after the steps. */
  private async markReleases(shown: LapseEditor, target: LocalTarget | HistoryTarget): Promise<void> {
    const history = await this.histories.of(target);
    this.describe(shown, history.changes);
    this.describe(
      shown,
      (
        await this.histories.withMerges(history, new AbortController().signal, (warning) =>
          this.services.log.warn(warning),
        )
      ).changes,
    );
  }

  private describe(shown: LapseEditor, changes: readonly FileChange[]): void {
    if (shown !== this.shown) return;
    const [churn, { steps }] = [churnOf(shown.lapse), shown.lapse];
    const byRevision = new Map(changes.map((change) => [change.info.revision, change]));
    this.steps = steps.map((step, position) => {
      const [own, later] = [step, steps[position + 1]].map((one) => byRevision.get(one?.revision ?? -1));
      const release = own?.release === later?.release ? undefined : own?.release;
      return {
        ...step,
        added: 0,
        removed: 0,
        ...churn[position],
        message: step.message?.slice(0, 300) ?? null,
        release,
        isMerge: Boolean(own?.merged.length),
      };
    });
    this.post({ type: 'steps', steps: this.steps });
  }

  private tellPosition(): void {
    const { shown, only, wanted } = this;
    const number = shown?.editor?.selection.active.line ?? -1;
    const own = shown?.lines[number];
    const line =
      shown && own !== undefined
        ? { number: number + 1, born: shown.lapse.born[own] ?? 0, gone: shown.lapse.gone[own] ?? 0 }
        : undefined;
    this.post({ type: 'position', position: { step: wanted, line, only } });
  }

  private post(message: TimelineMessage): void {
    void this.view?.webview.postMessage(message);
  }

  private adopt(view: vscode.WebviewView): void {
    const { webview } = (this.view = view);
    view.onDidDispose(() => (this.view = undefined));
    webview.onDidReceiveMessage((message: unknown) => {
      const request = v.safeParse(timelineRequestSchema, message);
      if (request.success) this.handle(request.output).catch((error: unknown) => this.services.indexer.report(error));
    });
    loadPage(webview, this.services.context.extensionUri, 'timeline.js');
  }

  private actionsIn(repository: RepositoryKey): FileActions {
    const { services, shown } = this;
    return new FileActions(services, services.indexer.ofRepository(repository)?.root, { near: shown?.editor });
  }

  private async handle(request: TimelineRequest): Promise<void> {
    const [step, repository] = [this.steps[this.wanted], this.shown?.lapse.repository];
    if (request.type === 'move') return this.move(request.by);
    if (request.type === 'go') return this.goTo(request.step);
    if (request.type === 'who has' && step)
      return vscode.commands.executeCommand('svnLineage.whoHasChange', step.revision);
    if (request.type === 'diff' && step && repository)
      return this.actionsIn(repository).compareWithPrevious(historyTarget(repository, step));
    const other = request.type === 'compare' ? this.steps[request.step] : undefined;
    if (other && step && repository) {
      const [older, newer] = other.revision < step.revision ? [other, step] : [step, other];
      return this.actionsIn(repository).compare(historyTarget(repository, older), historyTarget(repository, newer));
    }
    if (request.type === 'all lines') this.only = undefined;
    if (request.type === 'ready') this.post({ type: 'steps', steps: this.steps });
    // A page that was still loading when it got the focus has lost it again.
    if (request.type === 'ready' && this.wantsFocus) await vscode.commands.executeCommand(`${VIEW}.focus`);
    this.wantsFocus = false;
    this.tellPosition();
  }
}
