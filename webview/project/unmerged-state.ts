import { computed, signal, untracked } from '@preact/signals-core';
import { t } from '../../src/common/language';
import type { Location } from '../../src/common/paths';
import { isLacking } from '../../src/words/unmerged';
import type { Selection } from '../../src/graph/lineage-model';
import type { VisitMemory } from '../../src/protocol';
import type { MergePlan } from '../../src/results/merging';
import type { UnmergedRevision, UnmergedRevisions } from '../../src/results/verdicts';
import { Answer, pause } from '../common/answer';
import { announce, element } from '../common/dom';
import { Effects } from '../common/effects';
import { Memory } from '../common/memory';
import { VirtualRows } from '../common/virtual-rows';
import { ask, tell } from '../host';
import { menuOf, showCommit } from '../lineage/actions';
import { select } from '../lineage/lineage-actions';
import { LineageState } from '../lineage/lineage-state';
import { LogSearch } from '../lineage/log-search';
import { ChosenPair } from './chosen-pair';
import { unmergedRow } from './unmerged-row';

const ROW_HEIGHT = 26;
/** Ticking several in a row asks once. */
const PLAN_DELAY_MS = 200;

/** What one branch lacks of another, and the merge of the revisions that are ticked. */
export class UnmergedState {
  readonly pair: ChosenPair;
  readonly search: LogSearch;
  readonly answer = new Answer<UnmergedRevisions>();
  readonly plan = new Answer<MergePlan>();
  readonly showsAllConflicts = signal(false);
  readonly list: VirtualRows<UnmergedRevision>;
  private readonly wanted = signal<ReadonlySet<number>>(new Set());
  /** As text, so that a further answer about the same revisions asks for no new plan. */
  private readonly spelled = computed(() =>
    (this.answer.value.value?.revisions ?? [])
      .flatMap(({ revision }) => (this.wanted.value.has(revision) ? revision : []))
      .join(),
  );
  readonly ticked = computed(() => new Set(this.spelled.value.split(',').filter(Boolean).map(Number)));
  /** Newest first, as in the log. */
  readonly rows = computed(() => {
    const found = this.search.result.value.value?.found;
    return (this.answer.value.value?.revisions ?? []).filter(({ revision }) => found?.has(revision) ?? true).reverse();
  });
  private readonly effects = new Effects();

  constructor(
    private readonly history: LineageState,
    memory: Memory,
    { sides, search, ticked = [] }: NonNullable<VisitMemory['unmerged']>,
  ) {
    const { effects } = this;
    this.pair = new ChosenPair(history.model, sides);
    this.search = new LogSearch(search);
    const grid = element('div', {
      class: 'unmerged-list',
      role: 'grid',
      tabindex: 0,
      'aria-label': t('Unmerged revisions'),
    });
    this.list = new VirtualRows(grid, {
      rowHeight: () => ROW_HEIGHT,
      draw: (row, position) =>
        unmergedRow(row, position, history.log.value, {
          isTicked: this.ticked.value.has(row.revision),
          onTick: () => {
            grid.focus();
            this.toggle(row.revision);
          },
        }),
      menuOf: ({ revision }) => untracked(() => menuOf(history.model.value, this.selectionOf(revision))),
      onSelect: ({ revision }) => {
        select(history, this.selectionOf(revision));
        this.list.reveal();
      },
      onActivate: ({ revision }) => showCommit(history.model.value, this.selectionOf(revision)),
    });
    grid.addEventListener('keydown', (event) => {
      const row = event.key === ' ' ? this.list.selectedRow : undefined;
      if (!row) return;
      event.preventDefault();
      this.toggle(row.revision);
    });

    let isFirst = true;
    this.pair.follow(effects, (places, isSame) => {
      void history.workingChanges.value;
      // A colleague's commit leaves the ticks alone.
      this.load(places, isFirst ? ticked : [], isSame ? 'again' : 'anew');
      isFirst = false;
    });
    this.pair.follow(effects, (places) => this.search.run(places));
    effects.add(() => this.askForPlan([...this.ticked.value]));
    effects.add(() => {
      const [rows, selected] = [this.rows.value, history.selection.value?.revision];
      history.log.value.watch();
      void this.ticked.value;
      grid.setAttribute('aria-rowcount', String(rows.length));
      this.list.show(
        rows,
        rows.findIndex(({ revision }) => revision === selected),
      );
    });
    effects.add(() => {
      const chosen = this.answer.value.value ? [...this.ticked.value] : ticked;
      memory.keep({ unmerged: { sides: [...this.pair.sides.value], search: this.search.text.value, ticked: chosen } });
    });
    effects.onEnd(() => this.list.dispose());
  }

