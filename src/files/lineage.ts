import { ascending } from '../common/collections';
import { required } from '../common/errors';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import type { History } from '../history/history';
import type { Stay } from '../lineage/family';
import { arrivalKind, departureKind, relatedStays } from '../lineage/stay-events';
import type { CopyId, Lineage, LineageStay } from '../results';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { identityHeader } from './identity';

function isPieced({ log, tree }: History, { guid, source, first, node }: Stay): boolean {
  if (!guid.family.isDirectory || !source || node === NONE) return false;
  return log
    .rowsOf(first)
    .some(
      (row) =>
        log.has(row, Flag.Added | Flag.Deleted) && log.nodeOf(row) !== node && tree.isBelow(log.nodeOf(row), node),
    );
}

export async function lineageOf(resolved: ResolvedTarget, { fetcher }: Question): Promise<Lineage> {
  const { snapshot, stay: current } = resolved;
  const { history, log, copyIds } = snapshot.lineages;
  const related = relatedStays(resolved.stay);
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
      isPieced: isPieced(history, stay),
      changes,
    };
  });

  return {
    identity: await identityHeader(resolved, fetcher),
    currentStay: required(ids.get(current), 'current stay'),
    stays,
    copyIds: [...lines.values()],
    revisions: snapshot.index.revisions([...named].sort(ascending)),
  };
}
