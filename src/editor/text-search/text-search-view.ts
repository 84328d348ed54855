import * as vscode from 'vscode';
import type { TextQuery } from '../../blame/search/line-pattern';
import { remember } from '../../common/collections';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { textTermOf } from '../../common/search-text';
import { sentences } from '../../common/wording';
import { describeCoverage } from '../../words/text-search';
import type { TextMatch, TextSearch, TextSearchRow } from '../../results/log';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import { chosenIndex, resolveRoot } from '../chosen-target';
import { plainText, whileBusy } from '../messages';
import type { Services } from '../services';
import { commitRow } from '../side-bar/change-rows';
import { LazyView, type Listing, noteRows, TreeRow } from '../side-bar/lazy-view';
import { openMatch } from './matches';

const MOST_ROWS = { revisions: 1000, lines: 200 };
const MOST_CHARACTERS = 1000;
/** A side bar shows little more than this of a row. */
const IN_SIGHT = 30;

function excerptOf({ text, offset }: TextMatch): string {
  const before = text.slice(0, offset).trimStart();
  return `${before.length > IN_SIGHT ? `…${before.slice(-IN_SIGHT / 3)}` : before}${text.slice(offset, offset + 200)}`.trim();
}

/** The revisions that added or removed a line with some text. It is in sight once there has been a search. */
export class TextSearchView implements vscode.Disposable {
  private readonly view = new LazyView('svnLineage.textSearch', (show) => Promise.resolve(show(this.listing)));
  private listing: Listing = { rows: [] };
  private searching?: AbortController;

  /** The search on show, and the revision that it reached. */
  private last?: { readonly target: HistoryTarget; readonly query: TextQuery; readonly head: string };
  private readonly following: vscode.Disposable;

  constructor(private readonly services: Services) {
    this.following = services.indexer.onDidChange(() => {
      const { last } = this;
      if (last && last.head !== this.headOf(last.target))
        this.search(last.target, last.query).catch((error: unknown) => services.indexer.report(error));
    });
  }

  get isOpen(): boolean {
    return this.view.tree.visible;
  }

  /** For a text that the user types. From a context menu it is the selection, which is otherwise only proposed. */
  async find(argument: unknown): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const lines = editor?.document.getText(editor.selection).split(/\r?\n/) ?? [];
    const [selected = ''] = lines.map((line) => line.trim()).sort((a, b) => b.length - a.length);
    const typed =
      typeof argument === 'string'
        ? argument
        : (argument instanceof vscode.Uri && selected) ||
          (await vscode.window.showInputBox({
            ignoreFocusOut: true,
            title: t('Find in History'),
            value: selected.slice(0, MOST_CHARACTERS),
            prompt: t('Type part of a line that was added or removed, or a /regular expression/.'),
          }));
    if (!typed?.trim()) return;
    const pattern = typed === selected ? undefined : textTermOf(`text:${typed.trim()}`);
    const query = pattern?.regex && pattern.rest === '' ? pattern : { text: typed.trim().slice(0, MOST_CHARACTERS) };
    const home = await whileBusy(t('Reading the history'), async () =>
      resolveRoot(this.services, (await chosenIndex(this.services)).root),
    );
    await this.search({ ...home, isLatest: true }, query, true);
  }

  private headOf({ repository }: HistoryTarget): string {
    const { revision, verified } = this.services.indexer.ofRepository(repository)?.result ?? {};
    return `${revision} ${verified}`;
  }

  /** One that is not `isNew` keeps its rows until it has ended, and leaves the focus alone. */
  private async search(target: HistoryTarget, query: TextQuery, isNew = false): Promise<void> {
    const { engine, indexer } = this.services;
    this.last = undefined;
    this.searching?.abort();
    const searching = (this.searching = new AbortController());
    const known = new Map<string, TreeRow>();
    const list = (search: TextSearch | undefined, hasEnded: boolean): void => {
      if (this.searching !== searching || !(isNew || hasEnded)) return;
      if (hasEnded) this.last = { target, query, head: this.headOf(target) };
      const all = search?.rows ?? [];
      const rows = all
        .slice(0, MOST_ROWS.revisions)
        .map((row) => remember(known, `${row.revision}:${row.matches.length}`, () => this.rowOf(target, row)));
      const count =
        all.length > rows.length
          ? t('Showing the newest {count} of {revisions, plural, one {# revision} other {# revisions}}.', {
              count: rows.length,
              revisions: all.length,
            })
          : hasEnded && all.length === 0
            ? t('No revision added or removed such a line.')
            : '';
      const state =
        hasEnded && search
          ? describeCoverage(search)
          : t('Searching {target}: {percent}%', {
              target: target.path,
              percent: Math.floor(100 * (search?.share ?? 0)),
            });
      // Below the rows, it moves none of them.
      this.listing = {
        rows: [...rows, ...noteRows(sentences([count, state]), hasEnded ? 'info' : 'loading~spin')],
        description: plainText([query.text, indexer.asOf(target.repository)].filter(Boolean).join(' · ')),
      };
      this.view.refresh(true);
    };
    await vscode.commands.executeCommand('setContext', 'svnLineage.hasTextSearch', true);
    list(undefined, false);
    if (isNew) await vscode.commands.executeCommand('svnLineage.textSearch.focus');
    const searched = whileBusy(
      t('Searching the history for "{text}"', { text: query.text.slice(0, 40) }),
      (cancelled) =>
        engine.textLog(
          { ...query, target },
          { signal: AbortSignal.any([cancelled, searching.signal]), onFound: (search) => list(search, false) },
        ),
    );
    list(
      await searched.catch(async (error: unknown) => {
        if (this.searching === searching) await this.close();
        throw error;
      }),
      true,
    );
  }

  async close(): Promise<void> {
    this.searching?.abort();
    [this.searching, this.last, this.listing] = [undefined, undefined, { rows: [] }];
    await vscode.commands.executeCommand('setContext', 'svnLineage.hasTextSearch', false);
  }

  dispose(): void {
    this.searching?.abort();
    this.following.dispose();
    this.view.dispose();
  }

  private rowOf({ repository }: HistoryTarget, row: TextSearchRow): TreeRow {
    const { matches, path, revision } = row;
    const countOf = (change: string): number => matches.filter((match) => match.change === change).length;
    const [added, removed] = [countOf('added'), countOf('removed')];
    const children = matches.slice(0, MOST_ROWS.lines).map(
      (match) =>
        new TreeRow(excerptOf(match), {
          description: plainText(`${match.change} · ${nameOf(match.path)}:${match.line}`),
          tooltip: `${match.path}:${match.line}\n${match.text}`,
          iconPath: new vscode.ThemeIcon(`diff-${match.change}`),
          run: () => openMatch(this.services, repository, row, match, {}),
        }),
    );
    return commitRow(
      row,
      [added > 0 && t('added {count}', { count: added }), removed > 0 && t('removed {count}', { count: removed })],
      {
        id: `${revision}:${matches.length}`,
        iconPath: new vscode.ThemeIcon(added === 0 ? 'diff-removed' : removed === 0 ? 'diff-added' : 'diff-modified'),
        contextValue: 'commit',
        change: { target: historyTarget(repository, { path, revision }), info: row, isWhole: true },
        children: () => children,
        run: () => openMatch(this.services, repository, row, matches[0], {}),
      },
    );
  }
}
