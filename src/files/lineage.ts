import { unique } from '../common/collections';
import { required } from '../common/errors';
import type { RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import type { History } from '../history/history';
import type { Stay } from '../lineage/family';
import type { Lineages } from '../lineage/lineages';
import { releasesIn } from '../lineage/releases';
import { arrivalKind, departureKind, relatedStays } from '../lineage/stay-events';
import type { Lineage, LineageStay } from '../results/identity';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { identityHeader } from './identity';

const LANDMARKS = 1000;

function isPieced({ log, tree }: History, { guid, source, first, node }: Stay): boolean {
  if (!guid.family.isDirectory || !source) return false;
  return log
    .rowsOf(first)
    .some(
      (row) =>
        log.has(row, Flag.Added | Flag.Deleted) && log.nodeOf(row) !== node && tree.isBelow(log.nodeOf(row), node),
    );
}

/** What a stay is by itself, apart from the others in a lineage. */
export function describeStay({ history, log, copyIds }: Lineages, stay: Stay, id: number): LineageStay {
  return {
    id,
    path: stay.path,
    branch: stay.branch.path,
    branchKind: stay.branch.kind,
    firstRevision: stay.first,
    lastRevision: stay.last,
    began: arrivalKind(log, stay),
    ended: departureKind(log, stay),
    relation: 'same',
    source: null,
    copyId: copyIds.nodeRevision(stay, stay.through).copyId.id,
    isPieced: isPieced(history, stay),
    changes: history.changedRevisions(stay, stay.through),
  };
}

/** Where each stay began and ended, and about `most` of all changes: each stay's last, and others evenly spread. */
export function landmarksOf(stays: readonly LineageStay[], most = LANDMARKS): number[] {
  const step = Math.max(1, Math.ceil(stays.reduce((sum, { changes }) => sum + changes.length, 0) / most));
  const named = new Set<number>();
  for (const { firstRevision, lastRevision, changes } of stays) {
    named.add(firstRevision);
    if (lastRevision !== null) named.add(lastRevision + 1);
    for (let position = changes.length - 1; position >= 0; position -= step) named.add(changes[position] ?? 0);
  }
  return Array.from(Int32Array.from(named).sort());
}

export function releasesOf(stays: readonly LineageStay[], globs: readonly string[]): RepoPath[] | undefined {
  const tags = unique(stays.flatMap(({ branchKind, branch }) => (branchKind === 'tag' ? branch : [])));
  return releasesIn(tags, globs);
}

export interface LineageRequest {
  /** A directory may have a hundred thousand revisions. With this, it gives only enough of them to date the axis. */
  readonly withFewRevisions?: boolean;
}

export async function lineageOf(
  resolved: ResolvedTarget,
  { fetcher }: Question,
  { withFewRevisions = false }: LineageRequest,
): Promise<Lineage> {
  const { snapshot, stay: current } = resolved;
  const { lineages } = snapshot;
  const related = relatedStays(current);
  const ids = new Map(related.map((stay, id) => [stay, id]));
  const stays = related.map((stay, id): LineageStay => {
    const other = stay.source?.guid === current.guid ? 'copy' : 'ancestor';
    const source = stay.source && {
      stay: required(ids.get(stay.source), 'source stay'),
      revision: stay.sourceRevision,
    };
    return Object.assign(describeStay(lineages, stay, id), {
      relation: stay.guid === current.guid ? 'same' : other,
      source: source ?? null,
    } as const);
  });
  const copyIds = related.map((stay) => lineages.copyIds.nodeRevision(stay, stay.through).copyId);
  const isFew = withFewRevisions && current.guid.family.isDirectory;

  return {
    identity: await identityHeader(resolved, fetcher),
    currentStay: required(ids.get(current), 'current stay'),
    stays,
    releases: releasesOf(stays, snapshot.settings.releaseTags),
    copyIds: [...new Map(copyIds.map((copyId) => [copyId.id, copyId])).values()],
    revisions: snapshot.index.revisions(isFew ? landmarksOf(stays) : landmarksOf(stays, Infinity)),
  };
}