  tick(revisions: readonly number[]): void {
    this.wanted.value = new Set(revisions);
  }

  toggle(revision: number): void {
    const ticked = new Set(this.ticked.value);
    if (!ticked.delete(revision)) ticked.add(revision);
    announce(ticked.has(revision) ? t('Selected.') : t('Not selected.'));
    this.wanted.value = ticked;
  }

  merge(command: 'merge' | 'block'): void {
    const [source, target] = this.pair.places.value;
    const lacking = this.answer.value.value?.revisions.filter(isLacking) ?? [];
    // All of them go as one range, as in a sync.
    const isAll =
      command === 'merge' && lacking.length > 1 && lacking.every(({ revision }) => this.ticked.value.has(revision));
    const isPegged = this.pair.sides.value[0].peg !== undefined;
    tell({
      type: 'merge',
      command,
      source,
      isPegged,
      target: target.path,
      revisions: isAll ? [] : [...this.ticked.value],
    });
  }

  checkTexts(): void {
    this.load(this.pair.places.value, [], 'with texts');
  }

  dispose(): void {
    this.effects.end();
    this.answer.clear();
    this.plan.clear();
  }

  /** Ticks those of `wanted` that are lacking. */
  private load(pair: [Location, Location], wanted: readonly number[], how: 'anew' | 'again' | 'with texts'): void {
    const isFurther = how === 'with texts';
    if (how === 'anew') this.tick([]);
    this.answer.load(
      async ({ show, isLatest }) => {
        const first = await ask({ type: 'unmergedRevisions', pair, checkTexts: false });
        if (!isLatest()) return undefined;
        const asked = new Set(wanted);
        if (how === 'anew') {
          show(first);
          this.tick(first.revisions.flatMap((row) => (asked.has(row.revision) && isLacking(row) ? row.revision : [])));
        }
        const merged = new Set(await ask({ type: 'mergedInWorkingCopy', pair }).catch(() => []));
        const marked = (answer: UnmergedRevisions): UnmergedRevisions => ({
          ...answer,
          revisions: answer.revisions.map((row) =>
            merged.has(row.revision) ? { ...row, hasItBy: 'working copy' } : row,
          ),
        });
        if (!isLatest() || !(isFurther || first.hasUncheckedTexts)) return marked(first);
        show(marked(first));
        return marked(await ask({ type: 'unmergedRevisions', pair, checkTexts: true }));
      },
      { keep: how !== 'anew' },
    );
  }

  private askForPlan(revisions: number[]): void {
    if (revisions.length === 0) return this.plan.clear();
    const pair = this.pair.places.value;
    this.plan.load(async ({ isLatest }) => {
      await pause(PLAN_DELAY_MS);
      return isLatest() ? ask({ type: 'mergePlan', pair, revisions }) : undefined;
    });
  }

  private selectionOf(revision: number): Selection {
    let stay = this.pair.stayOf(this.pair.sides.value[0]);
    for (let source; revision < stay.firstRevision && (source = this.history.model.value.sourceOf(stay));)
      stay = source;
    return { stay, revision };
  }
}
