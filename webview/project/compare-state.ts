import { computed, type Signal, signal } from '@preact/signals-core';
import { numberText, t } from '../../src/common/language';
import type { Location } from '../../src/common/paths';
import { series } from '../../src/common/wording';
import { ACTION_WORDS, describeCompared } from '../../src/descriptions';
import { type CompareRow, compareTree, differsInPropertiesOnly } from '../../src/graph/compare-tree';
import { searchText } from '../../src/graph/lineage-model';
import type { AnswerTo, VisitMemory } from '../../src/protocol';
import type { FileDiff } from '../../src/results/log';
import type { ComparedFile, Comparison } from '../../src/results/project';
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

export const COMPARE_TABS = ['Files', 'Commits', 'Release notes'] as const;

/** Twins are compared with each other, since people take them for one file. */
function diffOf({ left, right, twin }: ComparedFile, sides: Comparison): FileDiff {
  const [before, after] = [left ?? twin, right ?? twin];
  return {
    before: before === null ? null : { path: before, revision: sides.left.revision },
    after: after === null ? null : { path: after, revision: sides.right.revision },
  };
}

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
  /** Those that match the search and have a text to show. */
  readonly diffs = computed(() => {
    const comparison = this.comparison.value.value;
    return this.rowsWith(new Set()).flatMap(({ file }) =>
      comparison && file?.kind === 'file' && !differsInPropertiesOnly(file) ? diffOf(file, comparison) : [],
    );
  });
  private readonly effects = new Effects();

  constructor(
    { model }: LineageState,
    memory: Memory,
    { sides, search = '', selected }: NonNullable<VisitMemory['compare']>,
  ) {
    const { effects } = this;
    this.pair = new ChosenPair(model, sides);
    this.search = signal(search);
    this.selected.value = selected;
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
    effects.add(() => this.check(this.pair.places.value, ['nothing', 'if cheap']));
    effects.add(() => (wantsNotes.value ? this.askForNotes(false) : this.notes.clear()));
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
        compare: { sides: [...this.pair.sides.value], search: this.search.value, selected: this.selected.value },
      }),
    );
    effects.onEnd(() => this.list.dispose());
  }

  checkAll(): void {
    this.check(this.pair.places.value, ['all']);
  }

  askForNotes(checkTexts: boolean): void {
    const pair = this.pair.places.value;
    this.notes.load(() => ask({ type: 'releaseNotes', pair, checkTexts }), { keep: checkTexts });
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
  private check(pair: [Location, Location], steps: readonly ('nothing' | 'if cheap' | 'all')[]): void {
    this.comparison.load(
      async ({ show, isLatest }) => {
        for (const check of steps) {
          const comparison = await ask({ type: 'compareTrees', pair, check });
          show(comparison);
          if (!isLatest() || comparison.files.every(({ differs }) => differs)) break;
        }
        return undefined;
      },
      { keep: steps[0] === 'all' },
    );
  }

  private activate({ key, file }: CompareRow): void {
    const comparison = this.comparison.value.value;
    const folded = new Set(this.folded.value);
    if (!file) this.folded.value = folded.delete(key) ? folded : folded.add(key);
    else if (comparison && file.kind === 'file') tell({ type: 'openFiles', files: [diffOf(file, comparison)] });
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
