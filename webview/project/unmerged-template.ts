import { html } from 'lit-html';
import { t } from '../../src/common/language';
import {
  describeConflict,
  describeRefuted,
  describeTakenBack,
  introducePlan,
  isLacking,
  summarisePlan,
  summariseUnmerged,
} from '../../src/words/unmerged';
import type { ForeseenConflict } from '../../src/results/merging';
import { button, link, type Part, searchBox, shortList, when } from '../common/controls';
import { progressOf, commandBox, warningsOf } from '../common/host-controls';
import { SEARCH, searchNote } from '../lineage/lineage-template';
import { pairPicker } from './chosen-pair';
import { UnmergedState } from './unmerged-state';

function conflictRow(conflict: ForeseenConflict): Part {
  const isSure = conflict.kind === 'tree' && !conflict.isSvnOnly;
  return html`<span class="sign ${isSure ? 'missing' : ''}" aria-hidden="true">${isSure ? '✗' : '?'}</span>
    <div class="conflict">
      <code>${conflict.path || '.'}</code> <span class="quiet">${describeConflict(conflict)}</span>
    </div>`;
}

function planOf({ plan: answer, rows, showsAllConflicts }: UnmergedState): Part {
  const plan = answer.value.value;
  if (answer.isLoading.value || answer.problem.value) return progressOf(answer, t('Looking for conflicts…'));
  if (!plan)
    return when(
      rows.value.length > 0,
      () =>
        html`<p class="quiet">${t('Select revisions to merge or block them, or to get the svn command for that.')}</p>`,
    );
  return html`<p>${introducePlan(plan, plan.to.path)}</p>
    ${commandBox(plan.script)}
    <p class="summary">${summarisePlan(plan)}</p>
    ${shortList(plan.conflicts, conflictRow, showsAllConflicts)}${warningsOf(plan)}`;
}

export function unmergedPage(state: UnmergedState): Part {
  const [answer, rows, { size }] = [state.answer.value.value, state.rows.value, state.ticked.value];
  const lacking = rows.filter(isLacking).map(({ revision }) => revision);
  const total = answer?.revisions.length ?? 0;
  const notes = answer ? [...describeRefuted(answer), ...describeTakenBack(answer)] : [];
  const isSettled = !state.answer.isLoading.value;
  return html`<section class="rows-section">
    ${pairPicker(state.pair, [t('From'), t('Into')])}
    <div class="filters" role="search">
      ${searchBox(SEARCH.label, state.search.text, () => state.list.enter(), SEARCH.help)}
    </div>
    <p class="summary" aria-live="polite">${answer ? summariseUnmerged(answer, state.pair.labelOf) : ''}</p>
    <div class="row ticks">
      ${when(rows.length < total, () => html`<span class="quiet">${t('{shown} of {count, plural, one {# revision} other {# revisions}} match.', { shown: rows.length, count: total })}</span>`)}
      ${when(lacking.length > 0, () => link(t('Select all'), () => state.tick(lacking)))}
      ${when(size > 0, () => [button(t('Merge {count, plural, one {# Revision} other {# Revisions}}…', { count: size }), () => state.merge('merge'), { kind: 'action primary' }), button(t('Block…'), () => state.merge('block'))])}
      ${when(size > 0, () => link(t('Deselect {count, plural, one {# revision} other {# revisions}}', { count: size }), () => state.tick([])))}
    </div>
    ${when(rows.length > 0, () => state.list.grid)}
    <section class="plan" aria-label=${t('Merge')}>
      ${searchNote(state.search)}${notes.map((note) => html`<p class="quiet">${note}</p>`)}
      ${progressOf(state.answer, answer ? t('Checking file contents…') : t('Reading mergeinfo…'))}
      ${when(state.search.result.problem.value, () => progressOf(state.search.result, ''))}
      ${when(isSettled, () => warningsOf(answer))}
      ${when(isSettled && answer?.isByRecord, () => html`<p>${link(t('Check file contents'), () => state.checkTexts())}</p>`)}
      ${planOf(state)}
    </section>
  </section>`;
}
