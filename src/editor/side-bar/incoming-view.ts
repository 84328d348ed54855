import { basename } from 'node:path';
import * as vscode from 'vscode';
import { unique } from '../../common/collections';
import { t } from '../../common/language';
import { type LocalPath, nameOf } from '../../common/paths';
import { listed } from '../../common/wording';
import type { Incoming } from '../../results/project';
import { historyTarget, localTarget } from '../../targets/target';
import { SECTION } from '../configuration';
import type { Services } from '../services';
import { commitRow, EDITED, fileRows } from './change-rows';
import { LazyView, type Listing, TreeRow } from './lazy-view';

const SETTING = 'checkIncoming';
const INTERVAL_MS = 3 * 60_000;
const TICK_MS = 15_000;
/** A row of saves takes one look at the working copy. */
const SAVE_DELAY_MS = 1500;

/** The commits that the working copies lack. Its badge is kept up from when the side bar has first been shown. */
export class IncomingView implements vscode.Disposable {
  readonly view = new LazyView('svnLineage.incoming', (show, signal) => this.fill(show, signal));
  private isAwake = false;
  private listed = '';
  private saving?: NodeJS.Timeout;
  private readonly ticking = setInterval(() => this.check(), TICK_MS);
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly services: Services) {
    this.subscriptions = [
      this.view,
      services.indexer.onDidChange(() => this.view.refresh(this.isAwake)),
      vscode.window.onDidChangeWindowState(() => this.check()),
      vscode.workspace.onDidSaveTextDocument(() => {
        clearTimeout(this.saving);
        if (this.view.rows.length > 0) this.saving = setTimeout(() => this.view.refresh(), SAVE_DELAY_MS);
      }),
    ];
  }

  dispose(): void {
    clearInterval(this.ticking);
    clearTimeout(this.saving);
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private check(): void {
    if (
      !this.isAwake ||
      !vscode.window.state.focused ||
      vscode.workspace.getConfiguration(SECTION).get(SETTING) === false
    )
      return;
    for (const index of this.services.indexer.inWorkspace) index.syncIfOlderThan(INTERVAL_MS);
  }

  private async fill(show: (listing: Listing) => void, signal: AbortSignal): Promise<void> {
    const { engine, indexer } = this.services;
    this.isAwake = true;
    if (this.listed === '') show({ rows: [], message: t('Reading the history…') });
    const all = await Promise.all(
      indexer.inWorkspace.map(async ({ root }) => {
        const target = localTarget(root);
        return { root, ...(await indexer.whenIndexed(target, () => engine.incoming({ target }, { signal }))) };
      }),
    );
    if (signal.aborted) return;
    const count = all.reduce((sum, one) => sum + one.count, 0);
    this.view.tree.badge = {
      value: count,
      tooltip: t('{count, plural, one {# incoming commit} other {# incoming commits}}', { count: count }),
    };
    const notes = all.flatMap(({ path, endedIn, repository }) => [
      endedIn !== null && t('{path} was deleted or moved in r{endedIn}.', { path, endedIn }),
      !repository.verified &&
        t('As of r{revision}: the server has not confirmed it.', { revision: repository.revision }),
    ]);
    const message = unique([count === 0 && t('Nothing is incoming.'), ...notes].filter(Boolean)).join(' ') || undefined;
    const groups = (): TreeRow[] =>
      all
        .filter((one) => one.count > 0)
        .map(
          (one) =>
            new TreeRow(basename(one.root), {
              id: one.root,
              description: String(one.count),
              children: () => this.rowsOf(one),
              collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
            }),
        );
    const isSame = this.listed === JSON.stringify(all) && this.view.rows.length > 0;
    this.listed = JSON.stringify(all);
    show({
      rows: isSame ? this.view.rows : all.length > 1 ? groups() : all.flatMap((one) => this.rowsOf(one)),
      message,
    });
  }

  private rowsOf({ root, repository, path, commits, count }: Incoming & { readonly root: LocalPath }): TreeRow[] {
    const rows = commits.map((info) => {
      const { edited, revision } = info;
      const target = historyTarget(repository, { path, revision });
      const change = { target, info, isWhole: true };
      return commitRow(
        info,
        [edited.length > 0 && t('you have edited {edited}', { edited: listed(edited.map(nameOf)) })],
        {
          id: `${root}@${revision}`,
          iconPath: edited.length > 0 ? EDITED : new vscode.ThemeIcon('arrow-down'),
          contextValue: 'commit',
          change,
          children: async () => {
            const files = await fileRows(this.services, target, info, { edited });
            return files.length > 0 ? files : [new TreeRow(t('Only folders or properties'))];
          },
        },
      );
    });
    return count > rows.length
      ? [
          ...rows,
          new TreeRow(
            t('and {count, plural, one {# older commit} other {# older commits}}', { count: count - rows.length }),
          ),
        ]
      : rows;
  }
}
