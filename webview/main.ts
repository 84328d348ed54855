import { graphStyle, THEME_PALETTE } from '../src/graph/graph-style';
import { connect } from './host';
import { Page } from './page';

// The graph's style is code, because an exported file needs it in other colours.
const style = new CSSStyleSheet();
style.replaceSync(graphStyle(THEME_PALETTE));
document.adoptedStyleSheets = [style];

let page: Page | undefined;
connect((state) => (page ??= new Page(state)).show(state));
