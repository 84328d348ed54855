import { messageOf } from '../src/common/errors';
import { pathLabel, withoutFlags } from '../src/common/wording';
import { LineageModel } from '../src/graph/lineage-model';
import type { Choices, PanelState, View } from '../src/protocol';
import { changeView } from './change-view';
import { announcer, element, fill, iconButton, notice, waiting, whileWaiting } from './dom';
import { earlyView } from './early-view';
import { Explorer } from './explorer';
import { FilterBar } from './filters';
import { guessSection, identityList, linesNotice, remedyButtons, shareSection } from './header';
import { ask, tell } from './host';
import { ProjectPages } from './project/project-pages';

type LineageView = Extract<View, { kind: 'lineage' }>;

const FOR_CHANGES: Partial<Choices> = { allBranches: false, tab: 'changes', text: '' };
const FOR_PROJECT: Partial<Choices> = { allBranches: true, tab: 'changes', sortBy: 'path', descending: true };

/** The whole panel. After the first state, the user's choices are changed here and only reported to the host. */
export class Page {
  private readonly toolbar = element('header', { class: 'toolbar' });
  private readonly main = element('main');
  private readonly summary = element('section', { class: 'identity', 'aria-label': 'Story' });
  private readonly shares = element('div', { class: 'shares' });
  private readonly guesses = element('div', { class: 'guesses' });
  private readonly identities = element('section', { 'aria-label': 'Identities' });
  private saved: Choices;
  /** What the command that opened the panel asks for. It is not remembered. */
  private asked: Partial<Choices> = {};
  private wasProject = false;
  private shown?: { visit: number; explorer: Explorer; pages?: ProjectPages; filters: FilterBar; lineage: string };

  constructor(private state: PanelState) {
    this.saved = state.choices;
    document.body.append(this.toolbar, this.main, announcer);
    document.addEventListener('keydown', (event) => {
      if (event.altKey && (event.key === 'ArrowLeft' || event.key === 'ArrowRight')) {
        // The editor would also take it for its own Go Back.
        event.stopPropagation();
        event.preventDefault();
        tell({ type: 'travel', step: event.key === 'ArrowLeft' ? -1 : 1 });
      }
    });
  }

  show(state: PanelState): void {
    this.state = state;
    const { view, visit } = state;
    this.drawToolbar();
    if (this.shown && (view.kind !== 'lineage' || visit !== this.shown.visit)) {
      this.shown.explorer.dispose();
      this.shown.pages?.dispose();
      this.shown.explorer.details.pane.remove();
      this.shown = undefined;
    }
    if (view.kind === 'lineage') this.showLineage(view);
    else if (view.kind === 'change') fill(this.main, ...changeView(view));
    else if (view.kind === 'early') fill(this.main, ...earlyView(view));
    else if (view.kind === 'waiting') fill(this.main, waiting(view.message));
    else
      fill(
        this.main,
        element('div', { role: 'alert' }, notice('warning', view.message, ...remedyButtons(view.remedies))),
      );
  }

  private get choices(): Choices {
    return { ...this.saved, ...this.asked };
  }

  private readonly choose = (change: Partial<Choices>): void => {
    this.saved = { ...this.saved, ...change };
    this.asked = Object.fromEntries(Object.entries(this.asked).filter(([key]) => !(key in change)));
    tell({ type: 'choose', choices: this.saved });
    this.drawToolbar();
    this.applyChoices();
    this.shown?.explorer.setChoices(this.choices);
  };

  private applyChoices(): void {
    this.identities.hidden = !this.choices.showsIdentities;
    this.shown?.filters.show(this.choices);
  }

  private drawToolbar(): void {
    const { view, title, canGoBack, canGoForward } = this.state;
    const { follow } = this.choices;
    const heading =
      view.kind === 'lineage'
        ? `${view.isProject ? 'The project of ' : ''}${pathLabel(view.lineage.identity.path)}`
        : view.kind === 'change'
          ? `Who has ${title}`
          : title;
    const mode = follow
      ? 'Following the active editor. Click to pin this file.'
      : 'Pinned to this file. Click to follow the active editor.';
    fill(
      this.toolbar,
      iconButton('arrow-left', 'Back', () => tell({ type: 'travel', step: -1 }), { 'aria-disabled': !canGoBack }),
      iconButton('arrow-right', 'Forward', () => tell({ type: 'travel', step: 1 }), { 'aria-disabled': !canGoForward }),
      element('h1', { title: heading }, element('bdi', {}, heading)),
      iconButton(follow ? 'sync' : 'pinned', 'Follow the active editor', () => this.choose({ follow: !follow }), {
        'aria-pressed': follow,
        title: mode,
      }),
    );
  }

