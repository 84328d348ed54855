import { unique } from '../common/collections';
import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { withoutQuotes } from '../common/search-text';
import { newestReleaseFirst } from '../common/versions';
import { firstLine, pathLabel, sentences } from '../common/wording';
import { linesOfDescent } from '../lineage/idle-tags';
import type { TicketGrid, TicketRow } from '../results/tickets';
import type { Question } from '../targets/question';
import { checkRevisionExists, resolveAt, type ResolvedTarget, revisionOf } from '../targets/resolved-target';
import type { Range } from '../targets/target';
import { pairOf } from '../verdicts/lacking/branch-pair';
import type { Effort } from '../verdicts/lacking/rulings';
import { mentionsByName, mentionsIn, ticketName } from './names';
import { reasonFor } from './reasons';
import { routesTo } from './routes';
import { messageTest, type Search, searchesIn } from './search';
import { type Standings, standingsIn, stateOf } from './standing';
import { type Ticket, Tickets } from './tickets';

export interface GridRequest {
  /** Tickets, or text in their messages. Each cell then has its reason. */
  readonly search?: Search;
  /** Only the tickets of which the source got a change in these revisions. */
  readonly ranges?: readonly Range[];
  readonly effort?: Effort;
}

/** The project's live release branches, the newest first. Where none looks like one, all its other live branches. */
function releaseBranches({ lines, resolved }: Tickets): ResolvedTarget[] {
  const { snapshot, stay } = resolved;
  const live = lines.live.filter(({ kind, arrival }) => kind === 'branch' && arrival.path !== stay.branch.path);
  const releases = live.filter((root) => lines.isRelease(root));
  return (releases.length > 0 ? releases : live)
    .toReversed()
    .sort((a, b) => newestReleaseFirst(a.arrival.path, b.arrival.path))
    .map(({ arrival: { path } }) => resolveAt({ ...resolved, path, local: undefined }, snapshot.revision));
}

/** A search that is a ticket's name means that ticket, and not those that are named beside it. */
function namesFound({ log }: Tickets, named: ReadonlyMap<string, readonly number[]>, text: string): string[] {
  const name = ticketName(withoutQuotes(text));
  if (named.has(name)) return [name];
  const matches = messageTest(text);
  const found = new Set(log().flatMap(({ revision, message }) => (matches(message) ? revision : [])));
  return [...named].flatMap(([other, revisions]) => (revisions.some((revision) => found.has(revision)) ? other : []));
}

/** Which branches have each ticket of the first one. Without others, those are the project's release branches. */
export async function ticketGridOf(
  [from, ...given]: readonly [ResolvedTarget, ...ResolvedTarget[]],
  question: Question,
  { search, ranges = [], effort = 'none' }: GridRequest,
): Promise<TicketGrid> {
  const spans = ranges.map((range) => range.map((peg) => checkRevisionExists(from, revisionOf(peg, from))));
  const lineages = linesOfDescent(
    from.snapshot.lineages,
    [from, ...given].map(({ path }) => path),
  );
  const tickets = new Tickets(from, question, lineages);
  const pairs = (given.length > 0 ? given : releaseBranches(tickets)).map((branch) => pairOf(from, branch, lineages));
  const source = { stay: lineages.stayOf(from.stay), revision: from.revision };

  const { byRevision, warning } = await mentionsIn(from, question, tickets.log());
  const mentions = mentionsByName(byRevision);
  const named = new Map([...mentions].map(([name, { revisions }]) => [name, revisions]));
  const searches = searchesIn(search).map((text) => ({ text, names: namesFound(tickets, named, text) }));
  const wanted = new Set(searches.flatMap(({ names }) => names));
  const all = await tickets.of(
    search === undefined ? named : new Map([...named].filter(([name]) => wanted.has(name))),
    search === undefined ? effort : 'all',
  );
  const routes = await routesTo(
    tickets,
    source,
    all.flatMap(({ originals }) => originals),
  );
  const arrivalsOf = ({ originals }: Ticket): number[] =>
    originals.flatMap((one) => routes.get(one)?.by.revision ?? []);
  const own = all
    .map((ticket) => ({ ticket, arrivals: arrivalsOf(ticket) }))
    .filter(({ arrivals }) => arrivals.length > 0);
  const idle = searches.find(({ names }) => !own.some(({ ticket }) => names.includes(ticket.name)));
  if (idle)
    throw new LineageError(
      'not-found',
      t('No ticket on {source} matches "{search}". Check the spelling and the source branch.', {
        source: pathLabel(from.path),
        search: withoutQuotes(idle.text),
      }),
    );
  const isInRange = (revision: number): boolean =>
    spans.some((ends) => Math.min(...ends) <= revision && revision <= Math.max(...ends));
  const listed = own
    .filter(({ arrivals }) => ranges.length === 0 || arrivals.some(isInRange))
    .map(({ ticket, arrivals }) => ({ ticket, last: arrivals.reduce((a, b) => Math.max(a, b)) }))
    .sort((a, b) => b.last - a.last)
    .map(({ ticket }) => ticket);

  const originals = listed.flatMap((ticket) => ticket.originals);
  const columns: Standings[] = [];
  for (const pair of pairs) columns.push(await standingsIn(tickets, pair, originals, routes, effort));
  const messages = new Map(tickets.log().map(({ revision, message }) => [revision, message]));
  const rowOf = (ticket: Ticket): TicketRow => ({
    ticket: ticket.name,
    revisions: unique(ticket.originals.map(({ change }) => change.revision)),
    subject: firstLine(messages.get(ticket.originals[0]?.change.revision ?? 0)).trim(),
    url: mentions.get(ticket.name)?.url ?? null,
    branches: pairs.map(({ places: [, { path: branch }] }, column) => {
      const standings = required(columns[column], 'column').of;
      const state = stateOf(ticket.originals, standings);
      if (search === undefined) return { branch, state };
      return { branch, state, reason: reasonFor(ticket, standings, routes, { source: from.path, branch }) };
    }),
  });
  const open = columns.find(({ isOpen }) => isOpen);
  const isByRecord = open !== undefined || tickets.isOpen;
  return {
    from: pairs[0]?.places[0] ?? { path: from.path, revision: from.revision },
    branches: pairs.map(({ places }) => places[1]),
    rows: listed.map(rowOf),
    isByRecord,
    isChecked: tickets.isChecked,
    warnings: unique([
      ...pairs.flatMap(({ warnings }) => warnings),
      ...tickets.judge.warnings,
      warning,
      !tickets.isChecked &&
        t('Some mergeinfo could not be read, so the list may be wrong. Try again when the server can be reached.'),
      isByRecord &&
        sentences([
          t(
            'For some tickets and branches, the result is based on mergeinfo alone, which does not show changes that were backed out or applied by hand.',
          ),
          open?.advice ?? t('Check the file contents to be sure (--check-texts).'),
        ]),
    ]).filter((one) => typeof one === 'string'),
  };
}
