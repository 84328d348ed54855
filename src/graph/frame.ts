import type { Graph, Lane } from './lanes';
import type { Selection } from './lineage-model';
import { AXIS_HEIGHT, ROW_HEIGHT } from './shapes';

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

export type Hit =
  | { readonly kind: 'fold'; readonly lane: Lane }
  | { readonly kind: 'lane'; readonly lane: Lane }
  | { readonly kind: 'dot'; readonly lane: Lane; readonly selection: Selection };

const PLOT_PADDING = 16;
const DOT_REACH = 9;

export function contentHeight(graph: Graph): number {
  return AXIS_HEIGHT + graph.lanes.length * ROW_HEIGHT + 4;
}

/** Turns revisions and rows into pixels, and back. Labels and folds have gutters of their own, so nothing overlaps. */
export class Frame {
  readonly plotLeft: number;
  readonly plotRight: number;
  readonly isWide: boolean;
  readonly visibleLanes: readonly Lane[];
  private readonly step: number;

  constructor(
    readonly graph: Graph,
    readonly viewport: Viewport,
  ) {
    const { width, height, scrollTop, zoom } = viewport;
    const hasFolds = graph.lanes.some((lane) => lane.folded.length > 0);
    this.isWide = width >= 760;
    this.plotLeft = Math.round(Math.min(320, Math.max(110, width * 0.32)));
    this.plotRight = width - (hasFolds ? (this.isWide ? 132 : 60) : 4);
    this.step = (this.axisWidth * zoom) / Math.max(1, graph.axis.length - 1);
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
    return this.axisLeft + this.viewport.panX + (this.graph.rankOf.get(revision) ?? 0) * this.step;
  }

  y({ row }: Lane): number {
    return AXIS_HEIGHT + (row + 0.5) * ROW_HEIGHT - this.viewport.scrollTop;
  }

  showsX(x: number): boolean {
    return x >= this.plotLeft - DOT_REACH && x <= this.plotRight + DOT_REACH;
  }

  /** Keeps far-off coordinates near the plot: browsers take long over a dashed line that is a mile wide. */
  clampX(x: number): number {
    return Math.max(this.plotLeft - 20, Math.min(this.plotRight + 20, x));
  }

  clampY(y: number): number {
    return Math.max(0, Math.min(this.viewport.height + 20, y));
  }

  hit(x: number, y: number): Hit | undefined {
    const lane =
      y < AXIS_HEIGHT
        ? undefined
        : this.graph.lanes[Math.floor((y - AXIS_HEIGHT + this.viewport.scrollTop) / ROW_HEIGHT)];
    if (!lane) return undefined;
    if (x > this.plotRight && lane.folded.length > 0) return { kind: 'fold', lane };
    if (x < this.plotLeft || lane.share) return { kind: 'lane', lane };
    const distance = (revision: number): number => Math.abs(this.x(revision) - x);
    const revision = this.graph.model
      .moments(lane.stay)
      .reduce((best, next) => (distance(next) < distance(best) ? next : best));
    return distance(revision) <= DOT_REACH
      ? { kind: 'dot', lane, selection: { stay: lane.stay, revision } }
      : { kind: 'lane', lane };
  }
}
