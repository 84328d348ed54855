import { dayOf } from '../../src/common/dates';
import { counted } from '../../src/common/wording';
import {
  describeConflict,
  describeRefuted,
  describeTakenBack,
  describeUnmerged,
  introducePlan,
  summarisePlan,
  summariseUnmerged,
} from '../../src/descriptions';
import type { LineageModel, Selection } from '../../src/graph/lineage-model';
import type { LineageStay } from '../../src/results/identity';
import type { ForeseenConflict, MergePlan } from '../../src/results/merging';
import type { UnmergedRevision, UnmergedRevisions } from '../../src/results/verdicts';
import { showCommit } from '../actions';
import { shortList } from '../containment-view';
import { announce, element, fill, link, waiting, type Child } from '../dom';
import { commandBox } from '../header';
import { ask } from '../host';
import type { LogLoader } from '../log-loader';
import { subjectOf } from '../messages';
import { VirtualRows } from '../virtual-rows';
import { BranchPicker } from './branch-picker';
import { LatestAnswer, warningsOf } from './latest-answer';

const ROW_HEIGHT = 26;
/** Ticking several in a row asks once. */
const PLAN_DELAY_MS = 200;

function isLacking({ text, hasItBy }: UnmergedRevision): boolean {
  return text !== 'present' && hasItBy === null;
}

function conflictRow(conflict: ForeseenConflict): Child[] {
  const { kind, path } = conflict;
  return [
    element(
      'span',
      { class: `sign ${kind === 'tree' ? 'missing' : ''}`, 'aria-hidden': true },
      kind === 'tree' ? '✗' : '?',
    ),
    element(
      'div',
      { class: 'conflict' },
      element('code', {}, path || '.'),
      element('span', { class: 'quiet' }, ` ${describeConflict(conflict)}`),
    ),
  ];
}

function planParts(plan: MergePlan, target: string): Child[] {
  return [
    element('p', {}, introducePlan(plan, target)),
    commandBox('the merge command', plan.script),
    element('p', { class: 'summary' }, summarisePlan(plan)),
    shortList(plan.conflicts, conflictRow),
    ...warningsOf(plan),
  ];
}

/** What one branch lacks of another, and the merge of the revisions that are ticked. */
export class UnmergedView {
  readonly section: HTMLElement;
  readonly list: VirtualRows<UnmergedRevision>;
  private readonly picker: BranchPicker;
  private readonly status = new LatestAnswer(element('div', { 'aria-live': 'polite' }));
  private readonly plan = new LatestAnswer(element('section', { class: 'plan', 'aria-label': 'Merge' }));
  private readonly ticks = element('div', { class: 'row' });
  private answer?: UnmergedRevisions;
  private rows: readonly UnmergedRevision[] = [];
  private ticked = new Set<number>();
  private selected?: number;

  constructor(
    private readonly model: () => LineageModel,
    private readonly log: () => LogLoader,
    private readonly search: () => string,
    private readonly onSelect: (selection: Selection) => void,
  ) {
    this.picker = new BranchPicker(model, ['From', 'Into'], () => this.load());
    const grid = element('div', {
      class: 'unmerged-list',
      role: 'grid',
      tabindex: 0,
      'aria-label': 'Unmerged revisions',
    });
    this.list = new VirtualRows(grid, {
      rowHeight: () => ROW_HEIGHT,
      draw: (row, position) => this.rowOf(row, position),
      onSelect: ({ revision }) => {
        this.selected = revision;
        this.draw();
        this.list.reveal();
        this.onSelect(this.selectionOf(revision));
      },
      onActivate: ({ revision }) => showCommit(model(), this.selectionOf(revision)),
    });
    grid.addEventListener('keydown', (event) => {
      if (event.key !== ' ' || this.selected === undefined) return;
      event.preventDefault();
      this.toggle(this.selected);
    });
    this.section = element(
      'section',
      { class: 'rows-section' },
      this.picker.bar,
      this.status.place,
      this.ticks,
      grid,
      this.plan.place,
    );
  }

  /** Ticks those of `wanted` that are lacking. */
  show(from: LineageStay, into: LineageStay, wanted: readonly number[] = []): void {
    this.picker.set(from, into);
    this.load(wanted);
  }

