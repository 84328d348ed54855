import { messageOf } from '../src/common/errors';
import type { Location, RepoPath } from '../src/common/paths';
import { changeRows, type ChangeRow } from '../src/graph/change-list';
import { FirstReleases } from '../src/graph/first-releases';
import { describeTags, layOut, type FoldKey, type Graph } from '../src/graph/lanes';
import { isSameSelection, NO_FILTERS, searchText, type LineageModel, type Selection } from '../src/graph/lineage-model';
import { MergeLinks } from '../src/graph/merge-links';
import { stepFrom } from '../src/graph/steps';
import { pictureOf } from '../src/graph/svg';
import { signOfRow, type VerdictSign } from '../src/graph/verdict-signs';
import type { Choices, Focus } from '../src/protocol';
import type { LineageStay } from '../src/results/identity';
import type { ShareList } from '../src/results/shares';
import { canOpen, compare, showCommit, showDiff } from './actions';
import { describeSelection } from './descriptions';
import { DetailsView } from './details-view';
import { announce, fill, whileWaiting } from './dom';
import { exportPicture } from './export';
import { GraphView } from './graph-view';
import { ask, tell } from './host';
import { ListView } from './list-view';
import { LogLoader } from './log-loader';
import { RowsSection } from './rows-section';
import { TableView } from './table-view';
import { TreeSection, ZOOM_STEP } from './tree-section';

/** Where the details have a column of their own, they are worth showing unasked. */
const HAS_ROOM_FOR_DETAILS = '(min-width: 960px)';

export interface ExplorerEvents {
  readonly choose: (change: Partial<Choices>) => void;
  /** The user wants the selected change on a branch that lacks it. */
  readonly onMerge: (change: Selection, branch: RepoPath) => void;
  /** More of the log has come, or the result of a search. */
  readonly onLog: () => void;
}

/** The tree, the list, the table and the details of one lineage, with the selection that they share. */
export class Explorer {
  readonly details = new DetailsView({
    onPick: (place) => this.pick(place),
    onMark: () => this.mark(),
    onClose: () => this.deselect(),
    onMerge: (branch) => this.selection && this.events.onMerge(this.selection, branch),
    onContainment: ({ rows }) => {
      this.signs = new Map(rows.flatMap((row) => (row.path === null ? [] : [[row.path, signOfRow(row)]])));
      this.draw();
    },
  });
  private readonly graphView = new GraphView({
    onSelect: (selection, extend) => this.select(selection, extend),
    onActivate: (selection) => showDiff(this.model, selection),
    onFoldTags: (lane) => this.fold(lane.stay.id),
  });
  private readonly list = new ListView({
    onSelect: (row, extend) => this.select(row, extend),
    onActivate: (row, wholeCommit) => (wholeCommit ? showCommit : showDiff)(this.model, row),
    onFold: ({ revision }) => {
      if (!this.unfoldedMerges.delete(revision)) this.unfoldedMerges.add(revision);
      this.listChanges();
    },
  });
  private readonly table = new TableView({
    onSelect: (stay, extend) => this.select(this.model.latestOf(stay), extend),
    onActivate: (stay) => {
      const latest = this.model.latestOf(stay);
      if (canOpen(this.model, latest)) tell({ type: 'open', place: this.model.placeOf(latest) });
    },
    onSort: (sortBy) =>
      this.events.choose({ sortBy, descending: sortBy === this.choices.sortBy && !this.choices.descending }),
  });
  private readonly tree: TreeSection;
  private readonly below: RowsSection;
  readonly sections: readonly HTMLElement[];
  log: LogLoader;

  private graph?: Graph;
  private changes: readonly ChangeRow[] = [];
  private paths: readonly LineageStay[] = [];
  private unfolded: Set<FoldKey> | 'all' = new Set();
  private readonly unfoldedMerges = new Set<number>();
  private selection?: ChangeRow;
  private marked?: Selection;
  private signs?: ReadonlyMap<RepoPath, VerdictSign>;
  private merges: MergeLinks;
  private releases: FirstReleases;
  private hasAskedForMerges = false;
  private shares: readonly ShareList[] = [];

  constructor(
    private model: LineageModel,
    private working: LineageStay | undefined,
    private choices: Choices,
    private readonly events: ExplorerEvents,
  ) {
    this.tree = new TreeSection(model.isProject ? 'Branches' : 'Copy-ID tree', this.graphView, {
      onFold: (key) => this.fold(key),
      onFoldAll: () => {
        this.unfolded = this.isAnyUnfolded ? new Set() : 'all';
        this.layOut();
      },
      onExport: (format) => this.export(format),
    });
    const grids = { changes: this.list.rows.grid, paths: this.table.rows.grid };
    this.below = new RowsSection(grids, model.isProject ? 'project' : 'file', events.choose);
    this.sections = [this.tree.section, this.below.section];
    this.log = this.loaderFor(model);
    this.merges = new MergeLinks(model);
    this.releases = new FirstReleases(model, this.merges);
    this.graphView.scroller.addEventListener('keydown', (event) => this.onGraphKey(event));
    this.below.section.addEventListener('keydown', ({ key }) => key === 'Escape' && this.deselect());
  }

