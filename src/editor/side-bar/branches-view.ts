import pLimit from 'p-limit';
import * as vscode from 'vscode';
import { once, remember } from '../../common/collections';
import { numberText, t } from '../../common/language';
import { type LocalPath, nameOf, type RepoPath } from '../../common/paths';
import { shortNames } from '../../common/short-names';
import { compareVersions, newestReleaseFirst, releaseIn } from '../../common/versions';
import { dayText, revisionLabel } from '../../common/wording';
import { isLacking } from '../../words/unmerged';
import { releasesIn } from '../../lineage/releases';
import type { BranchRow } from '../../results/project';
import { historyTarget, type HistoryTarget, localTarget } from '../../targets/target';
import { activeUri } from '../active-file';
import { readConfiguration } from '../configuration';
import type { Visit } from '../panel/visits';
import type { Services } from '../services';
import { LazyView, type Listing, TreeRow } from './lazy-view';

/** Each count may take seconds, so only the first rows of a group get theirs unasked. The others do when they are unfolded. */
const COUNTED_UNASKED = 12;

/** How many revisions a branch has that the user's lacks, and the other way round. */
interface Distance {
  readonly ahead: number;
  readonly behind: number;
}

/** One listing of a project's branches, as seen from the user's. */
class BranchRows {
  private readonly inTurn = pLimit(1);
  private readonly distances = new Map<RepoPath, Promise<Distance>>();
  private readonly shortName: (path: RepoPath) => string;

  constructor(
    private readonly services: Services,
    private readonly root: LocalPath,
    private readonly own: HistoryTarget,
    all: readonly BranchRow[],
    private readonly view: LazyView,
    private readonly signal: AbortSignal,
  ) {
    this.shortName = shortNames(all.map(({ path }) => path));
  }

  group(label: string, branches: readonly BranchRow[], isOpen = false): TreeRow[] {
    const { Expanded, Collapsed } = vscode.TreeItemCollapsibleState;
    const children = once(() => branches.map((branch, position) => this.rowOf(branch, position < COUNTED_UNASKED)));
    const facts = {
      id: label,
      description: numberText(branches.length),
      collapsibleState: isOpen ? Expanded : Collapsed,
      children,
    };
    return branches.length > 0 ? [new TreeRow(label, facts)] : [];
  }

  private rowOf({ path, kind, lastChange }: BranchRow, isCounted: boolean): TreeRow {
    const isOwn = path === this.own.path;
    const row = new TreeRow(this.shortName(path), {
      id: path,
      description: isOwn ? t('yours') : dayText(lastChange.date),
      tooltip: `${path}\n${t('Last changed in {revision}', { revision: revisionLabel(lastChange) })}`,
      iconPath: new vscode.ThemeIcon(isOwn ? 'target' : kind === 'tag' ? 'tag' : 'git-branch'),
      children: isOwn
        ? kind === 'branch'
          ? () => [this.reviewRow(path)]
          : undefined
        : async () => this.waysOf(path, await count(), kind),
    });
    const count = (): Promise<Distance> =>
      remember(this.distances, path, async () => {
        const distance = await this.distanceTo(path);
        row.description = t('{ahead, number} ahead, {behind, number} behind', {
          ahead: distance.ahead,
          behind: distance.behind,
        });
        this.view.redraw(row);
        return distance;
      });
    // A failure shows when the row is unfolded.
    if (isCounted && !isOwn) this.inTurn(() => (this.view.tree.visible ? count() : undefined)).catch(() => undefined);
    return row;
  }

  private async distanceTo(path: RepoPath): Promise<Distance> {
    const { own, signal } = this;
    const theirs = { ...own, path };
    const count = async (target: HistoryTarget, other: HistoryTarget): Promise<number> =>
      (await this.services.engine.unmergedRevisions({ target, other }, { signal })).revisions.filter(isLacking).length;
    return { ahead: await count(theirs, own), behind: await count(own, theirs) };
  }

  private reviewRow(branch: RepoPath): TreeRow {
    const title = t('Review its changes');
    return new TreeRow(title, {
      iconPath: new vscode.ThemeIcon('diff-multiple'),
      command: { command: 'svnLineage.reviewBranch', title, arguments: [{ root: this.root, branch }] },
    });
  }

  private waysOf(path: RepoPath, { ahead, behind }: Distance, kind: BranchRow['kind']): TreeRow[] {
    const own = this.own.path;
    const way = (label: string, symbol: string, pair: NonNullable<Visit['pair']>): TreeRow =>
      new TreeRow(label, {
        iconPath: new vscode.ThemeIcon(symbol),
        command: { command: 'svnLineage.showProject', title: label, arguments: [{ root: this.root, pair }] },
      });
    const merge = (label: string, from: string, to: string): TreeRow =>
      new TreeRow(label, {
        iconPath: new vscode.ThemeIcon('git-merge'),
        command: {
          command: 'svnLineage.merge',
          title: label,
          arguments: [
            { root: this.root, source: { path: from, revision: this.own.revision }, target: to, revisions: [] },
          ],
        },
      });
    return [
      way(
        t('{count, plural, one {# revision} other {# revisions}} not merged into yours', { count: ahead }),
        'arrow-down',
        {
          page: 'Unmerged',
          from: path,
          to: own,
        },
      ),
      way(
        t('{count, plural, one {# revision} other {# revisions}} of yours not merged into it', { count: behind }),
        'arrow-up',
        {
          page: 'Unmerged',
          from: own,
          to: path,
        },
      ),
      way(t('Compare with yours'), 'diff', { page: 'Compare', from: path, to: own }),
      ...(kind === 'branch' ? [this.reviewRow(path)] : []),
      ...(ahead > 0 ? [merge(t('Merge it into yours…'), path, own)] : []),
      ...(behind > 0 && kind !== 'tag' ? [merge(t('Merge yours into it…'), own, path)] : []),
    ];
  }
}

