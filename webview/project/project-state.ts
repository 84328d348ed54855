import { type Signal, signal } from '@preact/signals-core';
import type { RepoPath } from '../../src/common/paths';
import { LineageModel, type Selection } from '../../src/graph/lineage-model';
import type { PairSide, ProjectPage } from '../../src/protocol';
import { Memory } from '../common/memory';
import { LineageState } from '../lineage/lineage-state';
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

/** A project's history, and the two pages about a pair of its branches. Those are made when they are first opened. */
export class ProjectState {
  readonly page: Signal<ProjectPage> = signal('History');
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

  /** With a search, all that it found is meant, as for a ticket. */
  readonly offerMerge = ({ stay, revision }: Selection, branch: RepoPath): void => {
    const { history, memory } = this;
    const into = history.model.value.stays.find((other) => other.branch === branch && other.lastRevision === null);
    if (!into) return;
    const { text, found = [] } = history.search.result.value.value ?? {};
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
  }
}
