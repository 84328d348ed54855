import { batch, signal } from '@preact/signals-core';
import type { Location, RepoPath } from '../../src/common/paths';
import { isSameSelection, LineageModel, type Selection } from '../../src/graph/lineage-model';
import type { RevisionDetails } from '../../src/results/log';
import type { UnmergedChanges } from '../../src/results/merging';
import type { Containment } from '../../src/results/verdicts';
import { Answer, type Asking, pause } from '../common/answer';
import { ask } from '../host';
import { askWhoHas } from '../who-has/containment';

/** Selections that follow each other sooner are on the way to another, and wait this long before they ask. */
const REST_MS = 150;

/** What has been asked about the selected revision. */
export class DetailsState {
  readonly commit = new Answer<RevisionDetails>();
  readonly whoHas = new Answer<Containment>();
  /** The path on another branch that the selected one is held against. */
  readonly other = signal('');
  readonly unmerged = new Answer<UnmergedChanges[]>();
  readonly isWhole = {
    message: signal(false),
    paths: signal(false),
    whoHas: signal(false),
    unmerged: signal(false),
    branches: signal(false),
  };
  private shownAt = -Infinity;
  private shown?: { readonly model: LineageModel; readonly selection: Selection | undefined };

  show(model: LineageModel, selection: Selection | undefined): void {
    if (this.shown?.model === model && isSameSelection(this.shown.selection, selection)) return;
    this.shown = { model, selection };
    const rest = performance.now() - this.shownAt < REST_MS ? pause(REST_MS) : undefined;
    this.shownAt = performance.now();
    const atRest =
      <Value>(work: (asking: Asking<Value>) => Promise<Value>) =>
      async (asking: Asking<Value>): Promise<Value | undefined> => {
        await rest;
        return asking.isLatest() ? work(asking) : undefined;
      };
    batch(() => {
      for (const answer of [this.commit, this.whoHas, this.unmerged]) answer.clear();
      for (const flag of Object.values(this.isWhole)) flag.value = false;
      this.other.value = '';
      if (!selection || selection.revision > model.committedHead) return;
      const { stay, revision } = selection;
      this.commit.load(atRest(() => ask({ type: 'details', revision })));
      const isDeletion = revision > model.through(stay) && stay.ended === 'deleted';
      if (stay.changes.includes(revision) || isDeletion)
        this.whoHas.load(atRest((asking) => askWhoHas({ place: model.placeOf(selection), revision }, asking)));
    });
  }

  holdAgainst(own: Location, other: RepoPath): void {
    this.other.value = other;
    if (other === '') this.unmerged.clear();
    else this.unmerged.load(() => ask({ type: 'unmerged', place: own, paths: [own.path, other] }));
  }
}
