import { t } from '../../src/common/language';
import type { TicketLink } from '../../src/results/log';
import type { RevisionInfo } from '../../src/results/repository';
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
  if (!line) return [element('span', { class: 'quiet' }, info ? t('(no message)') : '')];
  return linkedText(line.input, links, line.index, line.index + Math.min(line[0].length, MOST_CHARACTERS), false);
}
