import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { ref } from 'lit-html/directives/ref.js';
import { phrase, t } from '../../src/common/language';
import { isWithin, type Location, nameOf, relativeTo, type RepoPath } from '../../src/common/paths';
import { branchLabel, firstLine, minuteText, pathLabel } from '../../src/common/wording';
import { ACTION_WORDS } from '../../src/words/files';
import { isSameSelection, type Selection } from '../../src/graph/lineage-model';
import type { LineageStay } from '../../src/results/identity';
import type { ChangedPath, RevisionDetails, TicketLink } from '../../src/results/log';
import type { UnmergedChanges } from '../../src/results/merging';
import { button, iconButton, link, type Part, shortList, when } from '../common/controls';
import { progressOf, commandBox } from '../common/host-controls';
import { linkedText } from '../common/messages';
import { tell } from '../host';
import { containmentList, containmentSummary, inUsefulOrder } from '../who-has/containment';
import { compare, showCommit, showDiff } from './actions';
import { DetailsState } from './details-state';
import { mark, pick } from './lineage-actions';
import { LineageState } from './lineage-state';

const MESSAGE_START = 160;
const FIRST_PATHS = 6;

/** A long message starts short, so that it does not push the buttons out of sight. */
function messageText(
  message: string,
  links: readonly TicketLink[] | undefined,
  { isWhole }: DetailsState,
): TemplateResult {
  const [from, to] = [message.length - message.trimStart().length, message.trimEnd().length];
  const start =
    /^(?:.*(?:\r?\n|$)){1,3}/u
      .exec([...message.slice(from, from + 2 * MESSAGE_START)].slice(0, MESSAGE_START).join(''))?.[0]
      .trimEnd() ?? '';
  const isCut = !isWhole.message.value && to - from > start.length + 40;
  function showAll({ currentTarget }: MouseEvent): void {
    (currentTarget as Element).closest('p')?.focus();
    isWhole.message.value = true;
  }
  const text = guard([message, links, isCut], () =>
    linkedText(message, links ?? [], from, isCut ? from + start.length : to),
  );
  // prettier-ignore
  return html`<p class="message" tabindex="-1">${text}${when(isCut, () => ['… ', link(t("Show all"), showAll)])}</p>`;
}

function actionButtons(state: LineageState, selection: Selection): Part {
  const [model, marked] = [state.model.value, state.marked.value];
  const { stay, revision } = selection;
  if (revision > model.committedHead) return nothing;
  const place = model.placeOf(selection);
  const isMarked = isSameSelection(marked, selection);
  const isGone = !model.stays.some(
    (other) => other.relation === 'same' && other.lastRevision === null && other.branch === stay.branch,
  );
  const commit = button(t('Whole Commit'), () => showCommit(model, selection), {
    title: t('The diff of every file in this revision (Shift+Enter)'),
  });
  const fileActions = (): Part => [
    when(stay.changes.includes(revision), () =>
      button(t('Diff'), () => showDiff(model, selection), {
        kind: 'action primary',
        title: t('What this revision did to the file (Enter)'),
      }),
    ),
    commit,
    button(t('Open'), () => tell({ type: 'open', place }), { title: t('The file as it was in this revision') }),
    button(t('Compare with Working File'), () => tell({ type: 'compareWorking', place })),
    marked && !isMarked
      ? button(t('Compare with r{revision}', { revision: marked.revision }), () => compare(model, marked, selection), {
          title: marked.stay.path,
        })
      : nothing,
    button(isMarked ? t('Selected for Compare') : t('Select for Compare'), () => mark(state), { isPressed: isMarked }),
  ];
  return [
    model.lineage.identity.kind === 'file' ? fileActions() : commit,
    when(stay.relation === 'same' && !model.isProject && isGone, () =>
      button(t('Restore'), () => tell({ type: 'restore', place }), {
        title: t('Copy this revision of the file into the working copy, with its history'),
      }),
    ),
    when(stay.relation !== 'same', () => button(t('Show Its Lineage'), () => tell({ type: 'navigate', place }))),
  ];
}

function changedPaths(
  { revision, changes, changeCount }: RevisionDetails,
  { path: own, branch }: LineageStay,
  { isWhole }: DetailsState,
): Part {
  function draw({ path, action, kind, was }: ChangedPath): Part {
    const place = was ?? { path, revision };
    const label = path !== branch && isWithin(path, branch) ? relativeTo(path, branch) : pathLabel(path);
    const open = (): void => tell({ type: action === 'deleted' ? 'open' : 'comparePrevious', place });
    return html`<abbr class="sign" title=${ACTION_WORDS[action]}>${action.charAt(0).toUpperCase()}</abbr>
      <span>${kind === 'dir' ? label : link(label, open, { title: t('Show the diff of {path}', { path }) })}</span>
      ${iconButton('type-hierarchy-sub', t('Show the lineage of {name}', { name: nameOf(path) || '/' }), () => tell({ type: 'navigate', place }))}`;
  }
  const unlisted = changeCount - changes.length;
  return html`${when(!changes.some(({ path }) => path === own), () => html`<p><code>${pathLabel(own)}</code></p>`)}
    <h3>${t('{count, plural, one {# path} other {# paths}} in this commit', { count: changeCount })}</h3>
    ${shortList(
      changes.toSorted((a, b) => Number(b.path === own) - Number(a.path === own)),
      draw,
      isWhole.paths,
      FIRST_PATHS,
    )}
    ${when(unlisted > 0, () => html`<p class="quiet">${t('To see {count, plural, one {# more path} other {# more paths}}, run "svn log -v -r{revision}".', { count: unlisted, revision })}</p>`)}`;
}

