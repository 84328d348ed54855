import { html } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { t } from '../../src/common/language';
import { TICKET_STATES } from '../../src/results/tickets';
import { isWanting, STATE_WORDS, summariseGrid, titleOf } from '../../src/words/tickets';
import { button, link, type Part, searchBox, when } from '../common/controls';
import { progressOf, warningsOf } from '../common/host-controls';
import { tell } from '../host';
import { optionsFor, sideOf } from '../project/chosen-pair';
import { STATE_SIGNS } from './ticket-rows';
import type { TicketsState } from './tickets-state';

const MOST_LINKED = 12;

function pickers({ source, branch, answer }: TicketsState): Part {
  const [model, stay] = [source.model.value, source.stayOf(source.sides.value[0])];
  const valueOf = ({ target }: Event): string => (target as HTMLSelectElement).value;
  function onSource(event: Event): void {
    const side = sideOf(model.stay(Number(valueOf(event))));
    source.sides.value = [side, side];
  }
  const options = answer.value.value?.branches.map(
    ({ path }) => html`<option value=${path} .selected=${path === branch.value}>${source.labelOf(path)}</option>`,
  );
  return html`<div class="pair">
    <label class="side"
      ><span class="label">${t('From')}</span>
      <select @change=${onSource}>
        ${guard([model, stay], () => optionsFor(model, stay))}
      </select></label
    >
    <label class="side"
      ><span class="label">${t('Into')}</span>
      <select @change=${(event: Event) => (branch.value = valueOf(event) || undefined)}>
        <option value="">${t('All release branches')}</option>
        ${options}
      </select></label
    >
  </div>`;
}

function explanation(state: TicketsState): Part {
  const { row, cell } = state.selected.value ?? {};
  if (!row || !cell)
    return when(
      state.rows.value.length > 0,
      () => html`<p class="quiet">${t('Select a cell to see the details, or to merge what is missing.')}</p>`,
    );
  const branch = state.source.labelOf(cell.branch);
  const commits = row.revisions.slice(0, MOST_LINKED).map((revision) =>
    link(`r${revision}`, () => tell({ type: 'openCommit', revision }), {
      title: t('Show all the changes in r{revision}', { revision }),
    }),
  );
  return html`<p><strong>${row.ticket}</strong> ${titleOf(row)}</p>
    <p class="reason" aria-live="polite">${cell.reason ?? `${branch}: ${STATE_WORDS[cell.state]}`}</p>
    ${when(state.reasons.problem.value, () => progressOf(state.reasons, ''))}
    <div class="row ticks">
      ${when(isWanting(cell), () => [button(t('Merge into {branch}…', { branch }), () => state.merge(), { kind: 'action primary' }), button(t('Block…'), () => state.merge('block'))])}
      ${commits}${when(row.revisions.length > MOST_LINKED, () => t('{count} more', { count: row.revisions.length - MOST_LINKED }))}
    </div>`;
}

export function ticketsPage(state: TicketsState): Part {
  const [grid, rows, { onlyWanting }] = [state.answer.value.value, state.rows.value, state];
  const isSettled = !state.answer.isLoading.value;
  const exporters = (['csv', 'md'] as const).map((format) => {
    const label = format === 'csv' ? 'CSV' : 'Markdown';
    const name = t('Export as {format}', { format: label });
    return button(label, () => state.export(format), { kind: 'icon', title: name, name });
  });
  const legend = TICKET_STATES.map(
    (one) =>
      html`<li class="state ${one}">
        <span class="mark" aria-hidden="true">${STATE_SIGNS[one]}</span>${STATE_WORDS[one]}
      </li>`,
  );
  const empty =
    grid?.rows.length === 0
      ? t(
          'No log message mentions a ticket such as PROJ-123 or #123. If your tickets look different, set the bugtraq:logregex property on the trunk.',
        )
      : t('No ticket matches.');
  return html`<section class="rows-section tickets">
    ${pickers(state)}
    <div class="filters" role="search">
      ${searchBox(t('Filter by ticket, subject or revision'), state.search, () => state.list.enter())}
      <div class="tools">
        ${button(t('Only missing'), () => (onlyWanting.value = !onlyWanting.value), { kind: 'toggle', isPressed: onlyWanting.value, title: t('Show only the tickets that are missing from a branch, in whole or in part') })}
        ${when(rows.length > 0, () => exporters)}
      </div>
    </div>
    <p class="summary" aria-live="polite">
      ${grid ? summariseGrid(grid, state.source.labelOf) : ''}
      ${when(grid && rows.length < grid.rows.length, () => html`<span class="quiet">${t('{count, number} shown.', { count: rows.length })}</span>`)}
    </p>
    ${
      rows.length > 0
        ? [
            state.list.grid,
            html`<ul class="legend quiet">
              ${legend}
            </ul>`,
          ]
        : when(grid, () => html`<p class="empty quiet">${empty}</p>`)
    }
    <section class="plan" aria-label=${t('Details')}>
      ${explanation(state)} ${progressOf(state.answer, t('Reading mergeinfo…'))}
      ${when(isSettled, () => warningsOf(grid))}
      ${when(isSettled && grid?.isByRecord, () => html`<p>${link(t('Check file contents'), () => state.checkTexts())}</p>`)}
    </section>
  </section>`;
}
