import { messageOf } from '../src/common/errors';
import type { Location } from '../src/common/paths';
import { counted, pathLabel } from '../src/common/wording';
import type { LineageModel, Selection } from '../src/graph/lineage-model';
import type { ChangedPath, Containment, RevisionDetails } from '../src/results';
import { askWhoHas, containmentSection, shortList, unmergedSection } from './containment-view';
import { eventAt } from './descriptions';
import { button, element, fill, iconButton, link, notice, type Child } from './dom';
import { ask, tell } from './host';

export interface DetailsEvents {
  readonly onPick: (place: Location) => void;
  readonly onMark: () => void;
  readonly onClose: () => void;
  readonly onContainment: (containment: Containment) => void;
}

const MESSAGE_START = 160;

/** The selected revision, and what can be done with it. */
export class DetailsView {
  readonly pane = element('aside', { class: 'details', 'aria-label': 'Details', hidden: true });
  private readonly actions = element('div', { class: 'actions' });
  private shown?: { model: LineageModel; selection: Selection };

  constructor(private readonly events: DetailsEvents) {}

  show(model: LineageModel, selection: Selection | undefined, marked: Selection | undefined): void {
    this.pane.hidden = !selection;
    if (!selection) return void (this.shown = undefined);
    fill(this.actions, ...this.actionButtons(model, selection, marked));
    if (this.shown?.model === model && this.shown.selection === selection) return;
    const shown = (this.shown = { model, selection });

    const { stay, revision } = selection;
    const info = model.revision(revision);
    const whoHas = element('section', { class: 'containment' });
    const changes = element('section', { class: 'changes' });
    const date =
      info?.date && new Date(info.date).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
    fill(
      this.pane,
      element(
        'div',
        { class: 'row spread' },
        element('h2', {}, `${model.revisionName(revision)}: ${eventAt(model, selection)}`),
        iconButton('close', 'Close the details', this.events.onClose),
      ),
      element('p', { class: 'quiet' }, [info?.author, date].filter(Boolean).join(', ')),
      element('p', {}, element('code', {}, pathLabel(stay.path))),
      messageView(info?.message?.trim() ?? ''),
      this.actions,
      whoHas,
      element('section', {}, ...unmergedSection(model, selection, this.events.onPick)),
      changes,
    );
    this.pane.scrollTop = 0;
    if (revision > model.committedHead) return;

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
        const rows = containmentSection(containment, isChecking, model.committedHead, this.events.onPick);
        fill(whoHas, element('h3', {}, 'Who has this change'), ...rows);
        this.events.onContainment(containment);
      },
    ).catch(showFailure(whoHas));
  }

  private actionButtons(model: LineageModel, selection: Selection, marked: Selection | undefined): Child[] {
    const { stay, revision } = selection;
    if (revision > model.committedHead) return [];
    const place = model.placeOf(selection);
    const isMarked = marked?.stay === stay && marked.revision === revision;
    const isGone = !model.stays.some(
      (other) => other.relation === 'same' && other.lastRevision === null && other.branch === stay.branch,
    );
    const fileActions = [
      button('Open', () => tell({ type: 'open', place }), { class: 'action primary' }),
      button('Compare with Previous', () => tell({ type: 'comparePrevious', place })),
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
      ...(model.lineage.identity.kind === 'file' ? fileActions : []),
      stay.relation === 'same' &&
        isGone &&
        button('Restore', () => tell({ type: 'restore', place }), {
          title: 'Copy this revision into the working copy, with its GUID',
        }),
      stay.relation !== 'same' && button('Show Its Lineage', () => tell({ type: 'navigate', place })),
    ];
  }
}

/** A long message starts short, so that it does not push the buttons out of sight. */
function messageView(message: string): HTMLElement {
  const view = element('p', { class: 'message' });
  const start = /^(?:.*(?:\r?\n|$)){1,4}/u.exec([...message].slice(0, MESSAGE_START).join(''))?.[0].trimEnd() ?? '';
  if (message.length <= start.length + 40) return fill(view, message);
  const more = link('Show all', () => {
    view.tabIndex = -1;
    fill(view, message).focus();
  });
  return fill(view, `${start}… `, more);
}

/** The older side goes on the left. */
export function compare(model: LineageModel, one: Selection, other: Selection): void {
  const [left, right] = one.revision <= other.revision ? [one, other] : [other, one];
  tell({ type: 'compare', left: model.placeOf(left), right: model.placeOf(right) });
}

function changedPaths({ revision, changes, changeCount }: RevisionDetails, own: string): Child[] {
  const others = changes.filter(({ path }) => path !== own);
  if (others.length === 0) return [];
  const draw = ({ path, action }: ChangedPath): Child[] => [
    element('abbr', { class: 'sign', title: action }, action.charAt(0).toUpperCase()),
    link(pathLabel(path), () =>
      tell({ type: 'navigate', place: { path, revision: action === 'deleted' ? revision - 1 : revision } }),
    ),
  ];
  const unlisted = changeCount - changes.length;
  return [
    element('h3', {}, `Also changed in r${revision}`),
    shortList(others, draw),
    unlisted > 0 &&
      element('p', { class: 'quiet' }, `${counted(unlisted, 'more path')}: see "svn log -v -r${revision}".`),
  ];
}
