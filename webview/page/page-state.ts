import { batch, computed, type Signal, signal } from '@preact/signals-core';
import type { Choices, PanelState } from '../../src/protocol';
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
  private readonly saved: Signal<Choices>;
  /** What the command that opened the panel asks for. It is not remembered. */
  private readonly asked = signal<Partial<Choices>>({});
  readonly choices = computed(() => ({ ...this.saved.value, ...this.asked.value }));
  private wasProject = false;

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

  show(state: PanelState): void {
    batch(() => {
      const { view, visit } = state;
      if (visit !== this.panel.value.visit || view.kind !== this.panel.value.view.kind) this.leave();
      this.panel.value = state;
      if (view.kind === 'lineage') this.showLineage(state, view);
      if (view.kind === 'change') (this.whoHas.value ??= new WhoHasState()).refresh(view);
    });
  }

  private leave(): void {
    for (const view of [this.lineage, this.project, this.whoHas]) {
      view.value?.dispose();
      view.value = undefined;
    }
  }

  private showLineage({ visit, focus, memory: kept }: PanelState, view: LineageView): void {
    const isNew = !this.lineage.value;
    if (focus) this.asked.value = focus === 'identity' ? { showsIdentities: true, tab: 'paths' } : {};
    else if (isNew && this.wasProject) this.asked.value = {};
    if (focus === 'change') this.asked.value = { ...FOR_CHANGES, showsDetails: true };
    if (view.isProject && (isNew || focus)) this.asked.value = FOR_PROJECT;
    this.wasProject = view.isProject;

    const memory = new Memory(visit, kept);
    const lineage = (this.lineage.value ??= new LineageState(view, this, memory));
    if (isNew) lineage.views = new LineageViews(lineage);
    lineage.refresh(view);
    if (view.isProject) this.project.value ??= new ProjectState(lineage, memory);
    // A task of its own, as it makes the browser lay out the page.
    if (isNew || focus) setTimeout(() => this.lineage.value === lineage && startOn(lineage, focus));
  }
}