  /** A newer answer about the same file. The selection stays where it was. */
  refresh(model: LineageModel, working: LineageStay | undefined): void {
    const counterpart = (old: LineageStay): LineageStay | undefined =>
      model.stayAt({ path: old.path, revision: old.firstRevision });
    const carry = (old: Selection | undefined): Selection | undefined => {
      const stay = old && counterpart(old.stay);
      return stay && { stay, revision: old.revision };
    };
    if (this.unfolded !== 'all') {
      const keys = [...this.unfolded].map((key) =>
        typeof key === 'number' ? counterpart(this.model.stay(key))?.id : key,
      );
      this.unfolded = new Set(keys.filter((key) => key !== undefined));
    }
    [this.selection, this.marked] = [carry(this.selection), carry(this.marked)];
    [this.model, this.working, this.hasAskedForMerges] = [model, working, false];
    this.setMerges(new MergeLinks(model));
    fill(this.tree.status);
    this.log = this.loaderFor(model);
    if (model.lineage.identity.kind === 'dir' && this.choices.text !== '') this.layOut();
    this.setChoices(this.choices);
  }

  setChoices(choices: Choices): void {
    this.choices = choices;
    if (choices.merges && !this.hasAskedForMerges) this.fetchMerges();
    this.log.search(choices.text, () => {
      this.layOut();
      this.events.onLog();
    });
  }

  setShares(shares: readonly ShareList[]): void {
    if (shares.length + this.shares.length === 0) return;
    this.shares = shares;
    this.layOut();
  }

  /** Shows the file that was asked about. If that was for its changes, the keys work at once. */
  start(focus: Focus | null): void {
    const { model } = this;
    const own = (model.listed && this.changes[0]) ?? model.latestOf(model.current, model.lineage.identity.revision);
    // For a file that is gone, the details hold the way to get it back.
    const showsDetails = matchMedia(HAS_ROOM_FOR_DETAILS).matches || model.current.lastRevision !== null;
    if (focus === 'change') this.select(own, false);
    else if (focus === 'graph' && !model.isProject && showsDetails) this.select(this.selection ?? own, false);
    if (focus === 'graph' || focus === 'change') this.grid.focus({ preventScroll: true });
    this.graphView.reveal(this.selection ?? own);
  }

  dispose(): void {
    for (const part of [this.graphView, this.list.rows, this.table.rows]) part.dispose();
  }

  private get grid(): HTMLElement {
    return (this.choices.tab === 'changes' ? this.list : this.table).rows.grid;
  }

  private get isAnyUnfolded(): boolean {
    return this.unfolded === 'all' || this.unfolded.size > 0;
  }

  private layOut(): void {
    const { model, choices, unfolded, shares, working } = this;
    const kept = [this.selection?.stay, this.marked?.stay].filter((stay) => stay !== undefined);
    this.graph = layOut(model, { filters: choices, unfolded, working, kept, shares });
    this.tree.show(this.graph, choices, this.isAnyUnfolded);
    this.listChanges();
  }

  private listChanges(): void {
    const { model, choices, merges, unfoldedMerges: unfolded } = this;
    const unfiltered = { ...choices, ...NO_FILTERS };
    if (choices.tab === 'paths') {
      this.paths = model.tableRows(choices);
      this.below.show(choices, this.paths.length, model.stays.filter(({ relation }) => relation === 'same').length);
    } else {
      this.changes = changeRows(model, { choices, merges, unfolded });
      const count = this.changes.filter(({ mergedIn }) => !mergedIn).length;
      const isFiltered = searchText(choices) !== '' || !choices.tags || !choices.deletedBranches;
      this.below.show(
        choices,
        count,
        isFiltered ? changeRows(model, { choices: unfiltered, merges, unfolded: new Set() }).length : count,
        this.log.searchProblem,
      );
    }
    this.draw();
  }

  private draw(changed: 'all' | 'selection' = 'all'): void {
    const { model, graph, choices, selection, marked, working, signs, merges, releases, log } = this;
    const search = searchText(choices);
    if (graph)
      this.graphView.show(graph, {
        selection,
        marked,
        workingStay: working,
        merges: choices.merges ? merges : undefined,
        signs,
        search,
      });
    if (choices.tab === 'paths')
      this.table.show({ model, rows: this.paths, sorting: choices, selected: selection?.stay, working });
    else if (changed === 'selection' && selection) this.list.select(selection);
    else this.list.show({ model, rows: this.changes, merges, releases, log }, selection);
    if (selection) log.need(selection.revision);
    this.details.show(model, selection, marked, log.tickets);
  }

  private setMerges(merges: MergeLinks): void {
    this.merges = merges;
    this.releases = new FirstReleases(this.model, merges);
  }

