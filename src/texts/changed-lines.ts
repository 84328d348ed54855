import { isUtf8 } from 'node:buffer';
import { differencesOf } from './alignment';
import { isBinary, markedEncoding, splitLines } from './decoding';
import { inOneReading, type Text, textOf } from './readings';

const [LF, CR] = [10, 13];
/** Fewer bytes are too often equal by chance. */
const PROBE_BYTES = 80;
/** How much further than in the new text a probe is sought in the old. */
const REACH_BYTES = 16 * 1024;
const BLOCK_BYTES = 4096;

/** Some lines of one text. */
export interface Stretch {
  /** Counted from 0. */
  readonly start: number;
  /** What they are compared by. */
  readonly keys: readonly string[];
  /** As they read or, in a text whose encoding is not known, their bytes as Latin-1. */
  readonly lines: readonly string[];
}

/** Stretches of two texts, outside which they are equal. Within them, some lines may be equal too. */
export interface Comparison {
  readonly regions: readonly (readonly [old: Stretch, now: Stretch])[];
  readonly isLegacy: readonly [old: boolean, now: boolean];
}

function equalBytes(old: Buffer, from: number, now: Buffer, to: number): number {
  const most = Math.min(old.length - from, now.length - to);
  let count = 0;
  for (const size of [16 * BLOCK_BYTES, BLOCK_BYTES, BLOCK_BYTES / 16])
    while (
      count + size <= most &&
      old.compare(now, to + count, to + count + size, from + count, from + count + size) === 0
    )
      count += size;
  while (count < most && old[from + count] === now[to + count]) count++;
  return count;
}

/** The next line starts at which the two go on alike. Any such pair will do: a poor one only makes the region larger. */
function meeting(old: Buffer, from: number, now: Buffer, to: number): [number, number] {
  for (let skip = 0; ; skip = Math.max(PROBE_BYTES, 2 * skip)) {
    const end = now.indexOf(LF, to + skip);
    if (end < 0 || end + 1 + PROBE_BYTES > now.length) return [old.length, now.length];
    const start = Math.max(0, from - 1);
    const found = old.subarray(start, from + REACH_BYTES + 8 * skip).indexOf(now.subarray(end, end + 1 + PROBE_BYTES));
    if (found >= 0) return [start + found + 1, end + 1];
  }
}

function lineEnds(text: Buffer, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) if (text[at] === LF) count++;
  return count;
}

function hasLoneReturn(text: Buffer): boolean {
  for (let at = text.indexOf(CR); at >= 0; at = text.indexOf(CR, at + 1)) if (text[at + 1] !== LF) return true;
  return false;
}

/** Most changes are a few lines of a long text in UTF-8, and the rest need not even be split into lines. */
function compareBytes(old: Buffer, now: Buffer): Comparison | undefined {
  if (
    [old, now].some(
      (text) => markedEncoding(text) !== undefined || text.subarray(0, 8000).includes(0) || hasLoneReturn(text),
    )
  )
    return undefined;
  const regions: [Stretch, Stretch][] = [];
  for (let [from, to, line, growth] = [0, 0, 0, 0]; ;) {
    const equal = equalBytes(old, from, now, to);
    if (from + equal === old.length && to + equal === now.length) return { regions, isLegacy: [false, false] };
    const whole = equal === 0 ? 0 : Math.max(0, old.lastIndexOf(LF, from + equal - 1) + 1 - from);
    line += lineEnds(old, from, from + whole);
    const ends = meeting(old, (from += whole), now, (to += whole));
    const parts = [old.subarray(from, ends[0]), now.subarray(to, ends[1])];
    if (!parts.every((part) => isUtf8(part))) return undefined;
    const [removed = [], added = []] = parts.map((part) => splitLines(part.toString()));
    regions.push([
      { start: line, keys: removed, lines: removed },
      { start: line + growth, keys: added, lines: added },
    ]);
    [from, to, line, growth] = [...ends, line + removed.length, growth + added.length - removed.length];
  }
}

function stretchOf({ bytes, lines, isLegacy }: Text): Stretch {
  const keys = lines?.at(-1) === '' ? lines.slice(0, -1) : (lines ?? []);
  return { start: 0, keys, lines: isLegacy ? splitLines(bytes.toString('latin1')) : keys };
}

/** Line ends and a change of encoding do not count. Nothing if either text is binary. */
export function compareTexts(old: Buffer, now: Buffer): Comparison | undefined {
  const quick = compareBytes(old, now);
  if (quick || isBinary(old) || isBinary(now)) return quick;
  const [before = textOf(old), after = textOf(now)] = inOneReading([textOf(old), textOf(now)]);
  return {
    regions: [[stretchOf(before), stretchOf(after)]],
    isLegacy: [before.isLegacy ?? false, after.isLegacy ?? false],
  };
}

/** Lines of one text, each with its number from 1. */
export interface NumberedLines {
  readonly numbers: number[];
  readonly lines: string[];
}

function surplus(own: readonly Stretch[], others: readonly Stretch[]): NumberedLines {
  const counts = new Map<string, number>();
  for (const { keys } of others) for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const found: NumberedLines = { numbers: [], lines: [] };
  for (const { start, keys, lines } of own) {
    keys.forEach((key, offset) => {
      const left = counts.get(key) ?? 0;
      if (left > 0) return void counts.set(key, left - 1);
      found.numbers.push(start + offset + 1);
      found.lines.push(lines[offset] ?? key);
    });
  }
  return found;
}

/** Each region without the lines that its two ends have in common, so that of equal lines the one that changed is named. */
function trimmed([old, now]: Comparison['regions'][number]): [Stretch, Stretch] {
  const most = Math.min(old.keys.length, now.keys.length);
  let [head, tail] = [0, 0];
  while (head < most && old.keys[head] === now.keys[head]) head++;
  while (head + tail < most && old.keys.at(-1 - tail) === now.keys.at(-1 - tail)) tail++;
  const cut = ({ start, keys, lines }: Stretch): Stretch => ({
    start: start + head,
    keys: keys.slice(head, keys.length - tail),
    lines: lines.slice(head, keys.length - tail),
  });
  return [cut(old), cut(now)];
}

/** The lines that one text has more often than the other. A line that only moved is neither. */
export function netLines({ regions }: Comparison): { removed: NumberedLines; added: NumberedLines } {
  const narrow = regions.map(trimmed);
  const [old, now] = [narrow.map((region) => region[0]), narrow.map((region) => region[1])];
  return { removed: surplus(old, now), added: surplus(now, old) };
}

/** Where lines give way to others. `start` counts in the new text. */
export function hunksIn({ regions }: Comparison): { start: number; removed: number; added: readonly string[] }[] {
  return regions.map(trimmed).flatMap(([old, now]) =>
    differencesOf(old.keys, now.keys).map(({ start, removed, added }) => ({
      start: now.start + start,
      removed: removed.length,
      added: now.lines.slice(start, start + added.length),
    })),
  );
}
