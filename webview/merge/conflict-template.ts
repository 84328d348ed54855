import { html, nothing, type TemplateResult } from 'lit-html';
import { t } from '../../src/common/language';
import { relativeTo } from '../../src/common/paths';
import { describeConflict, describeSides, labelOfChoice } from '../../src/words/conflicts';
import type { MergeColumn, MergePageRequest } from '../../src/merge-protocol';
import type { AdvisedConflict, Proposal } from '../../src/results/conflicts';
import type { MergeConflict } from '../../src/results/merging';
import { icon, link, type Part, waiting, when } from '../common/controls';
import { action, isWhole } from './page-state';

const FIRST_LINES = 40;

/** That of the conflicts which are still open. */
export function adviceIn({ advice = [], outcome }: MergeColumn): AdvisedConflict[] {
  return advice.filter((one) => outcome.conflicts.some(({ path, kind }) => path === one.path && kind === one.kind));
}

function proposalTemplate({ reason, diff, fingerprint }: Proposal): TemplateResult {
  const [lines, whole] = [diff.split('\n').slice(0, -1), isWhole(fingerprint)];
  const kinds: Partial<Record<string, string>> = { '+': 'added', '-': 'removed', '@': 'quiet' };
  const shown = whole.value ? lines : lines.slice(0, FIRST_LINES);
  return html`<div class="proposal">
    <p><strong>${t('Proposal')}</strong> ${reason}</p>
    ${
      lines.length === 0
        ? html`<p class="quiet">${t('The proposal keeps your version unchanged.')}</p>`
        : html`<div class="diff" role="group" tabindex="0" aria-label=${t('What the proposal changes in your version')}>
            ${shown.map((line) => html`<div class=${kinds[line[0] ?? ''] ?? ''}>${line}</div>`)}
          </div>`
    }
    ${when(shown.length < lines.length, () => link(t('Show all {count, number}', { count: lines.length }), () => (whole.value = true)))}
  </div>`;
}

function choicesTemplate(
  { id }: MergeColumn,
  conflict: MergeConflict,
  advice: AdvisedConflict | undefined,
  name: string,
): Part {
  const { path, kind, isBinary } = conflict;
  const { choices = [], proposal } = advice ?? {};
  const named = (label: string, request: MergePageRequest, isNext: boolean): TemplateResult =>
    action(label, () => request, isNext ? 'action primary' : 'action', `${label}: ${name}`);
  const buttons = choices.map((accept) => {
    const conflicts = [{ id, path, kind, fingerprint: proposal?.fingerprint }];
    return advice
      ? named(labelOfChoice(accept, advice), { type: 'resolve', choice: accept, conflicts }, accept === 'proposal')
      : nothing;
  });
  const editor = when(kind === 'text' && !isBinary, () =>
    named(t('Open the Merge Editor'), { type: 'open conflict', id, path, kind }, !proposal),
  );
  return html`<div class="steps">${proposal ? buttons[0] : nothing}${editor}${buttons.slice(proposal ? 1 : 0)}</div>`;
}

export function conflictTemplate(column: MergeColumn, conflict: MergeConflict): TemplateResult {
  const { id, stage, outcome, doing } = column;
  const { path, kind } = conflict;
  const advice = adviceIn(column).find((one) => one.path === path && one.kind === kind);
  const [name, sides, isForeseen] = [
    relativeTo(path, outcome.target) || '.',
    advice && describeSides(advice),
    stage === 'foreseen',
  ];
  return html`<li class="conflict" tabindex="-1" data-file=${advice?.file ?? nothing}>
    <p class="name">
      ${icon('warning')}${isForeseen && kind === 'text' ? action(name, () => ({ type: 'open conflict', id, path, kind }), 'link') : html`<strong>${name}</strong>`}
    </p>
    <p>${describeConflict(conflict)}</p>
    ${
      sides
        ? html`<dl>
            <dt>${t('Theirs')}</dt>
            <dd>${sides.theirs}</dd>
            <dt>${t('Mine')}</dt>
            <dd>${sides.mine}</dd>
          </dl>`
        : nothing
    }
    ${advice?.proposal ? proposalTemplate(advice.proposal) : nothing}
    ${when(!isForeseen && !doing, () => choicesTemplate(column, conflict, advice, name))}
    ${when(!isForeseen && !doing && !column.advice, () => waiting(t('Looking for a proposal')))}
  </li>`;
}
