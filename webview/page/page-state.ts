import { batch, computed, type Signal, signal } from '@preact/signals-core';
import type { Choices, Focus, PanelState } from '../../src/protocol';
import { nextTask } from '../common/dom';
import { Memory } from '../common/memory';
import { tell } from '../host';
import { startOn } from '../lineage/lineage-actions';
import { type Chooser, LineageState, type LineageView } from '../lineage/lineage-state';
import { LineageViews } from '../lineage/lineage-views';
import { ProjectState } from '../project/project-state';
import { WhoHasState } from '../who-has/who-has-state';

const FOR_CHANGES: Partial<Choices> = { allBranches: false, tab: 'changes' };
const FOR_PROJECT: Partial<Choices> = { allBranches: true, tab: 'changes', sortBy: 'path', descending: true };

/** What the host says to show, and the state of the view that shows it. The user's choices are changed here, and only reported. */
export class PageState implements Chooser {
  readonly panel: Signal<PanelState>;
  readonly lineage = signal<LineageState | undefined>(undefined);
  readonly project = signal<ProjectState | undefined>(undefined);
  readonly whoHas = signal<WhoHasState | undefined>(undefined);
  readonly showsAllEarlyRows = signal(false);
  /** The page is left as it is while this holds. */
  readonly isPreparing = signal(true);
  private readonly saved: Signal<Choices>;
  /** What the command that opened the panel asks for. It is not remembered. */
  private readonly asked = signal<Partial<Choices>>({});
  readonly choices = computed(() => ({ ...this.saved.value, ...this.asked.value }));
  private wasProject = false;
  private showing = Promise.resolve();

  constructor(first: PanelState) {
    this.panel = signal<PanelState>({ ...first, visit: -1 });
    this.saved = signal(first.choices);
  }

  readonly choose = (change: Partial<Choices>): void => {
    batch(() => {
      this.saved.value = { ...this.saved.value, ...change };
      this.asked.value = Object.fromEntries(Object.entries(this.asked.value).filter(([key]) => !(key in change)));
    });
    tell({ type: 'choose', choices: this.saved.value });
  };

  /** States are shown in the order of their coming. */
  show(state: PanelState): void {
    this.showing = this.showing.then(() => this.showInSteps(state)).catch(reportError);
  }

  /** A new lineage may have thousands of stays. Each step is a task of its own, and the last view stays in sight meanwhile. */
  private async showInSteps(state: PanelState): Promise<void> {
    const { view, visit, focus } = state;
    const isOther = visit !== this.panel.value.visit || view.kind !== this.panel.value.view.kind;
    try {
      batch(() => {
        this.isPreparing.value = isOther && view.kind === 'lineage';
        if (isOther) this.leave();
        this.panel.value = state;
        if (view.kind === 'change') (this.whoHas.value ??= new WhoHasState()).refresh(view);
        if (view.kind === 'lineage') this.askFor(view, focus, isOther);
        if (view.kind === 'lineage') this.lineage.value?.refresh(view);
      });
      if (view.kind === 'lineage' && isOther) await this.prepare(view, new Memory(visit, state.memory));
    } finally {
      this.isPreparing.value = false;
    }
    const lineage = this.lineage.value;
    if (!lineage || !(isOther || focus)) return;
    await nextTask();
    startOn(lineage, focus);
  }

  private leave(): void {
    for (const view of [this.lineage, this.project, this.whoHas]) {
      view.value?.dispose();
      view.value = undefined;
    }
  }

  private askFor({ isProject }: LineageView, focus: Focus | null, isNew: boolean): void {
    if (focus) this.asked.value = focus === 'identity' ? { showsIdentities: true, tab: 'paths' } : {};
    else if (isNew && this.wasProject) this.asked.value = {};
    if (focus === 'change') this.asked.value = { ...FOR_CHANGES, showsDetails: true };
    if (isProject && (isNew || focus)) this.asked.value = FOR_PROJECT;
    this.wasProject = isProject;
  }

  private async prepare(view: LineageView, memory: Memory): Promise<void> {
    await nextTask();
    const lineage = new LineageState(view, this, memory);
    lineage.refresh(view);
    for (const part of [lineage.graph, lineage.counts]) {
      await nextTask();
      part.peek();
    }
    await nextTask();
    lineage.views = new LineageViews(lineage);
    this.lineage.value = lineage;
    if (view.isProject) this.project.value = new ProjectState(lineage, memory);
    await nextTask();
  }
}
