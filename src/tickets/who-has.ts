import { groupBy } from '../common/collections';
import { sentences } from '../common/wording';
import { containmentWithGuesses } from '../renames/likely-holders';
import type { Containment } from '../results/verdicts';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import type { ContainsRequest } from '../verdicts/containment/containment';
import { describeLeftOut, describeNotFound, spellSearch, ticketsFound } from './search';
import { Tickets } from './tickets';

/** Who has some revisions, or the original changes of some tickets. */
export async function whoHas(
  resolved: ResolvedTarget,
  question: Question,
  request: ContainsRequest,
): Promise<Containment> {
  const { search } = request;
  if (search === undefined) return containmentWithGuesses(resolved, question, request);
  const tickets = new Tickets(resolved, question);
  const { found, named } = await ticketsFound(tickets, search);
  const originals = found.flatMap((ticket) => ticket.originals);
  const ports = originals.flatMap(({ change: { revision: original }, ports: own }) =>
    own.flatMap(({ revision }) => (revision === original ? [] : { revision, original })),
  );
  const containment = await containmentWithGuesses(resolved, question, {
    ...request,
    found: {
      text: spellSearch(search),
      // Without the record, a merge cannot be told from a change.
      revisions: originals.length > 0 ? originals.map(({ change }) => change.revision) : named,
      ports: new Map(
        [...groupBy(ports, ({ revision }) => revision)].map(([port, all]) => [
          port,
          all.map(({ original }) => original),
        ]),
      ),
    },
  });
  return {
    ...containment,
    summary: sentences([containment.summary, ...describeLeftOut(found)]),
    isComplete: containment.isComplete && tickets.isChecked && !tickets.isOpen,
    warnings: [...containment.warnings, ...(found.length > 0 ? describeNotFound(search, found) : [])],
  };
}
