import { drag, max, pointer, scaleLinear, scaleSqrt, select } from 'd3';
import { dayOf } from '../../src/common/dates';
import { nameOf } from '../../src/common/paths';
import { estimateWidth } from '../../src/graph/shapes';
import type { TimelinePosition, TimelineStep } from '../../src/timeline-protocol';

const LABEL_HEIGHT = 16;

const WIDEST_BAR = 28;

interface Label {
  readonly step: number;
  readonly text: string;
  readonly kind: string;
}

/** Those that fit, the earlier in the list first. */
function apart(labels: readonly Label[], xOf: (step: number) => number): Label[] {
  const placed: Label[] = [];
  const end = ({ step, text }: Label): number => xOf(step) + estimateWidth(`${text} `);
  for (const label of labels)
    if (placed.every((other) => end(other) < xOf(label.step) || end(label) < xOf(other.step))) placed.push(label);
  return placed;
}

/** A bar for each change: what it added above the line, and what it removed below. */
export class Track {
  private readonly svg;
  private steps: readonly TimelineStep[] = [];
  private position: TimelinePosition = { step: 0 };
  private x = scaleLinear();
  private drawn = '';

  constructor(
    private readonly holder: HTMLElement,
    onPick: (step: number) => void,
    onCompare: (step: number) => void,
  ) {
    this.svg = select(holder).append('svg').attr('aria-hidden', 'true');
    const stepAt = (event: Event): number =>
      Math.max(0, Math.min(this.steps.length - 1, Math.floor(this.x.invert(pointer(event, holder)[0]))));
    const pick = ({ sourceEvent }: { sourceEvent: Event }): void => onPick(stepAt(sourceEvent));
    const isCompare = ({ ctrlKey, metaKey }: MouseEvent): boolean => ctrlKey || metaKey;
    holder.addEventListener('click', (event) => isCompare(event) && onCompare(stepAt(event)));
    select(holder).call(
      drag<HTMLElement, unknown>()
        .filter((event: MouseEvent) => !event.button && !isCompare(event))
        .on('start.focus', () => holder.focus())
        .on('start drag', pick),
    );
    new ResizeObserver(() => this.show(this.steps, this.position)).observe(holder);
  }

  show(steps: readonly TimelineStep[], position: TimelinePosition): void {
    const { clientWidth: width, clientHeight: height } = this.holder;
    const key = JSON.stringify([width, height, position.only]);
    const isNew = steps !== this.steps || key !== this.drawn;
    [this.steps, this.position, this.drawn] = [steps, position, key];
    if (isNew) this.draw(width, height);
    const bar = this.x(1) - this.x(0);
    this.svg
      .select('.cursor')
      .attr('x', this.x(position.step) - 1)
      .attr('width', bar + 2);
  }

  private draw(width: number, height: number): void {
    const { svg, steps } = this;
    const x = (this.x = scaleLinear([0, steps.length], [2, width - 2]));
    const [top, bottom] = [LABEL_HEIGHT, height - LABEL_HEIGHT];
    const middle = (top + bottom) / 2;
    // The first step adds the whole file, and would dwarf the rest.
    const most = max(steps.slice(1), ({ added, removed }) => Math.max(added, removed)) ?? 1;
    const y = scaleSqrt([0, most || 1], [0, middle - top - 4]).clamp(true);
    const slot = x(1) - x(0);
    const bar = Math.min(WIDEST_BAR, Math.max(1, 0.8 * slot));
    const only = this.position.only && new Set(this.position.only.steps);
    svg.attr('width', width).attr('height', height).selectAll('*').remove();

    const renames = steps.flatMap(({ path }, step) =>
      step > 0 && path !== steps[step - 1]?.path
        ? { step, kind: 'rename', text: nameOf(path) === nameOf(steps[step - 1]?.path ?? '') ? path : nameOf(path) }
        : [],
    );
    const releases = steps
      .flatMap(({ release }, step) => (release ? { step: step + 1, kind: 'release', text: release } : []))
      .reverse();
    const years = steps.flatMap(({ date }, step) =>
      dayOf(date).slice(0, 4) === dayOf(steps[step - 1]?.date ?? null).slice(0, 4)
        ? []
        : { step, kind: 'year', text: dayOf(date).slice(0, 4) },
    );
    for (const [labels, baseline] of [
      [[...renames, ...releases], top - 4],
      [years, height - 4],
    ] as const) {
      const named = new Set(apart(labels, x));
      const marks = svg
        .append('g')
        .selectAll('g')
        .data<Label>(labels)
        .join('g')
        .attr('class', ({ kind }) => kind)
        .attr('transform', ({ step }) => `translate(${x(step)},0)`);
      marks
        .filter(({ kind }) => kind !== 'year')
        .append('line')
        .attr('y1', 2)
        .attr('y2', bottom);
      marks
        .filter((label) => named.has(label))
        .append('text')
        .attr('y', baseline)
        .attr('x', ({ step }) => (x(step) > width - 60 ? -3 : 3))
        .attr('text-anchor', ({ step }) => (x(step) > width - 60 ? 'end' : null))
        .text(({ text }) => text);
    }
    const bars = svg
      .append('g')
      .selectAll('g')
      .data(steps)
      .join('g')
      .classed('apart', (_, step) => only?.has(step) === false)
      .attr('transform', (_, step) => `translate(${x(step) + (slot - bar) / 2},${middle})`);
    const size = (count: number): number => (count === 0 ? 0 : Math.max(2, y(count)));
    bars
      .append('rect')
      .attr('class', 'added')
      .attr('width', bar)
      .attr('y', ({ added }) => -size(added))
      .attr('height', ({ added }) => size(added));
    bars
      .append('rect')
      .attr('class', 'removed')
      .attr('width', bar)
      .attr('height', ({ removed }) => size(removed));
    bars
      .filter(({ isMerge }) => isMerge === true)
      .append('circle')
      .attr('class', 'merged')
      .attr('cx', bar / 2)
      .attr('cy', bottom - middle - 3)
      .attr('r', 3);
    svg
      .append('rect')
      .attr('class', 'cursor')
      .attr('y', top)
      .attr('height', Math.max(0, bottom - top));
  }
}
