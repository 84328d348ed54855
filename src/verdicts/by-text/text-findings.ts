import { inOrder, oncePerText, uniquePositions } from '../../texts/alignment';
import { inOneReading, type Text } from '../../texts/readings';

/**
 * What a text shows of a change.
 * - mixed: some of its places read as after it, and all others as before.
 * - gone: the lines that it added are not there, but others stand in their place.
 */
export type TextFinding = 'present' | 'absent' | 'mixed' | 'gone' | 'unclear';

type Lines = readonly string[];

const isSame = (left: Lines, right: Lines): boolean =>
  left.length === right.length && left.every((line, index) => line === right[index]);

/** A fix that is applied by hand may be indented in another way. */
export const loosely = oncePerText((lines) =>
  lines.map((line) => line.trim().replace(/\s{2,}|[^\S ]/g, ' ')).filter((line) => line !== ''),
);

/**
 * The places where the first two texts differ, each with the lines that every text has there. Lines that occur once in
 * all texts mark the places off, so a line is only ever looked for where the change put it.
 */
function placesOfChange(texts: readonly Lines[]): Lines[][] {
  const positions = texts.map(uniquePositions);
  let anchors = (texts[0] ?? [])
    .map((line) => positions.map((unique) => unique.get(line) ?? -1))
    .filter((anchor) => !anchor.includes(-1));
  for (let text = 1; text < texts.length; text++) anchors = inOrder(anchors, text);

  const places: Lines[][] = [];
  let start = texts.map(() => -1);
  for (const end of [...anchors, texts.map(({ length }) => length)]) {
    const from = start;
    start = end;
    const [old, changed] = [0, 1].map((text) => (end[text] ?? 0) - (from[text] ?? 0) - 1);
    if (old === 0 && changed === 0) continue;
    const place = texts.map((lines, text) => lines.slice((from[text] ?? 0) + 1, end[text]));
    if (!isSame(place[0] ?? [], place[1] ?? [])) places.push(place);
  }
  return places;
}

/** Braces and the like tell nothing. */
export function isTelling(line: string): boolean {
  return /[\p{L}\p{N}]/u.test(line);
}

/** The lines of one side that the other lacks. */
function onlyIn(lines: Lines, other: Lines): string[] {
  const others = new Set(other);
  return lines.filter((line) => !others.has(line) && isTelling(line));
}

/** `hasMoved` says whether a new line is somewhere else in the text. */
function findingAt([before = [], after = [], text = []]: Lines[], hasMoved: (line: string) => boolean): TextFinding {
  if (isSame(text, after)) return 'present';
  const [added, removed] = [onlyIn(after, before), onlyIn(before, after)];
  const there = new Set(text);
  const isThere = (line: string): boolean => there.has(line);
  if (added.some((line) => !isThere(line) && hasMoved(line))) return 'unclear';
  if (isSame(text, before)) return 'absent';
  if (added.length + removed.length === 0) return 'unclear';
  if (added.every(isThere) && !removed.some(isThere)) return 'present';
  if (added.some(isThere) || !removed.every(isThere)) return 'unclear';
  return removed.length > 0 ? 'absent' : 'gone';
}

/** Nothing if one is binary. White space counts only where the change is to nothing else. */
function comparable(texts: readonly Text[]): Lines[] | undefined {
  const exact = inOneReading(texts).flatMap(({ lines }) => (lines ? [lines] : []));
  if (exact.length < texts.length) return undefined;
  const loose = exact.map(loosely);
  return isSame(loose[0] ?? [], loose[1] ?? []) ? exact : loose;
}

/** Whether a text has the change that led from `before` to `after`. */
export function findChange(before: Text, after: Text, text: Text): TextFinding {
  const texts = comparable([before, after, text]);
  if (!texts) {
    if (before.bytes.equals(after.bytes)) return 'unclear';
    return text.bytes.equals(after.bytes) ? 'present' : text.bytes.equals(before.bytes) ? 'absent' : 'unclear';
  }
  const [old, now] = [uniquePositions(texts[0] ?? []), uniquePositions(texts[2] ?? [])];
  const hasMoved = (line: string): boolean => !old.has(line) && now.has(line);
  const findings = new Set(placesOfChange(texts).map((place) => findingAt(place, hasMoved)));
  if (findings.size === 0 || findings.has('unclear')) return 'unclear';
  if (!findings.has('present')) return findings.has('gone') ? 'gone' : 'absent';
  if (findings.size === 1) return 'present';
  return findings.has('gone') ? 'unclear' : 'mixed';
}

/** Whether the step from `earlier` to `later` wrote nothing in the place of a change, and kept the lines around it. */
export function leavesNoTrace(before: Text, after: Text, earlier: Text, later: Text): boolean {
  const texts = comparable([before, after, earlier, later]);
  return (
    texts !== undefined &&
    placesOfChange(texts).every(([old = [], changed = [], was = [], is = []]) => {
      const kept = new Set(old.filter((line) => changed.includes(line)));
      return onlyIn(is, [...was, ...old]).length === 0 && !onlyIn(was, is).some((line) => kept.has(line));
    })
  );
}
