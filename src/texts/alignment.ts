import { diffArrays } from 'diff';
import { remember } from '../common/collections';
import { firstAbove } from '../history/columns';
import { withBareKeywords } from '../svn/keywords';
import { wideText } from '../svn/text';

/** A line that the other text lacks. */
export const UNMATCHED = -1;
/** Between two anchors, a stretch that takes more edits than this counts as rewritten. */
const MOST_EDITS = 1500;

/** As `svn` counts them: any line end ends a line, and none follows the last. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r\n|\r|\n/);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

/** Latin-1 carries the bytes of any other encoding unchanged, which is enough to compare them. */
export function comparableText(content: Buffer): string {
  return wideText(content) ?? content.toString('latin1');
}

/** What is compared of each line. */
export function keysOf(text: string, whitespace: boolean): string[] {
  const bare = withBareKeywords(text.replace(/^(\ufeff|\xef\xbb\xbf)/, ''));
  return splitLines(bare).map((line) => (whitespace ? line : line.replace(/[ \t\v\f]+/g, '')));
}

/** A text is compared with many others, so what follows from one text alone is kept. */
export function oncePerText<Result>(
  derive: (lines: readonly string[]) => Result,
): (lines: readonly string[]) => Result {
  const known = new WeakMap<readonly string[], Result>();
  return (lines) => remember(known, lines, () => derive(lines));
}

/** The position of each line that occurs once, and -1 for the others. */
export const uniquePositions = oncePerText((lines) => {
  const positions = new Map<string, number>();
  lines.forEach((line, index) => positions.set(line, positions.has(line) ? -1 : index));
  return positions;
});

/** The longest run of anchors whose positions in one text ascend. */
export function inOrder(anchors: readonly number[][], text: number): number[][] {
  const tails: number[] = [];
  const previous = anchors.map((anchor, index) => {
    const length = firstAbove(0, tails.length, anchor[text] ?? 0, (at) => anchors[tails[at] ?? 0]?.[text] ?? 0);
    tails[length] = index;
    return tails[length - 1] ?? -1;
  });
  const run: number[][] = [];
  for (let index = tails.at(-1) ?? -1; index >= 0; index = previous[index] ?? -1) run.push(anchors[index] ?? []);
  return run.reverse();
}

/** For each of the new lines, its position among the old ones. */
export function alignLines(old: readonly string[], now: readonly string[]): number[] {
  const [inOld, inNow] = [uniquePositions(old), uniquePositions(now)];
  const anchors = old
    .map((line) => [inOld.get(line) ?? -1, inNow.get(line) ?? -1])
    .filter((pair) => !pair.includes(-1));
  const positions = now.map(() => UNMATCHED);
  let [from, to] = [0, 0];
  for (const [oldEnd = 0, nowEnd = 0] of [...inOrder(anchors, 1), [old.length, now.length]]) {
    const isOpen = from < oldEnd && to < nowEnd;
    const steps = isOpen && diffArrays(old.slice(from, oldEnd), now.slice(to, nowEnd), { maxEditLength: MOST_EDITS });
    for (const { added, removed, count } of steps || []) {
      if (!added && !removed) for (let step = 0; step < count; step++) positions[to + step] = from + step;
      if (!added) from += count;
      if (!removed) to += count;
    }
    if (nowEnd < now.length) positions[nowEnd] = oldEnd;
    [from, to] = [oldEnd + 1, nowEnd + 1];
  }
  return positions;
}

export interface AlignRequest {
  readonly committed: string;
  readonly edited: string;
  readonly whitespace?: boolean;
}

/** For each line of an edited text, its position in the committed one. */
export function alignTexts({ committed, edited, whitespace = false }: AlignRequest): number[] {
  return alignLines(keysOf(committed, whitespace), keysOf(edited, whitespace));
}
