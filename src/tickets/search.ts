import { ascending, unique } from '../common/collections';
import { t } from '../common/language';
import { foldText, ticketMatcher, withoutQuotes } from '../common/search-text';
import { listed, pathLabel, revisionList } from '../common/wording';
import type { NumberMeanings } from '../results/verdicts';
import type { RevisionInfo } from '../results/repository';
import type { Question } from '../targets/question';
import type { LocatedTarget } from '../targets/resolved-target';
import { mentionsIn, ticketName } from './names';
import type { Ticket, Tickets } from './tickets';

/** One text or several, of which any may match. */
export type Search = string | readonly string[];

export const searchesIn = (search: Search | undefined): string[] => [search ?? []].flat();

export const spellSearch = (search: Search | undefined): string =>
  searchesIn(search)
    .map((text) => withoutQuotes(text))
    .join('", "');

export function messageTest(text: string): (message: string | null) => boolean {
  const matches = ticketMatcher(withoutQuotes(text));
  return (message) => message !== null && matches(foldText(message));
}

/** "#12" is also named by "issue 12", or in whatever way the project's `bugtraq:` properties say. */
async function revisionsNaming({ resolved, question, log }: Tickets, text: string): Promise<number[]> {
  const numbersOf = (infos: readonly RevisionInfo[]): number[] => infos.map(({ revision }) => revision);
  const matches = messageTest(text);
  const found = numbersOf(log().filter(({ message }) => matches(message)));
  const name = ticketName(withoutQuotes(text));
  if (!/^#\d+$/.test(name)) return found;
  const near = log().filter(({ message }) => message?.includes(name.slice(1)));
  const { byRevision } = await mentionsIn(resolved, question, near);
  const named = numbersOf(near).filter((revision) => byRevision.get(revision)?.some((one) => one.name === name));
  return unique([...found, ...named]).sort(ascending);
}

/** A ticket for each text that finds any change. `named` are all revisions whose messages match. */
export async function ticketsFound(tickets: Tickets, search: Search): Promise<{ found: Ticket[]; named: number[] }> {
  const byText = new Map<string, number[]>();
  for (const text of searchesIn(search)) byText.set(withoutQuotes(text), await revisionsNaming(tickets, text));
  return { found: await tickets.of(byText, 'all'), named: [...byText.values()].flat() };
}

/** What a user may not expect of the changes that make up some tickets. */
export function describeLeftOut(found: readonly Ticket[]): string[] {
  return found.flatMap(({ originals, withdrawn, abandoned }) => [
    ...[...withdrawn, ...originals].flatMap(({ change, withdrawnIn }) =>
      withdrawnIn
        ? t('r{revision} was backed out of {branch} in r{backOut}.', {
            revision: change.revision,
            branch: pathLabel(withdrawnIn.top),
            backOut: withdrawnIn.revision,
          })
        : [],
    ),
    ...(abandoned.length === 0
      ? []
      : [
          t(
            '{revisions} is not counted as part of the ticket, because it was committed on {branches}, which was deleted without being merged.',
            {
              branches: listed(unique(abandoned.map(({ top }) => top))),
              revisions: revisionList(abandoned.map(({ revision }) => revision)),
            },
          ),
        ]),
  ]);
}

/** A text that finds nothing must not pass unnoticed beside one that does. */
export function describeNotFound(search: Search, found: readonly Ticket[]): string[] {
  return searchesIn(search)
    .map((text) => withoutQuotes(text))
    .filter((text) => !found.some(({ name }) => name === text))
    .map((text) => t('No change was found for "{search}". Check the spelling.', { search: text }));
}

/** What a bare number may stand for. */
export function meaningsOfNumber(
  { snapshot }: LocatedTarget,
  _: Question,
  { number }: { readonly number: number },
): NumberMeanings {
  const { index, lineages, revision: head } = snapshot;
  const isRevision = number <= head && lineages.log.rowsOf(number).length > 0;
  const naming = index.revisionsWhose(messageTest(String(number)), head).filter((revision) => revision !== number);
  return { revision: isRevision ? index.revision(number) : null, ticket: index.revisions(naming) };
}