  private fetchMerges(): void {
    const { model } = this;
    this.hasAskedForMerges = true;
    whileWaiting(
      this.tree.status,
      'Fetching merges from the server. A backport may change a first release.',
      ask({ type: 'merges' }),
    ).then(
      ({ edges, warnings }) => {
        if (model !== this.model) return;
        for (const warning of warnings) this.tree.warn(warning);
        if (edges.length === 0) return;
        this.setMerges(new MergeLinks(model, edges));
        this.listChanges();
      },
      (error: unknown) => model === this.model && this.tree.warn(`Merges are not shown. ${messageOf(error)}`),
    );
  }

  private loaderFor(model: LineageModel): LogLoader {
    return new LogLoader(model, {
      onLoad: () => {
        this.draw();
        this.events.onLog();
      },
      onWarning: (message) => model === this.model && this.tree.warn(message),
    });
  }

  select(selection: ChangeRow, extend: boolean): void {
    const { model, selection: earlier, choices } = this;
    this.selection = selection;
    if (!isSameSelection(earlier, selection)) {
      this.signs = undefined;
      if (extend && earlier && canOpen(model, earlier) && canOpen(model, selection))
        compare(model, (this.marked = earlier), selection);
    }
    const isListed = (rows: readonly ChangeRow[]): boolean => rows.some((row) => isSameSelection(row, selection));
    const wider = { ...choices, allBranches: true };
    const liesOnOtherBranch =
      choices.tab === 'changes' &&
      !choices.allBranches &&
      !isListed(this.changes) &&
      isListed(changeRows(model, { choices: wider, merges: this.merges, unfolded: new Set() }));
    if (liesOnOtherBranch) this.events.choose({ allBranches: true });
    else if (this.graph?.laneOfStay.has(selection.stay)) this.draw('selection');
    else this.layOut();
    this.graphView.reveal(selection);
    for (const { rows } of [this.list, this.table]) rows.reveal();
    const lane = this.graph?.laneOfStay.get(selection.stay);
    announce(
      [
        ...describeSelection(model, selection),
        ...(lane?.tags.length ? [`The line has ${describeTags(lane)}`] : []),
      ].join('. '),
    );
  }

  private deselect(): void {
    const hadFocus = this.details.pane.contains(document.activeElement);
    this.selection = this.marked = this.signs = undefined;
    this.draw();
    if (hadFocus) this.grid.focus();
  }

  private pick(place: Location): void {
    const stay = this.model.stayAt(place);
    if (!stay) return tell({ type: 'navigate', place });
    this.select(this.model.latestOf(stay, place.revision), false);
    this.graphView.scroller.focus();
  }

  private mark(): void {
    const { selection, marked } = this;
    if (!selection || !canOpen(this.model, selection)) return;
    this.marked = isSameSelection(marked, selection) ? undefined : selection;
    announce(
      this.marked
        ? 'Selected for compare. Press Space on another revision to compare.'
        : 'No longer selected for compare.',
    );
    this.draw();
  }

  private fold(key: FoldKey): void {
    const open =
      this.unfolded === 'all'
        ? new Set<FoldKey>(['ended', 'copies', ...this.model.stays.map(({ id }) => id)])
        : this.unfolded;
    const wasOpen = open.delete(key);
    this.unfolded = wasOpen ? open : open.add(key);
    const before = new Set(this.graph?.laneOfStay.keys());
    announce(wasOpen ? 'Folded.' : 'Unfolded.');
    this.layOut();
    const first = this.graph?.lanes.find(({ stay }) => !before.has(stay));
    if (first) this.graphView.scrollTo(first);
  }

  private onGraphKey(event: KeyboardEvent): void {
    const { graph, model, selection, marked, graphView } = this;
    if (!graph || event.ctrlKey || event.metaKey || event.altKey) return;
    const from = selection ?? model.latestOf(model.current);
    const isPair = marked && canOpen(model, from) && !isSameSelection(marked, from);
    const actions: Partial<Record<string, () => unknown>> = {
      enter: () => (event.shiftKey ? showCommit : showDiff)(model, from),
      ' ': () => (isPair ? compare(model, marked, from) : this.mark()),
      u: () => this.fold(from.stay.id),
      '+': () => graphView.zoomBy(ZOOM_STEP),
      '=': () => graphView.zoomBy(ZOOM_STEP),
      '-': () => graphView.zoomBy(1 / ZOOM_STEP),
      '0': () => graphView.fit(),
      escape: () => this.deselect(),
    };
    const next = stepFrom(graph, from, event.key);
    const action = next ? () => this.select(selection ? next : from, false) : actions[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  private export(format: 'svg' | 'png'): void {
    if (!this.graph) return;
    exportPicture(pictureOf(this.graph, this.choices.merges ? this.merges : undefined), format).catch(() =>
      this.tree.warn('The graph is too large for a PNG. Fold or filter it, or export it as SVG.'),
    );
  }
}
