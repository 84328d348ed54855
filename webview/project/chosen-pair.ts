import { computed, type ReadonlySignal, type Signal, signal } from '@preact/signals-core';
import { html, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { t } from '../../src/common/language';
import type { Location, RepoPath } from '../../src/common/paths';
import { pathLabel } from '../../src/common/wording';
import { LineageModel } from '../../src/graph/lineage-model';
import type { PairSide } from '../../src/protocol';
import type { LineageStay } from '../../src/results/identity';
import { iconButton, type Part, when } from '../common/controls';
import type { Effects } from '../common/effects';
import { inUsefulOrder } from '../who-has/containment';

const GROUPS: readonly (readonly [string, (stay: LineageStay) => boolean])[] = [
  [t('Trunks'), ({ lastRevision, branchKind }) => lastRevision === null && branchKind === 'trunk'],
  [t('Branches'), ({ lastRevision, branchKind }) => lastRevision === null && branchKind === 'branch'],
  [t('Tags'), ({ lastRevision, branchKind }) => lastRevision === null && branchKind === 'tag'],
  [t('Deleted or moved'), ({ lastRevision }) => lastRevision !== null],
];

export const sideOf = ({ path, firstRevision }: LineageStay): PairSide => ({ path, since: firstRevision });

/** Two branches or tags, each at its latest or in a revision that is typed. */
export class ChosenPair {
  readonly sides: Signal<readonly [PairSide, PairSide]>;
  /** As text, so that it only changes when the places do. */
  private readonly spelled = computed(() => JSON.stringify(this.sides.value.map((side) => this.placeOf(side))));
  readonly places = computed(() => JSON.parse(this.spelled.value) as [Location, Location]);
  private readonly isVerified = computed(() => this.model.value.lineage.identity.repository.verified);

  constructor(
    readonly model: ReadonlySignal<LineageModel>,
    first: readonly [PairSide, PairSide],
  ) {
    this.sides = signal(first);
  }

  /** A branch as the pickers name it. */
  readonly labelOf = (path: RepoPath): string => pathLabel(this.model.value.shortName(path));

  stayOf({ path, since }: PairSide): LineageStay {
    const model = this.model.value;
    const own = model.stays.filter((stay) => stay.path === path || stay.branch === path);
    return own.find(({ firstRevision }) => firstRevision === since) ?? own.at(-1) ?? model.current;
  }

  /** Calls `ask` now and whenever the answer may have changed. `isSame` says that the user has chosen nothing else. */
  follow(effects: Effects, ask: (places: [Location, Location], isSame: boolean) => void): void {
    let chosen: unknown;
    effects.add(() => {
      const [places, sides] = [this.places.value, this.sides.value];
      void this.isVerified.value;
      const isSame = sides === chosen;
      chosen = sides;
      ask(places, isSame);
    });
  }

  private placeOf(side: PairSide): Location {
    return { path: this.stayOf(side).path, revision: side.peg ?? this.model.value.through(this.stayOf(side)) };
  }
}

export function optionsFor({ stays, shortName }: LineageModel, chosen: LineageStay): Part {
  const option = (stay: LineageStay): TemplateResult =>
    html`<option value=${stay.id} .selected=${stay === chosen}>
      ${shortName(stay.branch)}${stay.lastRevision === null ? '' : `@${stay.lastRevision}`}
    </option>`;
  return GROUPS.map(([name, holds]) => {
    const own = inUsefulOrder(stays.filter(holds));
    return when(own.length > 0, () => html`<optgroup label=${name}>${own.map(option)}</optgroup>`);
  });
}

export function pairPicker(pair: ChosenPair, labels: readonly [string, string]): TemplateResult {
  const [model, [one, other]] = [pair.model.value, pair.sides.value];
  function field(label: string, side: PairSide, set: (side: PairSide) => unknown): TemplateResult {
    const stay = pair.stayOf(side);
    const onBranch = ({ target }: Event): unknown =>
      set(sideOf(model.stay(Number((target as HTMLSelectElement).value))));
    function onPeg({ target }: Event): void {
      const typed = Math.abs(Math.trunc((target as HTMLInputElement).valueAsNumber));
      set({ ...side, peg: Number.isSafeInteger(typed) ? typed : undefined });
    }
    return html`<span class="side">
      <span class="label">${label}</span>
      <select aria-label=${label} title=${stay.path} @change=${onBranch}>
        ${guard([model, stay], () => optionsFor(model, stay))}
      </select>
      @<input
        type="number"
        min="1"
        placeholder=${model.through(stay)}
        title=${t('The latest revision, unless you type another')}
        aria-label=${t('{label}: revision', { label })}
        .value=${String(side.peg ?? '')}
        @change=${onPeg}
      />
    </span>`;
  }
  return html`<div class="pair">
    ${field(labels[0], one, (side) => (pair.sides.value = [side, other]))}
    ${iconButton('arrow-swap', t('Swap the two'), () => (pair.sides.value = [other, one]))}
    ${field(labels[1], other, (side) => (pair.sides.value = [one, side]))}
  </div>`;
}
