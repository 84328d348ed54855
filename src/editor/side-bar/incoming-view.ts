import { basename } from 'node:path';
import * as vscode from 'vscode';
import { unique } from '../../common/collections';
import { t } from '../../common/language';
import { type LocalPath, nameOf } from '../../common/paths';
import { listed } from '../../common/wording';
import type { Incoming } from '../../results/project';
import { historyTarget, localTarget } from '../../targets/target';
import type { Services } from '../services';
import { commitRow, EDITED, fileRows } from './change-rows';
import { LazyView, type Listing, TreeRow } from './lazy-view';

/** A row of saves takes one look at the working copy. */
const SAVE_DELAY_MS = 1500;

/** The commits that the working copies lack. Its badge is kept up from when the side bar has first been shown. */
export class IncomingView implements vscode.Disposable {
  readonly view = new LazyView('svnLineage.incoming', (show, signal) => this.fill(show, signal));
  isAwake = false;
  private listed = '';
  private saving?: NodeJS.Timeout;
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly services: Services) {
    this.subscriptions = [
      this.view,
      services.indexer.onDidChange(() => this.view.refresh(this.isAwake)),
      vscode.workspace.onDidSaveTextDocument(() => {
        clearTimeout(this.saving);
        if (this.view.rows.length > 0) this.saving = setTimeout(() => this.view.refresh(), SAVE_DELAY_MS);
      }),
    ];
  }

  dispose(): void {
    clearTimeout(this.saving);
    for (const subscription of this.subscriptions) subscription.dispose();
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
    // One commit may be incoming to several working copies.
    const distinct = unique(
      all.flatMap(({ repository, commits }) => commits.map(({ revision }) => `${repository.uuid}:${revision}`)),
    );
    const count = distinct.length + all.reduce((sum, one) => sum + one.count - one.commits.length, 0);
    this.view.tree.badge = {
      value: count,
      tooltip: t('{count, plural, one {# incoming commit} other {# incoming commits}}', { count: count }),
    };
    const notes = all.flatMap(({ path, endedIn, repository }) => [
      endedIn !== null && t('{path} was deleted or moved in r{endedIn}.', { path, endedIn }),
      !repository.verified &&
        t('As of r{revision}. The server may have newer commits.', { revision: repository.revision }),
    ]);
    const message =
      unique([count === 0 && t('There are no incoming commits.'), ...notes].filter(Boolean)).join(' ') || undefined;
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
            return files.length > 0 ? files : [new TreeRow(t('Only folders were changed'))];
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
