import { computed, type ReadonlySignal, type Signal, signal } from '@preact/signals-core';
import { t } from '../../src/common/language';
import type { Location, RepoPath } from '../../src/common/paths';
import { foldText, phraseMatcher } from '../../src/common/search-text';
import type { LineageModel } from '../../src/graph/lineage-model';
import type { VisitMemory } from '../../src/protocol';
import type { TicketGrid, TicketRow } from '../../src/results/tickets';
import { gridAsCsv, gridAsMarkdown, isWanting } from '../../src/words/tickets';
import { Answer, pause } from '../common/answer';
import { element } from '../common/dom';
import { Effects } from '../common/effects';
import type { Memory } from '../common/memory';
import { VirtualRows } from '../common/virtual-rows';
import { ask, tell } from '../host';
import { ChosenPair } from '../project/chosen-pair';
import { drawHead, ticketRow } from './ticket-rows';

const ROW_HEIGHT = 26;
/** Someone who goes through the rows with the arrows is not to ask about each. */
const REASON_DELAY_MS = 150;

/** Which release branches have each ticket of a trunk or branch. */
export class TicketsState {
  /** Only its first side counts. */
  readonly source: ChosenPair;
  readonly search: Signal<string>;
  readonly onlyWanting: Signal<boolean>;
  /** The one column that is shown, if not all are. */
  readonly branch: Signal<RepoPath | undefined>;
  readonly answer = new Answer<TicketGrid>();
  /** The selected ticket, with the reason for each cell. */
  readonly reasons = new Answer<TicketGrid>();
  readonly list: VirtualRows<TicketRow>;
  private readonly ticket = signal<string | undefined>(undefined);
  private readonly column = signal(0);
  readonly columns = computed(() => {
    const all = this.answer.value.value?.branches.map(({ path }) => path) ?? [];
    return all.includes(this.branch.value ?? '') ? all.filter((path) => path === this.branch.value) : all;
  });
  readonly rows = computed(() => {
    const tests = this.search.value.split(/\s+/).map((word) => phraseMatcher(word));
    const [columns, onlyWanting] = [this.columns.value, this.onlyWanting.value];
    return (this.answer.value.value?.rows ?? []).flatMap((row) => {
      const text = foldText([row.ticket, row.subject, ...row.revisions.map((revision) => `r${revision}`)].join(' '));
      const branches = row.branches.filter(({ branch }) => columns.includes(branch));
      return tests.every((test) => test(text)) && (!onlyWanting || branches.some(isWanting))
        ? { ...row, branches }
        : [];
    });
  });
  /** What the texts say of the selected ticket overrules the grid, which may have gone by the record. */
  readonly selected = computed(() => {
    const row = this.rows.value.find(({ ticket }) => ticket === this.ticket.value);
    const cell = row?.branches[Math.min(this.column.value, row.branches.length - 1)];
    const explained = this.reasons.value.value?.rows.find(({ ticket }) => ticket === row?.ticket);
    return row && { row, cell: explained?.branches.find(({ branch }) => branch === cell?.branch) ?? cell };
  });
  private readonly effects = new Effects();

  constructor(
    model: ReadonlySignal<LineageModel>,
    memory: Memory,
    { from, search = '', onlyWanting = false, branch }: NonNullable<VisitMemory['tickets']>,
  ) {
    const { effects } = this;
    this.source = new ChosenPair(model, [from, from]);
    [this.search, this.onlyWanting, this.branch] = [signal(search), signal(onlyWanting), signal(branch)];
    const head = element('div', { role: 'row', class: 'ticket-row table-head', 'aria-rowindex': 1 });
    const grid = element('div', { class: 'ticket-grid', role: 'grid', tabindex: 0, 'aria-label': t('Tickets') }, head);
    this.list = new VirtualRows(grid, {
      rowHeight: () => ROW_HEIGHT,
      draw: (row, position) =>
        ticketRow(
          row,
          position,
          this.source.labelOf,
          row.ticket === this.ticket.value ? this.selected.value?.cell : undefined,
        ),
      onSelect: ({ ticket }) => {
        this.ticket.value = ticket;
        this.list.reveal();
      },
      onActivate: () => this.merge(),
    });
    // Before the row is selected, which draws it anew.
    grid.addEventListener('mousedown', ({ target }) => this.pickColumn(target as Element), { capture: true });
    grid.addEventListener('keydown', (event) => this.onKey(event));

    this.source.follow(effects, ([place], isSame) => this.load(place, false, isSame));
    this.source.follow(effects, ([place]) => this.explain(place, this.ticket.value));
    effects.add(() => drawHead(grid, head, this.columns.value, this.source.labelOf));
    effects.add(() => {
      const [rows, selected] = [this.rows.value, this.selected.value];
      grid.setAttribute('aria-rowcount', String(rows.length + 1));
      this.list.show(rows, selected ? rows.indexOf(selected.row) : -1);
    });
    effects.add(() =>
      memory.keep({
        tickets: {
          from: this.source.sides.value[0],
          search: this.search.value,
          onlyWanting: this.onlyWanting.value,
          branch: this.branch.value,
        },
      }),
    );
    effects.onEnd(() => this.list.dispose());
  }

  checkTexts(): void {
    this.load(this.source.places.value[0], true, true);
  }

  /** A merge shows its preview first, and commits nothing. */
  merge(command: 'merge' | 'block' = 'merge'): void {
    const { row, cell } = this.selected.value ?? {};
    if (!row || !cell || !isWanting(cell)) return;
    const [source] = this.source.places.value;
    tell({ type: 'merge', command, revisions: [], search: row.ticket, source, target: cell.branch });
  }

  /** What is on show, as it is filtered. */
  export(format: 'csv' | 'md'): void {
    tell({
      type: 'export',
      format,
      data: (format === 'csv' ? gridAsCsv : gridAsMarkdown)(this.columns.value, this.rows.value),
    });
  }

  dispose(): void {
    this.effects.end();
    this.answer.clear();
    this.reasons.clear();
  }

  private load(from: Location, checkTexts: boolean, keep: boolean): void {
    this.answer.load(() => ask({ type: 'ticketGrid', from, checkTexts }), { keep });
  }

  private explain(from: Location, ticket: string | undefined): void {
    if (ticket === undefined) return this.reasons.clear();
    this.reasons.load(async ({ isLatest }) => {
      await pause(REASON_DELAY_MS);
      return isLatest() ? ask({ type: 'ticketGrid', from, ticket, checkTexts: false }) : undefined;
    });
  }

  private pickColumn(target: Element): void {
    const column = target.closest<HTMLElement>('[data-column]')?.dataset.column;
    if (column !== undefined) this.column.value = Number(column);
  }

  private onKey(event: KeyboardEvent): void {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step === undefined || event.altKey) return;
    event.preventDefault();
    const last = this.columns.value.length - 1;
    this.column.value = Math.max(0, Math.min(last, Math.min(last, this.column.value) + step));
    this.list.grid
      .querySelector(`.table-head [data-column="${this.column.value}"]`)
      ?.scrollIntoView({ block: 'nearest' });
  }
}