  /** Newest first, as in the log. */
  draw(): void {
    const [model, text] = [this.model(), this.search()];
    const all = this.answer?.revisions ?? [];
    this.rows = all.filter(({ revision }) => model.matches(this.selectionOf(revision), text)).reverse();
    this.list.grid.hidden = this.rows.length === 0;
    this.list.grid.setAttribute('aria-rowcount', String(this.rows.length));
    this.list.show(
      this.rows,
      this.rows.findIndex(({ revision }) => revision === this.selected),
    );
    const lacking = this.rows.filter(isLacking).map(({ revision }) => revision);
    fill(
      this.ticks,
      this.rows.length < all.length && element('span', { class: 'quiet' }, `The search leaves ${this.rows.length}.`),
      lacking.length > 0 && link('Tick all', () => this.tick(lacking)),
      this.ticked.size > 0 && link(`Untick ${counted(this.ticked.size, 'revision')}`, () => this.tick([])),
    );
  }

  private load(wanted: readonly number[] = []): void {
    const { pair } = this.picker;
    this.answer = undefined;
    this.tick([]);
    this.status.await('Reading the merge records…', async (isLatest) => {
      const first = await ask({ type: 'unmergedRevisions', pair, checkTexts: false });
      if (!isLatest()) return;
      this.showAnswer(first, first.hasUncheckedTexts);
      const asked = new Set(wanted);
      this.tick(
        first.revisions.filter((row) => asked.has(row.revision) && isLacking(row)).map(({ revision }) => revision),
      );

      const merged = new Set(await ask({ type: 'mergedInWorkingCopy', pair }).catch(() => []));
      const marked = (answer: UnmergedRevisions): UnmergedRevisions => ({
        ...answer,
        revisions: answer.revisions.map((row) =>
          merged.has(row.revision) ? { ...row, hasItBy: 'working copy' } : row,
        ),
      });
      const checkTexts = async (): Promise<void> => {
        this.showAnswer(marked(first), true);
        const answer = await ask({ type: 'unmergedRevisions', pair, checkTexts: true });
        if (isLatest()) this.showAnswer(marked(answer), false);
      };
      if (!isLatest()) return;
      if (first.hasUncheckedTexts) return checkTexts();
      this.showAnswer(marked(first), false);
      if (first.isByRecord) this.status.offer('Check the texts too', checkTexts);
    });
  }

  private showAnswer(answer: UnmergedRevisions, isChecking: boolean): void {
    this.answer = answer;
    fill(
      this.status.place,
      element('p', { class: 'summary' }, summariseUnmerged(answer)),
      ...[...describeRefuted(answer), ...describeTakenBack(answer)].map((note) =>
        element('p', { class: 'quiet' }, note),
      ),
      ...(isChecking ? [waiting('Checking the texts…')] : warningsOf(answer)),
    );
    this.draw();
  }

  private toggle(revision: number): void {
    const ticked = new Set(this.ticked);
    if (!ticked.delete(revision)) ticked.add(revision);
    announce(ticked.has(revision) ? 'Ticked.' : 'Unticked.');
    this.tick([...ticked]);
  }

  private tick(revisions: number[]): void {
    const { answer } = this;
    const { pair } = this.picker;
    this.ticked = new Set(revisions);
    this.draw();
    this.plan.drop();
    const hint = 'Tick revisions to get the svn merge command, and the conflicts that it will meet.';
    if (!answer || revisions.length === 0)
      return void fill(this.plan.place, this.rows.length > 0 && element('p', { class: 'quiet' }, hint));
    this.plan.await('Looking for conflicts…', async (isLatest) => {
      await new Promise((resolve) => setTimeout(resolve, PLAN_DELAY_MS));
      const plan = isLatest() && (await ask({ type: 'mergePlan', pair, revisions }));
      if (plan && isLatest()) fill(this.plan.place, ...planParts(plan, answer.to.path));
    });
  }

  private selectionOf(revision: number): Selection {
    let [stay] = this.picker.stays;
    for (let source; revision < stay.firstRevision && (source = this.model().sourceOf(stay));) stay = source;
    return { stay, revision };
  }

  private rowOf(row: UnmergedRevision, position: number): HTMLElement {
    const { revision, author, date } = row;
    const log = this.log();
    log.need(revision);
    const mark = describeUnmerged(row);
    const box = element('input', {
      type: 'checkbox',
      tabindex: -1,
      checked: this.ticked.has(revision),
      'aria-label': `Merge r${revision}`,
    });
    box.addEventListener('click', () => {
      this.list.grid.focus();
      this.toggle(revision);
    });
    const cell = (name: string, ...children: Child[]): HTMLElement =>
      element('span', { role: 'gridcell', class: name }, ...children);
    return element(
      'div',
      { role: 'row', class: 'unmerged-row', 'aria-rowindex': position + 1 },
      cell('tick', box),
      cell('quiet', `r${revision}`),
      cell(
        'subject',
        mark !== undefined && element('span', { class: 'event' }, mark),
        ...subjectOf(row, log.tickets[revision]),
      ),
      cell('quiet', author),
      cell('quiet', dayOf(date)),
    );
  }
}
