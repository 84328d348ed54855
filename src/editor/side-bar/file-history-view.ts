import { basename } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { isSamePlace, type Location, nameOf } from '../../common/paths';
import { firstLine, withoutFlags } from '../../common/wording';
import { historyTarget, type HistoryTarget, type LocalTarget } from '../../targets/target';
import { newerSideUri, onDidChangeActiveUri } from '../active-file';
import { targetOfUri } from '../chosen-target';
import type { ChosenChange } from '../history/change-commands';
import { changeAt, type FileChange, FileHistories, type FileHistory, holds } from '../history/file-history';
import * as vscode from 'vscode';
import { rootOf } from '../indexing/discovery';
import { editorMessage, plainText } from '../messages';
import type { Services } from '../services';
import { commitRow, fileRows, openCommand } from './change-rows';
import { LazyView, type Listing, TreeRow } from './lazy-view';

/** Someone who goes through tabs is not to start a round of fetching at each. */
const MERGES_DELAY_MS = 600;

/** The changes of the file in the active editor. */
export class FileHistoryView implements vscode.Disposable {
  readonly view = new LazyView('svnLineage.fileHistory', (show, signal) => this.fill(show, signal), true);
  private target?: LocalTarget | HistoryTarget;
  private shown?: FileHistory;
  /** What a click in the list has opened, which is no reason to leave the list. */
  private opened?: Location;
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly services: Services,
    private readonly histories: FileHistories,
    compare: (changes: readonly ChosenChange[]) => Promise<void>,
  ) {
    this.subscriptions = [
      this.view,
      services.indexer.onDidChange(() => this.view.refresh()),
      onDidChangeActiveUri(() => this.follow()),
      // As in the panel, Ctrl+click on a second revision compares the two.
      this.view.tree.onDidChangeSelection(({ selection }) => {
        const [one, other] = this.selected;
        if (selection.length !== 2 || !one || !other || selection.some(({ parent }) => parent)) return;
        this.stayFor((one.target.revision > other.target.revision ? one : other).target);
        compare([one, other]).catch((error: unknown) => services.indexer.report(error));
      }),
    ];
    this.follow();
  }

  get selected(): ChosenChange[] {
    return this.view.tree.selection.flatMap(({ change }) => change ?? []);
  }

  async show(target: LocalTarget | HistoryTarget | undefined): Promise<void> {
    if (target && !(this.shown && holds(this.shown, target))) this.change(target);
    await vscode.commands.executeCommand('svnLineage.fileHistory.focus');
  }

  stayFor(place: Location): void {
    this.opened = place;
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private change(target: LocalTarget | HistoryTarget): void {
    [this.target, this.shown] = [target, undefined];
    this.view.refresh();
  }

  private follow(): void {
    const target = targetOfUri(newerSideUri());
    if (!target || (target.kind === 'local' && rootOf(target.path) === undefined)) return;
    if (this.shown && holds(this.shown, target)) return this.select(this.shown, target);
    if (target.kind !== 'history' || !this.opened || !isSamePlace(target, this.opened)) this.change(target);
  }

  private select(history: FileHistory, target: LocalTarget | HistoryTarget): void {
    const { tree, rows } = this.view;
    const revision = target.kind === 'history' ? changeAt(history, target)?.info.revision : undefined;
    // A reveal may come late, and would undo what was selected since the click.
    if (revision !== undefined && revision === this.opened?.revision) return;
    if (revision !== undefined) this.opened = undefined;
    const row = rows.find(({ change }) => change?.info?.revision === revision);
    const isChosen =
      tree.selection.some(({ change }) => change?.target.revision === revision) || tree.selection.length > 1;
    if (row && tree.visible && !isChosen) tree.reveal(row, { focus: false }).then(undefined, () => undefined);
  }

  private async fill(show: (listing: Listing) => void, signal: AbortSignal): Promise<void> {
    const { target, histories } = this;
    if (!target) return show({ rows: [], message: t('Open a file of your working copy to see its history.') });
    const description = target.kind === 'local' ? basename(target.path) : nameOf(target.path);
    if (!this.shown) show({ rows: [], description });
    const warnings: string[] = [];
    const list = (history: FileHistory, caveat?: string): void => {
      if (signal.aborted) return;
      const isSame = JSON.stringify(history) === JSON.stringify(this.shown);
      this.shown = history;
      const rows = isSame ? this.view.rows : history.changes.map((change) => this.rowOf(history, change, ''));
      // A message above the rows would move them when it goes.
      show({
        rows,
        description: [description, history.caveat].filter(Boolean).join(' · '),
        message: caveat || undefined,
      });
    };
    const first = await histories.of(target, signal);
    // A refresh keeps the merges on show until they are known again.
    const spelled = (history: FileHistory | undefined): string =>
      [history?.changes.length, history?.own?.info.revision, history?.caveat].join();
    if (spelled(first) !== spelled(this.shown)) list(first);
    else show({ rows: this.view.rows, description: this.view.tree.description });
    await pause(MERGES_DELAY_MS, undefined, { signal });
    try {
      list(
        await histories.withMerges(first, signal, (warning) => warnings.push(warning)),
        warnings.map(withoutFlags).join(' '),
      );
    } catch (error) {
      list(first, t('Merges are not shown. {error}', { error: editorMessage(problemOf(error)) }));
    }
  }

  private rowOf(history: FileHistory, own: FileChange, above: string): TreeRow {
    const { info, place, event, release, merged } = own;
    const target = historyTarget(history.repository, place);
    const isOwn = own === history.own;
    const isAhead = above === '' && history.own !== undefined && info.revision > history.own.info.revision;
    const change = { target, info, ...(!own.isEdit && { diff: { before: null, after: place } }) };
    const id = `${above}${place.path}@${info.revision}`;
    const symbol = isOwn
      ? 'target'
      : isAhead
        ? 'arrow-down'
        : merged.length > 0
          ? 'git-merge'
          : release
            ? 'tag'
            : 'git-commit';
    return commitRow(
      info,
      [
        isOwn && t('you have this'),
        isAhead && t('incoming'),
        event,
        release && t('first released in {release}', { release }),
      ],
      {
        id,
        ...(release && { label: plainText(`r${info.revision} [${release}] ${firstLine(info.message).slice(0, 200)}`) }),
        iconPath: new vscode.ThemeIcon(symbol, isOwn ? new vscode.ThemeColor('charts.green') : undefined),
        contextValue: 'fileChange',
        change,
        command: openCommand(change),
        children: async () => {
          const others = await fileRows(this.services, target, info, { except: place.path });
          const rows = [...merged.map((inner) => this.rowOf(history, inner, `${id}\0`)), ...others];
          return rows.length > 0 ? rows : [new TreeRow(t('No other file in this commit'))];
        },
      },
    );
  }
}
