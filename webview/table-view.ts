import { branchLabel, pathLabel } from '../src/common/wording';
import { pathInBranch, type LineageModel } from '../src/graph/lineage-model';
import { ROW_HEIGHT } from '../src/graph/shapes';
import { TABLE_COLUMNS, type Choices, type TableColumn } from '../src/protocol';
import type { LineageStay } from '../src/results';
import { button, element, fill, icon, oncePerFrame } from './dom';

const HEADINGS: Record<TableColumn, string> = {
  branch: 'Branch',
  path: 'Path',
  revisions: 'Revisions',
  event: 'What happened',
};
const SPARE_ROWS = 4;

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

/** The path table. Only the rows on screen exist as elements. */
export class TableView {
  private readonly head = element('div', { role: 'row', class: 'table-row table-head', 'aria-rowindex': 1 });
  private readonly body = element('div', { role: 'rowgroup', class: 'table-body' });
  readonly grid = element(
    'div',
    { class: 'table', role: 'grid', tabindex: 0, 'aria-label': 'Path table' },
    this.head,
    this.body,
  );
  private readonly redraw = oncePerFrame(() => this.draw());
  private readonly resizing = new ResizeObserver(this.redraw);
  private content?: TableContent;

  constructor(private readonly events: TableEvents) {
    this.grid.addEventListener('scroll', this.redraw);
    this.resizing.observe(this.grid);
    this.grid.addEventListener('keydown', (event) => this.onKey(event));
    // The first click redraws the rows, so the browser would not pair it with a second one as a double click.
    this.body.addEventListener('mousedown', (event) => {
      const stay = this.content?.rows[Math.floor((event.clientY - this.body.getBoundingClientRect().top) / ROW_HEIGHT)];
      if (!stay || event.button !== 0) return;
      if (event.detail === 2 && stay === this.content?.selected) events.onActivate(stay);
      else events.onSelect(stay, event.ctrlKey || event.metaKey || event.shiftKey);
    });
  }

  show(content: TableContent): void {
    this.content = content;
    const { sortBy, descending } = content.sorting;
    const headings = TABLE_COLUMNS.map((column) => {
      const sorter = button(HEADINGS[column], () => this.events.onSort(column), { class: 'sorter' });
      if (column === sortBy) sorter.append(icon(descending ? 'arrow-down' : 'arrow-up'));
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
    this.grid.setAttribute('aria-rowcount', String(content.rows.length + 1));
    this.body.style.height = `${content.rows.length * ROW_HEIGHT}px`;
    this.redraw();
  }

  reveal(stay: LineageStay): void {
    const position = this.content?.rows.indexOf(stay) ?? -1;
    if (position < 0) return;
    const top = position * ROW_HEIGHT;
    this.grid.scrollTop = Math.min(top, Math.max(this.grid.scrollTop, top + 2 * ROW_HEIGHT - this.grid.clientHeight));
  }

  dispose(): void {
    this.resizing.disconnect();
  }

  private draw(): void {
    if (!this.content) return;
    const { rows, selected } = this.content;
    const first = Math.max(0, Math.floor(this.grid.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const shown = rows.slice(first, first + Math.ceil(this.grid.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS);
    const content = this.content;
    fill(this.body, ...shown.map((stay, offset) => rowOf(content, stay, first + offset)));
    if (selected && shown.includes(selected)) this.grid.setAttribute('aria-activedescendant', `stay-${selected.id}`);
    else this.grid.removeAttribute('aria-activedescendant');
  }

  private onKey(event: KeyboardEvent): void {
    if (event.target !== this.grid || !this.content || event.altKey) return;
    const { rows, selected } = this.content;
    const position = selected ? rows.indexOf(selected) : -1;
    const page = Math.floor(this.grid.clientHeight / ROW_HEIGHT) - 1;
    const targets: Partial<Record<string, number>> = {
      ArrowUp: position - 1,
      ArrowDown: position + 1,
      PageUp: position - page,
      PageDown: position + page,
      Home: 0,
      End: rows.length,
    };
    const target = targets[event.key];
    const stay = target === undefined ? undefined : rows[Math.max(0, Math.min(rows.length - 1, target))];
    if (stay) this.events.onSelect(stay, false);
    else if (event.key === 'Enter' && selected) this.events.onActivate(selected);
    else return;
    event.preventDefault();
  }
}

function rowOf({ model, selected, working }: TableContent, stay: LineageStay, position: number): HTMLElement {
  const cell = (text: string, ...marks: (HTMLElement | false)[]): HTMLElement =>
    element(
      'div',
      { role: 'gridcell', title: text },
      element('span', { class: 'text' }, element('bdi', {}, text)),
      ...marks,
    );
  const row = element(
    'div',
    {
      role: 'row',
      id: `stay-${stay.id}`,
      class: `table-row${stay.lastRevision === null ? '' : ' ended'}`,
      'aria-rowindex': position + 2,
      'aria-selected': stay === selected,
    },
    cell(
      branchLabel(stay.branch),
      stay === working && element('span', { class: 'badge', title: 'Your working copy' }, 'yours'),
    ),
    cell(pathLabel(pathInBranch(stay))),
    cell(model.span(stay)),
    cell(model.happenings(stay)),
  );
  row.style.top = `${position * ROW_HEIGHT}px`;
  return row;
}
