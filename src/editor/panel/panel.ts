import { basename } from 'node:path';
import * as v from 'valibot';
import * as vscode from 'vscode';
import { problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import {
  type Choices,
  choicesSchema,
  envelopeSchema,
  type Focus,
  type HostMessage,
  QUESTIONS,
  type Request,
  rowMenuSchema,
} from '../../protocol';
import { historyTarget, localTarget } from '../../targets/target';
import { parseQuery } from '../../verdicts/changes/change-query';
import { activeUri, onDidChangeActiveUri } from '../active-file';
import type { ChosenChange } from '../history/change-commands';
import { describeIndex } from '../indexing/status-bar';
import { editorMessage } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';
import { openMatch } from '../text-search/matches';
import { LogSearches } from './log-searches';
import { columnBeside, loadPage } from './page';
import { answer, answerContains } from './requests';
import { indexOf, loadEarlyView, type Loaded, loadView } from './views';
import { memoryOf, type Visit, Visits, visitSchema } from './visits';

const VIEW_TYPE = 'svnLineage.panel';
const KEYS = { choices: 'panel.choices', visit: 'panel.visit' };

/** The one lineage panel of a window. */
export class Panel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private readonly visits = new Visits();
  /** Absent while the current visit's first answer is awaited. */
  private loaded?: Loaded;
  private loads = 0;
  private focus: Focus | null = null;
  private isReady = false;
  /** Only the latest question about a change is worth the server's time. */
  private searches?: LogSearches;
  private containing?: AbortController;
  private visiting = new AbortController();
  /** The signal of the visit whose early view has been asked for. */
  private earlyFor?: AbortSignal;
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly services: Services) {
    this.subscriptions = [
      services.indexer.onDidChange(() => this.load()),
      services.indexer.onDidChangeStatus(() => this.loaded ?? this.postState()),
      onDidChangeActiveUri(() => this.follow()),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel) => Promise.resolve(this.revive(panel)),
      }),
    ];
  }

  async show(visit: Visit, focus: Focus): Promise<void> {
    const hasEditors = vscode.window.tabGroups.activeTabGroup.tabs.length > 0;
    if (this.panel) this.panel.reveal();
    else
      this.adopt(
        vscode.window.createWebviewPanel(
          VIEW_TYPE,
          t('Lineage'),
          hasEditors ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active,
          { retainContextWhenHidden: true },
        ),
      );
    this.focus = focus;
    await this.go(() => this.visits.visit(visit));
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  get isOpen(): boolean {
    return this.panel?.visible ?? false;
  }

  get choices(): Choices {
    const stored = v.safeParse(choicesSchema, this.services.context.workspaceState.get(KEYS.choices));
    return stored.success ? stored.output : v.parse(choicesSchema, {});
  }

  private adopt(panel: vscode.WebviewPanel): void {
    this.panel = panel;
    this.isReady = false;
    panel.iconPath = vscode.Uri.joinPath(this.services.context.extensionUri, 'media', 'icon.png');
    panel.webview.onDidReceiveMessage((message: unknown) => this.receive(message));
    panel.onDidDispose(() => {
      this.panel = undefined;
      // Whoever opens it again does not expect an old search.
      this.visits.remember(this.visits.serial, {});
      this.leave();
    });
    loadPage(panel.webview, this.services.context.extensionUri);
  }

  /** It does not wait for the answer, which may have to wait for an index. */
  private revive(panel: vscode.WebviewPanel): void {
    const stored = v.safeParse(visitSchema, this.services.context.workspaceState.get(KEYS.visit));
    if (this.panel || !stored.success) return void panel.dispose();
    this.adopt(panel);
    void this.go(() => this.visits.visit(stored.output));
  }

  private async follow(): Promise<void> {
    const uri = activeUri();
    if (!this.panel || !this.choices.follow || uri?.scheme !== 'file' || !this.services.indexer.of(uri.fsPath)) return;
    await this.go(() => this.visits.visit({ target: localTarget(uri.fsPath) }));
  }

  private async go(move: () => void): Promise<void> {
    const { serial } = this.visits;
    move();
    if (this.visits.serial !== serial) this.leave();
    this.postState();
    await Promise.all([this.load(), this.services.context.workspaceState.update(KEYS.visit, this.visits.current)]);
  }

  /** What is still being fetched for the view on show is no longer worth the server's time. */
  private leave(): void {
    this.loaded = undefined;
    this.loads++;
    this.containing?.abort();
    this.visiting.abort();
    this.visiting = new AbortController();
  }

  private async load(): Promise<void> {
    const visit = this.visits.current;
    if (!this.panel || !visit) return;
    const load = ++this.loads;
    const { followsGuesses } = this.choices;
    if (!this.loaded) void this.loadEarly(visit);
    for (const fetch of [false, true]) {
      const loaded = await loadView(this.services, visit, { fetch, followsGuesses }, this.visiting.signal);
      if (load !== this.loads) return;
      if (JSON.stringify(loaded) !== JSON.stringify(this.loaded)) {
        this.loaded = loaded;
        this.postState();
      }
      // All that the server can add to a view is a guess, or an override of the GUID, which a warning announces.
      if (loaded.view.kind !== 'lineage' || (!followsGuesses && loaded.view.lineage.identity.warnings.length === 0))
        return;
    }
  }

  private async loadEarly(visit: Visit): Promise<void> {
    const { signal } = this.visiting;
    if (this.earlyFor === signal) return;
    this.earlyFor = signal;
    const early = await loadEarlyView(this.services, visit, signal);
    if (!early || signal.aborted || this.loaded) return;
    this.loaded = early;
    this.postState();
  }

  private postState(): void {
    const { panel, visits, loaded, choices, focus } = this;
    const visit = visits.current;
    if (!panel || !visit) return;
    const { target } = visit;
    const title = visit.change ?? (target.kind === 'local' ? basename(target.path) : nameOf(target.path) || '/');
    panel.title = visit.isProject ? t('Project: {title}', { title }) : t('Lineage: {title}', { title });
    if (!this.isReady) return;

    const index = loaded ? undefined : indexOf(this.services, visit);
    const view = loaded?.view ?? {
      kind: 'waiting',
      message: index?.isSyncing ? describeIndex(index) : t('Reading the history.'),
    };
    if (loaded && view.kind !== 'early') this.focus = null;
    this.post({
      type: 'state',
      state: {
        visit: visits.serial,
        title,
        view,
        choices,
        memory: memoryOf(visit),
        focus,
        canGoBack: visits.canTravel(-1),
        canGoForward: visits.canTravel(1),
      },
    });
  }

  private post(message: HostMessage): void {
    void this.panel?.webview.postMessage(message);
  }

  private async receive(message: unknown): Promise<void> {
    const parsed = v.safeParse(envelopeSchema, message);
    if (!parsed.success)
      return this.services.log.warn(
        t('Ignored a message from the panel: {message}', { message: parsed.issues[0].message.slice(0, 200) }),
      );
    const { id, request } = parsed.output;
    try {
      this.post({ type: 'answer', id, answer: await this.handle(request, id) });
    } catch (error) {
      const problem = problemOf(error);
      this.post({ type: 'failure', id, problem: { ...problem, message: editorMessage(problem) } });
      // A question's failure shows in the panel, where its answer would have been.
      if (!QUESTIONS.includes(request.type)) await this.services.indexer.report(error);
    }
  }

  private async handle(request: Request, id: number): Promise<unknown> {
    const { services, visits } = this;
    switch (request.type) {
      case 'ready':
        this.isReady = true;
        return this.postState();
      case 'choose': {
        const { follow, followsGuesses } = this.choices;
        await services.context.workspaceState.update(KEYS.choices, request.choices);
        // The lineage and every blame then reach further, or less far.
        if (followsGuesses !== request.choices.followsGuesses) services.indexer.announceChange();
        return request.choices.follow && !follow ? this.follow() : undefined;
      }
      case 'remember':
        visits.remember(request.visit, request.memory);
        return services.context.workspaceState.update(KEYS.visit, visits.current);
      case 'travel':
        return this.go(() => visits.travel(request.step));
      case 'remedy':
        await services.indexer.apply(request.remedy, this.loaded?.problem);
        return this.load();
      case 'copy':
        return vscode.env.clipboard.writeText(request.text);
    }

    const visit = visits.current;
    const view = this.loaded?.view;
    if (visit && view?.kind === 'early' && request.type === 'comparePrevious') {
      const actions = new FileActions(services, indexOf(services, visit)?.root, {
        viewColumn: this.editorColumn,
        preserveFocus: true,
      });
      return actions.compareWithPrevious(historyTarget(view.repository, request.place));
    }
    if (!visit || (view?.kind !== 'lineage' && view?.kind !== 'change')) throw new Error('The panel shows no history');
    const shown =
      view.kind === 'change' ? view : { repository: view.lineage.identity.repository, place: view.lineage.identity };
    if (request.type === 'navigate') {
      const target = historyTarget(shown.repository, request.place);
      return this.go(() => visits.visit({ target, workingCopy: indexOf(services, visit)?.root }));
    }
    if (request.type === 'contains') {
      this.containing?.abort();
      return answerContains(services, visit, shown, request, {
        signal: (this.containing = new AbortController()).signal,
        onWarning: (message) => services.log.warn(message),
        onRecordAnswer: (answer) => this.post({ type: 'answer so far', id, answer }),
      });
    }
    this.searches ??= new LogSearches(services);
    if (request.type === 'search')
      return this.searches.run(visit, shown.repository, request, this.visiting.signal, (answer) =>
        this.post({ type: 'answer so far', id, answer }),
      );
    const opened =
      request.type === 'openCommit' ? request : request.type === 'comparePrevious' ? request.place : undefined;
    const found = opened && this.searches.foundIn(visit, opened.revision);
    if (found) return openMatch(services, shown.repository, found, found.matches[0], { viewColumn: this.editorColumn });
    if (request.type === 'merge')
      return vscode.commands.executeCommand(`svnLineage.${request.command}`, {
        // A ticket may have gained a change since it was shown, and the merge finds all.
        ...(view.kind === 'change' && { search: parseQuery(visit.change ?? '').search }),
        ...request,
        root: indexOf(services, visit)?.root,
      });
    if (request.type === 'openCommit') {
      const actions = new FileActions(services, indexOf(services, visit)?.root, { viewColumn: this.editorColumn });
      return actions.openCommit(historyTarget(shown.repository, shown.place), request.revision);
    }
    if (view.kind !== 'lineage') throw new Error('The panel shows no lineage');
    const shownLineage = {
      visit,
      lineage: view.lineage,
      editorColumn: this.editorColumn,
      signal: this.visiting.signal,
    };
    return answer(services, shownLineage, request);
  }

  /** The change that a row's context menu was opened on. */
  async changeOf(argument: unknown): Promise<ChosenChange | undefined> {
    const [menu, view] = [v.safeParse(rowMenuSchema, argument), this.loaded?.view];
    if (!menu.success || view?.kind !== 'lineage') return undefined;
    const { webviewSection, place, revision } = menu.output;
    const target = historyTarget(view.lineage.identity.repository, place);
    const [info] = await this.services.engine.revisions({ target, revisions: [revision] });
    return info && { target, info, isWhole: webviewSection === 'commit' };
  }

  /** Where files open, so that they do not cover the panel. */
  get editorColumn(): vscode.ViewColumn {
    return columnBeside(this.panel);
  }
}