function lackSection(state: LineageState, { from, to, changes, commands }: UnmergedChanges): Part {
  const [source, target] = [branchLabel(from), branchLabel(to)];
  if (changes.length === 0)
    return html`<p>${t('{target} has every change to this path from {source}.', { target, source })}</p>`;
  const draw = (change: UnmergedChanges['changes'][number]): Part =>
    html`${link(`r${change.revision}`, () => pick(state, change))}
      <span
        >${firstLine(change.message)}${when(!change.checked, () => html`<span class="quiet"> ${t('(not checked)')}</span>`)}</span
      >`;
  return html`<p>
      ${t('{target} is missing {count, plural, one {# change} other {# changes}} from {source}:', { target, count: changes.length, source })}
    </p>
    ${shortList(changes, draw, state.details.isWhole.unmerged)}
    ${when(commands.length > 0, () => [html`<p class="quiet">${t('To merge, run this in a working copy of {target}:', { target })}</p>`, commandBox(commands)])}`;
}

/** The changes that the selected branch and another lack of each other. Of thousands of tags, only the releases are offered. */
function unmergedSection(state: LineageState, stay: LineageStay): Part {
  const [model, { details }] = [state.model.value, state];
  const isLive = (other: LineageStay): boolean =>
    other.lastRevision === null && other.relation === 'same' && other.firstRevision <= model.committedHead;
  const own = model.stays.find((other) => isLive(other) && other.branch === stay.branch);
  if (!own || stay.relation !== 'same' || !model.stays.some((other) => isLive(other) && other !== own)) return nothing;
  function options(): TemplateResult[] {
    const releases = model.lineage.releases && new Set(model.lineage.releases);
    const others = model.stays.filter(
      (other) =>
        isLive(other) && other !== own && (other.branchKind !== 'tag' || releases?.has(other.branch) !== false),
    );
    return inUsefulOrder(others).map(({ path, branch }) => html`<option value=${path}>${branchLabel(branch)}</option>`);
  }
  const onChange = ({ target }: Event): void =>
    details.holdAgainst({ path: own.path, revision: model.committedHead }, (target as HTMLSelectElement).value);
  // There may be hundreds, which would hold up the arrow keys in the list.
  const fill = (): boolean => (details.isWhole.branches.value = true);
  const picker = html`<select
    .value=${details.other.value}
    @change=${onChange}
    @focus=${fill}
    @mousedown=${fill}
    @keydown=${fill}
  >
    <option value="">${t('Choose a branch or tag')}</option>
    ${when(details.isWhole.branches.value, () => html`${guard([model, own], options)}`)}
  </select>`;
  return html`<section>
    <h3>${t('Unmerged changes')}</h3>
    <label class="between"
      >${phrase<Part>('Between {own} and {other}', { own: branchLabel(own.branch), other: picker })}</label
    >
    <div class="unmerged" aria-live="polite">
      ${progressOf(details.unmerged, t('Checking merges…'))}${details.unmerged.value.value?.map((side) => lackSection(state, side))}
    </div>
  </section>`;
}

/** Its place is kept free, so that a first click moves nothing from under a second. */
export function detailsPane(state: LineageState, onMerge?: (change: Selection, branch: RepoPath) => void): Part {
  const [model, selection, log, { details }] = [state.model.value, state.selection.value, state.log.value, state];
  const close = iconButton('close', t('Close the details'), () => {
    state.views.rows.grid.focus();
    state.page.choose({ showsDetails: false });
  });
  if (!selection)
    return html`<aside class="details" aria-label=${t('Details')}>
      <div class="row title">
        <span class="quiet">${t('Select a change to see its files, and which releases have it.')}</span>${close}
      </div>
    </aside>`;
  log.watch();
  const { stay, revision } = selection;
  const [info, commit, whoHas] = [model.revision(revision), details.commit.value.value, details.whoHas.value.value];
  const links = {
    head: model.committedHead,
    onPick: (place: Location) => pick(state, place),
    onMerge: (target: RepoPath) =>
      onMerge
        ? onMerge(selection, target)
        : tell({ type: 'merge', command: 'merge', revisions: [selection.revision], target }),
  };
  // Another revision's details start at their top. The elements stay, which spares making and styling them at each step.
  const atTop = guard([stay, revision], () => ref((pane) => requestAnimationFrame(() => pane?.scrollTo(0, 0))));
  return html`<aside class="details" aria-label=${t('Details')} ${atTop}>
    <div class="row title">
      <h2>${model.revisionName(revision)}: ${model.eventAt(selection)}</h2>
      <span class="quiet">${[info?.author, minuteText(info?.date)].filter(Boolean).join(', ')}</span>${close}
    </div>
    <div class="actions">${actionButtons(state, selection)}</div>
    ${messageText(info?.message ?? '', log.tickets[revision], details)}
    <section class="verdict">${containmentSummary(details.whoHas)}</section>
    <section class="changes">
      ${commit ? changedPaths(commit, stay, details) : progressOf(details.commit, t('Reading the commit…'))}
    </section>
    ${
      whoHas
        ? html`<section class="containment">
            <h3>${t('Who has this change')}</h3>
            ${containmentList(whoHas.rows, links, details.isWhole.whoHas)}
          </section>`
        : nothing
    }
    ${when(!model.isProject, () => unmergedSection(state, stay))}
  </aside>`;
}
