import { html } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { t } from '../../src/common/language';
import { PROJECT_PAGES } from '../../src/protocol';
import { button, type Part } from '../common/controls';
import { lineageBody } from '../lineage/lineage-template';
import { ticketsPage } from '../tickets/tickets-template';
import { comparePage } from './compare-template';
import { ProjectState } from './project-state';
import { unmergedPage } from './unmerged-template';

const PAGE_NAMES = { History: t('History'), Tickets: t('Tickets'), Unmerged: t('Unmerged'), Compare: t('Compare') };

export function projectPages(project: ProjectState): Part {
  const page = project.page.value;
  const [tickets, unmerged, compared] = [project.tickets.value, project.unmerged.value, project.compare.value];
  const body = {
    History: () => lineageBody(project.history),
    Tickets: () => tickets && ticketsPage(tickets),
    Unmerged: () => unmerged && unmergedPage(unmerged),
    Compare: () => compared && comparePage(compared),
  }[page]();
  return html`<nav class="row pages" aria-label=${t('Pages')}>
      ${PROJECT_PAGES.map((name) => button(PAGE_NAMES[name], () => project.open(name), { kind: 'tab', isPressed: name === page }))}
    </nav>
    ${keyed(page, body)}`;
}
