import { t } from '../../src/common/language';
import { nameOf, type RepoPath } from '../../src/common/paths';
import { releaseIn } from '../../src/common/versions';
import type { TicketCell, TicketRow, TicketState } from '../../src/results/tickets';
import { STATE_WORDS, titleOf } from '../../src/words/tickets';
import { element, fill } from '../common/dom';

export const STATE_SIGNS: Record<TicketState, string> = {
  has: '✓',
  partial: '◐',
  missing: '✗',
  blocked: '⊘',
  'backed-out': '↩',
};

/** Columns are narrow, so release branches go by their versions where those tell them apart. */
export function drawHead(
  grid: HTMLElement,
  head: HTMLElement,
  branches: readonly RepoPath[],
  labelOf: (branch: RepoPath) => string,
): void {
  const versions = branches.map((branch) => releaseIn(nameOf(branch)));
  const areDistinct = !versions.includes(undefined) && new Set(versions).size === versions.length;
  const labels = branches.map(
    (branch, column) => (areDistinct && branches.length > 3 ? versions[column] : labelOf(branch)) ?? '',
  );
  grid.style.setProperty('--columns', String(Math.max(1, branches.length)));
  grid.style.setProperty('--letters', String(Math.min(14, Math.max(3, ...labels.map(({ length }) => length)))));
  grid.classList.toggle('few', branches.length <= 3);
  fill(
    head,
    element('span', { role: 'columnheader' }, t('Ticket')),
    element('span', { role: 'columnheader' }, t('Subject')),
    ...branches.map((branch, column) =>
      element('span', { role: 'columnheader', class: 'state', title: branch, 'data-column': column }, labels[column]),
    ),
  );
}

/** `chosen` is the selected cell, if it is in this row. */
export function ticketRow(
  row: TicketRow,
  position: number,
  labelOf: (branch: RepoPath) => string,
  chosen: TicketCell | undefined,
): HTMLElement {
  const { ticket, url } = row;
  const cells = row.branches.map((own, column) => {
    const { branch, state } = own.branch === chosen?.branch ? chosen : own;
    return element(
      'span',
      {
        role: 'gridcell',
        class: `state ${state}${branch === chosen?.branch ? ' chosen' : ''}`,
        title: `${labelOf(branch)}: ${STATE_WORDS[state]}`,
        'data-column': column,
      },
      element('span', { class: 'mark', 'aria-hidden': true }, STATE_SIGNS[state]),
      element('span', { class: 'word' }, STATE_WORDS[state]),
    );
  });
  return element(
    'div',
    { role: 'row', class: 'ticket-row', 'aria-rowindex': position + 2 },
    element(
      'span',
      { role: 'rowheader', title: ticket },
      url === null ? ticket : element('a', { href: url, tabindex: -1 }, ticket),
    ),
    element('span', { role: 'gridcell', title: row.subject }, titleOf(row)),
    ...cells,
  );
}
