import { create, select, type Selection } from 'd3';
import { remember } from '../../src/common/collections';
import { t } from '../../src/common/language';
import { LEGEND, LEGEND_SAMPLE_WIDTH, type Shape } from '../../src/graph/shapes';
import { element } from '../common/dom';

export type Canvas = Selection<SVGSVGElement, undefined, null, undefined>;

export function newCanvas(): Canvas {
  return create('svg').attr('aria-hidden', true);
}

/** Makes the SVG show exactly these shapes, reusing the elements that it has. */
export function drawShapes(canvas: Canvas, shapes: readonly Shape[]): void {
  canvas
    .selectChildren<SVGElement, Shape>()
    .data(shapes, ({ tag }, position) => `${tag}${position}`)
    .join((enter) => enter.append(({ tag }) => document.createElementNS('http://www.w3.org/2000/svg', tag)))
    .each(function ({ className, text = '', attributes }) {
      // Setting a value that is already there would still cost a new style and layout.
      if (this.textContent !== text) this.textContent = text;
      for (const [name, value] of Object.entries({ ...attributes, class: className }))
        if (this.getAttribute(name) !== String(value)) select(this).attr(name, value);
    });
}

export function legend(): HTMLElement {
  const entries = LEGEND.map(({ name, shape }) => {
    const sample = newCanvas().attr('width', LEGEND_SAMPLE_WIDTH).attr('height', 16);
    drawShapes(sample, [shape]);
    return element('li', {}, sample.node(), name);
  });
  return element('ul', { class: 'legend', 'aria-label': t('Legend') }, ...entries);
}

export function textMeasurer(): (text: string) => number {
  const context = document.createElement('canvas').getContext('2d');
  if (context) context.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  const widths = new Map<string, number>();
  return (text) => remember(widths, text, () => context?.measureText(text).width ?? 7 * text.length);
}
