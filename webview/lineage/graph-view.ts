import { pointer, select, zoom, zoomIdentity, type D3ZoomEvent, type ZoomTransform } from 'd3';
import { t } from '../../src/common/language';
import { contentHeight, Frame, guttersOf } from '../../src/graph/frame';
import { hitAt, type Hit } from '../../src/graph/hits';
import type { Graph, Lane } from '../../src/graph/lanes';
import type { Selection } from '../../src/graph/lineage-model';
import { sceneOf, type Highlights } from '../../src/graph/scene';
import { AXIS_HEIGHT, ROW_HEIGHT } from '../../src/graph/shapes';
import { describeHit } from './descriptions';
import { element, fill, oncePerFrame } from '../common/dom';
import { drawShapes, newCanvas, textMeasurer } from './draw';

export interface GraphEvents {
  readonly onSelect: (selection: Selection, extend: boolean) => void;
  readonly onActivate: (selection: Selection) => void;
  readonly onFoldTags: (lane: Lane) => void;
}

const WIDEST_STEP = 40;

/** Draws the part of the graph that is on screen. The browser scrolls the rows, and d3 zooms and pans the axis. */
export class GraphView {
  readonly scroller = element('div', {
    class: 'graph',
    tabindex: 0,
    role: 'application',
    'aria-roledescription': t('graph'),
    'aria-label': t('Copy-ID tree'),
    'aria-describedby': 'graph-keys',
  });
  readonly tooltip = element('div', { class: 'tooltip', 'aria-hidden': true, hidden: true });
  private readonly sheet = element('div');
  private readonly canvas = newCanvas();
  private readonly measure = textMeasurer();
  private readonly zoomer = zoom<SVGSVGElement, undefined>();
  private readonly redraw = oncePerFrame(() => this.draw());
  private readonly resizing = new ResizeObserver(this.redraw);
  private transform: ZoomTransform = zoomIdentity;
  private highlights: Highlights = {};
  private graph?: Graph;
  private dragY?: number;
  /** It waits for the next drawing, as asking for the size sooner makes the browser lay out the page once more. */
  private toReveal?: Selection;

  constructor(private readonly events: GraphEvents) {
    fill(this.scroller, fill(this.sheet, this.canvas.node()));
    this.scroller.addEventListener('scroll', () => {
      this.tooltip.hidden = true;
      this.redraw();
    });
    this.resizing.observe(this.scroller);

    this.zoomer
      // A plain wheel scrolls, as it does everywhere else.
      .filter((event: MouseEvent) => (event.type === 'wheel' ? event.ctrlKey || event.metaKey : !event.button))
      .wheelDelta(({ deltaY }: WheelEvent) => -Math.max(-40, Math.min(40, deltaY)) / 80)
      .clickDistance(3)
      .on('start', ({ sourceEvent }: D3ZoomEvent<SVGSVGElement, undefined>) => {
        if (!(sourceEvent instanceof MouseEvent)) return;
        this.dragY = sourceEvent.clientY;
        this.scroller.focus({ preventScroll: true });
      })
      .on('zoom', (event: D3ZoomEvent<SVGSVGElement, undefined>) => this.onZoom(event));
    this.canvas
      .call(this.zoomer)
      .on('dblclick.zoom', null)
      .on('wheel.pan', (event: WheelEvent) => this.onWheel(event), { passive: false })
      .on('mousemove', (event: MouseEvent) => this.showTooltip(event))
      .on('mouseleave', () => (this.tooltip.hidden = true))
      .on('click dblclick', (event: MouseEvent) => this.onClick(event));
  }

  show(graph: Graph, highlights: Highlights): void {
    this.graph = graph;
    this.highlights = highlights;
    this.sheet.style.height = `${contentHeight(graph)}px`;
    // The first measuring loads fonts, which would hold up the first drawing.
    guttersOf(graph, this.measure);
    this.redraw();
  }

  zoomBy(factor: number): void {
    const frame = this.frame();
    const { selection } = this.highlights;
    if (!frame) return;
    const x = selection && frame.graph.axis.has(selection.revision) ? frame.x(selection.revision) : undefined;
    this.zoomer.scaleBy(this.canvas, factor, [
      x !== undefined && frame.showsX(x) ? x : frame.axisLeft + frame.axisWidth,
      0,
    ]);
  }

  fit(): void {
    this.zoomer.transform(this.canvas, zoomIdentity);
  }

  /** Scrolls and pans as little as it takes to show a dot. */
  reveal(selection: Selection): void {
    this.toReveal = selection;
    this.redraw();
  }

