import { t } from '../common/language';
import { isWithin, joinPath, relativeTo } from '../common/paths';
import { listed, pathLabel } from '../common/wording';
import { identityHeader } from '../files/identity';
import { describeStay, landmarksOf, lineageOf, type LineageRequest, releasesOf } from '../files/lineage';
import type { Stay } from '../lineage/family';
import type { BranchRoot } from '../lineage/projects';
import { mergesAmong } from '../record/merge-edges';
import type { Lineage, LineageStay } from '../results/identity';
import type { MergeEdge } from '../results/merging';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

/** The directory that stands for each branch of the project, oldest first. */
export function projectLines({ snapshot, stay, revision }: ResolvedTarget): Map<BranchRoot, Stay> {
  const { lineages } = snapshot;
  const { roots, folder } = lineages.projects.around(stay.path, revision);
  return new Map(
    roots.flatMap((root): [BranchRoot, Stay][] => {
      const holdsMore = folder !== root.folder && isWithin(folder, root.folder);
      const arrival = holdsMore
        ? lineages.history.lastOccupant(joinPath(root.arrival.path, relativeTo(folder, root.folder)), root.through)
        : root.arrival;
      return arrival && arrival.first >= root.arrival.first ? [[root, lineages.stayOf(arrival)]] : [];
    }),
  );
}

function storyOf(stays: readonly LineageStay[]): string {
  const live = stays.filter(({ lastRevision }) => lastRevision === null);
  const ofKind = (kind: LineageStay['branchKind']): LineageStay[] =>
    live.filter(({ branchKind }) => branchKind === kind);
  const deleted = stays.filter(({ ended }) => ended === 'deleted' || ended === 'branch deleted').length;
  const [trunks, branches, tags] = [ofKind('trunk'), ofKind('branch'), ofKind('tag')];
  const parts = [
    ...(trunks.length > 2
      ? [t('{count, plural, one {# trunk} other {# trunks}}', { count: trunks.length })]
      : trunks.map(({ path }) => pathLabel(path))),
    t('{count, plural, one {# branch} other {# branches}}', { count: branches.length }),
    t('{count, plural, one {# tag} other {# tags}}', { count: tags.length }),
  ];
  return deleted > 0
    ? t(
        'This project has {parts}, not counting {count, plural, one {# deleted branch or tag} other {# deleted branches and tags}}.',
        {
          parts: listed(parts, 4),
          count: deleted,
        },
      )
    : t('This project has {parts}.', { parts: listed(parts, 4) });
}

/** The branches of a project in the shape of a file's lineage, so that one panel draws both. */
export async function projectLineageOf(
  resolved: ResolvedTarget,
  question: Question,
  request: LineageRequest,
): Promise<Lineage> {
  const { lineages } = resolved.snapshot;
  const lines = [...projectLines(resolved)];
  const own = lineages.projects.rootAt(resolved.path, resolved.revision);
  const [, current] =
    lines.find(([root]) => root === own) ??
    lines.find(([root, stay]) => root.kind === 'trunk' && stay.isLive) ??
    lines.findLast(([, stay]) => stay.isLive) ??
    lines.at(-1) ??
    [];
  if (!current) return lineageOf(resolved, question, request);

  const ids = new Map(lines.map(([root], id) => [root, id]));
  const stays = lines.map(([root, stay], id): LineageStay => {
    const parentId = root.parent && ids.get(root.parent);
    const parent = parentId === undefined ? undefined : lines[parentId]?.[1];
    const described = describeStay(lineages, stay, id);
    if (parentId === undefined || !parent) return { ...described, began: 'created' };
    const copied = stay.source ? stay.sourceRevision : stay.first;
    const isCut = described.began === 'created' || described.began === 'copied';
    return {
      ...described,
      began: isCut ? (root.kind === 'tag' ? 'tagged' : 'branched') : described.began,
      source: { stay: parentId, revision: Math.max(parent.first, Math.min(copied, parent.through)) },
      isPieced: described.isPieced || stay.source?.path !== parent.path,
    };
  });
  const at = { ...resolved, stay: current, path: current.path, revision: current.through };
  return {
    identity: { ...(await identityHeader(at, question.fetcher)), story: storyOf(stays) },
    currentStay: lines.findIndex(([, stay]) => stay === current),
    stays,
    releases: releasesOf(stays, resolved.snapshot.settings.releaseTags),
    copyIds: [],
    revisions: resolved.snapshot.index.revisions(landmarksOf(stays)),
  };
}

export function projectMergesOf(resolved: ResolvedTarget, question: Question): Promise<MergeEdge[]> {
  return mergesAmong(resolved, question, [...projectLines(resolved).values()]);
}
