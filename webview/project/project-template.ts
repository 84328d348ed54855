import { html } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { PROJECT_PAGES } from '../../src/protocol';
import { button, type Part } from '../common/controls';
import { lineageBody } from '../lineage/lineage-template';
import { comparePage } from './compare-template';
import { ProjectState } from './project-state';
import { unmergedPage } from './unmerged-template';

export function projectPages(project: ProjectState): Part {
  const [page, unmerged, compared] = [project.page.value, project.unmerged.value, project.compare.value];
  const body =
    page === 'Unmerged' && unmerged
      ? unmergedPage(unmerged)
      : page === 'Compare' && compared
        ? comparePage(compared)
        : lineageBody(project.history);
  return html`<nav class="row pages" aria-label="Pages">
      ${PROJECT_PAGES.map((name) => button(name, () => project.open(name), { kind: 'tab', isPressed: name === page }))}
    </nav>
    ${keyed(page, body)}`;
}
