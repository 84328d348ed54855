import type { Signal } from '@preact/signals-core';
import { html, nothing, type TemplateResult } from 'lit-html';
import { remember } from '../../src/common/collections';
import { t } from '../../src/common/language';
import { type Location, nameOf, type RepoPath } from '../../src/common/paths';
import { shortNames } from '../../src/common/short-names';
import { compareVersions, newestReleaseFirst } from '../../src/common/versions';
import { branchLabel, withoutFlags } from '../../src/common/wording';
import { describeRow, isWorthListing } from '../../src/words/containment';
import { SIGN_LETTERS, signOfRow } from '../../src/graph/verdict-signs';
import type { BranchKind } from '../../src/results/repository';
import type { Containment, ContainmentRow } from '../../src/results/verdicts';
import { Answer, type Asking, pause } from '../common/answer';
import { link, type Part, shortList } from '../common/controls';
import { progressOf, settingsButton, warningsOf } from '../common/host-controls';
import { ask } from '../host';

/** Someone who goes through the rows with the arrows is not to start a round of fetching at each. */
const FETCH_DELAY_MS = 250;
const KINDS: readonly BranchKind[] = ['trunk', 'branch', 'tag'];

export interface RowLinks {
  readonly head: number;
  readonly onPick: (place: Location) => void;
  readonly onMerge?: (branch: RepoPath) => void;
}

/** Trunks, release branches and the other branches, then tags by version, the newest of each first. `items` come oldest first. */
export function inUsefulOrder<Item extends { readonly branch: RepoPath; readonly branchKind: BranchKind }>(
  items: readonly Item[],
): Item[] {
  const isVersion = (tag: RepoPath): number => Number(/^v?\d/i.test(nameOf(tag)));
  const byVersion = (a: RepoPath, b: RepoPath): number =>
    isVersion(b) - isVersion(a) || compareVersions(nameOf(b), nameOf(a));
  return KINDS.flatMap((kind) =>
    items
      .filter(({ branchKind }) => branchKind === kind)
      .reverse()
      .sort((a, b) => (kind === 'tag' ? byVersion : newestReleaseFirst)(a.branch, b.branch)),
  );
}

/** Shows what the index knows at once, then the record's answer, then the text's. */
export async function askWhoHas(
  change: { place: Location; revision: number } | undefined,
  { show, isLatest }: Asking<Containment>,
): Promise<Containment> {
  const known = await ask({ type: 'contains', change, fetch: false });
  if (known.isComplete) return known;
  show(known);
  await pause(FETCH_DELAY_MS);
  return isLatest() ? ask({ type: 'contains', change, fetch: true }, show) : known;
}

export function containmentSummary(answer: Answer<Containment>): Part {
  const containment = answer.value.value;
  if (!containment) return progressOf(answer, t('Reading the history…'));
  return html`<p class="summary">${withoutFlags(containment.summary)} ${settingsButton(containment.summary)}</p>
    ${progressOf(answer, t('This is based on mergeinfo so far. Checking merges and file contents…'), t('The check did not finish.'))}${warningsOf(containment)}`;
}

export function signMark(row: ContainmentRow): TemplateResult {
  const sign = signOfRow(row);
  return html`<span class="sign ${sign}" aria-hidden="true">${SIGN_LETTERS[sign]}</span>`;
}

export function placeOfRow(row: ContainmentRow, head: number): Location {
  return {
    path: row.otherPath ?? row.likelyFile?.path ?? row.path ?? row.branch,
    revision: row.external?.pinnedRevision ?? head,
  };
}

const ordered = new WeakMap<readonly ContainmentRow[], ContainmentRow[]>();
const names = new WeakMap<readonly ContainmentRow[], (label: string) => string>();

/** Which branches and tags have a change. */
export function containmentList(
  rows: readonly ContainmentRow[],
  { head, onPick, onMerge }: RowLinks,
  isWhole: Signal<boolean>,
  firstRows?: number,
): TemplateResult {
  const short = remember(names, rows, () => shortNames(rows.map(({ branch }) => branchLabel(branch))));
  const draw = (row: ContainmentRow): Part =>
    html`${signMark(row)}
      <span>
        ${link(short(branchLabel(row.branch)), () => onPick(placeOfRow(row, head)), { title: branchLabel(row.branch) })}
        <span class="quiet">${describeRow(row)}</span>
        ${onMerge && row.has === false && row.branchKind !== 'tag' ? link(t('Merge…'), () => onMerge(row.branch), { name: t('Merge into {branch}', { branch: row.branch }) }) : nothing}
      </span>`;
  return shortList(
    remember(ordered, rows, () => inUsefulOrder(rows.filter(isWorthListing))),
    draw,
    isWhole,
    firstRows,
  );
}
