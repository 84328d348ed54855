import { counted, dayOf } from '../src/common/wording';
import type { RevisionInfo, TicketLink } from '../src/results';
import { element, type Child } from './dom';

/** A part of a log message as text, with its tickets as links. */
export function linkedText(
  message: string,
  links: readonly TicketLink[],
  from: number,
  to: number,
  isFocusable = true,
): Child[] {
  const parts: Child[] = [];
  let position = from;
  for (const { start, end, url } of links.filter((link) => link.start >= from && link.end <= to)) {
    const attributes = { href: url, title: url, tabindex: isFocusable ? undefined : -1 };
    parts.push(message.slice(position, start), element('a', attributes, message.slice(start, end)));
    position = end;
  }
  return [...parts, message.slice(position, to)];
}

const MOST_CHARACTERS = 300;

/** The first line of a message, for a row of a list. */
export function subjectOf(info: RevisionInfo | undefined, links: readonly TicketLink[] = []): Child[] {
  const line = /\S[^\r\n]*/.exec(info?.message ?? '');
  if (!line) return [element('span', { class: 'quiet' }, info ? '(no message)' : '')];
  return linkedText(line.input, links, line.index, line.index + Math.min(line[0].length, MOST_CHARACTERS), false);
}

const UNITS = [
  ['year', 365.25 * 24 * 60],
  ['month', 30.44 * 24 * 60],
  ['day', 24 * 60],
  ['hour', 60],
  ['minute', 1],
] as const;

/** "3 years ago". Nothing for a date that cannot be read. */
export function ageOf(date: string | null | undefined): string {
  const minutes = (Date.now() - Date.parse(date ?? '')) / 60_000;
  if (Number.isNaN(minutes)) return '';
  const [unit, length] = UNITS.find(([, size]) => minutes >= size) ?? [];
  if (!unit) return minutes > -5 ? 'just now' : dayOf(date);
  return `${counted(Math.floor(minutes / length), unit)} ago`;
}
