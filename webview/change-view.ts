import { messageOf } from '../src/common/errors';
import { counted, firstLine, revisionLabel } from '../src/common/wording';
import type { View } from '../src/protocol';
import type { RevisionInfo } from '../src/results/repository';
import type { Containment } from '../src/results/verdicts';
import { askWhoHas, containmentList, containmentSummary, shortList } from './containment-view';
import { element, fill, notice, waiting, type Child } from './dom';
import { remedyButtons } from './header';
import { tell } from './host';

const FIRST_ROWS = 25;
const FIRST_REVISIONS = 5;

function revisionRow(info: RevisionInfo): Child[] {
  return [element('span', {}, element('span', { class: 'quiet' }, revisionLabel(info)), ' ', firstLine(info.message))];
}

/** Who has the revisions or the ticket that the user typed. */
export function changeView({ repository, place, notice: staleness }: Extract<View, { kind: 'change' }>): Child[] {
  const section = element('section', { class: 'containment', 'aria-live': 'polite' }, waiting('Reading the history.'));
  const below = place.path === repository.scope ? '' : `, as far as it concerns ${place.path}`;

  function show(containment: Containment, isChecking: boolean): void {
    const { revisions } = containment;
    const onPick = (picked: typeof place): void => tell({ type: 'navigate', place: picked });
    fill(
      section,
      element('h2', {}, counted(revisions.length, 'revision') + below),
      shortList(revisions, revisionRow, FIRST_REVISIONS),
      element('h2', {}, 'Branches and tags'),
      ...containmentSummary(containment, isChecking),
      containmentList(containment, repository.revision, { onPick }, FIRST_ROWS),
    );
  }
  askWhoHas(undefined, () => section.isConnected, show).catch((error: unknown) =>
    fill(section, notice('warning', messageOf(error))),
  );
  return [staleness && notice('info', staleness.message, ...remedyButtons(staleness.remedies)), section];
}
