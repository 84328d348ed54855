import './common/language';
import { effect } from '@preact/signals-core';
import { render } from 'lit-html';
import { graphStyle, THEME_PALETTE } from '../src/graph/graph-style';
import type { PanelState } from '../src/protocol';
import { connect, tell } from './host';
import { PageState } from './page/page-state';
import { pageTemplate } from './page/page-template';

// The graph's style is code, because an exported file needs it in other colours.
const style = new CSSStyleSheet();
style.replaceSync(graphStyle(THEME_PALETTE));
document.adoptedStyleSheets = [style];

/** The editor would also take these keys, for its own Go Back and Find. */
function onKey(event: KeyboardEvent): void {
  const isTravel = event.altKey && (event.key === 'ArrowLeft' || event.key === 'ArrowRight');
  const isFind =
    (event.ctrlKey || event.metaKey) && !event.shiftKey && !event.altKey && event.key.toLowerCase() === 'f';
  const search = isFind ? document.querySelector<HTMLInputElement>('input[type=search]') : null;
  if (!isTravel && !search) return;
  event.stopPropagation();
  event.preventDefault();
  search?.focus();
  search?.select();
  if (isTravel) tell({ type: 'travel', step: event.key === 'ArrowLeft' ? -1 : 1 });
}

function start(first: PanelState): PageState {
  const state = new PageState(first);
  state.show(first);
  effect(() => {
    if (!state.isPreparing.value) render(pageTemplate(state), document.body);
  });
  document.addEventListener('keydown', onKey);
  return state;
}

let page: PageState | undefined;
connect((state) => (page ? page.show(state) : (page = start(state))));
