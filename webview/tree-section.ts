import { describeFold, type FoldKey, type Graph } from '../src/graph/lanes';
import type { Choices } from '../src/protocol';
import { button, element, fill, icon, iconButton, notice } from './dom';
import { legend } from './draw';
import type { GraphView } from './graph-view';

export const ZOOM_STEP = 1.8;
const GRAPH_KEYS =
  'In the tree, arrows move, Enter shows the diff, Space selects for compare, U unfolds tags, + and − zoom, and 0 fits. Ctrl+wheel zooms, dragging pans, and Ctrl+click compares.';
const LIST_KEYS =
  "In the list, Enter shows the change's diff, Shift+Enter the whole commit, and Right unfolds a merge.";

export interface TreeEvents {
  readonly onFold: (key: FoldKey) => void;
  readonly onFoldAll: () => void;
  readonly onExport: (format: 'svg' | 'png') => void;
}

/** The copy-ID tree, with its tools, its folds and its legend. */
export class TreeSection {
  /** For what is being fetched, or has failed. */
  readonly status = element('div', { class: 'status' });
  readonly section: HTMLElement;
  private readonly folds = element('div', { class: 'folds' });
  private readonly unfolder = element('span');
  private readonly help = element(
    'div',
    { class: 'help' },
    legend(),
    element('p', { id: 'graph-keys' }, GRAPH_KEYS),
    element('p', { id: 'list-keys' }, LIST_KEYS),
  );

  constructor(
    title: string,
    graphView: GraphView,
    private readonly events: TreeEvents,
  ) {
    const exporter = (format: 'svg' | 'png'): HTMLElement => {
      const title = `Export as ${format.toUpperCase()}`;
      return button(format.toUpperCase(), () => events.onExport(format), { class: 'icon', title, 'aria-label': title });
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
    const heading = element('div', { class: 'row heading' }, element('h2', {}, title), this.folds, tools);
    this.section = element(
      'section',
      { class: 'graph-section' },
      heading,
      this.help,
      graphView.scroller,
      graphView.tooltip,
      this.status,
    );
  }

  show({ folds }: Graph, { showsLegend }: Choices, isAnyUnfolded: boolean): void {
    this.help.hidden = !showsLegend;
    const toggles = folds.map((fold) => {
      const title = fold.kind === 'ended' ? 'They have been deleted or moved' : 'They became files of their own';
      const toggle = button(describeFold(fold), () => this.events.onFold(fold.kind), {
        class: 'link',
        title,
        'aria-expanded': fold.isUnfolded,
      });
      toggle.prepend(icon(fold.isUnfolded ? 'chevron-down' : 'chevron-right'));
      return toggle;
    });
    fill(this.folds, ...toggles);
    const [symbol, label] = isAnyUnfolded ? ['fold', 'Fold all'] : ['unfold', 'Unfold all'];
    fill(this.unfolder, iconButton(symbol, label, this.events.onFoldAll, { 'data-key': 'fold' }));
  }

  warn(message: string): void {
    this.status.append(notice('warning', message));
  }
}
