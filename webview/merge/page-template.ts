import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import { t } from '../../src/common/language';
import { firstLine, pathLabel, revisionLabel } from '../../src/common/wording';
import { isDoubtful, isReadyToCommit, isWorthMerging } from '../../src/words/merges';
import type { MergeGroup, MergePageState } from '../../src/merge-protocol';
import { type Part, shortList, waiting, when } from '../common/controls';
import { columnTemplate } from './column-template';
import { adviceIn } from './conflict-template';
import { action, commandNow, commitRequest, isWhole, tell, testCommand } from './page-state';

const FIRST_CHANGES = 3;

function titleOf({ mode, source, columns }: MergeGroup): string {
  const facts = { source: pathLabel(source) };
  if (columns[0]?.stage === 'conflicts only') return t('Conflicts in your working copy');
  return {
    merge: t('Merge from {source}', facts),
    'back out': t('Back out changes of {source}', facts),
    block: t('Block changes of {source}', facts),
    unblock: t('Unblock changes of {source}', facts),
  }[mode];
}

function previewSteps({ mode, columns }: MergeGroup): Part {
  if (columns.some(({ doing }) => doing)) return nothing;
  const all = columns.filter(({ outcome }) => isWorthMerging(outcome));
  const clean = all.filter(({ outcome }) => outcome.conflicts.length === 0);
  const count = all.length;
  const label =
    mode === 'block'
      ? t('Block in {count, plural, one {# Branch} other {# Branches}}', { count })
      : mode === 'back out'
        ? t('Back Out of {count, plural, one {# Branch} other {# Branches}}', { count })
        : t('Merge into {count, plural, one {# Branch} other {# Branches}}', { count });
  return [
    when(count > 0, () => action(label, () => ({ type: 'run', ids: all.map(({ id }) => id) }), 'action primary')),
    when(clean.length > 0 && clean.length < count, () =>
      action(t('Only the {count} without Conflicts', { count: clean.length }), () => ({
        type: 'run',
        ids: clean.map(({ id }) => id),
      })),
    ),
    action(t('Close the Preview'), () => ({ type: 'close preview' })),
    html`<span class="quiet"
      >${t('This is a preview. Merging does not commit; you review and commit afterwards.')}</span
    >`,
  ];
}

function commandBox(): TemplateResult {
  function onInput({ target }: InputEvent): void {
    testCommand.value = (target as HTMLInputElement).value;
    tell({ type: 'test command', command: testCommand.value });
  }
  return html`<label class="test-command">
    <span>${t('Test before committing')}</span>
    <input
      type="text"
      spellcheck="false"
      placeholder=${t('A command, such as make check')}
      .value=${testCommand.value ?? commandNow()}
      @input=${onInput}
    />
  </label>`;
}

function waitingSteps({ columns }: MergeGroup): Part {
  const idle = columns.filter(({ doing }) => !doing);
  // A guess is taken one at a time, each with a look at its diff.
  const known = idle.flatMap((column) =>
    adviceIn(column).flatMap(({ path, kind, proposal }) =>
      proposal?.basis === 'resolved before' ? { id: column.id, path, kind, fingerprint: proposal.fingerprint } : [],
    ),
  );
  // One that has to be confirmed is committed only by its own button, which says so.
  const ready = idle.filter(
    (column) =>
      column.stage === 'waiting' && isReadyToCommit(column.outcome) && !isDoubtful(column.outcome, commandNow() !== ''),
  );
  const count = ready.length;
  const label = commandNow()
    ? t('Test and Commit All {count} Branches', { count })
    : t('Commit All {count} Branches', { count });
  return [
    when(
      columns.some(({ stage }) => stage === 'waiting'),
      commandBox,
    ),
    when(known.length > 1, () =>
      action(
        t('Resolve {count} Conflicts the Same Way', { count: known.length }),
        () => ({ type: 'resolve', choice: 'proposal', conflicts: known }),
        'action primary',
      ),
    ),
    when(count > 1, () => action(label, () => commitRequest(ready), known.length > 1 ? 'action' : 'action primary')),
  ];
}

function groupTemplate(group: MergeGroup): TemplateResult {
  const { key, repository, changes, changeCount, columns } = group;
  return html`<section class="merge-group" aria-label=${titleOf(group)}>
    <h2 tabindex="-1">${titleOf(group)}</h2>
    ${when(repository, () => html`<p class="quiet">${repository}</p>`)}
    ${when(changes.length > 0, () => shortList(changes, (info) => html`<span class="quiet">${revisionLabel(info)}</span> ${firstLine(info.message)}`, isWhole(key), FIRST_CHANGES))}
    ${when(changeCount > changes.length, () => html`<p class="quiet">${t('{count} more', { count: changeCount - changes.length })}</p>`)}
    <div class="steps">${columns[0]?.stage === 'foreseen' ? previewSteps(group) : waitingSteps(group)}</div>
    <div class="merge-columns">
      ${repeat(
        columns,
        ({ id }) => id,
        (column) => columnTemplate(column, columns),
      )}
    </div>
  </section>`;
}

export function pageTemplate(state: MergePageState | undefined): TemplateResult {
  const { groups = [], isReading = true } = state ?? {};
  return html`<main>
    <h1 class="unseen" tabindex="-1">${t('Merge')}</h1>
    ${repeat(groups, ({ key }) => key, groupTemplate)} ${when(isReading, () => waiting(t('Reading the working copy')))}
    ${when(
      groups.length === 0 && !isReading,
      () =>
        html`<p>${t('There are no uncommitted merges and no conflicts.')}</p>
          <div class="steps">${action(t('Merge…'), () => ({ type: 'start' }), 'action primary')}</div>`,
    )}
  </main>`;
}
