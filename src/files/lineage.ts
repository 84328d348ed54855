import { ascending } from '../common/collections';
import { required } from '../common/errors';
import type { CopyId } from '../lineage/copy-ids';
import type { Stay } from '../lineage/family';
import { ancestry } from '../history/history';
import { arrivalKind, departureKind } from '../lineage/stay-events';
import { identityHeader } from './identity';
import type { PropertyFetcher } from '../targets/property-fetcher';
import type { Lineage, LineageStay } from '../results';
import type { Subject } from '../targets/resolved-target';

/** The GUID's stays, the stays it descends from, and the first stay of each file that was copied off it. */
export function relatedStays({ snapshot, stay }: Subject): Stay[] {
  const { guid } = stay;
  const ancestors = new Set(ancestry(guid.birth, guid.birth.first).map(({ arrival }) => arrival));
  return snapshot.atlas
    .familyOf(stay)
    .stays.filter((other) => other.guid === guid || other.source?.guid === guid || ancestors.has(other));
}

export async function lineageOf(subject: Subject, fetcher: PropertyFetcher): Promise<Lineage> {
  const { snapshot, stay: current } = subject;
  const { history, log, copyIds } = snapshot.atlas;
  const related = relatedStays(subject);
  const ids = new Map<Stay, number>();
  const lines = new Map<string, CopyId>();
  const named = new Set<number>();

  const stays = related.map((stay, id): LineageStay => {
    ids.set(stay, id);
    const changes = history.changedRevisions(stay, stay.through);
    const { copyId } = copyIds.nodeRevision(stay, stay.through);
    lines.set(copyId.id, copyId);
    named.add(stay.first);
    if (!stay.isLive) named.add(stay.through + 1);
    for (const revision of changes) named.add(revision);

    const other = stay.source?.guid === current.guid ? 'copy' : 'ancestor';
    return {
      id,
      path: stay.path,
      branch: stay.branch.path,
      branchKind: stay.branch.kind,
      firstRevision: stay.first,
      lastRevision: stay.last,
      began: arrivalKind(log, stay),
      ended: departureKind(log, stay),
      relation: stay.guid === current.guid ? 'same' : other,
      source: stay.source
        ? { stay: required(ids.get(stay.source), 'source stay'), revision: stay.sourceRevision }
        : null,
      copyId: copyId.id,
      changes,
    };
  });

  return {
    identity: await identityHeader(subject, fetcher),
    currentStay: required(ids.get(current), 'current stay'),
    stays,
    copyIds: [...lines.values()],
    revisions: snapshot.index.revisions([...named].sort(ascending)),
  };
}
