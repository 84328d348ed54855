import { computed, type Signal, signal } from '@preact/signals-core';
import { numberText, t } from '../../src/common/language';
import type { Location } from '../../src/common/paths';
import { series } from '../../src/common/wording';
import { ACTION_WORDS } from '../../src/words/files';
import { describeCompared } from '../../src/words/comparison';
import { type CompareRow, compareTree } from '../../src/graph/compare-tree';
import { diffsOfCompared } from '../../src/graph/compared-diffs';
import { searchText } from '../../src/graph/lineage-model';
import type { AnswerTo, COMPARE_TABS, VisitMemory } from '../../src/protocol';
import type { Comparison } from '../../src/results/project';
import { Answer } from '../common/answer';
import { element, iconElement } from '../common/dom';
import { Effects } from '../common/effects';
import { Memory } from '../common/memory';
import { VirtualRows } from '../common/virtual-rows';
import { ask, tell } from '../host';
import { LineageState } from '../lineage/lineage-state';
import { ChosenPair } from './chosen-pair';

const ROW_HEIGHT = 22;
const INDENT = 14;
const LETTERS = { changed: 'M', renamed: 'R', moved: 'R', added: 'A', deleted: 'D' } as const;

/** How two branches or tags differ: in their files, and in their commits. */
export class CompareState {
  readonly pair: ChosenPair;
  readonly search: Signal<string>;
  readonly tab = signal<(typeof COMPARE_TABS)[number]>('Files');
  readonly comparison = new Answer<Comparison>();
  readonly notes = new Answer<AnswerTo<'releaseNotes'>>();
  readonly showsAllCommits = signal(false);
  readonly list: VirtualRows<CompareRow>;
  private readonly selected = signal<string | undefined>(undefined);
  private readonly folded = signal<ReadonlySet<string>>(new Set());
  readonly rows = computed(() => this.rowsWith(this.folded.value));
  /** Those that match the search and have something to show. */
  readonly diffs = computed(() => {
    const comparison = this.comparison.value.value;
    return this.rowsWith(new Set()).flatMap(({ file }) =>
      comparison && file ? diffsOfCompared(file, comparison) : [],
    );
  });
  private readonly effects = new Effects();

  constructor(
    { model }: LineageState,
    memory: Memory,
    { sides, search = '', selected, tab = 'Files' }: NonNullable<VisitMemory['compare']>,
  ) {
    const { effects } = this;
    this.pair = new ChosenPair(model, sides);
    this.search = signal(search);
    [this.selected.value, this.tab.value] = [selected, tab];
    const grid = element('div', {
      class: 'compare-list',
      role: 'treegrid',
      tabindex: 0,
      'aria-label': t('Files that differ'),
    });
    this.list = new VirtualRows(grid, {
      rowHeight: () => ROW_HEIGHT,
      draw: (row, position) => this.rowOf(row, position),
      onSelect: ({ key }) => {
        this.selected.value = key;
        this.list.reveal();
      },
      onActivate: (row) => this.activate(row),
    });
    this.list.body.addEventListener('mouseup', ({ button: pressed, detail }) => {
      if (pressed === 0 && detail === 1 && this.list.selectedRow) this.activate(this.list.selectedRow);
    });
    grid.addEventListener('keydown', ({ key, altKey }) => {
      const row = altKey ? undefined : this.list.selectedRow;
      if (row && !row.file && key === (this.folded.value.has(row.key) ? 'ArrowRight' : 'ArrowLeft')) this.activate(row);
    });

    const wantsNotes = computed(() => this.tab.value !== 'Files');
    this.pair.follow(effects, (places, isSame) => this.check(places, ['nothing', 'if cheap'], isSame));
    this.pair.follow(effects, (_, isSame) => (wantsNotes.value ? this.askForNotes(false, isSame) : this.notes.clear()));
    effects.add(() => {
      const [rows, chosen] = [this.rows.value, this.selected.value];
      grid.setAttribute('aria-rowcount', String(rows.length));
      this.list.show(
        rows,
        rows.findIndex(({ key }) => key === chosen),
      );
    });
    effects.add(() =>
      memory.keep({
        compare: {
          sides: [...this.pair.sides.value],
          search: this.search.value,
          selected: this.selected.value,
          tab: this.tab.value,
        },
      }),
    );
    effects.onEnd(() => this.list.dispose());
  }

  checkAll(): void {
    this.check(this.pair.places.value, ['all'], true);
  }

  askForNotes(checkTexts: boolean, keep = true): void {
    const pair = this.pair.places.value;
    this.notes.load(() => ask({ type: 'releaseNotes', pair, checkTexts }), { keep });
  }

  dispose(): void {
    this.effects.end();
    this.comparison.clear();
  }

  private rowsWith(folded: ReadonlySet<string>): CompareRow[] {
    const comparison = this.comparison.value.value;
    return comparison ? compareTree(comparison, searchText({ text: this.search.value }), folded) : [];
  }

  /** Each step is only taken while some file is unchecked. */
  private check(pair: [Location, Location], steps: readonly ('nothing' | 'if cheap' | 'all')[], keep: boolean): void {
    this.comparison.load(
      async ({ show, isLatest }) => {
        for (const check of steps) {
          const comparison = await ask({ type: 'compareTrees', pair, check });
          show(comparison);
          if (!isLatest() || comparison.files.every(({ differs }) => differs)) break;
        }
        return undefined;
      },
      { keep },
    );
  }

  private activate({ key, file }: CompareRow): void {
    const comparison = this.comparison.value.value;
    const folded = new Set(this.folded.value);
    if (!file) this.folded.value = folded.delete(key) ? folded : folded.add(key);
    const files = comparison && file ? diffsOfCompared(file, comparison) : [];
    if (files.length > 0) tell({ type: 'openFiles', files });
  }

  private rowOf({ key, name, depth, file, count }: CompareRow, position: number): HTMLElement {
    const comparison = this.comparison.value.value;
    const isOpen = file ? undefined : !this.folded.value.has(key);
    const remark = file && comparison ? describeCompared(file, comparison, true) : numberText(count ?? 0);
    const symbol = file ? (file.kind === 'dir' ? 'folder' : 'file') : isOpen ? 'chevron-down' : 'chevron-right';
    const label = element(
      'span',
      { role: 'gridcell' },
      iconElement(symbol),
      element('span', { class: 'name' }, name),
      ' ',
      element('span', { class: 'quiet' }, remark),
    );
    label.style.paddingLeft = `${depth * INDENT}px`;
    return element(
      'div',
      {
        role: 'row',
        class: `compare-row ${file?.status ?? 'folder'}`,
        'aria-rowindex': position + 1,
        'aria-level': depth + 1,
        'aria-expanded': isOpen,
        title: series([name, file && ACTION_WORDS[file.status], remark]),
      },
      label,
      element(
        'span',
        { role: 'gridcell', class: 'letter', 'aria-label': file && ACTION_WORDS[file.status] },
        file && LETTERS[file.status],
      ),
    );
  }
}
