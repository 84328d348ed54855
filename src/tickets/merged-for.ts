import { ascending, groupBy, unique } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { pathLabel, revisionList } from '../common/wording';
import { contentRowsOf, type TreeChange } from '../record/tree-changes';
import { mergeIn } from '../record/tree-merges';
import { TreePast } from '../record/tree-past';
import type { UnmergedRevisions } from '../results/verdicts';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { type BranchPair, pairOf } from '../verdicts/lacking/branch-pair';
import { unmergedRevisions, type UnmergedRevisionsRequest } from '../verdicts/lacking/unmerged-revisions';
import { describeElsewhere } from './reasons';
import { routesTo } from './routes';
import { describeLeftOut, describeNotFound, type Search, spellSearch, ticketsFound } from './search';
import { standingsIn } from './standing';
import { type Original, Tickets } from './tickets';

/** The revisions of a source that bring some tickets to a target. */
export interface TicketRevisions {
  /** Oldest first. Some may be on the target's record already. */
  readonly revisions: readonly number[];
  readonly warnings: readonly string[];
}

/** For each merge, the changes that it brought besides the tickets' own, and that the target has not by descent. */
async function strangersIn(
  tickets: Tickets,
  { right }: BranchPair,
  merges: readonly TreeChange[],
  own: ReadonlySet<number>,
): Promise<Map<number, number[]>> {
  const { history } = tickets.lines;
  const past = new TreePast(history, right);
  const { result } = await tickets.judge.readRecord((record) =>
    merges.map((merge): [number, number[]] => {
      const others = (mergeIn(record, merge)?.gained ?? []).filter(
        (change) =>
          !own.has(change.revision) &&
          !past.has(change.top, change.revision) &&
          contentRowsOf(history.log, change.rows).length > 0 &&
          !mergeIn(record, change)?.gained.length,
      );
      return [merge.revision, unique(others.map(({ revision }) => revision)).sort(ascending)];
    }),
  );
  return new Map(result.filter(([, others]) => others.length > 0));
}

/** With `whatever`, those that the target has by a port or by another way are among them too, as a block or a back-out needs. */
export async function revisionsForTickets(
  pair: BranchPair,
  question: Question,
  search: Search,
  whatever = false,
): Promise<TicketRevisions> {
  const { left, right, lineages } = pair;
  const [source, target] = [pathLabel(left.stay.path), pathLabel(right.stay.path)];
  const tickets = Tickets.ofSource(pair, question);
  const { found } = await ticketsFound(tickets, search);
  const all = found.flatMap(({ originals, withdrawn }) => [...originals, ...withdrawn]);
  const routes = await routesTo(tickets, left, all);
  if (routes.size === 0)
    throw new LineageError(
      'not-found',
      t('No change on {source} matches "{search}". Check the spelling and the source branch.', {
        source,
        search: spellSearch(search),
      }),
    );
  const standings = (await standingsIn(tickets, pair, all, routes, 'suspects')).of;
  const isHad = (original: Original): boolean => standings.get(original)?.state === 'has';
  const inForce = all.filter(({ withdrawnIn }) => !withdrawnIn);
  const ported = inForce.filter((one) => !whatever && isHad(one) && standings.get(one)?.way === 'port');
  const chosen = inForce.flatMap((original) => {
    const route = routes.get(original);
    const isNeedless = !whatever && isHad(original) && (route?.kind !== 'own' || ported.includes(original));
    return route && !isNeedless ? { original, ...route } : [];
  });

  const merges = unique(chosen.flatMap(({ by, kind }) => (kind === 'merge' ? by : [])));
  const strangers = await strangersIn(tickets, pair, merges, new Set(all.map(({ change }) => change.revision)));
  // A sync brings all that others did meanwhile, and the change can be had where it was made.
  const synced = chosen.filter(
    ({ original, by }) => strangers.has(by.revision) && !tickets.lines.isWorkBranch(original.change),
  );
  const taken = unique(chosen.filter((one) => !synced.includes(one)).map(({ by }) => by.revision));
  const past = new TreePast(lineages.history, left);
  const backOuts = all.flatMap((original) => {
    const { withdrawnIn: later } = original;
    // A back-out does not fit a port by hand.
    if (standings.get(original)?.way === 'port') return [];
    return later && !whatever && isHad(original) && past.has(later.top, later.revision) ? later.revision : [];
  });
  return {
    revisions: unique([...taken, ...backOuts]).sort(ascending),
    warnings: [
      ...describeNotFound(search, found),
      ...describeLeftOut(found),
      ...describeElsewhere(
        inForce.filter((one) => !routes.has(one) && !isHad(one)),
        source,
      ),
      ...ported.map((one) =>
        t('r{revision} was skipped, because it seems to have been ported to {target} by hand in r{port}.', {
          revision: one.change.revision,
          target,
          port: standings.get(one)?.revision ?? 0,
        }),
      ),
      ...[...groupBy(synced, ({ original }) => original.change.top)].map(([branch, some]) =>
        t(
          '{revisions} was skipped, because {source} got it only as part of a larger merge. Merge it from {branch} instead.',
          {
            source,
            revisions: revisionList(
              some.map(({ original }) => original.change.revision),
              8,
            ),
            branch: pathLabel(branch),
          },
        ),
      ),
      ...[...strangers].flatMap(([revision, others]) =>
        taken.includes(revision)
          ? t(
              'The merge also includes {others}, because r{revision} merged both the ticket and {others} into {source} in one commit.',
              {
                revision,
                source,
                others: revisionList(others, 8),
              },
            )
          : [],
      ),
      ...(tickets.isChecked ? [] : [t('Some mergeinfo could not be read.')]),
    ],
  };
}

/** What one branch lacks of another, or of some of its tickets. */
export async function unmergedOf(
  sides: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { search, ...request }: UnmergedRevisionsRequest & { readonly search?: Search },
): Promise<UnmergedRevisions> {
  if (search === undefined) return unmergedRevisions(sides, question, request);
  const { revisions, warnings } = await revisionsForTickets(pairOf(...sides), question, search);
  const answer = await unmergedRevisions(sides, question, request, new Set(revisions));
  return { ...answer, warnings: [...warnings, ...answer.warnings] };
}
