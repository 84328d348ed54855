import { remember } from '../common/collections';
import { laneTitle } from './lane-titles';
import { describeTags, type Graph, type Lane } from './lanes';
import { AXIS_HEIGHT, LINE_DROP, ROW_HEIGHT } from './shapes';

/** The part of the graph that is on screen. */
export interface Viewport {
  readonly width: number;
  readonly height: number;
  readonly scrollTop: number;
  /** At 1 the whole axis fits. */
  readonly zoom: number;
  readonly panX: number;
  readonly measure: (text: string) => number;
}

const PLOT_PADDING = 14;
export const LABEL_LEFT = 20;
/** The gutter is as wide as the first titles need. Later ones are shortened to it. */
const TITLES_MEASURED = 40;

interface Gutters {
  readonly titles: number;
  readonly tags: number;
}

const gutters = new WeakMap<Graph, Gutters>();

export function guttersOf(graph: Graph, measure: Viewport['measure']): Gutters {
  return remember(gutters, graph, () => measureGutters(graph, measure));
}

function measureGutters(graph: Graph, measure: Viewport['measure']): Gutters {
  const titles = graph.lanes.slice(0, TITLES_MEASURED).map((lane) => laneTitle(graph.model, lane));
  const fullest = graph.lanes.reduce((a, b) => (b.tags.length > a.tags.length ? b : a));
  return {
    titles:
      Math.max(...titles.map(({ branch, name }) => measure(branch) + (name === '' ? 0 : 8 + measure(name)))) +
      LABEL_LEFT +
      8,
    tags: fullest.tags.length === 0 ? 0 : measure(`▸ ${describeTags(fullest)}`) + 8,
  };
}

export function contentHeight(graph: Graph): number {
  return AXIS_HEIGHT + graph.lanes.length * ROW_HEIGHT + 4;
}

/** Turns revisions and rows into pixels, and back. Labels and folds have gutters of their own, so nothing overlaps. */
export class Frame {
  readonly plotLeft: number;
  readonly plotRight: number;
  readonly visibleLanes: readonly Lane[];

  constructor(
    readonly graph: Graph,
    readonly viewport: Viewport,
  ) {
    const { width, height, scrollTop, measure } = viewport;
    const { titles, tags } = guttersOf(graph, measure);
    this.plotLeft = Math.ceil(Math.min(340, width * 0.36, titles));
    this.plotRight = Math.floor(width - tags);
    const firstRow = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT));
    this.visibleLanes = graph.lanes.slice(firstRow, Math.ceil((scrollTop + height - AXIS_HEIGHT) / ROW_HEIGHT));
  }

  get axisLeft(): number {
    return this.plotLeft + PLOT_PADDING;
  }

  get axisWidth(): number {
    return Math.max(1, this.plotRight - this.plotLeft - 2 * PLOT_PADDING);
  }

  x(revision: number): number {
    const { panX, zoom } = this.viewport;
    return this.axisLeft + panX + this.graph.axis.positionOf(revision) * this.axisWidth * zoom;
  }

  /** To a grid that moves with the axis, so that bars keep their shape during a pan. */
  snap(x: number, step: number): number {
    const origin = this.axisLeft + this.viewport.panX;
    return origin + Math.round((x - origin) / step) * step;
  }

  /** The middle of the row. */
  y({ row }: Lane): number {
    return AXIS_HEIGHT + (row + 0.5) * ROW_HEIGHT - this.viewport.scrollTop;
  }

  lineY(lane: Lane): number {
    return this.y(lane) + LINE_DROP;
  }

  showsX(x: number, beyond = 0): boolean {
    return x >= this.plotLeft - PLOT_PADDING - beyond && x <= this.plotRight + PLOT_PADDING + beyond;
  }

  /** Keeps far-off coordinates near the plot: browsers take long over a dashed line that is a mile wide. */
  clampX(x: number): number {
    return Math.max(this.plotLeft - 20, Math.min(this.plotRight + 20, x));
  }

  clampY(y: number): number {
    return Math.max(0, Math.min(this.viewport.height + 20, y));
  }
}
