import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { type Arrival, originOf } from '../history/history';
import { nodeIdOf } from '../lineage/copy-ids';
import type { Guid, Stay } from '../lineage/family';
import { layoutDoubt } from '../lineage/layout-doubt';
import { linesLeadingTo } from '../lineage/leading-lines';
import type { Lineages } from '../lineage/lineages';
import { arrivalKind, departureKind } from '../lineage/stay-events';
import type { Identity, IdentityHeader, ListEntry } from '../results/identity';
import type { PropertyFetcher } from '../targets/property-fetcher';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { nameGuids } from './guid-uris';
import { startsOutOfSight, storyOf } from './story';

function listEntry(lineages: Lineages, stay: Stay, revision: number, guid: string): ListEntry {
  const { copyId, changedRevision } = lineages.copyIds.nodeRevision(stay, revision);
  const kind = lineages.history.isDirectory(stay) ? 'dir' : 'file';
  return {
    path: stay.path,
    branch: stay.branch.path,
    kind,
    guid,
    nodeId: nodeIdOf(stay),
    copyId: copyId.id,
    changedRevision,
  };
}

export async function identityHeader(resolved: ResolvedTarget, fetcher: PropertyFetcher): Promise<IdentityHeader> {
  const { snapshot, repository, stay, revision } = resolved;
  const { source, sourceRevision, first } = stay.guid.birth;
  const { nameOf, caveat } = await nameGuids(resolved, fetcher, () =>
    source ? [stay.guid, source.guid] : [stay.guid],
  );
  const name = nameOf(stay.guid);
  const { uncommittedRevision } = snapshot;

  return {
    ...listEntry(snapshot.lineages, stay, revision, name.uri),
    oldUri: name.oldUri,
    revision,
    repository: repository.status,
    story: storyOf(resolved),
    copiedFrom: source ? { path: source.path, revision: sourceRevision, guid: nameOf(source.guid).uri } : null,
    uncommittedRevision,
    warnings: [
      ...resolved.warnings,
      uncommittedRevision !== null &&
        (first === uncommittedRevision
          ? t(
              'This is not committed yet, so the IDs shown are the ones that it will get if it is committed as r{revision}.',
              {
                revision: uncommittedRevision,
              },
            )
          : t(
              'This move or copy is not committed yet. The GUID shown is final. The copy ID is provisional, because it contains the number of the commit, which is assumed to be r{revision}.',
              {
                revision: uncommittedRevision,
              },
            )),
      startsOutOfSight(resolved) &&
        t(
          'Its earlier history cannot be shown. It was copied from a path that you cannot read, or that is outside the indexed project.',
        ),
      layoutDoubt(snapshot.lineages, [stay], snapshot.index.header.scope),
      name.warning,
      caveat,
    ].filter((warning) => typeof warning === 'string'),
  };
}

export async function identityOf(resolved: ResolvedTarget, { fetcher }: Question): Promise<Identity> {
  const { log } = resolved.snapshot.lineages;
  const paths = resolved.stay.guid.stays.map((stay) => ({
    branch: stay.branch.path,
    path: stay.pathInBranch,
    firstRevision: stay.first,
    lastRevision: stay.last,
    began: arrivalKind(log, stay),
    ended: departureKind(log, stay),
  }));
  return { ...(await identityHeader(resolved, fetcher)), paths };
}

export async function listBelow(resolved: ResolvedTarget, { fetcher, context }: Question): Promise<ListEntry[]> {
  const { lineages } = resolved.snapshot;
  const { revision } = resolved;
  const arrivals = lineages.history.isDirectory(resolved.stay)
    ? [...lineages.history.descendants(resolved.stay, revision)]
    : [resolved.stay];
  // Taking one node at a time builds each family once, however many branches it is in.
  const byNode = [...groupBy(arrivals.entries(), ([, arrival]) => originOf(arrival).change).values()];
  const linesOf = linesLeadingTo(lineages, resolved.stay, revision);
  const stayOf = (arrival: Arrival): Stay => linesOf(arrival).stayOf(arrival);
  function* guids(): Generator<Guid> {
    for (const group of byNode) for (const [, arrival] of group) yield stayOf(arrival).guid;
  }

  const { nameOf, caveat } = await nameGuids(resolved, fetcher, guids);
  const warnings = new Set([...resolved.warnings, caveat]);
  const entries = new Array<ListEntry>(arrivals.length);
  for (const group of byNode) {
    for (const [guid, members] of groupBy(group, ([, arrival]) => stayOf(arrival).guid)) {
      const { uri, warning } = nameOf(guid);
      warnings.add(warning);
      for (const [position, arrival] of members)
        entries[position] = listEntry(lineages, stayOf(arrival), revision, uri);
    }
  }
  for (const warning of warnings) if (warning !== undefined) context.onWarning?.(warning);
  return entries;
}
