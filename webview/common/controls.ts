import type { Signal } from '@preact/signals-core';
import { html, nothing, type TemplateResult } from 'lit-html';
import { t } from '../../src/common/language';
import { withoutFlags } from '../../src/common/wording';

/** Strings go into a template as text, never as markup. */
export type Part = TemplateResult | Node | string | typeof nothing | readonly Part[];

/** What a control has besides its label. */
interface Extras {
  readonly kind?: string;
  readonly title?: string;
  readonly name?: string;
  readonly isPressed?: boolean;
  readonly isExpanded?: boolean;
  readonly isDisabled?: boolean;
}

const FIRST_ROWS = 8;

export function when(condition: unknown, part: () => Part): Part {
  return condition ? part() : nothing;
}

export function icon(name: string): TemplateResult {
  return html`<span class="codicon codicon-${name}" aria-hidden="true"></span>`;
}

export function button(
  label: Part,
  onClick: (event: MouseEvent) => void,
  { kind = 'action', title, name, isPressed, isExpanded, isDisabled }: Extras = {},
): TemplateResult {
  // prettier-ignore
  return html`<button type="button" class=${kind} title=${title ?? nothing} aria-label=${name ?? nothing}
    aria-pressed=${isPressed ?? nothing} aria-expanded=${isExpanded ?? nothing} aria-disabled=${isDisabled ?? nothing}
    @click=${onClick}>${label}</button>`;
}

export function link(label: Part, onClick: (event: MouseEvent) => void, extras: Extras = {}): TemplateResult {
  return button(label, onClick, { kind: 'link', ...extras });
}

export function iconButton(
  symbol: string,
  name: string,
  onClick: (event: MouseEvent) => void,
  extras: Extras = {},
): TemplateResult {
  return button(icon(symbol), onClick, { kind: 'icon', title: name, name, ...extras });
}

export function notice(kind: 'info' | 'warning', message: string, ...actions: Part[]): TemplateResult {
  return html`<div class="notice ${kind}">${icon(kind)}<span>${withoutFlags(message)}</span>${actions}</div>`;
}

export function waiting(message: string): TemplateResult {
  return html`<p class="waiting" role="status">${icon('loading codicon-modifier-spin')}${message}</p>`;
}

/** The first few of some items, until `isWhole` is set by its link. */
export function shortList<Item>(
  items: readonly Item[],
  draw: (item: Item) => Part,
  isWhole: Signal<boolean>,
  first = FIRST_ROWS,
): TemplateResult {
  const isCut = !isWhole.value && items.length > first + 1;
  function showAll({ currentTarget }: MouseEvent): void {
    const list = (currentTarget as Element).closest('ul');
    isWhole.value = true;
    list?.children[first]?.querySelector('button')?.focus();
  }
  return html`<ul class="plain-list">
    ${(isCut ? items.slice(0, first) : items).map((item) => html`<li>${draw(item)}</li>`)}
    ${when(isCut, () => html`<li>${link(t('Show all {count, number}', { count: items.length }), showAll)}</li>`)}
  </ul>`;
}

/** A box whose Down key leads to the results. */
export function searchBox(label: string, text: Signal<string>, onDown: () => void, help?: string): TemplateResult {
  function onKey(event: KeyboardEvent): void {
    if (event.key !== 'ArrowDown' || event.isComposing) return;
    event.preventDefault();
    onDown();
  }
  // What an input method has not finished is no search yet.
  function onInput(event: InputEvent | CompositionEvent): void {
    if (!('isComposing' in event && event.isComposing)) text.value = (event.target as HTMLInputElement).value;
  }
  return html`<input
    type="search"
    maxlength="1000"
    placeholder=${label}
    aria-label=${label}
    title=${help ? `${label}\n${help}` : label}
    .value=${text.value}
    @input=${onInput}
    @compositionend=${onInput}
    @keydown=${onKey}
  />`;
}
