import { groupBy } from '../common/collections';
import type { Atlas } from '../lineage/lineages';
import { Flag } from '../history/change-log';
import { nodeIdOf } from '../lineage/copy-ids';
import type { Guid, Stay } from '../lineage/family';
import { originOf } from '../history/history';
import { layoutDoubt } from '../lineage/layout-doubt';
import { arrivalKind, departureKind } from '../lineage/stay-events';
import type { CallContext } from '../engine/api';
import { nameGuids } from './guid-uris';
import type { PropertyFetcher } from '../targets/property-fetcher';
import type { ChangedPath, Identity, IdentityHeader, ListEntry, RevisionDetails } from '../results';
import { startsOutOfSight, storyOf } from './story';
import type { Site, Subject } from '../targets/resolved-target';

const MOST_CHANGED_PATHS_SHOWN = 500;

function listEntry(atlas: Atlas, stay: Stay, revision: number, guid: string): ListEntry {
  const { copyId, changedRevision } = atlas.copyIds.nodeRevision(stay, revision);
  const kind = atlas.history.isDirectory(stay) ? 'dir' : 'file';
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

export async function identityHeader(subject: Subject, fetcher: PropertyFetcher): Promise<IdentityHeader> {
  const { snapshot, repository, stay, revision } = subject;
  const { source, sourceRevision, first } = stay.guid.birth;
  const { nameOf, caveat } = await nameGuids(subject, fetcher, () => (source ? [stay.guid, source.guid] : [stay.guid]));
  const name = nameOf(stay.guid);
  const { uncommittedRevision } = snapshot;
  const provisional = first === uncommittedRevision ? 'GUID and copy ID are those' : 'copy ID is the one';

  return {
    ...listEntry(snapshot.atlas, stay, revision, name.uri),
    oldUri: name.oldUri,
    revision,
    repository: repository.status,
    story: storyOf(subject),
    copiedFrom: source ? { path: source.path, revision: sourceRevision, guid: nameOf(source.guid).uri } : null,
    uncommittedRevision,
    warnings: [
      ...subject.warnings,
      uncommittedRevision !== null &&
        `Not committed yet. Its ${provisional} it gets if it is committed next, as r${uncommittedRevision}.`,
      startsOutOfSight(subject) &&
        'Its story starts earlier than can be seen: it was copied from a place that you cannot read, or that is outside the indexed project.',
      layoutDoubt(snapshot.atlas, [stay], snapshot.index.header.scope),
      name.warning,
      caveat,
    ].filter((warning) => typeof warning === 'string'),
  };
}

export async function identityOf(subject: Subject, fetcher: PropertyFetcher): Promise<Identity> {
  const { log } = subject.snapshot.atlas;
  const paths = subject.stay.guid.stays.map((stay) => ({
    branch: stay.branch.path,
    path: stay.pathInBranch,
    firstRevision: stay.first,
    lastRevision: stay.last,
    began: arrivalKind(log, stay),
    ended: departureKind(log, stay),
  }));
  return { ...(await identityHeader(subject, fetcher)), paths };
}

export async function listBelow(
  subject: Subject,
  fetcher: PropertyFetcher,
  context: CallContext,
): Promise<ListEntry[]> {
  const { atlas } = subject.snapshot;
  const { revision } = subject;
  const arrivals = atlas.history.isDirectory(subject.stay)
    ? [...atlas.history.descendants(subject.stay, revision)]
    : [subject.stay];
  // Taking one node at a time builds each family once, however many branches it is in.
  const byNode = [...groupBy(arrivals.entries(), ([, arrival]) => originOf(arrival).change).values()];
  function* guids(): Generator<Guid> {
    for (const group of byNode) for (const [, arrival] of group) yield atlas.stayOf(arrival).guid;
  }

  const { nameOf, caveat } = await nameGuids(subject, fetcher, guids);
  const warnings = new Set([...subject.warnings, caveat]);
  const entries = new Array<ListEntry>(arrivals.length);
  for (const group of byNode) {
    for (const [guid, members] of groupBy(group, ([, arrival]) => atlas.stayOf(arrival).guid)) {
      const { uri, warning } = nameOf(guid);
      warnings.add(warning);
      for (const [position, arrival] of members)
        entries[position] = listEntry(atlas, atlas.stayOf(arrival), revision, uri);
    }
  }
  for (const warning of warnings) if (warning !== undefined) context.onWarning?.(warning);
  return entries;
}

export function revisionDetails({ snapshot }: Site, revision: number): RevisionDetails {
  const { log } = snapshot.atlas;
  const rows =
    revision > snapshot.atlas.head ? [] : log.rowsOf(revision).filter((change) => !log.has(change, Flag.Inferred));
  function actionOf(change: number): ChangedPath['action'] {
    if (log.has(change, Flag.Added)) return log.has(change, Flag.Deleted) ? 'replaced' : 'added';
    return log.has(change, Flag.Deleted) ? 'deleted' : 'modified';
  }
  const changes = rows
    .slice(0, MOST_CHANGED_PATHS_SHOWN)
    .map((change) => ({ path: log.pathOf(change), action: actionOf(change), source: log.sourceOf(change) ?? null }));
  return { ...snapshot.index.revision(revision), changes, changeCount: rows.length };
}
