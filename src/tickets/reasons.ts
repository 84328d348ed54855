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
  if (way === 'merge') return t('{changes} was merged into {branch} in r{revision}.', { ...facts, revision });
  if (way === 'port')
    return t('{changes} seems to have been ported to {branch} by hand in r{revision}.', { ...facts, revision });
  if (way === 'text') return t('The files of {branch} contain {changes}, although no merge is recorded.', { ...facts });
  if (way === 'moot') return t('{branch} no longer has the files that {changes} changed.', { ...facts });
  return t('{changes} is already part of the history of {branch}.', { ...facts });
}

export function describeStanding(standing: Standing, facts: Facts): string {
  const { state, way, revision } = standing;
  switch (state) {
    case 'has':
      return describeHad(standing, facts);
    case 'partial':
      return way === 'port' && revision
        ? t('{changes} seems to have been ported to {branch} by hand in r{revision}, but some files were left out.', {
            ...facts,
            revision,
          })
        : t('{branch} has only part of {changes}.', { ...facts });
    case 'blocked':
      return revision
        ? t('{changes} was blocked on {branch} in r{revision}.', { ...facts, revision })
        : t('{changes} is blocked on {branch}: it is recorded as merged, but the changes are not there.', { ...facts });
    case 'backed-out':
      return revision
        ? t('{changes} was backed out of {branch} in r{revision}.', { ...facts, revision })
        : t('{changes} was backed out of {branch}.', { ...facts });
    case 'missing':
      return t('{branch} is missing {changes}.', { ...facts });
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
    t('{changes} is on {branch}, but not on {source}, so it cannot be merged from {source}.', {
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
      return standing && describeStanding(standing, { changes: listOf(some), branch: pathLabel(branch) });
    }),
    ...describeElsewhere(lacked, source),
    ...describeLeftOut([ticket]),
  ]);
}