  private bringIntoSight({ stay, revision }: Selection): void {
    const frame = this.frame();
    const lane = frame?.graph.laneOfStay.get(stay);
    if (!frame || !lane) return;
    const y = frame.y(lane);
    this.scroller.scrollTop +=
      y - Math.max(AXIS_HEIGHT + ROW_HEIGHT / 2, Math.min(frame.viewport.height - ROW_HEIGHT, y));
    const x = frame.x(revision);
    const shift = Math.max(frame.axisLeft, Math.min(frame.axisLeft + frame.axisWidth, x)) - x;
    this.zoomer.translateBy(this.canvas, shift / this.transform.k, 0);
  }

  /** Brings a lane that is out of sight to the second row, so that those after it show too. */
  scrollTo(lane: Lane): void {
    if (!this.frame()?.visibleLanes.slice(0, -1).includes(lane)) this.scroller.scrollTop = (lane.row - 1) * ROW_HEIGHT;
  }

  dispose(): void {
    this.resizing.disconnect();
  }

  /** Also tells d3 the plot's present bounds. */
  private frame(): Frame | undefined {
    if (!this.graph) return undefined;
    const { clientWidth: width, clientHeight: height, scrollTop } = this.scroller;
    const viewport = { width, height, scrollTop, zoom: 1, panX: 0, measure: this.measure };
    const { axisLeft, axisWidth } = new Frame(this.graph, viewport);
    const bounds: [[number, number], [number, number]] = [
      [axisLeft, 0],
      [axisLeft + axisWidth, 0],
    ];
    this.zoomer
      .extent(bounds)
      .translateExtent(bounds)
      .scaleExtent([1, Math.max(4, WIDEST_STEP / (this.graph.axis.smallestStep * axisWidth))]);
    const panX = Math.min(0, Math.max(axisWidth * (1 - this.transform.k), this.transform.applyX(axisLeft) - axisLeft));
    return new Frame(this.graph, { ...viewport, zoom: this.transform.k, panX });
  }

  private draw(): void {
    if (this.toReveal) this.bringIntoSight(this.toReveal);
    this.toReveal = undefined;
    const frame = this.frame();
    if (!frame || !this.graph) return;
    this.canvas
      .attr('width', frame.viewport.width)
      .attr('height', Math.min(frame.viewport.height, contentHeight(this.graph)));
    drawShapes(this.canvas, sceneOf(frame, this.highlights));
  }

  private onZoom({ transform, sourceEvent }: D3ZoomEvent<SVGSVGElement, undefined>): void {
    this.transform = transform;
    if (sourceEvent instanceof MouseEvent && sourceEvent.type === 'mousemove') {
      this.scroller.scrollTop -= sourceEvent.clientY - (this.dragY ?? sourceEvent.clientY);
      this.dragY = sourceEvent.clientY;
    }
    this.tooltip.hidden = true;
    this.redraw();
  }

  private onWheel(event: WheelEvent): void {
    const sideways = event.shiftKey
      ? event.deltaX || event.deltaY
      : Math.abs(event.deltaX) > Math.abs(event.deltaY)
        ? event.deltaX
        : 0;
    if (sideways === 0) return;
    event.preventDefault();
    this.zoomer.translateBy(this.canvas, -sideways / this.transform.k, 0);
  }

  private hitAt(event: MouseEvent): Hit | undefined {
    const frame = this.frame();
    const { search = '' } = this.highlights;
    const [x, y] = pointer(event, this.canvas.node());
    return frame && hitAt(frame, x, y, ({ stay }, revision) => frame.graph.model.matches({ stay, revision }, search));
  }

  private onClick(event: MouseEvent): void {
    const hit = this.hitAt(event);
    if (!hit || !this.graph) return;
    this.tooltip.hidden = true;
    const { model } = this.graph;
    const [tag, ...others] = hit.kind === 'tags' ? hit.tags : [];
    if (hit.kind === 'tag fold' || others.length > 0)
      return event.type === 'click' ? this.events.onFoldTags(hit.lane) : undefined;
    const selection =
      hit.kind === 'mark'
        ? { stay: hit.lane.stay, revision: hit.revisions.at(-1) ?? 0 }
        : model.latestOf(tag ?? hit.lane.stay);
    if (event.type === 'dblclick') this.events.onActivate(selection);
    else this.events.onSelect(selection, event.ctrlKey || event.metaKey || event.shiftKey);
  }

  private showTooltip(event: MouseEvent): void {
    const hit = this.hitAt(event);
    this.canvas.style('cursor', hit ? 'pointer' : 'default');
    this.tooltip.hidden = !hit;
    if (!hit || !this.graph) return;
    fill(
      this.tooltip,
      ...describeHit(this.graph.model, hit, this.highlights.merges).map((line) => element('div', {}, line)),
    );
    const { offsetWidth, offsetHeight } = this.tooltip;
    const below = event.clientY + 16;
    select(this.tooltip)
      .style('left', `${Math.max(4, Math.min(event.clientX + 12, innerWidth - offsetWidth - 4))}px`)
      .style('top', `${below + offsetHeight > innerHeight ? event.clientY - offsetHeight - 12 : below}px`);
  }
}
