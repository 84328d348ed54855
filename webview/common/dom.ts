export type Child = Node | string | false | null | undefined;
type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** Strings always go in as text, never as markup. */
export function fill<Parent extends Element>(parent: Parent, ...children: Child[]): Parent {
  const focused = parent.contains(document.activeElement)
    ? document.activeElement?.getAttribute('data-key')
    : undefined;
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
  // Redrawing a part must not throw a keyboard user back to the top of the page.
  if (focused) parent.querySelector<HTMLElement>(`[data-key="${CSS.escape(focused)}"]`)?.focus();
  return parent;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && (value !== false || name.startsWith('aria-'))) made.setAttribute(name, String(value));
  }
  made.append(...children.filter((child): child is Node | string => Boolean(child)));
  return made;
}

export function icon(name: string): HTMLElement {
  return element('span', { class: `codicon codicon-${name}`, 'aria-hidden': true });
}

export function button(label: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const made = element('button', { type: 'button', class: 'action', 'data-key': label, ...attributes }, label);
  made.addEventListener('click', onClick);
  return made;
}

export function link(label: string, onClick: () => void): HTMLButtonElement {
  return button(label, onClick, { class: 'link' });
}

export function iconButton(
  name: string,
  label: string,
  onClick: () => void,
  attributes: Attributes = {},
): HTMLButtonElement {
  return fill(button(label, onClick, { class: 'icon', title: label, 'aria-label': label, ...attributes }), icon(name));
}

export function notice(kind: 'info' | 'warning', message: string, ...actions: Child[]): HTMLElement {
  return element('div', { class: `notice ${kind}` }, icon(kind), element('span', {}, message), ...actions);
}

export function waiting(message: string): HTMLElement {
  return element('p', { class: 'waiting', role: 'status' }, icon('loading codicon-modifier-spin'), message);
}

export const announcer = element('div', { class: 'unseen', 'aria-live': 'polite' });

/** Says something to screen readers. */
export function announce(message: string): void {
  announcer.textContent = message;
}

/** Runs `draw` at most once for each frame. */
export function oncePerFrame(draw: () => void): () => void {
  let isRequested = false;
  return () => {
    if (isRequested) return;
    isRequested = true;
    requestAnimationFrame(() => {
      isRequested = false;
      draw();
    });
  };
}

const SLOW_MS = 400;

/** Shows in `place` what is being waited for, if that takes long enough to notice. */
export function whileWaiting<Answer>(place: HTMLElement, message: string, answer: Promise<Answer>): Promise<Answer> {
  const sign = waiting(message);
  const timer = setTimeout(() => place.append(sign), SLOW_MS);
  return answer.finally(() => {
    clearTimeout(timer);
    sign.remove();
  });
}
