// For the rows and the graph, which are drawn by hand. All else is a template.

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

export function iconElement(name: string): HTMLElement {
  return element('span', { class: `codicon codicon-${name}`, 'aria-hidden': true });
}

export const announcer = element('div', { class: 'unseen', 'aria-live': 'polite' });

/** Says something to screen readers. */
export function announce(message: string): void {
  announcer.textContent = message;
}

/** Lets the browser take input and draw, between two pieces of work. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

const FRAME_BUDGET_MS = 20;
let drawnFrame = -1;

/** Runs `draw` at most once for each frame. Where another drawing has used up the frame, it takes the next. */
export function oncePerFrame(draw: () => void): () => void {
  let isRequested = false;
  function inFrame(frame: number, mayWait: boolean): void {
    if (mayWait && frame === drawnFrame && performance.now() - frame > FRAME_BUDGET_MS)
      return void requestAnimationFrame((next) => inFrame(next, false));
    drawnFrame = frame;
    isRequested = false;
    draw();
  }
  return () => {
    if (isRequested) return;
    isRequested = true;
    requestAnimationFrame((frame) => inFrame(frame, true));
  };
}
