import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { activeUri, onDidChangeActiveUri } from '../active-file';
import { chosenTarget, targetOfUri } from '../chosen-target';
import { CHANGE_COMMANDS, type ChangeCommand, type ChosenChange, compareTwo } from '../history/change-commands';
import { FileHistories } from '../history/file-history';
import { Stepping } from '../history/stepping';
import { rootOf } from '../indexing/discovery';
import { answeringAtOnce } from '../indexing/following';
import { MergeView } from '../merging/merge-view';
import { FileActions } from '../old-content/file-actions';
import { Panel } from '../panel/panel';
import type { Services } from '../services';
import { TextSearchView } from '../text-search/text-search-view';
import { TimeLapses } from '../time-lapse/time-lapses';
import { BranchesView } from './branches-view';
import { FileHistoryView } from './file-history-view';
import { IncomingView } from './incoming-view';
import { TreeRow } from './lazy-view';

/** The views, and the commands of their rows. The panel's rows have the same ones. */
export class SideBar implements vscode.Disposable {
  private readonly histories: FileHistories;
  private readonly history: FileHistoryView;
  private readonly incoming: IncomingView;
  private readonly branches: BranchesView;
  private readonly merges: MergeView;
  private readonly textSearch: TextSearchView;
  private readonly timeLapse: TimeLapses;
  private readonly following = onDidChangeActiveUri(() => this.tellMenus());

  constructor(
    private readonly services: Services,
    private readonly panel: Panel,
  ) {
    const following = { ...services, engine: answeringAtOnce(services.engine) };
    this.histories = new FileHistories(following);
    this.history = new FileHistoryView(following, this.histories, (changes) => this.compare(changes));
    this.incoming = new IncomingView(following);
    this.branches = new BranchesView(following);
    this.timeLapse = new TimeLapses(services, this.histories);
    this.textSearch = new TextSearchView(services);
    this.merges = new MergeView(services);
    this.tellMenus();
  }

  /** The badge of Incoming counts as open once it has been shown. */
  get isOpen(): boolean {
    const trees = [this.history, this.branches].map(({ view }) => view.tree);
    return (
      this.incoming.isAwake || this.merges.isOpen || this.textSearch.isOpen || trees.some(({ visible }) => visible)
    );
  }

  get commands(): Record<string, (argument: unknown) => unknown> {
    const { services, panel, history, timeLapse } = this;
    const stepping = new Stepping(services, this.histories);
    const onChange = (run: ChangeCommand) => async (argument: unknown) => {
      const change = await this.changeOf(argument);
      history.stayFor(change.target);
      return run(change, this.actionsFor(change));
    };
    return {
      ...Object.fromEntries(Object.entries(CHANGE_COMMANDS).map(([name, run]) => [name, onChange(run)])),
      ...this.merges.commands(async (argument) => {
        const change = await this.changeIn(argument);
        const root = change && services.indexer.ofRepository(change.target.repository)?.root;
        return change && { root, revisions: [change.info.revision] };
      }),
      compareSelected: () => this.compare(history.selected),
      whoHasThis: onChange(({ target, info }) => panel.show({ target, change: `r${info.revision}` }, 'identity')),
      showFileHistory: (argument) => history.show(chosenTarget(argument)),
      previousRevision: () => (timeLapse.isInFront ? timeLapse.move(-1) : stepping.step('previous')),
      nextRevision: () => (timeLapse.isInFront ? timeLapse.move(1) : stepping.step('next')),
      showTimeLapse: (argument) => timeLapse.show(argument, 'file'),
      showLineHistory: () => timeLapse.show(undefined, 'lines'),
      timeLapseStep: (step) => typeof step === 'number' && timeLapse.goTo(step),
      findInHistory: (argument) => this.textSearch.find(argument),
      closeTextSearch: () => this.textSearch.close(),
      runRow: (row) => row instanceof TreeRow && row.run?.(),
      // A sync ends by having every view refreshed.
      refresh: () => Promise.all(services.indexer.inWorkspace.map((index) => index.syncAfresh())),
    };
  }

  dispose(): void {
    for (const part of [
      this.following,
      this.history,
      this.incoming,
      this.branches,
      this.merges,
      this.textSearch,
      this.timeLapse,
      this.histories,
    ])
      part.dispose();
  }

  private async changeIn(argument: unknown): Promise<ChosenChange | undefined> {
    // A row's own menu or command passes the row, or its change.
    const own =
      typeof argument === 'object' && argument !== null && 'change' in argument
        ? (argument as Pick<TreeRow, 'change'>).change
        : undefined;
    return own ?? this.panel.changeOf(argument);
  }

  private async changeOf(argument: unknown): Promise<ChosenChange> {
    const change = await this.changeIn(argument);
    if (change) return change;
    throw new LineageError('invalid-input', t('Right-click a change in File History or in the panel to do that.'));
  }

  private compare(changes: readonly ChosenChange[]): Promise<void> {
    const [first] = changes;
    return compareTwo(changes, first ? this.actionsFor(first) : new FileActions(this.services, undefined));
  }

  private actionsFor({ target }: ChosenChange): FileActions {
    const workingCopy = this.services.indexer.ofRepository(target.repository)?.root;
    return new FileActions(this.services, workingCopy, { viewColumn: this.panel.editorColumn, preserveFocus: true });
  }

  /** The buttons and keys are for files of a working copy alone, as Git's extensions use the same keys. */
  private tellMenus(): void {
    const target = targetOfUri(activeUri());
    const isOurs =
      this.timeLapse.isInFront ||
      (target !== undefined && (target.kind === 'history' || rootOf(target.path) !== undefined));
    void vscode.commands.executeCommand('setContext', 'svnLineage.isActiveFileOurs', isOurs);
  }
}
