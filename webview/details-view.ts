import { messageOf } from '../src/common/errors';
import type { Location, RepoPath } from '../src/common/paths';
import { counted, pathLabel } from '../src/common/wording';
import { isSameSelection, type LineageModel, type Selection } from '../src/graph/lineage-model';
import type { ChangedPath, RevisionDetails, TicketLink, TicketLinks } from '../src/results/log';
import type { Containment } from '../src/results/verdicts';
import { compare, showCommit, showDiff } from './actions';
import { askWhoHas, containmentList, containmentSummary, shortList, unmergedSection } from './containment-view';
import { button, element, fill, iconButton, link, notice, type Child } from './dom';
import { ask, tell } from './host';
import { linkedText } from './messages';

export interface DetailsEvents {
  readonly onPick: (place: Location) => void;
  readonly onMark: () => void;
  readonly onMerge: (branch: RepoPath) => void;
  readonly onClose: () => void;
  readonly onContainment: (containment: Containment) => void;
}

const MESSAGE_START = 160;
const FIRST_PATHS = 6;

/** The selected revision, and what can be done with it. */
export class DetailsView {
  readonly pane = element('aside', { class: 'details', 'aria-label': 'Details', hidden: true });
  private readonly actions = element('div', { class: 'actions' });
  private readonly message = element('p', { class: 'message' });
  private shown?: { model: LineageModel; selection: Selection; hasInfo: boolean; links?: readonly TicketLink[] };

  constructor(private readonly events: DetailsEvents) {}

  show(
    model: LineageModel,
    selection: Selection | undefined,
    marked: Selection | undefined,
    tickets: TicketLinks['links'],
  ): void {
    this.pane.hidden = !selection;
    if (!selection) return void (this.shown = undefined);
    const { stay, revision } = selection;
    const info = model.revision(revision);
    const hasInfo = info !== undefined;
    const isSame =
      this.shown?.model === model && this.shown.hasInfo === hasInfo && isSameSelection(this.shown.selection, selection);
    fill(this.actions, ...this.actionButtons(model, selection, marked));
    if (!isSame || this.shown?.links !== tickets[revision])
      showMessage(this.message, info?.message ?? '', tickets[revision] ?? []);
    if (isSame && this.shown) return void (this.shown.links = tickets[revision]);
    const shown = (this.shown = { model, selection, hasInfo, links: tickets[revision] });

    const verdict = element('section', { class: 'verdict' });
    const whoHas = element('section', { class: 'containment' });
    const changes = element('section', { class: 'changes' });
    const date =
      info?.date && new Date(info.date).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
    fill(
      this.pane,
      element(
        'div',
        { class: 'row title' },
        element('h2', {}, `${model.revisionName(revision)}: ${model.eventAt(selection)}`),
        element('span', { class: 'quiet' }, [info?.author, date].filter(Boolean).join(', ')),
        iconButton('close', 'Close the details', this.events.onClose),
      ),
      this.message,
      verdict,
      this.actions,
      changes,
      whoHas,
      !model.isProject && element('section', {}, ...unmergedSection(model, selection, this.events.onPick)),
    );
    this.pane.scrollTop = 0;
    if (revision > model.committedHead || !hasInfo) return;

    const showFailure = (part: HTMLElement) => (error: unknown) => part.append(notice('warning', messageOf(error)));
    ask({ type: 'details', revision }).then(
      (details) => fill(changes, ...changedPaths(details, stay.path)),
      showFailure(changes),
    );
    const isDeletion = revision > model.through(stay) && stay.ended === 'deleted';
    if (!stay.changes.includes(revision) && !isDeletion) return;
    askWhoHas(
      { place: model.placeOf(selection), revision },
      () => this.shown === shown,
      (containment, isChecking) => {
        fill(verdict, ...containmentSummary(containment, isChecking));
        fill(
          whoHas,
          element('h3', {}, 'Who has this change'),
          containmentList(containment, model.committedHead, {
            onPick: this.events.onPick,
            onMerge: model.isProject ? this.events.onMerge : undefined,
          }),
        );
        this.events.onContainment(containment);
      },
    ).catch(showFailure(verdict));
  }

  private actionButtons(model: LineageModel, selection: Selection, marked: Selection | undefined): Child[] {
    const { stay, revision } = selection;
    if (revision > model.committedHead) return [];
    const place = model.placeOf(selection);
    const isMarked = isSameSelection(marked, selection);
    const isGone = !model.stays.some(
      (other) => other.relation === 'same' && other.lastRevision === null && other.branch === stay.branch,
    );
    const isChange = stay.changes.includes(revision);
    const commit = button('Whole Commit', () => showCommit(model, selection), {
      title: 'The diff of every file in this revision (Shift+Enter)',
    });
    const fileActions = [
      isChange &&
        button('Diff', () => showDiff(model, selection), {
          class: 'action primary',
          title: 'What this revision did to the file (Enter)',
        }),
      commit,
      button('Open', () => tell({ type: 'open', place }), { title: 'The file as it was in this revision' }),
      button('Compare with Working File', () => tell({ type: 'compareWorking', place })),
      marked &&
        !isMarked &&
        button(`Compare with r${marked.revision}`, () => compare(model, marked, selection), {
          title: marked.stay.path,
        }),
      button(isMarked ? 'Selected for Compare' : 'Select for Compare', this.events.onMark, {
        'data-key': 'mark',
        'aria-pressed': isMarked,
      }),
    ];
    return [
      ...(model.lineage.identity.kind === 'file' ? fileActions : [commit]),
      stay.relation === 'same' &&
        !model.isProject &&
        isGone &&
        button('Restore', () => tell({ type: 'restore', place }), {
          title: 'Copy this revision into the working copy, with its GUID',
        }),
      stay.relation !== 'same' && button('Show Its Lineage', () => tell({ type: 'navigate', place })),
    ];
  }
}

/** A long message starts short, so that it does not push the buttons out of sight. */
function showMessage(view: HTMLElement, message: string, links: readonly TicketLink[]): void {
  const [from, to] = [message.length - message.trimStart().length, message.trimEnd().length];
  const start =
    /^(?:.*(?:\r?\n|$)){1,3}/u
      .exec([...message.slice(from, from + 2 * MESSAGE_START)].slice(0, MESSAGE_START).join(''))?.[0]
      .trimEnd() ?? '';
  const whole = (): HTMLElement => fill(view, ...linkedText(message, links, from, to));
  if (to - from <= start.length + 40) return void whole();
  const more = link('Show all', () => {
    view.tabIndex = -1;
    whole().focus();
  });
  fill(view, ...linkedText(message, links, from, from + start.length), '… ', more);
}

function changedPaths({ revision, changes, changeCount }: RevisionDetails, own: string): Child[] {
  const ownFirst = changes.toSorted((a, b) => Number(b.path === own) - Number(a.path === own));
  const draw = ({ path, action }: ChangedPath): Child[] => [
    element('abbr', { class: 'sign', title: action }, action.charAt(0).toUpperCase()),
    link(pathLabel(path), () =>
      tell({ type: 'navigate', place: { path, revision: action === 'deleted' ? revision - 1 : revision } }),
    ),
  ];
  const unlisted = changeCount - changes.length;
  return [
    !changes.some(({ path }) => path === own) && element('p', {}, element('code', {}, pathLabel(own))),
    element('h3', {}, `${counted(changeCount, 'path')} in this commit`),
    shortList(ownFirst, draw, FIRST_PATHS),
    unlisted > 0 &&
      element('p', { class: 'quiet' }, `${counted(unlisted, 'more path')}: see "svn log -v -r${revision}".`),
  ];
}
