import { messageOf } from '../src/common/errors';
import type { Location, RepoPath } from '../src/common/paths';
import { counted } from '../src/common/wording';
import { describeFold, layOut, type Graph, type Lane } from '../src/graph/lanes';
import { searchText, type LineageModel, type Selection } from '../src/graph/lineage-model';
import { mergeLinks, signOfRow, type MergeLink, type VerdictSign } from '../src/graph/scene';
import { stepFrom } from '../src/graph/steps';
import { pictureOf } from '../src/graph/svg';
import type { Choices } from '../src/protocol';
import type { LineageStay, ShareList } from '../src/results';
import { describeSelection } from './descriptions';
import { compare, DetailsView } from './details-view';
import { announce, button, element, fill, iconButton, notice, whileWaiting } from './dom';
import { legend } from './draw';
import { exportPicture } from './export';
import { GraphView } from './graph-view';
import { ask, tell } from './host';
import { TableView } from './table-view';

const KEYS_HELP =
  'Arrows move, Enter opens, Space selects for compare, U unfolds, + and − zoom, 0 fits. Ctrl+wheel zooms, dragging pans, Ctrl+click compares.';
const ZOOM_STEP = 1.6;

/** The graph, the table and the details of one lineage, with the selection that they share. */
export class Explorer {
  readonly details = new DetailsView({
    onPick: (place) => this.pick(place),
    onMark: () => this.mark(),
    onClose: () => this.deselect(),
    onContainment: ({ rows }) => {
      this.signs = new Map(rows.flatMap((row) => (row.path === null ? [] : [[row.path, signOfRow(row)]])));
      this.draw();
    },
  });
  private readonly graphView = new GraphView({
    onSelect: (selection, extend) => this.select(selection, extend),
    onActivate: (selection) => this.open(selection),
    onFold: (lane) => this.fold(lane),
  });
  private readonly table = new TableView({
    onSelect: (stay, extend) => this.select(this.model.latestOf(stay), extend),
    onActivate: (stay) => this.open(this.model.latestOf(stay)),
    onSort: (sortBy) => this.choose({ sortBy, descending: sortBy === this.choices.sortBy && !this.choices.descending }),
  });
  private readonly rowCount = element('span', { class: 'quiet', role: 'status' });
  private readonly unfolder = element('span');
  private readonly trouble = element('div');
  readonly sections = this.build();

  private graph?: Graph;
  private rows: readonly LineageStay[] = [];
  private unfolded: Set<number> | 'all' = new Set();
  private selection?: Selection;
  private marked?: Selection;
  private signs?: ReadonlyMap<RepoPath, VerdictSign>;
  private merges?: readonly MergeLink[];
  private shares: readonly ShareList[] = [];

  constructor(
    private model: LineageModel,
    private working: LineageStay | undefined,
    private choices: Choices,
    private readonly choose: (change: Partial<Choices>) => void,
  ) {}

  /** A newer answer about the same file. The selection stays where it was. */
  refresh(model: LineageModel, working: LineageStay | undefined): void {
    const counterpart = (old: LineageStay): LineageStay | undefined =>
      model.stayAt({ path: old.path, revision: old.firstRevision });
    const carry = (old: Selection | undefined): Selection | undefined => {
      const stay = old && counterpart(old.stay);
      return stay && { stay, revision: old.revision };
    };
    if (this.unfolded !== 'all')
      this.unfolded = new Set([...this.unfolded].flatMap((id) => counterpart(this.model.stay(id))?.id ?? []));
    [this.selection, this.marked] = [carry(this.selection), carry(this.marked)];
    [this.model, this.working, this.merges] = [model, working, undefined];
    this.setChoices(this.choices);
  }

  setChoices(choices: Choices): void {
    this.choices = choices;
    if (choices.merges && !this.merges) this.fetchMerges();
    this.layOut();
  }

  setShares(shares: readonly ShareList[]): void {
    this.shares = shares;
    this.layOut();
  }

  /** Shows the file that was asked about. With `focus`, it is also selected and the keys work at once. */
  start(focus: boolean): void {
    const own = this.model.latestOf(this.model.current, this.model.lineage.identity.revision);
    if (focus) {
      this.select(this.selection ?? own, false);
      this.graphView.scroller.focus();
    }
    this.graphView.reveal(this.selection ?? own);
    this.table.reveal((this.selection ?? own).stay);
  }

  dispose(): void {
    this.graphView.dispose();
    this.table.dispose();
  }

  private build(): HTMLElement[] {
    const { graphView } = this;
    graphView.scroller.addEventListener('keydown', (event) => this.onGraphKey(event));
    const exporter = (format: 'svg' | 'png'): HTMLElement => {
      const name = format.toUpperCase();
      return button(name, () => this.export(format), {
        class: 'icon',
        title: `Export as ${name}`,
        'aria-label': `Export as ${name}`,
      });
    };
    const tools = element(
      'div',
      { class: 'tools' },
      this.unfolder,
      iconButton('zoom-in', 'Zoom in', () => graphView.zoomBy(ZOOM_STEP)),
      iconButton('zoom-out', 'Zoom out', () => graphView.zoomBy(1 / ZOOM_STEP)),
      iconButton('screen-full', 'Fit', () => graphView.fit()),
      exporter('svg'),
      exporter('png'),
    );
    const keys = element('p', { id: 'graph-keys', class: 'quiet keys' }, KEYS_HELP);
    return [
      element(
        'section',
        { class: 'graph-section' },
        element('div', { class: 'row spread' }, element('h2', {}, 'Copy-ID tree'), tools),
        graphView.scroller,
        graphView.tooltip,
        legend(),
        keys,
        this.trouble,
      ),
      element(
        'section',
        { class: 'table-section' },
        element('div', { class: 'row' }, element('h2', {}, 'Path table'), this.rowCount),
        this.table.grid,
      ),
    ];
  }

