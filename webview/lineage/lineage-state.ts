import { batch, computed, type ReadonlySignal, type Signal, signal, untracked } from '@preact/signals-core';
import { type ChangeRow, changeRows, commitsAmong, type ListOptions } from '../../src/graph/change-list';
import { FirstReleases } from '../../src/graph/first-releases';
import { type FoldKey, layOut } from '../../src/graph/lanes';
import { LineageModel, NO_FILTERS, searchText, type Selection } from '../../src/graph/lineage-model';
import { MergeLinks } from '../../src/graph/merge-links';
import type { AnswerTo, Choices, View, VisitMemory } from '../../src/protocol';
import type { LineageStay } from '../../src/results/identity';
import { Answer } from '../common/answer';
import { Effects } from '../common/effects';
import { Memory } from '../common/memory';
import { VirtualRows } from '../common/virtual-rows';
import { ask } from '../host';
import { DetailsState } from './details-state';
import { GraphView } from './graph-view';
import { LogLoader } from './log-loader';
import { LogSearch } from './log-search';

export type LineageView = Extract<View, { kind: 'lineage' }>;

export interface Chooser {
  readonly choices: ReadonlySignal<Choices>;
  readonly choose: (change: Partial<Choices>) => void;
}

/** The parts that are drawn by hand. */
export interface DrawnViews {
  readonly graph: GraphView;
  /** Those of the open tab. */
  readonly rows: Pick<VirtualRows<never>, 'grid' | 'enter' | 'reveal'>;
  reveal(selection: Selection): void;
}

const modelOf = ({ lineage, isProject }: LineageView): LineageModel => new LineageModel(lineage, isProject);

/** One lineage, with the selection that its tree, its list, its table and its details share. */
export class LineageState {
  readonly model: Signal<LineageModel>;
  readonly working = signal<LineageStay | undefined>(undefined);
  /** Changes with the working copy, whose merges no revision holds yet. */
  readonly workingChanges = signal(0);
  readonly search: LogSearch;
  readonly selection = signal<ChangeRow | undefined>(undefined);
  /** The first of two that are to be compared. */
  readonly marked = signal<Selection | undefined>(undefined);
  readonly unfolded = signal<ReadonlySet<FoldKey> | 'all'>(new Set());
  readonly unfoldedMerges = signal<ReadonlySet<number>>(new Set());
  /** Stays that the tree shows although they are folded or filtered, as they were selected elsewhere. */
  readonly kept = signal<readonly LineageStay[]>([]);
  readonly edges = new Answer<AnswerTo<'merges'>>();
  readonly shares = new Answer<AnswerTo<'shares'>>();
  readonly guesses = new Answer<AnswerTo<'guesses'>>();
  readonly exporting = new Answer<never>();
  readonly details = new DetailsState();

  readonly log = computed(() => new LogLoader(this.model.value));
  private readonly edgeList = computed(() =>
    this.edges.value.value?.edges.length ? this.edges.value.value.edges : undefined,
  );
  private readonly shareLists = computed(() =>
    this.shares.value.value?.lists.length ? this.shares.value.value.lists : undefined,
  );
  readonly merges = computed(() => new MergeLinks(this.model.value, this.edgeList.value));
  readonly releases = computed(() => new FirstReleases(this.model.value, this.merges.value));
  /** The user's choices with the search's text, for a model that knows what the search found. */
  readonly filters = computed(() => {
    const { text = '', found } = this.search.result.value.value ?? {};
    this.model.value.found = found;
    return { ...this.page.choices.value, text };
  });
  readonly graph = computed(() =>
    layOut(this.model.value, {
      filters: this.filters.value,
      unfolded: this.unfolded.value,
      working: this.working.value,
      kept: this.kept.value,
      shares: this.shareLists.value ?? [],
    }),
  );
  readonly changes = computed(() => this.changesWith(this.filters.value, this.unfoldedMerges.value));
  readonly paths = computed(() => this.model.value.tableRows(this.filters.value));
  private readonly unfilteredCount = computed(() =>
    commitsAmong(this.changesWith({ ...this.page.choices.value, ...NO_FILTERS })),
  );
  readonly counts = computed(() => {
    const filters = this.filters.value;
    if (filters.tab === 'paths')
      return {
        shown: this.paths.value.length,
        total: this.model.value.stays.filter(({ relation }) => relation === 'same').length,
      };
    const shown = commitsAmong(this.changes.value);
    const isFiltered = searchText(filters) !== '' || !filters.tags || !filters.deletedBranches;
    return { shown, total: isFiltered ? this.unfilteredCount.value : shown };
  });