/** The live branches and the releases of the user's project. */
export class BranchesView implements vscode.Disposable {
  readonly view = new LazyView('svnLineage.branches', (show, signal) => this.fill(show, signal));
  private listed?: { readonly key: string; readonly counting: AbortController };
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly services: Services) {
    this.subscriptions = [this.view, services.indexer.onDidChange(() => this.view.refresh())];
  }

  dispose(): void {
    this.listed?.counting.abort();
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  /** A first index takes long through a slow link, and the server can list the names at once. */
  private async showNames(root: LocalPath, show: (listing: Listing) => void, signal: AbortSignal): Promise<void> {
    const { engine, indexer } = this.services;
    const target = localTarget(root);
    if ((await engine.isIndexed({ target })) || !(await indexer.mayAskDirectly(target))) return;
    const containers = await engine.branchNames({ workingCopy: root }, { signal });
    const { Expanded, Collapsed } = vscode.TreeItemCollapsibleState;
    const rows = containers
      .filter(({ names }) => names.length > 0)
      .map(({ path, names }, position) => {
        const children = (): TreeRow[] =>
          names
            .toSorted((a, b) => newestReleaseFirst(a, b) || compareVersions(b, a))
            .map((name) => new TreeRow(name, { iconPath: vscode.ThemeIcon.Folder }));
        const collapsibleState = position === 0 ? Expanded : Collapsed;
        return new TreeRow(nameOf(path), { description: numberText(names.length), collapsibleState, children });
      });
    if (!signal.aborted && rows.length > 0)
      show({ rows, message: t('These are the folders on the server. Their history is still being read.') });
  }

  private async fill(show: (listing: Listing) => void, signal: AbortSignal): Promise<void> {
    const { engine, indexer } = this.services;
    const active = activeUri();
    const { root } =
      (active?.scheme === 'file' ? indexer.of(active.fsPath) : undefined) ?? indexer.inWorkspace[0] ?? {};
    if (root === undefined) return show({ rows: [] });
    const target = localTarget(root);
    if (!this.listed) show({ rows: [], message: t('Reading the history…') });
    const indexed = new AbortController();
    // What is wrong with the server shows once the index has failed too.
    if (!this.listed) this.showNames(root, show, AbortSignal.any([signal, indexed.signal])).catch(() => undefined);
    const { repository, branch } = await indexer
      .whenIndexed(target, () => engine.identity({ target, fetch: false }))
      .finally(() => indexed.abort());
    const live = (await engine.branches({ target }, { signal })).filter(({ lastRevision }) => lastRevision === null);
    const { releaseTags } = readConfiguration().settings;
    const key = JSON.stringify([root, branch, live, releaseTags, indexer.asOf(repository)]);
    if (signal.aborted || (key === this.listed?.key && this.view.rows.length > 0)) return;
    this.listed?.counting.abort();
    const { counting } = (this.listed = { key, counting: new AbortController() });

    const tags = live
      .filter(({ kind }) => kind === 'tag')
      .sort((a, b) => compareVersions(nameOf(b.path), nameOf(a.path)));
    const releases = new Set(
      releasesIn(
        tags.map(({ path }) => path),
        releaseTags,
      ) ?? tags.map(({ path }) => path),
    );
    const lines = live
      .filter(({ kind }) => kind !== 'tag')
      .sort(
        (a, b) =>
          Number(b.kind === 'trunk') - Number(a.kind === 'trunk') ||
          newestReleaseFirst(a.path, b.path) ||
          b.lastChange.revision - a.lastChange.revision,
      );
    const isMain = ({ kind, path }: BranchRow): boolean =>
      kind === 'trunk' || path === branch || releaseIn(nameOf(path)) !== undefined;
    const own = historyTarget(repository, { path: branch, revision: repository.revision });
    const rows = new BranchRows(this.services, root, own, live, this.view, counting.signal);
    show({
      description: [t('compared with {name}', { name: nameOf(branch) || '/' }), indexer.asOf(repository)]
        .filter(Boolean)
        .join(' · '),
      message: live.length === 0 ? t('No branch or tag was found.') : undefined,
      rows: [
        ...rows.group(t('Trunk and release branches'), lines.filter(isMain), true),
        ...rows.group(
          t('Other branches'),
          lines.filter((line) => !isMain(line)),
        ),
        ...rows.group(
          t('Releases'),
          tags.filter(({ path }) => releases.has(path)),
        ),
        ...rows.group(
          t('Other tags'),
          tags.filter(({ path }) => !releases.has(path)),
        ),
      ],
    });
  }
}
