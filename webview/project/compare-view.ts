import { required } from '../../src/common/errors';
import { foldText } from '../../src/common/search-text';
import { counted } from '../../src/common/wording';
import { describeCompared, placeOfCompared, summariseComparison } from '../../src/descriptions';
import type { LineageModel } from '../../src/graph/lineage-model';
import type { LineageStay } from '../../src/results/identity';
import type { ComparedFile, Comparison } from '../../src/results/project';
import { button, element, fill, waiting } from '../dom';
import { ask, tell } from '../host';
import { VirtualRows } from '../virtual-rows';
import { BranchPicker } from './branch-picker';
import { LatestAnswer, warningsOf } from './latest-answer';

const ROW_HEIGHT = 24;

/** The files in which two branches or tags differ. */
export class CompareView {
  readonly section: HTMLElement;
  readonly list: VirtualRows<ComparedFile>;
  private readonly picker: BranchPicker;
  private readonly status = new LatestAnswer(element('div', { 'aria-live': 'polite' }));
  private readonly notes = new LatestAnswer(element('div', { role: 'status' }));
  private readonly count = element('p', { class: 'quiet' });
  private comparison?: Comparison;
  private selected?: ComparedFile;

  constructor(
    model: () => LineageModel,
    private readonly search: () => string,
  ) {
    this.picker = new BranchPicker(model, ['From', 'To'], () => this.load());
    const grid = element('div', {
      class: 'compare-list',
      role: 'grid',
      tabindex: 0,
      'aria-label': 'Files that differ',
    });
    this.list = new VirtualRows(grid, {
      rowHeight: () => ROW_HEIGHT,
      draw: (file, position) => this.rowOf(file, position),
      onSelect: (file) => {
        this.selected = file;
        this.draw();
        this.list.reveal();
      },
      onActivate: (file) => this.showDiff(file),
    });
    this.list.body.addEventListener('mouseup', ({ button: pressed, detail }) => {
      if (pressed === 0 && detail === 1 && this.selected) this.showDiff(this.selected);
    });
    const title = 'The revisions that the second has and the first lacks, as Markdown';
    this.picker.bar.append(button('Copy Release Notes', () => this.copyNotes(), { title }));
    this.section = element(
      'section',
      { class: 'rows-section' },
      this.picker.bar,
      this.notes.place,
      this.status.place,
      this.count,
      grid,
    );
  }

  show(left: LineageStay, right: LineageStay): void {
    this.picker.set(left, right);
    this.load();
  }

  draw(): void {
    const [all, text] = [this.comparison?.files ?? [], this.search()];
    const rows =
      text === '' ? all : all.filter(({ left, right }) => foldText(`${left ?? ''}\n${right ?? ''}`).includes(text));
    fill(this.count, rows.length < all.length && `The search leaves ${counted(rows.length, 'file')}.`);
    this.list.grid.hidden = rows.length === 0;
    this.list.grid.setAttribute('aria-rowcount', String(rows.length));
    this.list.show(rows, this.selected ? rows.indexOf(this.selected) : -1);
  }

  private load(): void {
    this.comparison = this.selected = undefined;
    this.notes.drop();
    fill(this.notes.place);
    this.draw();
    this.status.await('Comparing…', async (isLatest) => {
      const { pair } = this.picker;
      const check = async (what: 'nothing' | 'if cheap' | 'all'): Promise<void> => {
        const comparison = await ask({ type: 'compareTrees', pair, check: what });
        if (!isLatest()) return;
        const isOpen = comparison.files.some(({ differs }) => !differs);
        this.showAnswer(comparison, isOpen && what === 'nothing');
        if (isOpen && what === 'nothing') await check('if cheap');
        else if (isOpen && what === 'if cheap')
          this.status.offer('Check them', () => {
            this.showAnswer(comparison, true);
            return check('all');
          });
      };
      await check('nothing');
    });
  }

  private showAnswer(comparison: Comparison, isChecking: boolean): void {
    const { selected } = this;
    this.comparison = comparison;
    this.selected = comparison.files.find(({ left, right }) => left === selected?.left && right === selected.right);
    fill(
      this.status.place,
      element('p', { class: 'summary' }, summariseComparison(comparison)),
      ...(isChecking ? [waiting('Checking which of them differ…')] : warningsOf(comparison)),
    );
    this.draw();
  }

  private copyNotes(checkTexts = false): void {
    this.notes.await(checkTexts ? 'Checking the texts…' : 'Reading the merge records…', async (isLatest) => {
      const notes = await ask({ type: 'copyReleaseNotes', pair: this.picker.pair, checkTexts });
      if (!isLatest()) return;
      fill(
        this.notes.place,
        element('p', {}, `Copied ${counted(notes.count, 'revision')} as Markdown.`),
        ...warningsOf(notes),
      );
      if (notes.isByRecord)
        this.notes.offer('Check the texts, and copy again', () => Promise.resolve(this.copyNotes(true)));
    });
  }

  /** Twins are compared with each other, since people take them for one file. */
  private showDiff({ left, right, twin, kind }: ComparedFile): void {
    if (kind === 'dir') return;
    const { comparison } = this;
    const [before, after] = [left ?? twin, right ?? twin];
    const older = comparison && before !== null && { path: before, revision: comparison.left.revision };
    const newer = comparison && after !== null && { path: after, revision: comparison.right.revision };
    const place = older || newer;
    if (older && newer) tell({ type: 'compare', left: older, right: newer });
    else if (place) tell({ type: 'open', place });
  }

  private rowOf(file: ComparedFile, position: number): HTMLElement {
    const comparison = required(this.comparison, 'comparison');
    const [path, remark] = [placeOfCompared(file, comparison), describeCompared(file, comparison)];
    return element(
      'div',
      {
        role: 'row',
        class: 'compare-row',
        'aria-rowindex': position + 1,
        title: [path, remark].filter(Boolean).join(', '),
      },
      element('span', { role: 'gridcell', class: 'quiet' }, file.status),
      element('span', { role: 'gridcell' }, path, ' ', element('span', { class: 'quiet' }, remark)),
    );
  }
}
