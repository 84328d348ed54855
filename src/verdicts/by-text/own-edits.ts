import { differencesOf, type Difference } from '../../texts/alignment';
import { inOneReading, textOf, type Text } from '../../texts/readings';
import { isTelling, loosely } from './text-findings';

/** A text before and after some changes. */
export type Step = readonly [Text, Text];

/** A difference with the lines that mark its place. */
interface Placed extends Difference {
  readonly marks: readonly string[];
}

function placedDifferences([before, after]: Step): Placed[] {
  const now = loosely(after.lines ?? []);
  return differencesOf(loosely(before.lines ?? []), now).map((difference) => {
    const { start, added, removed } = difference;
    return { ...difference, marks: [now[start - 1] ?? '^', now[start + added.length] ?? '$', ...removed] };
  });
}

/**
 * The text that a merge would have left if the merger had added nothing. Nothing if that is the text which it did leave.
 * Lines that stand in for those of a source are an adaptation of that change, and no edit of the merger's own.
 */
export function withoutOwnEdits(whole: Step, steps: readonly Step[]): Text | undefined {
  const readings = inOneReading([whole, ...steps].flat());
  const [merge = whole, ...sources] = [whole, ...steps].map(([before, after], at): Step => [
    readings[2 * at] ?? before,
    readings[2 * at + 1] ?? after,
  ]);
  const [, after] = merge;
  if ([merge, ...sources].flat().some(({ lines }) => !lines))
    return sources.some(([, { bytes }]) => bytes.equals(after.bytes)) ? undefined : sources.at(-1)?.[1];

  const brought = sources.flatMap(placedDifferences);
  const added = new Set(brought.flatMap((difference) => difference.added));
  const removed = new Set(brought.flatMap((difference) => difference.removed));
  const lines = [...loosely(after.lines ?? [])];
  const there = new Set(lines);
  const adapted = brought.filter((one) =>
    one.added.some((line) => isTelling(line) && !there.has(line) && !removed.has(line)),
  );
  const adaptedMarks = new Set(adapted.flatMap(({ marks }) => marks));

  const extra = placedDifferences(merge).filter(
    (one) =>
      one.added.some((line) => isTelling(line) && !added.has(line)) ||
      one.removed.some((line) => isTelling(line) && !removed.has(line) && !there.has(line)),
  );
  const own = extra.filter(({ marks }) => !marks.some((line) => adaptedMarks.has(line)));
  if (own.length === 0 || extra.length <= adapted.length) return undefined;
  for (const one of own.reverse()) {
    const merged = one.added.filter((line) => added.has(line));
    lines.splice(one.start, one.added.length, ...one.removed.filter((line) => !removed.has(line)), ...merged);
  }
  return after.isLegacy
    ? textOf(Buffer.from(lines.join('\n'), 'latin1'))
    : { bytes: Buffer.from(lines.join('\n')), lines };
}
