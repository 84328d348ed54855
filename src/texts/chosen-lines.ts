import { hunksOf } from './hunks';

/** From 1, with both ends. */
export type LineSpan = readonly [first: number, last: number];

/**
 * The old lines with some of the changes: those in the chosen lines of the new text or, `inverted`, all the others.
 * Within a stretch that was rewritten, old and new lines are paired from the top. Lines that were only removed
 * go with the line on either side. Each line has its own end.
 */
export function withChosenChanges(
  old: readonly string[],
  now: readonly string[],
  spans: readonly LineSpan[],
  inverted = false,
): string {
  const isChosen = (...positions: number[]): boolean =>
    positions.some((position) => spans.some(([first, last]) => first <= position + 1 && position + 1 <= last)) !==
    inverted;
  const parts: (readonly string[])[] = [];
  let next = 0;
  for (const hunk of hunksOf(old, now)) {
    const [removed, added, [start, end]] = [old.slice(...hunk.old), now.slice(...hunk.now), hunk.now];
    const takesRest = added.length === 0 ? isChosen(start - 1, start) : isChosen(end - 1);
    parts.push(
      old.slice(next, hunk.old[0]),
      added.flatMap((line, offset) => (isChosen(start + offset) ? line : (removed[offset] ?? []))),
      takesRest ? [] : removed.slice(added.length),
    );
    next = hunk.old[1];
  }
  const lines = [...parts, old.slice(next)].flat();
  const ending = /\r\n|\r|\n/.exec(now[0] ?? '')?.[0] ?? '\n';
  // The last line of either text may lack its end, and is no longer the last.
  return lines
    .map((line, position) => (position < lines.length - 1 && !/[\r\n]$/.test(line) ? line + ending : line))
    .join('');
}

export const linesWithEnds = (text: string): string[] => text.match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+$/g) ?? [];
