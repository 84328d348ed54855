import { computed } from '@preact/signals-core';
import { searchText, type Selection } from '../../src/graph/lineage-model';
import { signOfRow } from '../../src/graph/verdict-signs';
import { tell } from '../host';
import { canOpen, showCommit, showDiff } from './actions';
import { GraphView } from './graph-view';
import { fold, foldMerge, onGraphKey, select } from './lineage-actions';
import { type DrawnViews, LineageState } from './lineage-state';
import { ListView } from './list-view';
import { TableView } from './table-view';

/** The parts that are drawn by hand, and kept in step with a lineage's state. */
export class LineageViews implements DrawnViews {
  readonly graph: GraphView;
  private readonly list: ListView;
  private readonly table: TableView;

  constructor(private readonly state: LineageState) {
    const { effects, model, page, selection, marked, working, filters } = state;
    this.graph = new GraphView({
      onSelect: (chosen, extend) => select(state, chosen, extend),
      onActivate: (chosen) => showDiff(model.value, chosen),
      onFoldTags: ({ stay }) => fold(state, stay.id),
    });
    this.list = new ListView({
      onSelect: (row, extend) => select(state, row, extend),
      onActivate: (row, wholeCommit) => (wholeCommit ? showCommit : showDiff)(model.value, row),
      onFold: ({ revision }) => foldMerge(state, revision),
    });
    this.table = new TableView({
      onSelect: (stay, extend) => select(state, model.value.latestOf(stay), extend),
      onActivate: (stay) => {
        const latest = model.value.latestOf(stay);
        if (canOpen(model.value, latest)) tell({ type: 'open', place: model.value.placeOf(latest) });
      },
      onSort: (sortBy) =>
        page.choose({ sortBy, descending: sortBy === filters.value.sortBy && !filters.value.descending }),
    });
    this.graph.scroller.addEventListener('keydown', (event) => onGraphKey(state, event));
    for (const part of [this.graph, this.list.rows, this.table.rows]) effects.onEnd(() => part.dispose());

    const tab = computed(() => filters.value.tab);
    const signs = computed(() => {
      const rows = state.details.whoHas.value.value?.rows;
      return rows && new Map(rows.flatMap((row) => (row.path === null ? [] : [[row.path, signOfRow(row)]])));
    });
    effects.add(() => {
      if (!filters.value.showsTree) return;
      const merges = filters.value.merges ? state.merges.value : undefined;
      const highlights = {
        selection: selection.value,
        marked: marked.value,
        workingStay: working.value,
        signs: signs.value,
      };
      this.graph.show(state.graph.value, { ...highlights, merges, search: searchText(filters.value) });
    });
    effects.add(() => {
      const log = state.log.value;
      if (tab.value === 'paths') return;
      log.watch();
      this.list.show(
        {
          model: model.value,
          rows: state.changes.value,
          merges: state.merges.value,
          releases: state.releases.value,
          log,
        },
        selection.peek(),
      );
    });
    effects.add(() => {
      const chosen = selection.value;
      if (chosen) state.log.value.need(chosen.revision);
      if (tab.value === 'changes') this.list.select(chosen);
      else
        this.table.show({
          model: model.value,
          rows: state.paths.value,
          sorting: filters.value,
          selected: chosen?.stay,
          working: working.value,
        });
    });
  }

  get rows(): DrawnViews['rows'] {
    return (this.state.filters.value.tab === 'changes' ? this.list : this.table).rows;
  }

  reveal(selection: Selection): void {
    if (this.graph.scroller.isConnected) this.graph.reveal(selection);
    this.rows.reveal();
  }
}
