import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { t } from '../../src/common/language';
import { firstLine, minuteText, pathLabel } from '../../src/common/wording';
import type { PanelState } from '../../src/protocol';
import type { LogRow } from '../../src/results/log';
import { iconButton, link, notice, type Part, shortList, waiting } from '../common/controls';
import { announcer } from '../common/dom';
import { remedyButtons } from '../common/host-controls';
import { tell } from '../host';
import { detailsPane } from '../lineage/details-template';
import { story } from '../lineage/header-template';
import { lineageBody } from '../lineage/lineage-template';
import { projectPages } from '../project/project-template';
import { whoHasPage } from '../who-has/who-has-template';
import { PageState } from './page-state';

const EARLY_ROWS = 100;

function headingOf({ view, title }: PanelState): string {
  if (view.kind === 'change') return t('Who has {title}', { title });
  if (view.kind !== 'lineage') return title;
  const path = pathLabel(view.lineage.identity.path);
  return view.isProject ? t('The project around {path}', { path }) : path;
}

/** A saved answer shows at once, and is corrected when the server has newer commits. */
function asOf({ view }: PanelState): Part {
  const status = view.kind === 'lineage' ? view.lineage.identity.repository : view.kind === 'change' && view.repository;
  return status
    ? html`<span class="as-of quiet">${t('as of r{revision}', { revision: status.revision })}</span>`
    : nothing;
}

function toolbar(page: PageState): TemplateResult {
  const state = page.panel.value;
  const { follow } = page.choices.value;
  const heading = headingOf(state);
  const mode = follow
    ? t('Following the active editor. Click to pin this file.')
    : t('Pinned to this file. Click to follow the active editor.');
  return html`<header class="toolbar">
    ${iconButton('arrow-left', t('Back'), () => tell({ type: 'travel', step: -1 }), { isDisabled: !state.canGoBack })}
    ${iconButton('arrow-right', t('Forward'), () => tell({ type: 'travel', step: 1 }), { isDisabled: !state.canGoForward })}
    <h1 title=${heading}><bdi>${heading}</bdi></h1>
    ${asOf(state)}
    ${iconButton(follow ? 'sync' : 'pinned', t('Follow the active editor'), () => page.choose({ follow: !follow }), { isPressed: follow, title: mode })}
  </header>`;
}

/** A file's own changes, which need no index. */
function earlyChanges(page: PageState, rows: readonly LogRow[]): Part {
  function draw({ path, revision, date, author, message }: LogRow): Part {
    const open = (): void => tell({ type: 'comparePrevious', place: { path, revision } });
    return html`${link(`r${revision}`, open, { title: t('Show what r{revision} changed in {path}', { revision, path }) })}
      <span
        >${firstLine(message)} <span class="quiet">${[author, minuteText(date)].filter(Boolean).join(', ')}</span></span
      >`;
  }
  return html`${waiting(t('Branches, releases and the GUID will be shown once the history is indexed.'))}
    <section class="containment early">
      <h2>${t('{count, plural, one {# change} other {# changes}}', { count: rows.length })}</h2>
      ${shortList(rows, draw, page.showsAllEarlyRows, EARLY_ROWS)}
    </section>`;
}

function content(page: PageState): Part {
  const { view } = page.panel.value;
  const [lineage, project, whoHas] = [page.lineage.value, page.project.value, page.whoHas.value];
  if (view.kind === 'lineage' && lineage)
    return [story(view), project ? projectPages(project) : lineageBody(lineage, view)];
  if (view.kind === 'change' && whoHas) return whoHasPage(whoHas, view);
  if (view.kind === 'early') return earlyChanges(page, view.rows);
  if (view.kind === 'problem')
    return html`<div role="alert">${notice('warning', view.message, remedyButtons(view.remedies))}</div>`;
  return view.kind === 'waiting' ? waiting(view.message) : nothing;
}

export function pageTemplate(page: PageState): TemplateResult {
  const [lineage, project] = [page.lineage.value, page.project.value];
  const hasDetails = page.choices.value.showsDetails && !['Compare', 'Tickets'].includes(project?.page.value ?? '');
  return html`${toolbar(page)}
    <main>${keyed(page.panel.value.visit, content(page))}</main>
    ${lineage && hasDetails ? detailsPane(lineage, project?.offerMerge) : nothing}${announcer}`;
}
