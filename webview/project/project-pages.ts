import { nameOf, type RepoPath } from '../../src/common/paths';
import { compareVersions, releaseIn } from '../../src/common/versions';
import { searchText, type LineageModel, type Selection } from '../../src/graph/lineage-model';
import type { Choices } from '../../src/protocol';
import type { LineageStay } from '../../src/results/identity';
import { button, element, fill } from '../dom';
import type { Explorer } from '../explorer';
import { CompareView } from './compare-view';
import { UnmergedView } from './unmerged-view';

const PAGES = ['History', 'Unmerged', 'Compare'] as const;
type PageName = (typeof PAGES)[number];

/** The user's branch and its source or, on a trunk, the trunk and its newest release branch. */
function likelyPair(model: LineageModel): [LineageStay, LineageStay] {
  const { current, stays } = model;
  const source = model.sourceOf(current);
  if (current.branchKind !== 'trunk' && source) return [source, current];
  const version = ({ path }: LineageStay): string => releaseIn(nameOf(path)) ?? '';
  const live = stays.filter((stay) => stay !== current && stay.lastRevision === null);
  const branches = live
    .filter(({ branchKind }) => branchKind === 'branch')
    .sort((a, b) => compareVersions(version(a), version(b)));
  return [current, branches.at(-1) ?? live.at(-1) ?? current];
}

/** A project's history, and the two pages about a pair of its branches. Those are made when they are first opened. */
export class ProjectPages {
  readonly tabs = element('nav', { class: 'row pages', 'aria-label': 'Pages' });
  readonly holder = element('div', { class: 'page-holder' });
  private unmerged?: UnmergedView;
  private compare?: CompareView;

  constructor(
    private model: LineageModel,
    private readonly explorer: Explorer,
    private readonly choices: () => Choices,
  ) {
    this.open('History');
  }

  /** A newer answer. The pages keep their branches and ticks, and ask about the new head at the next choice. */
  refresh(model: LineageModel): void {
    this.model = model;
  }

  draw(): void {
    this.unmerged?.draw();
    this.compare?.draw();
  }

  /** With a search, all that it found is meant, as for a ticket. */
  offerMerge({ stay, revision }: Selection, branch: RepoPath): void {
    const { model } = this;
    const into = model.stays.find((other) => other.branch === branch && other.lastRevision === null);
    if (!into) return;
    const view = this.makeUnmerged();
    view.show(stay, into, [revision, ...(model.found ?? [])]);
    this.open('Unmerged');
  }

  dispose(): void {
    this.unmerged?.list.dispose();
    this.compare?.list.dispose();
  }

  private readonly search = (): string => searchText(this.choices());

  private makeUnmerged(): UnmergedView {
    const { explorer } = this;
    this.unmerged?.list.dispose();
    return (this.unmerged = new UnmergedView(
      () => this.model,
      () => explorer.log,
      this.search,
      (selection) => explorer.select(selection, false),
    ));
  }

  private open(page: PageName): void {
    const { model } = this;
    if (page === 'Unmerged' && !this.unmerged) this.makeUnmerged().show(...likelyPair(model));
    if (page === 'Compare' && !this.compare) {
      const tags = model.stays.filter(({ branchKind, lastRevision }) => branchKind === 'tag' && lastRevision === null);
      const [older, newer] = tags.sort((a, b) => compareVersions(a.path, b.path)).slice(-2);
      const pair = older && newer ? ([older, newer] as const) : likelyPair(model);
      this.compare = new CompareView(() => this.model, this.search);
      this.compare.show(...pair);
    }
    const tab = (name: PageName): HTMLElement =>
      button(name, () => this.open(name), { class: 'tab', 'aria-pressed': name === page });
    fill(this.tabs, ...PAGES.map(tab));
    fill(
      this.holder,
      ...{ History: this.explorer.sections, Unmerged: [this.unmerged?.section], Compare: [this.compare?.section] }[
        page
      ],
    );
  }
}
