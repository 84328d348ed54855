import type { EdgeKind } from './lanes';

/** An SVG element as data, so that the panel and an exported file draw the same picture. */
export interface Shape {
  readonly tag: 'rect' | 'path' | 'text';
  readonly className: string;
  readonly attributes: Readonly<Record<string, string | number>>;
  readonly text?: string;
}

export type MarkKind = 'change' | 'created' | 'revived' | 'unchanged' | 'deleted' | 'live' | 'ring';

export const ROW_HEIGHT = 24;
export const AXIS_HEIGHT = 36;

const MARK_OUTLINES: Record<MarkKind, string> = {
  change: 'm-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0',
  created: 'm0-6 6 6-6 6-6-6z',
  revived: 'm0-6 6 10h-12z',
  unchanged: 'm-3.5-3.5h7v7h-7z',
  deleted: 'm-4-4 8 8m0-8-8 8',
  live: 'm3-4 5 4-5 4',
  ring: 'm-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0',
};

export function round(value: number): number {
  return Math.round(value * 10) / 10;
}

export function markOutline(kind: MarkKind, x: number, y: number): string {
  return `M${round(x)} ${y}${MARK_OUTLINES[kind]}`;
}

export function path(className: string, outline: string): Shape {
  return { tag: 'path', className, attributes: { d: outline } };
}

export function label(className: string, x: number, y: number, text: string): Shape {
  return { tag: 'text', className, attributes: { x: round(x), y: y + 4 }, text };
}

export function box(className: string, x: number, y: number, width: number, height: number, radius = 0): Shape {
  return { tag: 'rect', className, attributes: { x, y, width: Math.max(0, width), height, rx: radius } };
}

/** The width of text at the graph's 12 px, for where there is no browser to measure it. It errs on the wide side. */
export function estimateWidth(text: string): number {
  let width = 0;
  for (const character of text) {
    if ((character.codePointAt(0) ?? 0) >= 0x2e80) width += 12.5;
    else width += /[A-Z@mw%]/.test(character) ? 10 : /[il.,:/' ]/.test(character) ? 4.4 : 7.4;
  }
  return width;
}

/** Drops characters from the front, since paths differ at their ends. */
export function shorten(text: string, width: number, measure: (text: string) => number): string {
  const characters = [...text];
  let shortened = text;
  for (let keep = characters.length; keep > 0 && measure(shortened) > width;) {
    keep = Math.min(keep - 1, Math.ceil((keep * width) / measure(shortened)));
    shortened = keep > 0 ? `…${characters.slice(-keep).join('')}` : '';
  }
  return shortened;
}

export interface LegendEntry {
  readonly name: string;
  /** Drawn in a box of LEGEND_SAMPLE_WIDTH by 16. */
  readonly shape: Shape;
}

export const LEGEND_SAMPLE_WIDTH = 26;

const edgeSample = (kind: EdgeKind | 'merge'): Shape => path(`edge ${kind}`, 'M1 8h24');
const markSample = (kind: MarkKind): Shape => path(`mark ${kind}`, markOutline(kind, 17, 8));

export const LEGEND: readonly LegendEntry[] = [
  { name: 'created', shape: markSample('created') },
  { name: 'change', shape: markSample('change') },
  { name: 'held unchanged', shape: markSample('unchanged') },
  { name: 'deleted', shape: markSample('deleted') },
  { name: 'revived', shape: markSample('revived') },
  { name: 'branch or tag', shape: edgeSample('branch') },
  { name: 'soft copy', shape: edgeSample('soft') },
  { name: 'rename', shape: edgeSample('rename') },
  { name: 'new file', shape: edgeSample('copy') },
  { name: 'merge', shape: edgeSample('merge') },
  { name: 'share', shape: edgeSample('share') },
];