  private showLineage(view: LineageView): void {
    const { visit, focus } = this.state;
    const model = new LineageModel(view.lineage, view.isProject, view.lines && new Set(view.lines.revisions));
    const working = view.workingStay === null ? undefined : model.stay(view.workingStay);
    const lineage = JSON.stringify([view.lineage, view.workingStay]);
    const isNew = !this.shown;
    const isChanged = lineage !== this.shown?.lineage;
    if (focus) this.asked = focus === 'identity' ? { showsIdentities: true, tab: 'paths' } : {};
    else if (isNew && this.wasProject) this.asked = {};
    if (view.lines ?? focus === 'change') this.asked = isNew || focus ? FOR_CHANGES : this.asked;
    if (view.isProject && (isNew || focus)) this.asked = FOR_PROJECT;
    this.wasProject = view.isProject;
    const explorer =
      this.shown?.explorer ??
      new Explorer(model, working, this.choices, {
        choose: this.choose,
        onMerge: (change, branch) => this.shown?.pages?.offerMerge(change, branch),
        onLog: () => this.shown?.pages?.draw(),
      });
    const filters = this.shown?.filters ?? new FilterBar(this.choices, model, this.choose);
    const pages =
      this.shown?.pages ?? (view.isProject ? new ProjectPages(model, explorer, () => this.choices) : undefined);
    this.shown = { visit, explorer, pages, filters, lineage };
    this.drawSummary(view);
    this.applyChoices();

    if (isNew) {
      const body = pages ? [pages.holder] : [this.identities, ...explorer.sections];
      fill(this.main, this.summary, fill(this.guesses), fill(this.shares), pages?.tabs, filters.section, ...body);
      this.main.after(explorer.details.pane);
    }
    if (isChanged) {
      pages?.refresh(model);
      explorer.refresh(model, working);
      this.fetchShares(model, explorer);
      if (view.lineage.identity.kind === 'file') this.fetchGuesses(view.lineage.identity.path);
    }
    if (focus && !isNew) explorer.setChoices(this.choices);
    // A task of its own, as it makes the browser lay out the page.
    if (isNew || focus) setTimeout(() => this.shown?.explorer === explorer && explorer.start(focus));
  }

  private drawSummary({ lineage: { identity }, notice: staleness, lines }: LineageView): void {
    fill(
      this.summary,
      element('p', { class: 'story' }, identity.story),
      lines && linesNotice(lines, identity),
      staleness && notice('info', staleness.message, ...remedyButtons(staleness.remedies)),
      ...identity.warnings.map((warning) => notice('warning', withoutFlags(warning))),
    );
    fill(this.identities, identityList(identity));
  }

  /** Tells later whether the panel still shows what it shows now. */
  private sameView(): () => boolean {
    const { explorer, lineage } = this.shown ?? {};
    return () => this.shown?.explorer === explorer && this.shown?.lineage === lineage;
  }

  private fetchGuesses(path: string): void {
    const isCurrent = this.sameView();
    const onFollow = (followsGuesses: boolean): void => this.choose({ followsGuesses, tab: 'changes' });
    whileWaiting(this.guesses, 'Looking for a rename made without svn…', ask({ type: 'guesses' })).then(
      (answer) =>
        isCurrent() && fill(this.guesses, ...guessSection(answer, path, this.choices.followsGuesses, onFollow)),
      (error: unknown) =>
        isCurrent() && fill(this.guesses, notice('warning', `No rename was guessed. ${messageOf(error)}`)),
    );
  }

  private fetchShares(model: LineageModel, explorer: Explorer): void {
    const isCurrent = this.sameView();
    whileWaiting(this.shares, 'Looking for shares…', ask({ type: 'shares' })).then(
      (answer) => {
        if (!isCurrent()) return;
        fill(this.shares, ...shareSection(answer, model.committedHead));
        explorer.setShares(answer.lists);
      },
      (error: unknown) =>
        isCurrent() && fill(this.shares, notice('warning', `Shares are not shown. ${messageOf(error)}`)),
    );
  }
}
