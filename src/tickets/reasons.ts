import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { pathLabel, revisionList, sentences } from '../common/wording';
import type { Route } from './routes';
import { describeLeftOut } from './search';
import type { Standing, Standings } from './standing';
import type { Original, Ticket } from './tickets';

interface Facts {
  readonly changes: string;
  readonly branch: string;
}

function describeHad({ way, revision = 0 }: Standing, facts: Facts): string {
  if (way === 'merge') return t('{branch} got {changes} by the merge in r{revision}.', { ...facts, revision });
  if (way === 'port')
    return t('{branch} has r{revision}, which looks like a port of {changes} by hand.', { ...facts, revision });
  if (way === 'text') return t('The text of {branch} has {changes}, though no merge brought that.', { ...facts });
  if (way === 'moot') return t('{branch} no longer has the files of {changes}.', { ...facts });
  return t('{branch} has {changes} in its own history.', { ...facts });
}

function describe(standing: Standing, facts: Facts): string {
  const { state, way, revision } = standing;
  switch (state) {
    case 'has':
      return describeHad(standing, facts);
    case 'partial':
      return way === 'port' && revision
        ? t('{branch} has r{revision}, which looks like a port of {changes} by hand, but leaves out some files.', {
            ...facts,
            revision,
          })
        : t('{branch} has only a part of {changes}.', { ...facts });
    case 'blocked':
      return revision
        ? t('{branch} blocked {changes} in r{revision}.', { ...facts, revision })
        : t('{branch} has {changes} on record as merged, but nothing came.', { ...facts });
    case 'backed-out':
      return revision
        ? t('{branch} backed out {changes} in r{revision}.', { ...facts, revision })
        : t('{branch} had {changes}, and has undone that.', { ...facts });
    case 'missing':
      return t('{branch} lacks {changes}.', { ...facts });
  }
}

const listOf = (originals: readonly Original[]): string =>
  revisionList(
    originals.map(({ change }) => change.revision),
    8,
  );

/** A sentence for each line on which changes wait that have not reached the source. */
export function describeElsewhere(originals: readonly Original[], source: string): string[] {
  return [...groupBy(originals, ({ change }) => change.top)].map(([top, some]) =>
    t('{source} does not have {changes} from {branch}, so that cannot be merged from there.', {
      source: pathLabel(source),
      changes: listOf(some),
      branch: pathLabel(top),
    }),
  );
}

/** What became of each of a ticket's changes on a branch. */
export function reasonFor(
  ticket: Ticket,
  standings: Standings['of'],
  routes: ReadonlyMap<Original, Route>,
  { source, branch }: { readonly source: string; readonly branch: string },
): string {
  const alike = groupBy(ticket.originals, (original) => JSON.stringify(standings.get(original)));
  const lacked = ticket.originals.filter((one) => standings.get(one)?.state === 'missing' && !routes.has(one));
  return sentences([
    ...[...alike.values()].map((some) => {
      const standing = some[0] && standings.get(some[0]);
      return standing && describe(standing, { changes: listOf(some), branch: pathLabel(branch) });
    }),
    ...describeElsewhere(lacked, source),
    ...describeLeftOut([ticket]),
  ]);
}
