import { html, nothing } from 'lit-html';
import { t } from '../../src/common/language';
import { summariseComparison } from '../../src/words/comparison';
import { type AnswerTo, COMPARE_TABS, MOST_OPENED_FILES } from '../../src/protocol';
import { button, link, type Part, searchBox, shortList, when } from '../common/controls';
import { progressOf, copyButton, warningsOf } from '../common/host-controls';
import { tell } from '../host';
import { revisionRow } from '../who-has/who-has-template';
import { pairPicker } from './chosen-pair';
import { CompareState } from './compare-state';

const FIRST_COMMITS = 200;
const TAB_NAMES = { Files: t('Files'), Commits: t('Commits'), 'Release notes': t('Release notes') };

function files(state: CompareState): Part {
  const [comparison, diffs, { isLoading }] = [state.comparison.value.value, state.diffs.value, state.comparison];
  const opened = diffs.slice(0, MOST_OPENED_FILES);
  const label = opened.length < diffs.length ? t('Open the First {count}', { count: opened.length }) : t('Open All');
  const isOpen = !isLoading.value && comparison?.files.some(({ differs }) => !differs);
  const isEmpty = state.rows.value.length === 0;
  return html`<div class="filters" role="search">
      ${searchBox(t('Filter by path'), state.search, () => state.list.enter())}
      ${when(diffs.length > 0, () => button(label, () => tell({ type: 'openFiles', files: opened }), { title: t('Open all these files in one diff') }))}
    </div>
    <p class="summary" aria-live="polite">${comparison ? summariseComparison(comparison, state.pair.labelOf) : ''}</p>
    ${isEmpty ? when(comparison?.files.length, () => html`<p class="empty quiet">${t('No file matches.')}</p>`) : state.list.grid}
    <div class="plan">
      ${progressOf(state.comparison, comparison ? t('Checking which of them differ…') : t('Comparing…'))}
      ${when(!isLoading.value, () => warningsOf(comparison))}${when(isOpen, () => html`<p>${link(t('Compare their contents'), () => state.checkAll())}</p>`)}
    </div>`;
}

function commits(state: CompareState): Part {
  const [notes, [left, right]] = [state.notes.value.value, state.pair.places.value];
  const { labelOf } = state.pair;
  function shown({ count, mergedCount, markdown, revisions }: AnswerTo<'releaseNotes'>): Part {
    const isNotes = state.tab.value === 'Release notes';
    return html`<div class="row spread">
        <p class="summary">
          ${t('{right} has {count, plural, one {# revision} other {# revisions}} that {left} does not have.', { right: labelOf(right.path), count, left: labelOf(left.path) })}
          ${when(mergedCount > 0, () => t('{count, plural, one {# of them was} other {# of them were}} committed on another branch and merged in. The merge commits are counted too.', { count: mergedCount }))}
        </p>
        ${when(isNotes, () => html`<span class="row">Markdown ${copyButton(t('Copy the release notes'), markdown)}</span>`)}
      </div>
      <div class="between-list" tabindex="0" role="region" aria-label=${TAB_NAMES[state.tab.value]}>
        ${isNotes ? html`<pre class="notes">${markdown}</pre>` : shortList(revisions, revisionRow, state.showsAllCommits, FIRST_COMMITS)}
      </div>`;
  }
  return html`${notes ? shown(notes) : nothing}
    <div class="plan">
      ${progressOf(state.notes, notes ? t('Checking file contents…') : t('Reading mergeinfo…'))}${warningsOf(notes)}
      ${when(notes?.isByRecord && !state.notes.isLoading.value, () => html`<p>${link(t('Check file contents'), () => state.askForNotes(true))}</p>`)}
    </div>`;
}

export function comparePage(state: CompareState): Part {
  const tabs = COMPARE_TABS.map((name) =>
    button(TAB_NAMES[name], () => (state.tab.value = name), { kind: 'toggle', isPressed: name === state.tab.value }),
  );
  return html`<section class="rows-section">
    ${pairPicker(state.pair, [t('From'), t('To')])}
    <div class="choice" role="group" aria-label=${t('What to compare')}>${tabs}</div>
    ${state.tab.value === 'Files' ? files(state) : commits(state)}
  </section>`;
}
