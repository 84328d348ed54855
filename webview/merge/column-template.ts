import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import { t } from '../../src/common/language';
import { relativeTo } from '../../src/common/paths';
import { clauses, pathLabel, revisionList } from '../../src/common/wording';
import { ACTION_WORDS } from '../../src/words/files';
import {
  describeCommitList,
  describeMergedFile,
  describeMergeState,
  describeNeeds,
  describeRemaining,
  describeSentFile,
  isDoubtful,
  isReadyToCommit,
  revisionsOfMerge,
} from '../../src/words/merges';
import type { MergeColumn, Retry } from '../../src/merge-protocol';
import { icon, link, notice, type Part, shortList, waiting, when } from '../common/controls';
import { conflictTemplate } from './conflict-template';
import { action, commandNow, commitRequest, draftOf, isWhole, messageOf, tell } from './page-state';

const ICONS = {
  modified: 'diff-modified',
  added: 'diff-added',
  deleted: 'diff-removed',
  moved: 'diff-renamed',
  replaced: 'diff-added',
};
const FIRST_CONFLICTS = 20;

function fileTemplate(
  { id, outcome, stage }: MergeColumn,
  path: string,
  state: keyof typeof ICONS,
  words: string,
): TemplateResult {
  const name = relativeTo(path, outcome.target) || pathLabel(outcome.target);
  const isFolder = path === outcome.target || outcome.files.some((file) => file.path === path && file.kind === 'dir');
  return html`<span class="merged-file">
    ${icon(ICONS[state])}<span
      >${isFolder || stage === 'committed' ? name : action(name, () => ({ type: 'open file', id, path }), 'link')}
      <span class="quiet">${words}</span></span
    >
  </span>`;
}

function filesTemplate(column: MergeColumn): Part {
  const { id, outcome } = column;
  const files = outcome.files.filter(
    ({ path, reason }) => reason ?? !outcome.conflicts.some((one) => one.path === path),
  );
  return when(files.length > 0, () => [
    html`<h4>${t('Files')}</h4>`,
    shortList(
      files,
      (file) =>
        fileTemplate(
          column,
          file.path,
          file.action,
          clauses([ACTION_WORDS[file.action], describeMergedFile(file, outcome)]),
        ),
      isWhole(`files ${id}`),
    ),
  ]);
}

/** Exactly what is sent, with what the user has edited first. */
function commitTemplate(column: MergeColumn): Part {
  const { id, outcome, withLeftOut, doing } = column;
  const { files = [], editedBefore = [], editedSince = [], leftOut = [] } = outcome.toCommit ?? {};
  const isEdited = (path: string): number => Number(editedBefore.includes(path) || editedSince.includes(path));
  function wordsOf(file: (typeof files)[number]): string {
    const merged = outcome.files.find(({ path }) => path === file.path);
    return clauses([describeSentFile(file, outcome), merged && describeMergedFile(merged, outcome)]);
  }
  function setMessage(message: string | undefined): void {
    draftOf(id).value = message ?? outcome.message;
    tell({ type: 'message', id, message });
  }
  const sorted = files.toSorted((a, b) => isEdited(b.path) - isEdited(a.path));
  return html`<h4>${t('Files to commit:')}</h4>
    ${shortList(sorted, (file) => fileTemplate(column, file.path, file.state, wordsOf(file)), isWhole(`files ${id}`), Math.max(12, editedBefore.length + editedSince.length))}
    ${when(!doing && (leftOut.length > 0 || withLeftOut), () => html`<p>${action(withLeftOut ? t('Leave My Other Changes Out') : t('Include My Other Changes'), () => ({ type: 'toggle left out', id }), 'link')}</p>`)}
    <label class="message">
      <span>${t('Log message')}</span>
      <textarea
        rows="4"
        ?readonly=${Boolean(doing)}
        .value=${messageOf(column)}
        @input=${({ target }: InputEvent) => setMessage((target as HTMLTextAreaElement).value)}
      ></textarea>
    </label>
    ${when(!doing && messageOf(column) !== outcome.message, () => html`<p>${link(t('Reset the Message'), () => setMessage(undefined))}</p>`)}`;
}

function previewSteps({ id, outcome, tried = [] }: MergeColumn): Part {
  const { error, conflicts } = outcome;
  const retry = (label: string, how: Retry, isOffered: boolean, kind?: string): Part =>
    when(isOffered && !tried.includes(how), () => action(label, () => ({ type: 'try again', id, how }), kind));
  return [
    retry(t('Merge into My Edits'), 'into my edits', error?.facts?.reason === 'own edits in the way', 'action primary'),
    retry(t('Try Again'), 'as it is', error !== null),
    retry(
      t('Guess at Renames Made without svn'),
      'guessing renames',
      conflicts.some(({ kind }) => kind === 'tree'),
    ),
    retry(
      t('Ignore Whitespace'),
      'ignoring whitespace',
      conflicts.some(({ kind, isBinary }) => kind === 'text' && !isBinary),
    ),
  ];
}