  private layOut(): void {
    const { model, choices, unfolded, shares } = this;
    const kept = [this.selection?.stay, this.marked?.stay, this.working].filter((stay) => stay !== undefined);
    this.graph = layOut(model, { filters: choices, unfolded, kept, shares });
    this.rows = model.tableRows(choices);
    const total = model.stays.filter(({ relation }) => relation === 'same').length;
    fill(
      this.rowCount,
      this.rows.length === total
        ? counted(total, 'row')
        : `${this.rows.length} of ${counted(total, 'row')} pass the filters`,
    );
    const isOpen = unfolded === 'all' || unfolded.size > 0;
    const toggle = (): void => {
      this.unfolded = isOpen ? new Set() : 'all';
      this.layOut();
    };
    fill(
      this.unfolder,
      iconButton(isOpen ? 'fold' : 'unfold', isOpen ? 'Fold all' : 'Unfold all', toggle, { 'data-key': 'fold' }),
    );
    this.draw();
  }

  private draw(): void {
    const { model, graph, rows, choices, selection, marked, working, signs } = this;
    const merges = choices.merges ? this.merges : undefined;
    if (graph)
      this.graphView.show(graph, {
        selection,
        marked,
        workingStay: working,
        merges,
        signs,
        search: searchText(choices),
      });
    this.table.show({ model, rows, sorting: choices, selected: selection?.stay, working });
    this.details.show(model, selection, marked);
  }

  private fetchMerges(): void {
    const { model } = this;
    this.merges = [];
    whileWaiting(this.trouble, 'Fetching merges from the server…', ask({ type: 'merges' })).then(
      (merges) => {
        if (model !== this.model) return;
        this.merges = mergeLinks(model, merges);
        this.draw();
      },
      (error: unknown) => fill(this.trouble, notice('warning', `Merges are not drawn. ${messageOf(error)}`)),
    );
  }

  private select(selection: Selection, extend: boolean): void {
    const earlier = this.selection;
    if (earlier?.stay !== selection.stay || earlier.revision !== selection.revision) {
      this.selection = selection;
      this.signs = undefined;
      if (extend && earlier && this.canOpen(earlier) && this.canOpen(selection))
        compare(this.model, (this.marked = earlier), selection);
    }
    if (this.graph?.laneOfStay.has(selection.stay)) this.draw();
    else this.layOut();
    this.graphView.reveal(selection);
    this.table.reveal(selection.stay);
    const lane = this.graph?.laneOfStay.get(selection.stay);
    const fold = lane && lane.folded.length > 0 ? [`Also ${describeFold(lane)}`] : [];
    announce([...describeSelection(this.model, selection), ...fold].join('. '));
  }

  private deselect(): void {
    this.selection = this.marked = this.signs = undefined;
    this.draw();
    this.graphView.scroller.focus();
  }

  private pick(place: Location): void {
    const stay = this.model.stayAt(place);
    if (!stay) return tell({ type: 'navigate', place });
    this.select(this.model.latestOf(stay, place.revision), false);
    this.graphView.scroller.focus();
  }

  private canOpen({ revision }: Selection): boolean {
    return this.model.lineage.identity.kind === 'file' && revision <= this.model.committedHead;
  }

  private open(selection: Selection): void {
    if (this.canOpen(selection)) tell({ type: 'open', place: this.model.placeOf(selection) });
  }

  private mark(): void {
    const { selection, marked } = this;
    if (!selection || !this.canOpen(selection)) return;
    this.marked = marked?.stay === selection.stay && marked.revision === selection.revision ? undefined : selection;
    announce(
      this.marked ? 'Selected for compare. Press Space on another dot to compare.' : 'No longer selected for compare.',
    );
    this.draw();
  }

  private fold(lane: Lane): void {
    const { stay, isUnfolded } = lane;
    const open = this.unfolded === 'all' ? new Set(this.model.stays.map(({ id }) => id)) : this.unfolded;
    if (isUnfolded) open.delete(stay.id);
    else open.add(stay.id);
    this.unfolded = open;
    announce(`${isUnfolded ? 'Folded' : 'Unfolded'}: ${describeFold(lane) || 'nothing'}.`);
    this.layOut();
  }

  private onGraphKey(event: KeyboardEvent): void {
    const { graph, model, selection, marked, graphView } = this;
    if (!graph || event.ctrlKey || event.metaKey || event.altKey) return;
    const from = selection ?? model.latestOf(model.current);
    const lane = graph.laneOfStay.get(from.stay);
    const isPair = marked && this.canOpen(from) && (marked.stay !== from.stay || marked.revision !== from.revision);
    const actions: Partial<Record<string, () => unknown>> = {
      enter: () => this.open(from),
      ' ': () => (isPair ? compare(model, marked, from) : this.mark()),
      u: () => lane && this.fold(lane),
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
    exportPicture(pictureOf(this.graph, (this.choices.merges && this.merges) || []), format).catch(() =>
      fill(
        this.trouble,
        notice('warning', 'The graph is too large for a PNG. Fold or filter it, or export it as SVG.'),
      ),
    );
  }
}
