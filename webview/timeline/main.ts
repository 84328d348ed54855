import '../common/language';
import { effect, signal } from '@preact/signals-core';
import { html, nothing, render } from 'lit-html';
import { phrase, t } from '../../src/common/language';
import { nameOf } from '../../src/common/paths';
import { firstLine, revisionLabel } from '../../src/common/wording';
import type { TimelineMessage, TimelinePosition, TimelineRequest, TimelineStep } from '../../src/timeline-protocol';
import { element } from '../common/dom';
import { Track } from './track';

const MOVES: Partial<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -1e9,
  End: 1e9,
};

const api = acquireVsCodeApi();
const tell = (request: TimelineRequest): void => api.postMessage(request);
const steps = signal<readonly TimelineStep[]>([]);
const position = signal<TimelinePosition>({ step: 0 });

const holder = element('div', {
  class: 'track',
  role: 'slider',
  tabindex: 0,
  'aria-label': t('Revision'),
  'aria-valuemin': 0,
  title: t('Ctrl+click a revision to compare it with the one that is shown.'),
});
const onOther = (type: 'go' | 'compare') => (step: number) => step !== position.value.step && tell({ type, step });
const track = new Track(holder, onOther('go'), onOther('compare'));
// The keys count wherever the focus is in this page.
document.addEventListener('keydown', (event) => {
  const by = MOVES[event.key];
  if (by === undefined || event.altKey) return;
  event.preventDefault();
  tell({ type: 'move', by });
});

const link = (label: string, request: TimelineRequest): unknown =>
  html`<button type="button" class="link" @click=${() => tell(request)}>${label}</button>`;

function lineRow({ line, only }: TimelinePosition, all: readonly TimelineStep[]): unknown {
  const [born, gone] = [all[line?.born ?? -1], all[line?.gone ?? -1]];
  return html`<div class="row">
    <span class="subject quiet">
      ${line && born ? phrase<unknown>('Line {number}: {birth} · {fate}', { number: line.number, birth: link(t('written in {revision}', { revision: revisionLabel(born) }), { type: 'go', step: line.born }), fate: gone ? link(t('changed or removed in {revision}', { revision: revisionLabel(gone) }), { type: 'go', step: line.gone }) : t('still there') }) : t('Drag, click or use the arrow keys.')}
    </span>
    ${only ? html`<span>${t('Showing only the {count, plural, one {# change} other {# changes}} to {lines}.', { count: only.steps.length, lines: only.label })}</span> ${link(t('Show All'), { type: 'all lines' })}` : nothing}
  </div>`;
}

document.body.classList.add('timeline');
effect(() => {
  const [all, now] = [steps.value, position.value];
  const step = all[now.step];
  if (!step) return void render(html`<p class="quiet">${t('Reading every version…')}</p>`, document.body);
  const summary = `${nameOf(step.path)} ${revisionLabel(step)}`;
  render(
    html`<div class="row">
        <strong>${summary}</strong><span class="subject">${firstLine(step.message)}</span>
        <span class="quiet">+${step.added} −${step.removed}</span
        >${link(t('Diff'), { type: 'diff' })}${link(t('Who Has It'), { type: 'who has' })}
      </div>
      ${holder}${lineRow(now, all)}`,
    document.body,
  );
  for (const [name, value] of Object.entries({
    max: all.length - 1,
    now: now.step,
    text: `${summary}: ${firstLine(step.message)}`,
  }))
    holder.setAttribute(`aria-value${name}`, String(value));
  track.show(all, now);
  if (document.hasFocus() && document.activeElement === document.body) holder.focus();
});

window.addEventListener('message', ({ data }: MessageEvent<TimelineMessage>) => {
  if (data.type === 'steps') steps.value = data.steps;
  else position.value = data.position;
});
window.addEventListener('focus', () => document.activeElement === document.body && holder.focus());
tell({ type: 'ready' });