function waitingSteps(column: MergeColumn): Part {
  const { id, outcome } = column;
  const { error, conflicts, remaining, isCheckout, mode } = outcome;
  const isCutOff = error?.code === 'interrupted' || error?.code === 'unconfirmed';
  const goesOn = isCutOff || (!error && conflicts.length === 0 && remaining.length > 0);
  const commit = isDoubtful(outcome, commandNow() !== '')
    ? commandNow()
      ? t('Test and Commit Anyway')
      : t('Commit Anyway')
    : commandNow()
      ? t('Test and Commit')
      : t('Commit');
  const undo = {
    merge: t('Undo Merge'),
    'back out': t('Undo Back-Out'),
    block: t('Undo Block'),
    unblock: t('Undo Unblock'),
  }[mode];
  return [
    when(isReadyToCommit(outcome), () => action(commit, () => commitRequest([column]), 'action primary')),
    when(goesOn, () =>
      action(
        error ? t('Finish the Merge') : t('Continue with {remaining}', { remaining: revisionsOfMerge(remaining) }),
        () => ({ type: 'go on', id }),
        'action primary',
      ),
    ),
    action(undo, () => ({ type: 'undo', id })),
    when(isCheckout, () => action(t('Open in a New Window'), () => ({ type: 'open window', id }), 'link')),
  ];
}

function needsTemplate({ id, stage, outcome, doing }: MergeColumn): Part {
  const cause = describeNeeds(outcome);
  if (cause === undefined) return nothing;
  const facts = { needs: revisionList(outcome.needs) };
  const offer =
    stage === 'foreseen'
      ? action(t('Merge {needs} Too', facts), () => ({ type: 'try again', id, how: 'with needs' }))
      : action(t('Undo, and Merge {needs} Too', facts), () => ({ type: 'redo with needs', id }));
  return notice('info', cause, doing ? nothing : offer);
}

function stateOf({ stage, outcome }: MergeColumn): string {
  const { revisions, conflicts } = outcome;
  if (stage === 'conflicts only' && conflicts.length === 0) return t('All conflicts are resolved.');
  if (stage === 'committed') return describeMergeState(outcome, false);
  return [describeMergeState(outcome, stage === 'foreseen'), revisions.length > 0 && revisionsOfMerge(revisions)]
    .filter(Boolean)
    .join(' · ');
}

export function columnTemplate(column: MergeColumn, all: readonly MergeColumn[]): TemplateResult {
  const { id, stage, outcome, doing, notes } = column;
  const { target, workingCopy, isCheckout, error, conflicts, warnings } = outcome;
  const isReady = stage === 'waiting' && isReadyToCommit(outcome);
  const hasTwin = all.filter((other) => other.outcome.target === target).length > 1;
  const place =
    workingCopy && !isCheckout ? (hasTwin ? t('in {folder}', { folder: workingCopy }) : t('in your working copy')) : '';
  const isOver = stage === 'committed' || (stage === 'conflicts only' && conflicts.length === 0);
  const steps = isOver
    ? action(t('Dismiss'), () => ({ type: 'dismiss', id }))
    : stage === 'foreseen'
      ? previewSteps(column)
      : when(stage === 'waiting', () => waitingSteps(column));
  const [whole, remaining] = [isWhole(`conflicts ${id}`), describeRemaining(outcome)];
  const shown = whole.value ? conflicts : conflicts.slice(0, FIRST_CONFLICTS);
  const tone = isOver ? 'done' : error || conflicts.length > 0 ? 'trouble' : '';
  return html`<section class="merge-column ${tone}" data-id=${id} aria-label="${pathLabel(target)} ${place}">
    <h3 tabindex="-1">
      ${icon('git-branch')}<span>${pathLabel(target)} <span class="quiet">${place}</span></span>
    </h3>
    <div role="status">
      ${doing ? waiting(doing) : html`<p class="state">${stateOf(column)}</p>`}
      ${error ? notice('warning', error.message) : nothing} ${notes.map(({ kind, message }) => notice(kind, message))}
    </div>
    ${warnings.map((warning) => notice('info', warning))}
    ${when(stage === 'waiting' && conflicts.length === 0, () => describeCommitList(outcome).map((line) => notice('warning', line)))}
    ${when(
      conflicts.length > 0,
      () =>
        html`<ul class="conflicts">
          ${repeat(
            shown,
            ({ path, kind }) => `${kind} ${path}`,
            (conflict) => conflictTemplate(column, conflict),
          )}
        </ul>`,
    )}
    ${when(shown.length < conflicts.length, () => link(t('Show all {count, number}', { count: conflicts.length }), () => (whole.value = true)))}
    ${needsTemplate(column)} ${remaining ? html`<p>${remaining}</p>` : nothing}
    ${isReady ? commitTemplate(column) : filesTemplate(column)}
    <div class="steps last">
      ${doing ? when(stage !== 'foreseen' || outcome.url, () => action(t('Cancel'), () => ({ type: 'cancel', id }))) : steps}
    </div>
  </section>`;
}
