import { t } from '../common/language';
import { asMarkdownText } from '../common/markdown';
import type { RepoPath } from '../common/paths';
import { pathLabel, sentences } from '../common/wording';
import type { TicketGrid, TicketRow, TicketState } from '../results/tickets';

export const STATE_WORDS: Record<TicketState, string> = {
  has: t('has'),
  partial: t('in part'),
  missing: t('missing'),
  blocked: t('blocked'),
  'backed-out': t('backed out'),
};

/** Nobody has decided that the branch is to do without it. */
export const isWanting = ({ state }: { readonly state: TicketState }): boolean =>
  state === 'missing' || state === 'partial';

export function summariseGrid({ from, branches, rows }: TicketGrid, label = pathLabel): string {
  const source = label(from.path);
  const wanting = rows.filter((row) => row.branches.some(isWanting)).length;
  return sentences([
    t('{source} has {count, plural, one {# ticket} other {# tickets}}.', { source, count: rows.length }),
    branches.length === 0
      ? t('The project has no other branch to check them against.')
      : rows.length > 0 &&
        (wanting === 0
          ? t('None is missing from these branches.')
          : t('{count, plural, one {# is} other {# are}} missing from at least one branch, in whole or in part.', {
              count: wanting,
            })),
  ]);
}

/** The subject without the ticket's name in front, which has a column of its own. */
export function titleOf({ ticket, subject }: Pick<TicketRow, 'ticket' | 'subject'>): string {
  const [start = '', name = ''] = /^\[?([^\s:\]]+)\]?\s*[-:–]?\s+/.exec(subject) ?? [];
  return ticket !== '' && name.toUpperCase() === ticket ? subject.slice(start.length) : subject;
}

function tableOf(branches: readonly RepoPath[], rows: readonly TicketRow[]): string[][] {
  return [
    [t('Ticket'), t('Subject'), t('Revisions'), ...branches],
    ...rows.map((row) => [
      row.ticket,
      titleOf(row),
      row.revisions.map((revision) => `r${revision}`).join(' '),
      ...row.branches.map(({ state }) => STATE_WORDS[state]),
    ]),
  ];
}

/** A spreadsheet runs a field that begins like a formula, quoted or not. It needs the mark to read UTF-8. */
export function gridAsCsv(branches: readonly RepoPath[], rows: readonly TicketRow[]): string {
  const field = (text: string): string => `"${text.replace(/^\s*[-=+@＝＋－＠]/, "'$&").replaceAll('"', '""')}"`;
  return `\ufeff${tableOf(branches, rows)
    .map((cells) => `${cells.map(field).join(',')}\r\n`)
    .join('')}`;
}

export function ticketAsMarkdown({ ticket, url }: Pick<TicketRow, 'ticket' | 'url'>): string {
  const name = asMarkdownText(ticket);
  return url === null ? name : `[${name}](<${url.replace(/[<>\\|]/g, encodeURIComponent)}>)`;
}

export function gridAsMarkdown(branches: readonly RepoPath[], rows: readonly TicketRow[]): string {
  // A bar would end the cell even inside an address.
  const cellOf = (text: string): string => asMarkdownText(text).replace(/(?<!\\)((?:\\\\)*)\|/g, '$1%7C');
  const [head = [], ...body] = tableOf(branches, rows).map((cells) => cells.map(cellOf));
  const linked = rows.map((row, position) => [ticketAsMarkdown(row), ...(body[position]?.slice(1) ?? [])]);
  return [head, head.map(() => '---'), ...linked].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}
