import { dayOf } from '../src/common/dates';
import { counted } from '../src/common/wording';
import type { View } from '../src/protocol';
import type { LogRow } from '../src/results/log';
import { shortList } from './containment-view';
import { type Child, element, link, waiting } from './dom';
import { tell } from './host';
import { subjectOf } from './messages';

const FIRST_ROWS = 100;

function rowOf(row: LogRow): Child[] {
  const { path, revision } = row;
  const open = link(`r${revision}`, () => tell({ type: 'comparePrevious', place: { path, revision } }));
  open.title = `Show what r${revision} changed in ${path}`;
  const facts = [dayOf(row.date), row.author].filter(Boolean).join(', ');
  return [open, element('span', {}, ...subjectOf(row), ' ', element('span', { class: 'quiet' }, facts))];
}

/** A file's own changes, which need no index. */
export function earlyView({ rows }: Extract<View, { kind: 'early' }>): Child[] {
  return [
    waiting('Branches, releases and the GUID are not known yet. They follow once the history is indexed.'),
    element(
      'section',
      { class: 'containment early' },
      element('h2', {}, counted(rows.length, 'change')),
      shortList(rows, rowOf, FIRST_ROWS),
    ),
  ];
}
