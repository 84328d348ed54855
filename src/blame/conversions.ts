import { unique } from '../common/collections';
import { OLDER } from '../svn/blame';
import { markedEncoding, splitLines, wideEncoding } from '../texts/decoding';
import { inOneReading, textOf } from '../texts/readings';
import type { Blamed } from './blame-store';

/**
 * The revisions that may only have changed the encoding. One that did owns the first line if it changed the mark, and
 * else all that is not ASCII, or all lines, from before it. So only the oldest writer of each can be one.
 */
export function conversionSuspects({ content, revisions }: Blamed): number[] {
  const lines = splitLines(content.toString('latin1'));
  const oldestOf = (some: readonly number[]): number =>
    some.reduce((oldest, revision) => Math.min(oldest, revision), Infinity);
  const foreign = revisions.filter((_, line) => line > 0 && /\P{ASCII}/u.test(lines[line] ?? ''));
  return unique([revisions[0] ?? OLDER, oldestOf(foreign), oldestOf(revisions)]);
}

/** Whether two versions differ in their encoding or its mark. */
export function isConversion(old: Buffer, now: Buffer): boolean {
  if (markedEncoding(old) !== markedEncoding(now) || wideEncoding(old) !== wideEncoding(now)) return true;
  const texts = [textOf(old), textOf(now)];
  return inOneReading(texts).some((reading, position) => reading !== texts[position]);
}
