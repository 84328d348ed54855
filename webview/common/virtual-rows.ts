import type { RowMenu } from '../../src/protocol';
import { element, fill, oncePerFrame } from './dom';

export interface RowEvents<Row> {
  readonly draw: (row: Row, position: number) => HTMLElement;
  readonly rowHeight: () => number;
  readonly menuOf?: (row: Row) => RowMenu | undefined;
  readonly onSelect: (row: Row, extend: boolean) => void;
  readonly onActivate: (row: Row, withModifier: boolean) => void;
}

const SPARE_ROWS = 4;

/** A scrolling grid of which only the rows in sight exist as elements. It is one stop for Tab, and arrows select in it. */
export class VirtualRows<Row> {
  readonly body = element('div', { role: 'rowgroup', class: 'rows' });
  private readonly redraw = oncePerFrame(() => this.draw());
  private readonly resizing = new ResizeObserver(() => this.show(this.rows, this.selected));
  /** By position. Scrolling keeps the rows that stay in sight, so that only new ones are laid out. */
  private drawn = new Map<number, HTMLElement>();
  private rows: readonly Row[] = [];
  private selected = -1;
  private isRevealing = false;
  private pressed?: Row;

  constructor(
    readonly grid: HTMLElement,
    private readonly events: RowEvents<Row>,
  ) {
    grid.append(this.body);
    grid.addEventListener('scroll', this.redraw);
    grid.addEventListener('keydown', (event) => this.onKey(event));
    this.resizing.observe(grid);
    // The first click redraws the rows, so the browser would not pair it with a second one.
    this.body.addEventListener('mousedown', (event) => {
      if (event.button !== 0 || (event.target as Element).closest('a, input, .twisty')) return;
      if (event.detail === 2 && this.pressed !== undefined) return events.onActivate(this.pressed, false);
      this.pressed =
        this.rows[Math.floor((event.clientY - this.body.getBoundingClientRect().top) / events.rowHeight())];
      if (this.pressed !== undefined) events.onSelect(this.pressed, event.ctrlKey || event.metaKey || event.shiftKey);
    });
  }

  get selectedRow(): Row | undefined {
    return this.rows[this.selected];
  }

  /** `selected` is a position, or -1. */
  show(rows: readonly Row[], selected: number): void {
    this.rows = rows;
    this.drawn.clear();
    this.select(selected);
  }

  /** For when nothing else has changed. */
  select(selected: number): void {
    this.drawn.get(this.selected)?.setAttribute('aria-selected', 'false');
    this.drawn.get(selected)?.setAttribute('aria-selected', 'true');
    this.selected = selected;
    // The menu key opens the menu of the grid, which has the focus.
    this.setMenu(this.grid, this.selectedRow);
    this.redraw();
  }

  /** Scrolls to the selected row, once there is room to draw it. */
  reveal(): void {
    this.isRevealing = true;
    this.redraw();
  }

  /** Takes the focus from the search box, on the first row if none is selected. */
  enter(): void {
    const [first] = this.rows;
    this.grid.focus();
    if (this.selected < 0 && first !== undefined) this.events.onSelect(first, false);
  }

  dispose(): void {
    this.resizing.disconnect();
  }

  private draw(): void {
    const { grid, body, rows, selected } = this;
    const height = this.events.rowHeight();
    if (grid.clientHeight === 0 && !grid.checkVisibility()) return;
    body.style.height = `${rows.length * height}px`;
    const room = grid.clientHeight - body.offsetTop;
    if (this.isRevealing && selected >= 0)
      grid.scrollTop = Math.min(selected * height, Math.max(grid.scrollTop, (selected + 1) * height - room));
    this.isRevealing = false;

    const first = Math.max(0, Math.floor(grid.scrollTop / height) - SPARE_ROWS);
    const kept = this.drawn;
    this.drawn = new Map(
      rows.slice(first, first + Math.ceil(room / height) + 2 * SPARE_ROWS).map((row, offset) => {
        const position = first + offset;
        return [position, kept.get(position) ?? this.rowAt(row, position, height)];
      }),
    );
    const drawn = [...this.drawn.values()];
    const firstKept = drawn.findIndex((made) => made.parentNode === body);
    if (firstKept < 0) fill(body, ...drawn);
    else {
      for (const [position, old] of kept) if (!this.drawn.has(position)) old.remove();
      body.prepend(...drawn.slice(0, firstKept));
      body.append(...drawn.filter((made) => made.parentNode !== body));
    }
    const active = this.drawn.get(selected);
    if (active) grid.setAttribute('aria-activedescendant', active.id);
    else grid.removeAttribute('aria-activedescendant');
  }

  private rowAt(row: Row, position: number, height: number): HTMLElement {
    const made = this.events.draw(row, position);
    made.id = `${this.grid.className}-${position}`;
    made.setAttribute('aria-selected', String(position === this.selected));
    this.setMenu(made, row);
    Object.assign(made.style, { top: `${position * height}px`, height: `${height}px` });
    return made;
  }

  private setMenu(holder: HTMLElement, row: Row | undefined): void {
    const menu = row === undefined ? undefined : this.events.menuOf?.(row);
    holder.dataset.vscodeContext = JSON.stringify({
      webviewSection: '',
      ...menu,
      preventDefaultContextMenuItems: true,
    });
  }

  private onKey(event: KeyboardEvent): void {
    if (event.target !== this.grid || event.altKey) return;
    const { rows, selected } = this;
    const page = Math.max(1, Math.floor(this.grid.clientHeight / this.events.rowHeight()) - 1);
    const targets: Partial<Record<string, number>> = {
      ArrowUp: selected - 1,
      ArrowDown: selected + 1,
      PageUp: selected - page,
      PageDown: selected + page,
      Home: 0,
      End: rows.length,
    };
    const target = targets[event.key];
    const row = rows[Math.max(0, Math.min(rows.length - 1, target ?? selected))];
    if (row === undefined || (target === undefined && event.key !== 'Enter')) return;
    event.preventDefault();
    if (target === undefined) this.events.onActivate(row, event.shiftKey);
    else this.events.onSelect(row, false);
  }
}
