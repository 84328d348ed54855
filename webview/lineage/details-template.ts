import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { keyed } from 'lit-html/directives/keyed.js';
import { minuteOf } from '../../src/common/dates';
import { isWithin, type Location, nameOf, relativeTo, type RepoPath } from '../../src/common/paths';
import { branchLabel, counted, firstLine, pathLabel } from '../../src/common/wording';
import { isSameSelection, type Selection } from '../../src/graph/lineage-model';
import type { LineageStay } from '../../src/results/identity';
import type { ChangedPath, RevisionDetails, TicketLink } from '../../src/results/log';
import type { UnmergedChanges } from '../../src/results/merging';
import { button, commandBox, iconButton, link, type Part, progressOf, shortList, when } from '../common/controls';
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
  return html`<p class="message" tabindex="-1">${text}${when(isCut, () => ['… ', link('Show all', showAll)])}</p>`;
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
  const commit = button('Whole Commit', () => showCommit(model, selection), {
    title: 'The diff of every file in this revision (Shift+Enter)',
  });
  const fileActions = (): Part => [
    when(stay.changes.includes(revision), () =>
      button('Diff', () => showDiff(model, selection), {
        kind: 'action primary',
        title: 'What this revision did to the file (Enter)',
      }),
    ),
    commit,
    button('Open', () => tell({ type: 'open', place }), { title: 'The file as it was in this revision' }),
    button('Compare with Working File', () => tell({ type: 'compareWorking', place })),
    marked && !isMarked
      ? button(`Compare with r${marked.revision}`, () => compare(model, marked, selection), { title: marked.stay.path })
      : nothing,
    button(isMarked ? 'Selected for Compare' : 'Select for Compare', () => mark(state), { isPressed: isMarked }),
  ];
  return [
    model.lineage.identity.kind === 'file' ? fileActions() : commit,
    when(stay.relation === 'same' && !model.isProject && isGone, () =>
      button('Restore', () => tell({ type: 'restore', place }), {
        title: 'Copy this revision into the working copy, with its GUID',
      }),
    ),
    when(stay.relation !== 'same', () => button('Show Its Lineage', () => tell({ type: 'navigate', place }))),
  ];
}

function changedPaths(
  { revision, changes, changeCount }: RevisionDetails,
  { path: own, branch }: LineageStay,
  { isWhole }: DetailsState,
): Part {
  function draw({ path, action, kind }: ChangedPath): Part {
    const place = { path, revision: action === 'deleted' ? revision - 1 : revision };
    const label = path !== branch && isWithin(path, branch) ? relativeTo(path, branch) : pathLabel(path);
    const open = (): void => tell({ type: action === 'deleted' ? 'open' : 'comparePrevious', place });
    return html`<abbr class="sign" title=${action}>${action.charAt(0).toUpperCase()}</abbr>
      <span>${kind === 'dir' ? label : link(label, open, { title: `Show the diff of ${path}` })}</span>
      ${iconButton('type-hierarchy-sub', `Show the lineage of ${nameOf(path) || '/'}`, () => tell({ type: 'navigate', place }))}`;
  }
  const unlisted = changeCount - changes.length;
  return html`${when(!changes.some(({ path }) => path === own), () => html`<p><code>${pathLabel(own)}</code></p>`)}
    <h3>${counted(changeCount, 'path')} in this commit</h3>
    ${shortList(
      changes.toSorted((a, b) => Number(b.path === own) - Number(a.path === own)),
      draw,
      isWhole.paths,
      FIRST_PATHS,
    )}
    ${when(unlisted > 0, () => html`<p class="quiet">${counted(unlisted, 'more path')}: see "svn log -v -r${revision}".</p>`)}`;
}

function lackSection(state: LineageState, { from, to, changes, commands }: UnmergedChanges): Part {
  const [source, target] = [branchLabel(from), branchLabel(to)];
  if (changes.length === 0) return html`<p>${target} has every change of ${source}.</p>`;
  const draw = (change: UnmergedChanges['changes'][number]): Part =>
    html`${link(`r${change.revision}`, () => pick(state, change))}
      <span
        >${firstLine(change.message)}${when(!change.checked, () => html`<span class="quiet"> (not checked)</span>`)}</span
      >`;
  return html`<p>${target} lacks ${counted(changes.length, 'change')} of ${source}:</p>
    ${shortList(changes, draw, state.details.isWhole.unmerged)}
    ${when(commands.length > 0, () => [html`<p class="quiet">To merge, run this in a working copy of ${target}:</p>`, commandBox('the merge command', commands)])}`;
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
  return html`<section>
    <h3>Unmerged changes</h3>
    <label class="between"
      >Between ${branchLabel(own.branch)} and
      <select .value=${details.other.value} @change=${onChange}>
        <option value="">Choose a branch or tag</option>
        ${guard([model, own], options)}
      </select>
    </label>
    <div class="unmerged" aria-live="polite">
      ${progressOf(details.unmerged, 'Checking merges…')}${details.unmerged.value.value?.map((side) => lackSection(state, side))}
    </div>
  </section>`;
}

/** Its place is kept free, so that a first click moves nothing from under a second. */
export function detailsPane(state: LineageState, onMerge?: (change: Selection, branch: RepoPath) => void): Part {
  const [model, selection, log, { details }] = [state.model.value, state.selection.value, state.log.value, state];
  const close = iconButton('close', 'Close the details', () => {
    state.views.rows.grid.focus();
    state.page.choose({ showsDetails: false });
  });
  if (!selection)
    return html`<aside class="details" aria-label="Details">
      <div class="row title">
        <span class="quiet">Select a change to see its files, and which releases have it.</span>${close}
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
  const pane = html`<aside class="details" aria-label="Details">
    <div class="row title">
      <h2>${model.revisionName(revision)}: ${model.eventAt(selection)}</h2>
      <span class="quiet">${[info?.author, minuteOf(info?.date)].filter(Boolean).join(', ')}</span>${close}
    </div>
    <div class="actions">${actionButtons(state, selection)}</div>
    ${messageText(info?.message ?? '', log.tickets[revision], details)}
    <section class="verdict">${containmentSummary(details.whoHas)}</section>
    <section class="changes">
      ${commit ? changedPaths(commit, stay, details) : progressOf(details.commit, 'Reading the commit…')}
    </section>
    ${
      whoHas
        ? html`<section class="containment">
            <h3>Who has this change</h3>
            ${containmentList(whoHas.rows, links, details.isWhole.whoHas)}
          </section>`
        : nothing
    }
    ${when(!model.isProject, () => unmergedSection(state, stay))}
  </aside>`;
  // Another revision's details start at their top.
  return html`${keyed(`${stay.id}:${revision}`, pane)}`;
}
