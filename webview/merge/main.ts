import '../common/language';
import { effect } from '@preact/signals-core';
import { render } from 'lit-html';
import { connect, page } from './page-state';
import { pageTemplate } from './page-template';

let lastColumn: string | undefined;
let served = 0;
/** On a slow server, what was asked for may show long after the user has moved on by keyboard. */
let hasMovedOn = false;

const all = (selector: string): HTMLElement[] => [...document.querySelectorAll<HTMLElement>(selector)];

/** A heading, and never a button, so that a key which is held down starts nothing more. */
function headingOf(column: string | undefined): HTMLElement | undefined {
  const own = all('.merge-column').find(({ dataset }) => dataset.id === column);
  return own?.querySelector('h3') ?? all('h2, h1').at(0);
}

function placeFocus(): void {
  const { sought } = page.value ?? {};
  const asked = sought?.file
    ? all('.conflict').find(({ dataset }) => dataset.file === sought.file)
    : all('h2').length > 0 && headingOf(sought?.id);
  if (sought && sought.serial > served && asked) {
    served = sought.serial;
    if (hasMovedOn && document.activeElement !== document.body) return;
    if (document.hasFocus()) asked.focus();
    return asked.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }
  // The button that was pressed has gone.
  if (document.hasFocus() && document.activeElement === document.body)
    headingOf(lastColumn)?.focus({ preventScroll: true });
}

document.body.classList.add('merge-page');
document.addEventListener('focusin', ({ target }) => {
  lastColumn = (target as Element).closest<HTMLElement>('.merge-column')?.dataset.id;
});
document.addEventListener('keydown', ({ repeat }) => (hasMovedOn ||= !repeat));
for (const type of ['blur', 'click']) window.addEventListener(type, () => (hasMovedOn = false));
effect(() => {
  render(pageTemplate(page.value), document.body);
  placeFocus();
});
connect();
