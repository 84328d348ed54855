import { counted } from '../src/common/wording';
import type { Choices } from '../src/protocol';
import { button, element, fill } from './dom';

const TABS = [
  ['changes', { file: 'Changes', project: 'Log' }],
  ['paths', { file: 'Path table', project: 'Branches and tags' }],
] as const;

/** The list of changes and the path table, which take turns below the tree. */
export class RowsSection {
  readonly section: HTMLElement;
  private readonly heading = element('div', { class: 'row heading' });
  private readonly empty = element('p', { class: 'empty quiet' });

  constructor(
    private readonly grids: Record<Choices['tab'], HTMLElement>,
    private readonly subject: 'file' | 'project',
    private readonly choose: (change: Partial<Choices>) => void,
  ) {
    this.section = element('section', { class: 'rows-section' }, this.heading, this.empty, grids.changes, grids.paths);
  }

  /** `total` is how many rows the open tab would have without the filters. */
  show({ tab, allBranches }: Choices, count: number, total: number, problem?: string): void {
    const toggle = (label: string, isOn: boolean, change: Partial<Choices>, kind: string): HTMLElement =>
      button(label, () => this.choose(change), { class: kind, 'aria-pressed': isOn });
    const noun = tab === 'changes' ? 'change' : 'row';
    fill(
      this.heading,
      ...TABS.map(([key, labels]) => toggle(labels[this.subject], key === tab, { tab: key }, 'tab')),
      element(
        'span',
        { class: 'count quiet', role: 'status' },
        count === total ? counted(total, noun) : `${count} of ${counted(total, noun)}`,
      ),
      tab === 'changes' &&
        element(
          'span',
          { class: 'choice', role: 'group', 'aria-label': 'Changes to list' },
          toggle('This line', !allBranches, { allBranches: false }, 'toggle'),
          toggle('All branches', allBranches, { allBranches: true }, 'toggle'),
        ),
    );
    for (const [key] of TABS) this.grids[key].hidden = key !== tab || count === 0;
    this.empty.hidden = count > 0;
    fill(
      this.empty,
      problem ??
        `No ${noun} passes the filters${tab === 'changes' && !allBranches ? ' on this line. Try All branches.' : '.'}`,
    );
  }
}
