import { type Signal, signal } from '@preact/signals-core';
import type { RepoPath } from '../../src/common/paths';
import { looksLikeTicket } from '../../src/common/search-text';
import { LineageModel, type Selection } from '../../src/graph/lineage-model';
import type { PairSide, ProjectPage } from '../../src/protocol';
import type { LineageStay } from '../../src/results/identity';
import { Memory } from '../common/memory';
import { tell } from '../host';
import { LineageState } from '../lineage/lineage-state';
import { TicketsState } from '../tickets/tickets-state';
import { inUsefulOrder } from '../who-has/containment';
import { sideOf } from './chosen-pair';
import { CompareState } from './compare-state';
import { UnmergedState } from './unmerged-state';

/** The user's branch and its source or, on a trunk, the trunk and its newest release branch. */
function likelyPair(model: LineageModel): [PairSide, PairSide] {
  const { current, stays } = model;
  const source = model.sourceOf(current);
  if (current.branchKind !== 'trunk' && source) return [sideOf(source), sideOf(current)];
  const [other = current] = inUsefulOrder(
    stays.filter((stay) => stay !== current && stay.lastRevision === null && stay.branchKind !== 'trunk'),
  );
  return [sideOf(current), sideOf(other)];
}

function trunkOf({ stays, current }: LineageModel): LineageStay {
  const trunks = stays.filter(({ branchKind, lastRevision }) => branchKind === 'trunk' && lastRevision === null);
  return trunks.includes(current) ? current : (trunks[0] ?? current);
}

function latestReleases(model: LineageModel): [PairSide, PairSide] {
  const releases = model.lineage.releases && new Set(model.lineage.releases);
  const [newer, older] = inUsefulOrder(
    model.stays.filter(
      ({ branch, branchKind, lastRevision }) =>
        branchKind === 'tag' && lastRevision === null && releases?.has(branch) !== false,
    ),
  );
  return older && newer ? [sideOf(older), sideOf(newer)] : likelyPair(model);
}

/** A project's history, and the pages that hold its branches against each other. Those are made when they are first opened. */
export class ProjectState {
  readonly page: Signal<ProjectPage> = signal('History');
  readonly tickets = signal<TicketsState | undefined>(undefined);
  readonly unmerged = signal<UnmergedState | undefined>(undefined);
  readonly compare = signal<CompareState | undefined>(undefined);

  constructor(
    readonly history: LineageState,
    private readonly memory: Memory,
  ) {
    this.page.value = memory.kept.page ?? 'History';
    this.open(this.page.value);
  }

  open(page: ProjectPage): void {
    const { history, memory } = this;
    const model = history.model.value;
    if (page === 'Tickets')
      this.tickets.value ??= new TicketsState(
        history.model,
        memory,
        memory.kept.tickets ?? { from: sideOf(trunkOf(model)) },
      );
    if (page === 'Unmerged')
      this.unmerged.value ??= new UnmergedState(history, memory, memory.kept.unmerged ?? { sides: likelyPair(model) });
    if (page === 'Compare')
      this.compare.value ??= new CompareState(history, memory, memory.kept.compare ?? { sides: latestReleases(model) });
    if ((page === 'Unmerged') !== (this.page.value === 'Unmerged')) {
      const { selection, selectionAside } = memory.kept;
      memory.keep({ selectionAside: selection });
      history.reselect(selectionAside);
    }
    this.page.value = page;
    memory.keep({ page });
  }

  /** With a search, all that it found is meant, or the whole of a ticket. */
  readonly offerMerge = ({ stay, revision }: Selection, branch: RepoPath): void => {
    const { history, memory } = this;
    const into = history.model.value.stays.find((other) => other.branch === branch && other.lastRevision === null);
    if (!into) return;
    const { text, found = [] } = history.search.result.value.value ?? {};
    if (text && looksLikeTicket(text))
      return tell({ type: 'merge', command: 'merge', revisions: [], search: text.trim(), target: into.path });
    this.unmerged.value?.dispose();
    this.unmerged.value = new UnmergedState(history, memory, {
      sides: [sideOf(stay), sideOf(into)],
      search: text,
      ticked: [revision, ...found],
    });
    this.open('Unmerged');
  };

  dispose(): void {
    this.unmerged.value?.dispose();
    this.compare.value?.dispose();
    this.tickets.value?.dispose();
  }
}
