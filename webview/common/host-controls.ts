import { html, nothing, type TemplateResult } from 'lit-html';
import { t } from '../../src/common/language';
import { sentences } from '../../src/common/wording';
import { type Remedy, REMEDY_LABELS, type Staleness } from '../../src/protocol';
import { ask, tell } from '../host';
import type { Answer } from './answer';
import { button, iconButton, notice, type Part, waiting, when } from './controls';
import { announce } from './dom';

const COPIED_MS = 1200;

/** The wait for an answer, or its failure. */
export function progressOf(
  answer: Pick<Answer<unknown>, 'isLoading' | 'problem' | 'retry'>,
  wait: string,
  failure = '',
): Part {
  const { isLoading, problem } = answer;
  if (isLoading.value) return waiting(wait);
  return when(problem.value, () => notice('warning', sentences([failure, problem.value]), retryButton(answer)));
}

/** It first has the server tried again, which the engine does not do unasked once that has failed. */
function retryButton(answer: Pick<Answer<unknown>, 'retry'>): TemplateResult {
  const retry = (): void => answer.retry();
  return button(REMEDY_LABELS.retry, () => void ask({ type: 'remedy', remedy: 'retry' }).then(retry, retry));
}

export function remedyButtons(remedies: readonly Remedy[]): Part {
  return remedies.map((remedy) => button(REMEDY_LABELS[remedy], () => tell({ type: 'remedy', remedy })));
}

/** For a message whose next step is to change a setting. */
export function settingsButton(message: string): Part {
  return remedyButtons(/svnLineage\.\w/.test(message) ? ['settings'] : []);
}

export function warningsOf(answer: { readonly warnings: readonly string[] } | undefined): Part {
  return answer?.warnings.map((warning) => notice('warning', warning, settingsButton(warning))) ?? nothing;
}

export function stalenessNotice(staleness: Staleness | null): Part {
  return staleness ? notice('info', staleness.message, remedyButtons(staleness.remedies)) : nothing;
}

export function copyButton(label: string, text: string): TemplateResult {
  return iconButton('copy', label, ({ currentTarget }) => {
    tell({ type: 'copy', text });
    announce(t('Copied.'));
    const { classList } = (currentTarget as Element).firstElementChild ?? {};
    classList?.replace('codicon-copy', 'codicon-check');
    setTimeout(() => classList?.replace('codicon-check', 'codicon-copy'), COPIED_MS);
  });
}

export function commandBox(commands: readonly string[]): TemplateResult {
  const text = commands.join('\n');
  return html`<div class="command"><code>${text}</code>${copyButton(t('Copy the merge command'), text)}</div>`;
}
