import type { LineageModel } from '../src/graph/lineage-model';
import type { Choices } from '../src/protocol';
import { button, element, fill } from './dom';

const SWITCHES = [
  ['tags', 'Tags', 'Show tags'],
  ['deletedBranches', 'Deleted branches', 'Show branches and tags that were deleted'],
  ['copies', 'Copies', 'Show copies that became other files'],
  ['merges', 'Merges', 'Fetch merges, and draw them in the tree'],
] as const;

const PARTS = [
  ['showsIdentities', 'Identities'],
  ['showsFilters', 'Filters'],
  ['showsLegend', 'Legend'],
] as const;

const SEARCH_HELP = 'For example: PROJ-123, "two words", author:ana, src/parser.c, r120-150 or 2020-01..2020-06';

/** The search box, and the buttons that open what the first screen leaves out. */
export class FilterBar {
  readonly section: HTMLElement;
  private readonly toggles = element('div', { class: 'tools' });
  private readonly switches: HTMLElement;

  constructor(
    choices: Choices,
    private readonly model: LineageModel,
    private readonly choose: (change: Partial<Choices>) => void,
  ) {
    const isDirectory = model.lineage.identity.kind === 'dir';
    const label = isDirectory
      ? 'Search by message, ticket, author, path, revision or date'
      : 'Filter by message, author or branch';
    const search = element('input', {
      type: 'search',
      placeholder: label,
      'aria-label': label,
      title: isDirectory ? SEARCH_HELP : undefined,
      maxlength: 1000,
      value: choices.text,
    });
    search.addEventListener('input', () => choose({ text: search.value }));
    const boxes = SWITCHES.map(([key, name, title]) => {
      const box = element('input', { type: 'checkbox', checked: choices[key] });
      box.addEventListener('change', () => choose({ [key]: box.checked }));
      return element('label', { title }, box, name);
    });
    this.switches = element('div', { class: 'switches' }, ...boxes);
    this.section = element('div', { class: 'filters', role: 'search' }, search, this.toggles, this.switches);
  }

  show(choices: Choices): void {
    this.switches.hidden = !choices.showsFilters;
    const off = SWITCHES.filter(([key]) => !choices[key]).length;
    const toggles = PARTS.filter(([key]) => key !== 'showsIdentities' || !this.model.isProject).map(([key, name]) =>
      button(
        key === 'showsFilters' && off > 0 ? `${name} (${off})` : name,
        () => this.choose({ [key]: !choices[key] }),
        {
          class: 'toggle',
          'data-key': key,
          'aria-pressed': choices[key],
        },
      ),
    );
    fill(this.toggles, ...toggles);
  }
}
