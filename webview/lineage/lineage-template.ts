import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { t } from '../../src/common/language';
import { describeFold } from '../../src/graph/lanes';
import { button, icon, iconButton, link, type Part, searchBox, when } from '../common/controls';
import { progressOf, warningsOf } from '../common/host-controls';
import { legend } from './draw';
import { guessNotices, identityList, shareNotices } from './header-template';
import { deselect, exportGraph, fold, ZOOM_STEP } from './lineage-actions';
import type { LogSearch } from './log-search';
import { LineageState, type LineageView } from './lineage-state';

const SWITCHES = [
  ['tags', t('Tags'), t('Show tags')],
  ['deletedBranches', t('Deleted branches'), t('Show branches and tags that were deleted')],
  ['copies', t('Copies'), t('Show copies that became other files')],
  ['merges', t('Merges'), t('Fetch merges, and draw them in the tree')],
] as const;
const PARTS = [
  ['showsIdentities', t('Identities')],
  ['showsDetails', t('Details')],
  ['showsFilters', t('Filters')],
  ['showsLegend', t('Legend')],
] as const;
const TABS = [
  ['changes', { file: t('Changes'), project: t('Log') }],
  ['paths', { file: t('Path table'), project: t('Branches and tags') }],
] as const;

export const SEARCH = {
  label: t('Search by message, ticket, author, path, revision, date or text:code'),
  help: t(
    'For example: PROJ-123, "two words", author:ana, src/parser.c, text:parse_line, r120-150 or 2020-01..2020-06',
  ),
};
const GRAPH_KEYS = t(
  'In the tree, the arrow keys move, Enter shows the diff, Space selects for compare, U expands tags, + and − zoom, and 0 zooms to fit. Ctrl+wheel zooms, dragging pans, and Ctrl+click compares.',
);
const LIST_KEYS = t(
  "In the list, Enter shows the change's diff, Shift+Enter shows the whole commit, Right expands a merge, and Shift+F10 opens its menu. Ctrl+F goes to the search.",
);

/** What a search of the text has covered. */
export function searchNote({ result }: LogSearch): Part {
  const note = result.value.value?.note;
  return when(note, () => html`<p class="quiet" role="status">${note}</p>`);
}

function filterBar(state: LineageState): TemplateResult {
  const [{ choose }, choices, { lineage, isProject }] = [state.page, state.page.choices.value, state.model.value];
  const off = SWITCHES.filter(([key]) => !choices[key]).length;
  const toggles = PARTS.filter(([key]) => key !== 'showsIdentities' || !isProject).map(([key, name]) =>
    button(key === 'showsFilters' && off > 0 ? `${name} (${off})` : name, () => choose({ [key]: !choices[key] }), {
      kind: 'toggle',
      isPressed: choices[key],
    }),
  );
  const boxes = SWITCHES.map(
    ([key, name, title]) =>
      html`<label title=${title}
        ><input
          type="checkbox"
          .checked=${choices[key]}
          @change=${() => choose({ [key]: !choices[key] })}
        />${name}</label
      >`,
  );
  const isDirectory = lineage.identity.kind === 'dir';
  return html`<div class="filters" role="search">
    ${searchBox(isDirectory ? SEARCH.label : t('Filter by message, author, branch or text:code'), state.search.text, () => state.views.rows.enter(), SEARCH.help)}
    <div class="tools">${toggles}</div>
    ${when(choices.showsFilters, () => html`<div class="switches">${boxes}</div>`)}
  </div>`;
}

function treeTools(state: LineageState): TemplateResult {
  const [{ graph }, unfolded] = [state.views, state.unfolded.value];
  const isAnyUnfolded = unfolded === 'all' || unfolded.size > 0;
  const folds = state.graph.value.folds.map((one) =>
    link([icon(one.isUnfolded ? 'chevron-down' : 'chevron-right'), describeFold(one)], () => fold(state, one.kind), {
      title:
        one.kind === 'ended'
          ? t('Branches and tags that were deleted or moved')
          : t('Copies that became separate files'),
      isExpanded: one.isUnfolded,
    }),
  );
  const exporters = (['svg', 'png'] as const).map((format) => {
    const name = t('Export as {format}', { format: format.toUpperCase() });
    return button(format.toUpperCase(), () => exportGraph(state, format), { kind: 'icon', title: name, name });
  });
  return html`<div class="folds">${folds}</div>
    <div class="tools">
      ${iconButton(isAnyUnfolded ? 'fold' : 'unfold', isAnyUnfolded ? t('Collapse all') : t('Expand all'), () => (state.unfolded.value = isAnyUnfolded ? new Set() : 'all'))}
      ${iconButton('zoom-in', t('Zoom in'), () => graph.zoomBy(ZOOM_STEP))}
      ${iconButton('zoom-out', t('Zoom out'), () => graph.zoomBy(1 / ZOOM_STEP))}
      ${iconButton('screen-full', t('Fit'), () => graph.fit())}${exporters}
    </div>`;
}

