import { html } from 'lit-html';
import { counted } from '../../src/common/wording';
import {
  describeConflict,
  describeRefuted,
  describeTakenBack,
  introducePlan,
  isLacking,
  summarisePlan,
  summariseUnmerged,
} from '../../src/descriptions';
import type { ForeseenConflict } from '../../src/results/merging';
import {
  button,
  commandBox,
  link,
  type Part,
  progressOf,
  searchBox,
  shortList,
  warningsOf,
  when,
} from '../common/controls';
import { SEARCH, searchNote } from '../lineage/lineage-template';
import { pairPicker } from './chosen-pair';
import { UnmergedState } from './unmerged-state';

function conflictRow(conflict: ForeseenConflict): Part {
  const isSure = conflict.kind === 'tree';
  return html`<span class="sign ${isSure ? 'missing' : ''}" aria-hidden="true">${isSure ? '✗' : '?'}</span>
    <div class="conflict">
      <code>${conflict.path || '.'}</code> <span class="quiet">${describeConflict(conflict)}</span>
    </div>`;
}

function planOf({ plan: answer, rows, showsAllConflicts }: UnmergedState): Part {
  const plan = answer.value.value;
  if (answer.isLoading.value || answer.problem.value) return progressOf(answer, 'Looking for conflicts…');
  if (!plan)
    return when(
      rows.value.length > 0,
      () => html`<p class="quiet">Tick revisions to merge or block them, or to get the svn command for that.</p>`,
    );
  return html`<p>${introducePlan(plan, plan.to.path)}</p>
    ${commandBox('the merge command', plan.script)}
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
    ${pairPicker(state.pair, ['From', 'Into'])}
    <div class="filters" role="search">
      ${searchBox(SEARCH.label, state.search.text, () => state.list.enter(), SEARCH.help)}
    </div>
    <p class="summary" aria-live="polite">${answer ? summariseUnmerged(answer) : ''}</p>
    <div class="row ticks">
      ${when(rows.length < total, () => html`<span class="quiet">${rows.length} of ${counted(total, 'revision')} match.</span>`)}
      ${when(lacking.length > 0, () => link('Tick all', () => state.tick(lacking)))}
      ${when(size > 0, () => [button(`Merge ${counted(size, 'Revision')}…`, () => state.merge('merge'), { kind: 'action primary' }), button('Block…', () => state.merge('block'))])}
      ${when(size > 0, () => link(`Untick ${counted(size, 'revision')}`, () => state.tick([])))}
    </div>
    ${when(rows.length > 0, () => state.list.grid)}
    <section class="plan" aria-label="Merge">
      ${searchNote(state.search)}${notes.map((note) => html`<p class="quiet">${note}</p>`)}
      ${progressOf(state.answer, answer ? 'Checking the texts…' : 'Reading the merge records…')}
      ${when(state.search.result.problem.value, () => progressOf(state.search.result, ''))}
      ${when(isSettled, () => warningsOf(answer))}
      ${when(isSettled && answer?.isByRecord, () => html`<p>${link('Check the texts too', () => state.checkTexts())}</p>`)}
      ${planOf(state)}
    </section>
  </section>`;
}
