import { InvalidArgumentError } from 'commander';
import { periodOf } from '../common/dates';
import { withoutQuotes } from '../common/search-text';
import { parsePeg, type Peg, type Range } from '../targets/target';
import { directionsIn, parseSpans, type Span } from '../verdicts/changes/change-query';

const REVISION = 'a number, HEAD, BASE, COMMITTED, PREV or a date such as {2020-06-01}';
/** A colon inside the braces of a date separates nothing. */
const RANGE_COLON = /:(?![^{]*\})/;

export function wholeNumber(text: string): number {
  if (!/^r?\d{1,15}$/i.test(text.trim())) throw new InvalidArgumentError('Give a whole number, such as 12.');
  return Number(text.trim().replace(/^r/i, ''));
}

export function positiveCount(text: string): number {
  if (!/^\d{1,15}$/.test(text.trim()) || Number(text) === 0)
    throw new InvalidArgumentError('Give a number of 1 or more.');
  return Number(text);
}

function checkDates(text: string): void {
  const wrong = text.match(/\{[^}]*\}/g)?.find((date) => parsePeg(date) === undefined);
  if (wrong) throw new InvalidArgumentError(`${wrong} is not a date. Write it as {2020-06-30} or {2020-06-30 14:00}.`);
}

/** The value of `-r`, where it names one revision. */
export function oneRevision(text: string): Peg {
  const peg = parsePeg(text.trim());
  if (peg !== undefined) return peg;
  checkDates(text);
  const isRange = RANGE_COLON.test(text);
  throw new InvalidArgumentError(
    isRange ? 'Give one revision here. Only "log" and "blame" take a range.' : `Give ${REVISION}.`,
  );
}

/** The values of `log -r`, as `svn log` reads them. */
export function revisionRanges(text: string, earlier: readonly Range[] = []): Range[] {
  const ends = text.split(RANGE_COLON).map((end) => parsePeg(end.trim()));
  const [from, to = from] = ends;
  if (from !== undefined && to !== undefined && ends.length <= 2 && !ends.includes(undefined))
    return [...earlier, [from, to]];
  checkDates(text);
  if (parseSpans(text) && text.includes(','))
    throw new InvalidArgumentError(`A list of revisions is given with -c: -c ${text}.`);
  const [, first, last] = /^\s*(\w+)\s*(?:-|\.\.+)\s*(\w+)\s*$/.exec(text) ?? [];
  throw new InvalidArgumentError(
    first ? `A range is written with a colon: -r ${first}:${last}.` : `Give FROM:TO or one revision, each ${REVISION}.`,
  );
}

/** The values of `-c`, as `svn merge` reads them: "12", "r12,r15" or "12-15". */
export function changeSpans(text: string, earlier: readonly Span[] = []): Span[] {
  const spans = parseSpans(withoutQuotes(text));
  if (spans) return [...earlier, ...spans];
  const [, from, to] = /^\s*r?(\d+)(?::|\.\.)r?(\d+)\s*$/i.exec(text) ?? [];
  if (from !== undefined)
    throw new InvalidArgumentError(`Changes are written with a dash, both ends included: -c ${from}-${to}.`);
  if (/^-r?\d+$/i.test(text))
    throw new InvalidArgumentError(`Give the revision without a minus sign: -c ${text.slice(1)}.`);
  throw new InvalidArgumentError(
    'Give a whole number, such as 12, or several, such as 12,15-17. For a ticket, use --search.',
  );
}

/** The same where they are to be merged. */
export function forwardSpans(text: string, earlier?: readonly Span[]): Span[] {
  if (directionsIn(text).includes(true))
    throw new InvalidArgumentError('In svn merge, a backward range backs changes out. Put the earlier revision first.');
  return changeSpans(text, earlier);
}

/** A day, a month or a year, also in the braces that `svn` wants. */
export function day(text: string): string {
  const date = withoutQuotes(text).replace(/^\{(.*)\}$/, '$1');
  if (!periodOf(date)) throw new InvalidArgumentError('That is not a date. Write one as 2020-06-30, 2020-06 or 2020.');
  return date;
}

/** The value of `blame -r`. */
export function revisionOrRange(text: string): Peg | Range {
  return (RANGE_COLON.test(text) ? revisionRanges(text)[0] : undefined) ?? oneRevision(text);
}

export function isRange(value: Peg | Range | undefined): value is Range {
  return Array.isArray(value);
}