  readonly effects = new Effects();
  /** Set straight after this state is made, as they are made from it. */
  views!: DrawnViews;
  private shown = '';

  constructor(
    view: LineageView,
    readonly page: Chooser,
    memory: Memory,
  ) {
    this.model = signal(modelOf(view));
    this.search = new LogSearch(memory.kept.search);
    this.reselect(memory.kept.selection);

    const wantsMerges = computed(() => page.choices.value.merges);
    this.effects.add(() => this.model.value && this.search.run());
    this.effects.add(() => {
      if (wantsMerges.value && this.model.value) this.edges.load(() => ask({ type: 'merges' }), { keep: true });
    });
    this.effects.add(() => {
      const { kind } = this.model.value.lineage.identity;
      this.shares.load(() => ask({ type: 'shares' }), { keep: true });
      if (kind === 'file') this.guesses.load(() => ask({ type: 'guesses' }), { keep: true });
    });
    this.effects.add(() => {
      const [model, selected, { showsDetails }] = [this.model.value, this.selection.value, page.choices.value];
      untracked(() => this.details.show(model, showsDetails ? selected : undefined));
    });
    this.effects.add(() => {
      const { stay: own, revision = 0 } = this.selection.value ?? {};
      memory.keep({
        search: this.search.text.value,
        selection: own && { path: own.path, since: own.firstRevision, revision },
      });
    });
  }

  reselect(kept: VisitMemory['selection']): void {
    const stay = kept && this.model.value.stayAt({ path: kept.path, revision: kept.since });
    this.selection.value = stay && { stay, revision: kept.revision };
  }

  changesWith(choices: ListOptions['choices'], unfolded: ReadonlySet<number> = new Set()): ChangeRow[] {
    return changeRows(this.model.value, { choices, merges: this.merges.value, unfolded });
  }

  /** A newer answer about the same file. The selection stays where it was. */
  refresh(view: LineageView): void {
    this.workingChanges.value = view.workingChanges;
    const shown = JSON.stringify([view.lineage, view.workingStay]);
    if (shown === this.shown) return;
    const old = this.model.value;
    const model = this.shown === '' ? old : modelOf(view);
    this.shown = shown;
    const counterpart = ({ path, firstRevision }: LineageStay): LineageStay | undefined =>
      model.stayAt({ path, revision: firstRevision });
    const carry = (selection: Selection | undefined): Selection | undefined => {
      const stay = selection && counterpart(selection.stay);
      return stay && { stay, revision: selection.revision };
    };
    batch(() => {
      const unfolded = this.unfolded.value;
      if (unfolded !== 'all')
        this.unfolded.value = new Set(
          [...unfolded].flatMap((key): FoldKey | [] =>
            typeof key === 'number' ? (counterpart(old.stay(key))?.id ?? []) : key,
          ),
        );
      [this.selection.value, this.marked.value] = [carry(this.selection.value), carry(this.marked.value)];
      this.kept.value = [this.selection.value, this.marked.value].flatMap((one) => one?.stay ?? []);
      this.model.value = model;
      this.working.value = view.workingStay === null ? undefined : model.stay(view.workingStay);
    });
  }

  dispose(): void {
    this.details.show(this.model.value, undefined);
    this.effects.end();
  }
}
