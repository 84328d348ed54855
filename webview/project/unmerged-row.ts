import { t } from '../../src/common/language';
import { dayText } from '../../src/common/wording';
import { describeUnmerged } from '../../src/words/unmerged';
import type { UnmergedRevision } from '../../src/results/verdicts';
import { type Child, element } from '../common/dom';
import { subjectOf } from '../common/messages';
import { LogLoader } from '../lineage/log-loader';

export function unmergedRow(
  row: UnmergedRevision,
  position: number,
  log: LogLoader,
  { isTicked, onTick }: { readonly isTicked: boolean; readonly onTick: () => void },
): HTMLElement {
  const { revision, author, date } = row;
  log.need(revision);
  const remark = describeUnmerged(row);
  const box = element('input', {
    type: 'checkbox',
    tabindex: -1,
    checked: isTicked,
    'aria-label': t('Merge r{revision}', { revision }),
  });
  box.addEventListener('click', onTick);
  const cell = (name: string, ...children: Child[]): HTMLElement =>
    element('span', { role: 'gridcell', class: name }, ...children);
  return element(
    'div',
    { role: 'row', class: 'unmerged-row', 'aria-rowindex': position + 1 },
    cell('tick', box),
    cell('quiet', `r${revision}`),
    cell(
      'subject',
      remark !== undefined && element('span', { class: 'event' }, remark),
      ...subjectOf(row, log.tickets[revision]),
    ),
    cell('quiet', author),
    cell('quiet', dayText(date)),
  );
}
