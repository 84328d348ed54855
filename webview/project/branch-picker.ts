import type { Location } from '../../src/common/paths';
import { compareVersions } from '../../src/common/versions';
import type { LineageModel } from '../../src/graph/lineage-model';
import type { LineageStay } from '../../src/results/identity';
import { element, iconButton } from '../dom';

const GROUPS: readonly (readonly [string, (stay: LineageStay) => boolean])[] = [
  ['Trunks', ({ lastRevision, branchKind }) => lastRevision === null && branchKind === 'trunk'],
  ['Branches', ({ lastRevision, branchKind }) => lastRevision === null && branchKind === 'branch'],
  ['Tags', ({ lastRevision, branchKind }) => lastRevision === null && branchKind === 'tag'],
  ['Deleted or moved', ({ lastRevision }) => lastRevision !== null],
];

/** One branch or tag, at its latest or in a revision that is typed. */
class Side {
  private readonly select: HTMLSelectElement;
  private readonly peg: HTMLInputElement;
  readonly field: HTMLElement;

  constructor(
    private readonly model: () => LineageModel,
    label: string,
    onChange: () => void,
  ) {
    const option = ({ id, path, lastRevision }: LineageStay): HTMLElement =>
      element('option', { value: id }, lastRevision === null ? path : `${path}@${lastRevision}`);
    const groups = GROUPS.flatMap(([name, holds]) => {
      const stays = model()
        .stays.filter(holds)
        .sort((a, b) => compareVersions(b.path, a.path));
      return stays.length > 0 ? element('optgroup', { label: name }, ...stays.map(option)) : [];
    });
    this.select = element('select', { 'aria-label': label }, ...groups);
    this.peg = element('input', { type: 'number', min: 1, placeholder: 'latest', 'aria-label': `${label}: revision` });
    this.select.addEventListener('change', () => {
      this.peg.value = '';
      onChange();
    });
    this.peg.addEventListener('change', onChange);
    this.field = element('span', { class: 'side' }, label, this.select, '@', this.peg);
  }

  get stay(): LineageStay {
    // Branches are numbered oldest first, so a newer answer keeps their numbers.
    return this.model().stays[Number(this.select.value)] ?? this.model().current;
  }

  get place(): Location {
    const typed = Math.abs(Math.trunc(this.peg.valueAsNumber));
    return { path: this.stay.path, revision: Number.isSafeInteger(typed) ? typed : this.model().through(this.stay) };
  }

  get state(): readonly [LineageStay, string] {
    return [this.stay, this.peg.value];
  }

  set(stay: LineageStay, peg = ''): void {
    [this.select.value, this.peg.value] = [String(stay.id), peg];
  }
}

/** Two branches or tags, which can change places. */
export class BranchPicker {
  readonly bar: HTMLElement;
  private readonly sides: readonly [Side, Side];

  constructor(model: () => LineageModel, [first, second]: readonly [string, string], onChange: () => void) {
    const [one, other] = (this.sides = [new Side(model, first, onChange), new Side(model, second, onChange)]);
    const swap = iconButton('arrow-swap', 'Swap the two', () => {
      const [left, right] = [one.state, other.state];
      one.set(...right);
      other.set(...left);
      onChange();
    });
    this.bar = element('div', { class: 'pair' }, one.field, swap, other.field);
  }

  get stays(): [LineageStay, LineageStay] {
    return [this.sides[0].stay, this.sides[1].stay];
  }

  get pair(): [Location, Location] {
    return [this.sides[0].place, this.sides[1].place];
  }

  set(one: LineageStay, other: LineageStay): void {
    this.sides[0].set(one);
    this.sides[1].set(other);
  }
}
