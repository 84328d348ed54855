import { html, nothing, type TemplateResult } from 'lit-html';
import { groupBy } from '../../src/common/collections';
import { t } from '../../src/common/language';
import { type Location, nameOf } from '../../src/common/paths';
import { shortNames } from '../../src/common/short-names';
import { releaseIn } from '../../src/common/versions';
import { firstLine, minuteText } from '../../src/common/wording';
import { describeRow } from '../../src/words/containment';
import type { RevisionInfo } from '../../src/results/repository';
import type { Containment, ContainmentRow } from '../../src/results/verdicts';
import { STATE_WORDS } from '../../src/words/tickets';
import { button, link, type Part, shortList, when } from '../common/controls';
import { progressOf, stalenessNotice } from '../common/host-controls';
import { tell } from '../host';
import { containmentList, containmentSummary, inUsefulOrder, placeOfRow, signMark } from './containment';
import { type ChangeView, MOST_COLUMNS, WhoHasState } from './who-has-state';

const FIRST_ROWS = 12;
const FIRST_REVISIONS = 5;

const openCommit = (revision: number): TemplateResult =>
  link(`r${revision}`, () => tell({ type: 'openCommit', revision }), {
    title: t('Show all the changes in r{revision}', { revision }),
  });

export function revisionRow({ revision, author, date, message }: RevisionInfo): Part {
  return html`${openCommit(revision)}
    <span
      >${firstLine(message)} <span class="quiet">${[author, minuteText(date)].filter(Boolean).join(', ')}</span></span
    >`;
}

function merge(revisions: readonly RevisionInfo[], into: { target: string } | { lacking: string[] }): void {
  tell({ type: 'merge', command: 'merge', revisions: revisions.map(({ revision }) => revision), ...into });
}

function wordFor(row: ContainmentRow): string {
  if (row.has === null) return t('not checked');
  if (row.has) return row.status === 'missing' || row.portedIn.length > 0 ? t('by hand') : t('has it');
  if (row.moot || row.partial) return row.moot ? t('no file') : STATE_WORDS.partial;
  if (row.blocked || row.blockedIn !== null || row.mergedIn?.touchedFile === false) return STATE_WORDS.blocked;
  return row.undoneIn.length > 0 ? STATE_WORDS['backed-out'] : STATE_WORDS.missing;
}

/** Among many columns, the signs alone say what is plain. */
function cell(row: ContainmentRow | undefined, isNarrow = false): TemplateResult {
  if (!row) return html`<td class="quiet">…</td>`;
  const word = wordFor(row);
  const isPlain = word === t('has it') || word === t('missing');
  return html`<td class=${row.has === false && !row.moot ? 'lacks' : ''} title=${describeRow(row)}>
    ${signMark(row)}
    ${row.has && row.mergedIn ? openCommit(row.mergedIn.revision) : html`<span class=${isNarrow && isPlain ? 'unseen' : ''}>${word}</span>`}
  </td>`;
}

/** The trunks and the branches that releases are made from, against the changes. */
function releaseGrid(state: WhoHasState, { rows, revisions }: Containment, head: number): Part {
  const tagsByLine = groupBy(
    rows.filter(({ branchKind }) => branchKind === 'tag'),
    ({ line }) => line,
  );
  const lines = inUsefulOrder(
    rows.filter(
      ({ branch, branchKind }) =>
        branchKind === 'trunk' ||
        (branchKind === 'branch' && (tagsByLine.has(branch) || releaseIn(nameOf(branch)) !== undefined)),
    ),
  );
  if (lines.length === 0) return nothing;
  const short = shortNames(lines.map(({ branch }) => branch));
  const columns = revisions.length <= MOST_COLUMNS ? revisions : undefined;
  const rowIn = (line: ContainmentRow, revision: number): ContainmentRow | undefined =>
    revisions.length === 1
      ? line
      : state.parts.value.value?.get(revision)?.rows.find(({ branch }) => branch === line.branch);
  const goTo = (row: ContainmentRow, label: string): Part =>
    link(label, () => tell({ type: 'navigate', place: placeOfRow(row, head) }), { title: row.branch });
  const lacking = lines.flatMap(({ has, moot, branch }) => (has === false && !moot ? branch : []));
  function firstIn(line: ContainmentRow): Part {
    const tags = tagsByLine.get(line.branch) ?? [];
    const first = tags.find(({ firstInLine }) => firstInLine);
    if (first) return goTo(first, nameOf(first.branch));
    return html`<span class="quiet">${tags.some(({ has }) => has === null) ? t('not checked') : t('none yet')}</span>`;
  }
  return html`<div class="release-grid" tabindex="0" role="region" aria-label=${t('Release branches')}>
      <table>
        <thead>
          <tr>
            <th scope="col">${t('Branch')}</th>
            <th scope="col">${t('First release')}</th>
            ${columns?.map(({ revision }) => html`<th scope="col">${openCommit(revision)}</th>`) ?? html`<th scope="col">${t('All {count}', { count: revisions.length })}</th>`}
          </tr>
        </thead>
        <tbody>
          ${lines.map(
            (line) =>
              html`<tr>
                <th scope="row">${goTo(line, short(line.branch))}</th>
                <td>${firstIn(line)}</td>
                ${columns?.map(({ revision }) => cell(rowIn(line, revision), columns.length > 3)) ?? cell(line)}
              </tr>`,
          )}
        </tbody>
      </table>
    </div>
    ${when(lacking.length > 0, () => html`<p>${button(t('Merge…'), () => merge(revisions, { lacking }), { kind: 'action primary', name: t('Merge into the releases that are missing it') })}</p>`)}`;
}

export function whoHasPage(state: WhoHasState, { repository, place, notice: staleness }: ChangeView): Part {
  const whole = state.whole.value.value;
  const heading = ({ length }: Containment['revisions']): string =>
    place.path === repository.scope
      ? t('{count, plural, one {# revision} other {# revisions}}', { count: length })
      : t('{count, plural, one {# revision} other {# revisions}}, only the changes in {path}', {
          count: length,
          path: place.path,
        });
  const links = { head: repository.revision, onPick: (picked: Location) => tell({ type: 'navigate', place: picked }) };
  const answered = (containment: Containment): Part =>
    html`<h2>${heading(containment.revisions)}</h2>
      ${shortList(containment.revisions, revisionRow, state.isWhole.revisions, FIRST_REVISIONS)}
      ${releaseGrid(state, containment, repository.revision)}
      ${containmentSummary(state.whole)}${progressOf(state.parts, t('Checking each revision separately…'))}
      <h2>${t('All branches and tags')}</h2>
      ${containmentList(containment.rows, { ...links, onMerge: (target) => merge(containment.revisions, { target }) }, state.isWhole.rows, FIRST_ROWS)}`;
  return html`${stalenessNotice(staleness)}
    <section class="containment" aria-live="polite">
      ${whole ? answered(whole) : containmentSummary(state.whole)}
    </section>`;
}