function treeSection(state: LineageState): TemplateResult {
  const { showsTree, showsLegend } = state.page.choices.value;
  const { scroller, tooltip } = state.views.graph;
  const title = [
    icon(showsTree ? 'chevron-down' : 'chevron-right'),
    state.model.value.isProject ? t('Branches') : t('Copy-ID tree'),
  ];
  return html`<section class="graph-section">
    <div class="row heading">
      <h2>
        ${button(title, () => state.page.choose({ showsTree: !showsTree }), { kind: 'folder', isExpanded: showsTree })}
      </h2>
      ${when(showsTree, () => treeTools(state))}
    </div>
    <div class="help" ?hidden=${!showsLegend}>
      ${guard([], legend)}
      <p id="graph-keys">${GRAPH_KEYS}</p>
      <p id="list-keys">${LIST_KEYS}</p>
    </div>
    ${when(showsTree, () => [scroller, tooltip])}
  </section>`;
}

function rowsSection(state: LineageState): TemplateResult {
  const [{ choose }, { tab, allBranches }, { shown, total }] = [state.page, state.filters.value, state.counts.value];
  const [all, some] =
    tab === 'changes'
      ? [
          t('{count, plural, one {# change} other {# changes}}', { count: total }),
          t('{shown} of {count, plural, one {# change} other {# changes}}', { shown, count: total }),
        ]
      : [
          t('{count, plural, one {# row} other {# rows}}', { count: total }),
          t('{shown} of {count, plural, one {# row} other {# rows}}', { shown, count: total }),
        ];
  const problem = state.search.result.problem.value;
  const tabs = TABS.map(([key, labels]) =>
    button(labels[state.model.value.isProject ? 'project' : 'file'], () => choose({ tab: key }), {
      kind: 'tab',
      isPressed: key === tab,
    }),
  );
  const reach = html`<span class="choice" role="group" aria-label=${t('Changes to list')}>
    ${button(t('This branch'), () => choose({ allBranches: false }), { kind: 'toggle', isPressed: !allBranches, title: t('Includes its history from before it was branched') })}
    ${button(t('All branches'), () => choose({ allBranches: true }), { kind: 'toggle', isPressed: allBranches })}
  </span>`;
  const empty =
    problem ??
    (tab !== 'changes'
      ? t('No row matches.')
      : allBranches
        ? t('No change matches.')
        : t('No change matches on this branch. Try All branches.'));
  return html`<section class="rows-section" @keydown=${({ key }: KeyboardEvent) => key === 'Escape' && deselect(state)}>
    <div class="row heading">
      ${tabs}
      <span class="count quiet" role="status">${shown === total ? all : some}</span>
      ${when(tab === 'changes', () => reach)}
    </div>
    ${shown > 0 && problem === undefined ? state.views.rows.grid : html`<p class="empty quiet">${empty}</p>`}
  </section>`;
}

/** What comes late stands below the rows, so that it never moves them under the pointer. */
export function lineageBody(state: LineageState, view?: LineageView): Part {
  const { edges, exporting, log, page } = state;
  return [
    filterBar(state),
    view && page.choices.value.showsIdentities ? identityList(view.lineage.identity) : nothing,
    treeSection(state),
    rowsSection(state),
    html`<div class="status">
      ${searchNote(state.search)}${guessNotices(state)}${shareNotices(state)}
      ${progressOf(edges, t('Fetching merges from the server. Until that finishes, the first release shown for a change may be wrong.'), t('Merges are not shown.'))}
      ${warningsOf(edges.value.value)}${warningsOf({ warnings: log.value.warnings.value })}${progressOf(exporting, t('Exporting…'))}
    </div>`,
  ];
}
