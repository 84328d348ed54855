import { batch } from '@preact/signals-core';
import { t } from '../../src/common/language';
import type { Location } from '../../src/common/paths';
import type { ChangeRow } from '../../src/graph/change-list';
import { describeTags, type FoldKey } from '../../src/graph/lanes';
import { isSameSelection } from '../../src/graph/lineage-model';
import { stepFrom } from '../../src/graph/steps';
import { pictureOf } from '../../src/graph/svg';
import type { Focus } from '../../src/protocol';
import { announce } from '../common/dom';
import { tell } from '../host';
import { canOpen, compare, showCommit, showDiff } from './actions';
import { describeSelection } from './descriptions';
import { exportPicture } from './export';
import { LineageState } from './lineage-state';

export function select(state: LineageState, selection: ChangeRow, extend = false): void {
  const [model, earlier, filters] = [state.model.value, state.selection.value, state.filters.value];
  const isListed = (rows: readonly ChangeRow[]): boolean => rows.some((row) => isSameSelection(row, selection));
  const liesOnOtherBranch =
    filters.tab === 'changes' &&
    !filters.allBranches &&
    !isListed(state.changes.value) &&
    isListed(state.changesWith({ ...filters, allBranches: true }));
  batch(() => {
    state.selection.value = selection;
    if (
      extend &&
      earlier &&
      !isSameSelection(earlier, selection) &&
      canOpen(model, earlier) &&
      canOpen(model, selection)
    )
      compare(model, (state.marked.value = earlier), selection);
    if (liesOnOtherBranch) state.page.choose({ allBranches: true });
    if (!state.graph.value.laneOfStay.has(selection.stay))
      state.kept.value = [selection, state.marked.value].flatMap((one) => one?.stay ?? []);
  });
  state.views.reveal(selection);
  const lane = state.graph.value.laneOfStay.get(selection.stay);
  announce(
    [
      ...describeSelection(model, selection),
      ...(lane?.tags.length ? [t('The branch has {tags}', { tags: describeTags(lane) })] : []),
    ].join('. '),
  );
}

export function deselect(state: LineageState): void {
  batch(() => (state.selection.value = state.marked.value = undefined));
}

/** Shows the file that was asked about. If that was for its changes, the keys work at once. */
export function startOn(state: LineageState, focus: Focus | null): void {
  const {
    model: { value: model },
    selection,
    views,
  } = state;
  const own = model.latestOf(model.current, model.lineage.identity.revision);
  if (focus === 'change') select(state, own);
  else if (focus === 'graph' && !model.isProject) select(state, selection.value ?? own);
  if (focus === 'graph' || focus === 'change') views.rows.grid.focus({ preventScroll: true });
  views.reveal(selection.value ?? own);
}

export function pick(state: LineageState, place: Location): void {
  const model = state.model.value;
  const stay = model.stayAt(place);
  if (!stay) return tell({ type: 'navigate', place });
  select(state, model.latestOf(stay, place.revision));
  (state.views.graph.scroller.isConnected ? state.views.graph.scroller : state.views.rows.grid).focus();
}

export function mark({ model, selection: { value: selection }, marked }: LineageState): void {
  if (!selection || !canOpen(model.value, selection)) return;
  marked.value = isSameSelection(marked.value, selection) ? undefined : selection;
  announce(
    marked.value
      ? t('Selected for compare. Press Space on another revision to compare.')
      : t('No longer selected for compare.'),
  );
}

export function fold(state: LineageState, key: FoldKey): void {
  const unfolded = state.unfolded.value;
  const open = new Set<FoldKey>(
    unfolded === 'all' ? ['ended', 'copies', ...state.model.value.stays.map(({ id }) => id)] : unfolded,
  );
  const wasOpen = open.delete(key);
  const before = state.graph.value.laneOfStay;
  state.unfolded.value = wasOpen ? open : open.add(key);
  announce(wasOpen ? t('Collapsed.') : t('Expanded.'));
  const first = state.graph.value.lanes.find(({ stay }) => !before.has(stay));
  if (first) state.views.graph.scrollTo(first);
}

export function foldMerge({ unfoldedMerges }: LineageState, revision: number): void {
  const open = new Set(unfoldedMerges.value);
  unfoldedMerges.value = open.delete(revision) ? open : open.add(revision);
}

export function exportGraph({ exporting, graph, merges, filters }: LineageState, format: 'svg' | 'png'): void {
  exporting.load(() =>
    exportPicture(pictureOf(graph.value, filters.value.merges ? merges.value : undefined), format).then(
      () => undefined,
      () =>
        Promise.reject(new Error(t('The graph is too large for a PNG. Collapse or filter it, or export it as SVG.'))),
    ),
  );
}

export const ZOOM_STEP = 1.8;

export function onGraphKey(state: LineageState, event: KeyboardEvent): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [model, selection, marked, view] = [
    state.model.value,
    state.selection.value,
    state.marked.value,
    state.views.graph,
  ];
  const from = selection ?? model.latestOf(model.current);
  const isPair = marked && canOpen(model, from) && !isSameSelection(marked, from);
  const actions: Partial<Record<string, () => unknown>> = {
    enter: () => (event.shiftKey ? showCommit : showDiff)(model, from),
    ' ': () => (isPair ? compare(model, marked, from) : mark(state)),
    u: () => fold(state, from.stay.id),
    '+': () => view.zoomBy(ZOOM_STEP),
    '=': () => view.zoomBy(ZOOM_STEP),
    '-': () => view.zoomBy(1 / ZOOM_STEP),
    '0': () => view.fit(),
    escape: () => deselect(state),
  };
  const next = stepFrom(state.graph.value, from, event.key);
  const action = next ? () => select(state, selection ? next : from) : actions[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}
