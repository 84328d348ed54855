import { formatOf } from '../common/language';
import type { LineageModel } from './lineage-model';

export interface Tick {
  readonly revision: number;
  readonly text: string;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

function inLanguage(name: string, parts: Intl.DateTimeFormatOptions, day: string): string | undefined {
  return formatOf(name, (tag) => new Intl.DateTimeFormat(tag, { ...parts, timeZone: 'UTC' }))?.format(Date.parse(day));
}

/** Each unit: how much of a day tells it, and its label. */
const UNITS: readonly (readonly [number, (date: string) => string])[] = [
  [4, (date) => date.slice(0, 4)],
  [
    7,
    (date) =>
      inLanguage('month tick', { year: 'numeric', month: 'short' }, date) ??
      `${MONTHS[Number(date.slice(5, 7)) - 1] ?? ''} ${date.slice(0, 4)}`,
  ],
  [10, (date) => inLanguage('day tick', {}, date) ?? date],
];

/**
 * A step for each revision in which something shown happened, so quiet years take no room. In a long history the steps
 * widen towards the present, so that the latest changes stand apart without zooming.
 */
export class Axis {
  private readonly positions = new Map<number, number>();
  /** As a share of the whole. */
  readonly smallestStep: number;
  /** The first revisions of years, then of months, then of days, then all. Each list is a choice for when the one before is too sparse. */
  readonly ticks: readonly (readonly Tick[])[];

  constructor(model: LineageModel, revisions: readonly number[]) {
    const steps = Math.max(1, revisions.length - 1);
    // About this many of the newest steps are alike in width. A short history is even throughout.
    const even = 14 + 40_000 / steps ** 2;
    const at = (rank: number): number => 1 - Math.log1p((steps - rank) / even) / Math.log1p(steps / even);
    revisions.forEach((revision, rank) => this.positions.set(revision, at(rank)));
    this.smallestStep = at(1);

    const dated = revisions.flatMap((revision) => {
      const date = model.dayOf(revision);
      return /^\d{4}-\d\d-\d\d/.test(date) ? [{ revision, date }] : [];
    });
    const starts = UNITS.map(([length, label]) =>
      dated
        .filter(({ date }, position) => date.slice(0, length) !== dated[position - 1]?.date.slice(0, length))
        .map(({ revision, date }) => ({ revision, text: label(date) })),
    );
    this.ticks = [...starts, revisions.map((revision) => ({ revision, text: model.revisionName(revision) }))];
  }

  has(revision: number): boolean {
    return this.positions.has(revision);
  }

  /** From 0 to 1. */
  positionOf(revision: number): number {
    return this.positions.get(revision) ?? 0;
  }
}
