import * as vscode from 'vscode';
import { problemOf } from '../../common/errors';
import { withoutFlags } from '../../common/wording';
import { estimateWidth } from '../../graph/shapes';
import type { ChosenChange } from '../history/change-commands';
import { editorMessage, plainText } from '../messages';
import { RowClicks } from './row-clicks';

const DRAWN_MS = 1500;

/** A row of the side bar. What lies below it is worked out when it is unfolded. */
export class TreeRow extends vscode.TreeItem {
  children?: () => readonly TreeRow[] | Promise<readonly TreeRow[]>;
  /** What the commands of its menu act on. */
  change?: ChosenChange;
  parent?: TreeRow;
  /** What a click does. */
  run?: () => unknown;

  constructor(label: string, facts: Partial<TreeRow> = {}) {
    super(
      plainText(label),
      facts.children ? vscode.TreeItemCollapsibleState.Collapsed : vscode.TreeItemCollapsibleState.None,
    );
    Object.assign(this, facts);
    if (this.run) this.command = { command: 'svnLineage.runRow', title: label, arguments: [this] };
  }
}

export interface Listing {
  readonly rows: readonly TreeRow[];
  readonly message?: string;
  readonly description?: string;
}

/** Fills a view, perhaps in several steps. It is to stop once `signal` is aborted. */
export type Filler = (show: (listing: Listing) => void, signal: AbortSignal) => Promise<void>;

/** A tree view that does nothing while it is out of sight. The last request wins, and a failure shows in its place. */
export class LazyView implements vscode.TreeDataProvider<TreeRow>, vscode.Disposable {
  readonly tree: vscode.TreeView<TreeRow>;
  rows: readonly TreeRow[] = [];
  private readonly changed = new vscode.EventEmitter<TreeRow | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly clicks: RowClicks;
  private readonly unfolded = new WeakSet<TreeRow>();
  private loading?: AbortController;
  private isStale = true;

  constructor(
    private readonly id: string,
    private readonly fill: Filler,
    canSelectMany = false,
  ) {
    this.tree = vscode.window.createTreeView(id, { treeDataProvider: this, canSelectMany });
    this.clicks = new RowClicks(id, this.tree);
    this.tree.onDidChangeVisibility(({ visible }) => (visible ? this.isStale && this.refresh() : this.pause()));
  }

  refresh(evenIfHidden = false): void {
    this.pause();
    this.isStale = !this.tree.visible && !evenIfHidden;
    if (this.isStale) return;
    const loading = (this.loading = new AbortController());
    let endProgress = (): void => undefined;
    const listed = new Promise<void>((resolve) => (endProgress = resolve));
    // The sign of progress would hide the badge, so it ends with the first rows.
    void vscode.window.withProgress({ location: { viewId: this.id } }, () => listed);
    const show = ({ rows, message, description }: Listing): void => {
      if (loading.signal.aborted) return;
      if (rows.length > 0) endProgress();
      Object.assign(this.tree, { message, description });
      // VS Code holds back a redraw that follows another closely, so an idle one would delay the first rows.
      if (rows === this.rows || rows.length + this.rows.length === 0) return;
      this.rows = rows;
      this.redraw(undefined);
      setTimeout(() => this.redrawIfHalfDrawn(rows), DRAWN_MS);
    };
    void this.fill(show, loading.signal)
      .catch((error: unknown) => show({ rows: [], message: editorMessage(problemOf(error)) }))
      .finally(() => {
        endProgress();
        if (this.loading === loading) this.loading = undefined;
      });
  }

  redraw(row: TreeRow | undefined): void {
    this.changed.fire(row);
  }

  getTreeItem(row: TreeRow): vscode.TreeItem {
    // By itself the editor would read out the tooltip, and voice control could not find the row by what it shows.
    const description = typeof row.description === 'string' ? ` ${row.description.trim()}` : '';
    const label = typeof row.label === 'string' ? row.label + description : description;
    const command = row.command && { command: this.clicks.command, title: row.command.title };
    return { ...row, description, command, accessibilityInformation: { label } };
  }

  getParent(row: TreeRow): TreeRow | undefined {
    return row.parent;
  }

  async getChildren(parent?: TreeRow): Promise<TreeRow[]> {
    if (!parent) return [...this.rows];
    this.unfolded.add(parent);
    try {
      return ((await parent.children?.()) ?? []).map((row) => Object.assign(row, { parent }));
    } catch (error) {
      return [new TreeRow(editorMessage(problemOf(error)), { iconPath: new vscode.ThemeIcon('warning') })];
    }
  }

  dispose(): void {
    this.pause();
    this.clicks.dispose();
    this.tree.dispose();
    this.changed.dispose();
  }

  /** VS Code drops the children of an unfolded row if a redraw comes while it is asking for them. */
  private redrawIfHalfDrawn(rows: readonly TreeRow[]): void {
    const isBare = (row: TreeRow): boolean =>
      row.collapsibleState === vscode.TreeItemCollapsibleState.Expanded && !this.unfolded.has(row);
    if (rows === this.rows && this.tree.visible && rows.some(isBare)) this.redraw(undefined);
  }

  private pause(): void {
    this.isStale ||= this.loading !== undefined;
    this.loading?.abort();
    this.loading = undefined;
  }
}

/** A side bar cuts a row off, so a message takes several. In pixels. */
const NOTE_WIDTH = 215;
/** Chinese and Japanese may break after any letter, but not before a stop or a closing mark. */
const UNBROKEN = /(?:[^\s\u2e80-\uffef]+|\S)[、。，：；）」”？ー]*\s*/gu;

function wrapped(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.match(UNBROKEN) ?? []) {
    const last = lines.at(-1);
    if (last === undefined || estimateWidth(last + word.trimEnd()) > NOTE_WIDTH) lines.push(word);
    else lines[lines.length - 1] = last + word;
  }
  return lines.map((line) => line.trimEnd());
}

export function noteRows(message: string, symbol: string): TreeRow[] {
  const text = withoutFlags(message);
  return wrapped(text).map(
    (line, position) =>
      new TreeRow(line, { tooltip: text, iconPath: new vscode.ThemeIcon(position === 0 ? symbol : 'blank') }),
  );
}
