import { ascending, unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { RepoPath } from '../../common/paths';
import { branchesOf } from '../../project/branch-list';
import type { MergeChoice } from '../../results/merging';
import type { BranchRow } from '../../results/project';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { routesTo } from '../../tickets/routes';
import { type Search, ticketsFound } from '../../tickets/search';
import { Tickets } from '../../tickets/tickets';

export interface MergeSides {
  /** The branches that made some of the revisions, the one with the oldest first. All live ones where no revision is named. */
  readonly sources: readonly {
    readonly path: RepoPath;
    readonly revision: number;
    readonly revisions: readonly number[];
  }[];
  /** The live trunks and branches. */
  readonly lines: readonly BranchRow[];
}

/** The trunks that have changes of some tickets, and the branches on which the others were made. */
async function sourcesOfTickets(
  resolved: ResolvedTarget,
  question: Question,
  search: Search,
): Promise<MergeSides['sources']> {
  const tickets = new Tickets(resolved, question);
  const { lineages, live } = tickets.lines;
  let rest = (await ticketsFound(tickets, search)).found.flatMap(({ originals }) => originals);
  const trunks = live.filter(({ kind }) => kind === 'trunk');
  const sources: MergeSides['sources'][number][] = [];
  for (const root of unique([...trunks.map(({ arrival }) => arrival), ...rest.map(({ change }) => change.root)])) {
    const stay = lineages.stayOf(root);
    const routes = await routesTo(tickets, { stay, revision: stay.through }, rest);
    const revisions = unique([...routes.values()].map(({ by }) => by.revision)).sort(ascending);
    if (revisions.length > 0) sources.push({ path: stay.path, revision: stay.through, revisions });
    rest = rest.filter((original) => !routes.has(original));
  }
  return sources;
}

/** Where some revisions of the target's project can be merged from, and into. */
export async function mergeSidesOf(
  resolved: ResolvedTarget,
  question: Question,
  { spans = [], search }: Pick<MergeChoice, 'spans' | 'search'>,
): Promise<MergeSides> {
  const { snapshot } = resolved;
  const { history, head } = snapshot.lineages;
  const all = branchesOf(resolved, question).filter(({ kind }) => kind !== 'tag');
  const lines = all.filter(({ lastRevision }) => lastRevision === null);
  if (spans.length === 0 && search === undefined)
    return { lines, sources: lines.map(({ path }) => ({ path, revision: head, revisions: [] })) };
  const isAsked = (revision: number): boolean => spans.some(([first, last]) => first <= revision && revision <= last);
  const made = all.flatMap(({ path, lastRevision }) => {
    const revision = lastRevision ?? head;
    const arrival = history.trace(path, revision);
    const revisions = arrival
      ? history.changedRevisions(arrival, revision).filter((one) => isAsked(one) && one > arrival.first)
      : [];
    return revisions.length > 0 ? { path, revision, revisions } : [];
  });
  made.sort((a, b) => (a.revisions[0] ?? 0) - (b.revisions[0] ?? 0));
  const sources = search === undefined ? made : await sourcesOfTickets(resolved, question, search);
  if (sources.length === 0)
    throw new LineageError(
      'not-found',
      t('No trunk or branch of this project has that revision or ticket. Check what you typed.'),
    );
  return { lines, sources };
}
