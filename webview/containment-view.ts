import { messageOf } from '../src/common/errors';
import type { Location, RepoPath } from '../src/common/paths';
import { branchLabel, counted, firstLine, withoutFlags } from '../src/common/wording';
import { describeRow, isWorthListing, rowLabel } from '../src/descriptions';
import type { LineageModel, Selection } from '../src/graph/lineage-model';
import { SIGN_LETTERS, signOfRow } from '../src/graph/verdict-signs';
import type { UnmergedChanges } from '../src/results/merging';
import type { BranchKind } from '../src/results/repository';
import type { Containment, ContainmentRow } from '../src/results/verdicts';
import { button, element, fill, link, notice, waiting, type Child } from './dom';
import { commandBox } from './header';
import { ask } from './host';

const FIRST_ROWS = 12;
/** Holding an arrow key must not ask the server about every dot that it passes. */
const FETCH_DELAY_MS = 250;

/** A list that starts short, and shows the rest on request. */
export function shortList<Item>(
  items: readonly Item[],
  draw: (item: Item) => Child[],
  first = FIRST_ROWS,
): HTMLElement {
  const list = element('ul', { class: 'plain-list' });
  const rows = (shown: readonly Item[]): HTMLElement[] => shown.map((item) => element('li', {}, ...draw(item)));
  const more = link(`Show all ${items.length}`, () => {
    fill(list, ...rows(items));
    list.children[first]?.querySelector('button')?.focus();
  });
  return items.length <= first + 1
    ? fill(list, ...rows(items))
    : fill(list, ...rows(items.slice(0, first)), element('li', {}, more));
}

/** Trunks, then branches, then tags, the newest of each first. `items` come oldest first. */
function newestFirst<Item extends { readonly branchKind: BranchKind }>(items: readonly Item[]): Item[] {
  return (['trunk', 'branch', 'tag'] as const).flatMap((kind) =>
    items.filter(({ branchKind }) => branchKind === kind).reverse(),
  );
}

/** Shows what the index knows at once, then the record's answer, then the text's. */
export async function askWhoHas(
  change: { place: Location; revision: number } | undefined,
  isWanted: () => boolean,
  show: (containment: Containment, isChecking: boolean) => void,
): Promise<void> {
  const showIfWanted = (containment: Containment, isChecking: boolean): void => {
    if (isWanted()) show(containment, isChecking);
  };
  const known = await ask({ type: 'contains', change, fetch: false });
  showIfWanted(known, !known.isComplete);
  if (known.isComplete) return;
  await new Promise((resolve) => setTimeout(resolve, FETCH_DELAY_MS));
  if (!isWanted()) return;
  try {
    showIfWanted(await ask({ type: 'contains', change, fetch: true }, (soFar) => showIfWanted(soFar, true)), false);
  } catch (error) {
    showIfWanted({ ...known, warnings: [`The check did not finish. ${messageOf(error)}`] }, false);
  }
}

export function containmentSummary({ summary, warnings }: Containment, isChecking: boolean): Child[] {
  return [
    element('p', { class: 'summary' }, withoutFlags(summary)),
    isChecking && waiting('So far by the record alone. Checking merges and texts…'),
    ...warnings.map((warning) => notice('warning', withoutFlags(warning))),
  ];
}

/** Which branches and tags have a change. */
export function containmentList(
  { rows }: Containment,
  head: number,
  { onPick, onMerge }: { onPick: (place: Location) => void; onMerge?: (branch: RepoPath) => void },
  firstRows?: number,
): HTMLElement {
  function draw(row: ContainmentRow): Child[] {
    const sign = signOfRow(row);
    const path = row.otherPath ?? row.likelyFile?.path ?? row.path ?? row.branch;
    return [
      element('span', { class: `sign ${sign}`, 'aria-hidden': true }, SIGN_LETTERS[sign]),
      element(
        'span',
        {},
        link(rowLabel(row), () => onPick({ path, revision: row.external?.pinnedRevision ?? head })),
        ' ',
        element('span', { class: 'quiet' }, describeRow(row)),
        ' ',
        onMerge &&
          row.has === false &&
          row.branchKind !== 'tag' &&
          button('Merge…', () => onMerge(row.branch), { class: 'link', 'aria-label': `Merge into ${row.branch}` }),
      ),
    ];
  }
  return shortList(newestFirst(rows.filter(isWorthListing)), draw, firstRows);
}

function lackSection({ from, to, changes, commands }: UnmergedChanges, onPick: (place: Location) => void): Child[] {
  const [source, target] = [branchLabel(from), branchLabel(to)];
  if (changes.length === 0) return [element('p', {}, `${target} has every change of ${source}.`)];
  const draw = (change: UnmergedChanges['changes'][number]): Child[] => [
    link(`r${change.revision}`, () => onPick(change)),
    element(
      'span',
      {},
      firstLine(change.message),
      !change.checked && element('span', { class: 'quiet' }, ' (not checked)'),
    ),
  ];
  return [
    element('p', {}, `${target} lacks ${counted(changes.length, 'change')} of ${source}:`),
    shortList(changes, draw),
    commands.length > 0 && element('p', { class: 'quiet' }, `To merge, run this in a working copy of ${target}:`),
    commands.length > 0 && commandBox('the merge command', commands),
  ];
}

/** The changes that the selected branch and another lack of each other. */
export function unmergedSection(model: LineageModel, { stay }: Selection, onPick: (place: Location) => void): Child[] {
  const isLive = (other: typeof stay): boolean =>
    other.lastRevision === null && other.relation === 'same' && other.firstRevision <= model.committedHead;
  const own = model.stays.find((other) => isLive(other) && other.branch === stay.branch);
  const others = model.stays.filter((other) => isLive(other) && other !== own);
  if (!own || stay.relation !== 'same' || others.length === 0) return [];

  const picker = element(
    'select',
    {},
    element('option', { value: '' }, 'Choose a branch or tag'),
    ...newestFirst(others).map(({ path, branch }) => element('option', { value: path }, branchLabel(branch))),
  );
  const result = element('div', { class: 'unmerged', 'aria-live': 'polite' });
  picker.addEventListener('change', () => {
    const { value } = picker;
    fill(result, value !== '' && element('p', { class: 'quiet' }, 'Checking merges…'));
    if (value === '') return;
    ask({ type: 'unmerged', place: { path: own.path, revision: model.committedHead }, paths: [own.path, value] }).then(
      (unmerged) => picker.value === value && fill(result, ...unmerged.flatMap((side) => lackSection(side, onPick))),
      (error: unknown) => fill(result, notice('warning', messageOf(error))),
    );
  });
  return [
    element('h3', {}, 'Unmerged changes'),
    element('label', { class: 'between' }, `Between ${branchLabel(own.branch)} and`, picker),
    result,
  ];
}
