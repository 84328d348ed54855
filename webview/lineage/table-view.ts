import { remember } from '../../src/common/collections';
import { required } from '../../src/common/errors';
import { t } from '../../src/common/language';
import { splitBeforeSharedEnding } from '../../src/common/short-names';
import { branchLabel, dayText, pathLabel } from '../../src/common/wording';
import { pathInBranch, type LineageModel } from '../../src/graph/lineage-model';
import { TABLE_COLUMNS, type Choices, type TableColumn } from '../../src/protocol';
import type { LineageStay } from '../../src/results/identity';
import { element, fill, iconElement } from '../common/dom';
import { VirtualRows } from '../common/virtual-rows';

const HEADINGS: Record<TableColumn, string> = {
  branch: t('Branch'),
  path: t('Path'),
  revisions: t('Revisions'),
  event: t('What happened'),
};
const ROW_HEIGHT = 28;

export interface TableEvents {
  readonly onSelect: (stay: LineageStay, extend: boolean) => void;
  readonly onActivate: (stay: LineageStay) => void;
  readonly onSort: (column: TableColumn) => void;
}

export interface TableContent {
  readonly model: LineageModel;
  readonly rows: readonly LineageStay[];
  readonly sorting: Pick<Choices, 'sortBy' | 'descending'>;
  readonly selected: LineageStay | undefined;
  readonly working: LineageStay | undefined;
}

/** The path table. */
export class TableView {
  private readonly head = element('div', { role: 'row', class: 'table-row table-head', 'aria-rowindex': 1 });
  readonly rows: VirtualRows<LineageStay>;
  private content?: TableContent;

  constructor(private readonly events: TableEvents) {
    this.rows = new VirtualRows(
      element('div', { class: 'table', role: 'grid', tabindex: 0, 'aria-label': t('Path table') }, this.head),
      {
        ...events,
        rowHeight: () => ROW_HEIGHT,
        draw: (stay, position) => rowOf(required(this.content, 'table'), stay, position),
      },
    );
  }

  show(content: TableContent): void {
    this.content = content;
    const { sortBy, descending } = content.sorting;
    const headings = TABLE_COLUMNS.map((column) => {
      const heading = content.model.isProject && column === 'path' ? t('Last change') : HEADINGS[column];
      const sorter = element('button', { type: 'button', class: 'sorter', 'data-key': heading }, heading);
      sorter.addEventListener('click', () => this.events.onSort(column));
      if (column === sortBy) sorter.append(iconElement(descending ? 'arrow-down' : 'arrow-up'));
      return element(
        'div',
        {
          role: 'columnheader',
          'aria-sort': column === sortBy ? (descending ? 'descending' : 'ascending') : undefined,
        },
        sorter,
      );
    });
    fill(this.head, ...headings);
    this.rows.grid.setAttribute('aria-rowcount', String(content.rows.length + 1));
    this.rows.show(content.rows, content.selected ? content.rows.indexOf(content.selected) : -1);
  }
}

function lastChangeOf(model: LineageModel, stay: LineageStay): string {
  const { revision } = model.latestOf(stay);
  return [`r${revision}`, dayText(model.revision(revision)?.date)].filter(Boolean).join(', ');
}

const splitters = new WeakMap<LineageModel, ReturnType<typeof splitBeforeSharedEnding>>();

function rowOf({ model, working }: TableContent, stay: LineageStay, position: number): HTMLElement {
  const cell = (text: string, title = text, ...marks: (HTMLElement | false)[]): HTMLElement =>
    element('div', { role: 'gridcell', title }, element('span', { class: 'text' }, element('bdi', {}, text)), ...marks);
  function pathCell(): HTMLElement {
    const path = pathInBranch(stay);
    const [own, shared] = remember(splitters, model, () => splitBeforeSharedEnding(model.stays.map(pathInBranch)))(
      path,
    );
    return cell(pathLabel(own), pathLabel(path), shared !== '' && element('span', { class: 'ending' }, shared));
  }
  return element(
    'div',
    {
      role: 'row',
      class: `table-row${stay.lastRevision === null ? '' : ' ended'}`,
      'aria-rowindex': position + 2,
    },
    cell(
      branchLabel(model.shortName(stay.branch)),
      branchLabel(stay.branch),
      stay === working && element('span', { class: 'badge', title: t('Your working copy') }, t('yours')),
    ),
    model.isProject ? cell(lastChangeOf(model, stay)) : pathCell(),
    cell(model.span(stay)),
    cell(model.happenings(stay, model.isProject)),
  );
}
