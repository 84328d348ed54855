import { groupBy } from '../common/collections';
import { t } from '../common/language';
import type { EdgeKind } from './lanes';

/** An SVG element as data, so that the panel and an exported file draw the same picture. */
export interface Shape {
  readonly tag: 'rect' | 'path' | 'text';
  readonly className: string;
  readonly attributes: Readonly<Record<string, string | number>>;
  readonly text?: string;
}

export type MarkKind =
  'change' | 'merge' | 'created' | 'revived' | 'unchanged' | 'deleted' | 'live' | 'ring' | 'tag' | 'tags';

export const ROW_HEIGHT = 26;
export const AXIS_HEIGHT = 20;
/** How far below the middle of its row a line runs. Its tags stand in the room above. */
export const LINE_DROP = 4;

const MARK_OUTLINES: Record<MarkKind, string> = {
  change: 'm-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0',
  merge: 'm-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0',
  created: 'm0-5.5 5.5 5.5-5.5 5.5-5.5-5.5z',
  revived: 'm0-5.5 5.5 9.5h-11z',
  unchanged: 'm-3.5-3.5h7v7h-7z',
  deleted: 'm-4-4 8 8m0-8-8 8',
  live: 'm7-3.5 4 3.5-4 3.5',
  ring: 'm-7.5 0a7.5 7.5 0 1 0 15 0a7.5 7.5 0 1 0-15 0',
  tag: 'm0-7-3-5h6z',
  tags: 'm0-7-3-5h6zm-3-6.5v-1.5h6v1.5z',
};

export function round(value: number): number {
  return Math.round(value * 10) / 10;
}

export function markOutline(kind: MarkKind, x: number, y: number): string {
  return `M${round(x)} ${y}${MARK_OUTLINES[kind]}`;
}

/** A bar that stands for changes too close to draw apart. It grows with their number. */
export function densityOutline(x: number, y: number, count: number): string {
  const height = round(Math.min(12, 4 + 2 * Math.log2(count)));
  return `M${round(x - 1.25)} ${y - height / 2}h2.5v${height}h-2.5z`;
}

/** One path for each class. */
export function joined(outlines: readonly { className: string; outline: string }[]): Shape[] {
  return [...groupBy(outlines, ({ className }) => className)].map(([className, group]) =>
    path(className, group.map(({ outline }) => outline).join('')),
  );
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
  { name: t('created'), shape: markSample('created') },
  { name: t('change'), shape: markSample('change') },
  {
    name: t('many changes'),
    shape: path('mark dense', [2, 16, 5].map((count, bar) => densityOutline(13 + 4 * bar, 8, count)).join('')),
  },
  { name: t('merged change'), shape: markSample('merge') },
  { name: t('tag'), shape: path('mark tag', markOutline('tag', 17, 18)) },
  { name: t('several tags'), shape: path('mark tags', markOutline('tags', 17, 19)) },
  { name: t('exists, unchanged'), shape: markSample('unchanged') },
  { name: t('deleted'), shape: markSample('deleted') },
  { name: t('restored'), shape: markSample('revived') },
  { name: t('branch'), shape: edgeSample('branch') },
  { name: t('soft copy'), shape: edgeSample('soft') },
  { name: t('rename'), shape: edgeSample('rename') },
  { name: t('guessed rename'), shape: edgeSample('guess') },
  { name: t('new file'), shape: edgeSample('copy') },
  { name: t('merges'), shape: edgeSample('merge') },
  { name: t('shared file'), shape: edgeSample('share') },
];
