import { counted, firstLine, pathLabel, revisionLabel } from '../../src/common/wording';
import type { Hit } from '../../src/graph/hits';
import { describeTagRange } from '../../src/graph/lanes';
import type { LineageModel, Selection } from '../../src/graph/lineage-model';
import type { MergeLinks } from '../../src/graph/merge-links';

export function describeSelection(model: LineageModel, selection: Selection): string[] {
  const info = model.revision(selection.revision);
  const when =
    info && selection.revision <= model.committedHead ? revisionLabel(info) : model.revisionName(selection.revision);
  return [
    `${when}: ${model.eventAt(selection)}`,
    pathLabel(selection.stay.path),
    firstLine(info?.message).slice(0, 200),
  ].filter(Boolean);
}

export function describeHit(model: LineageModel, hit: Hit, merges: MergeLinks | undefined): string[] {
  const { stay, share, tags, showsTags } = hit.lane;
  if (hit.kind === 'tags') return [describeTagRange(hit.tags)];
  if (hit.kind === 'tag fold') return [describeTagRange(tags), `Click to ${showsTags ? 'fold' : 'unfold'}`];
  if (hit.kind === 'mark') {
    const [first = 0, last = first] = [hit.revisions[0], hit.revisions.at(-1)];
    const many = `${counted(hit.revisions.length, 'revision')}, r${first} to r${last}. Zoom in to tell them apart. The latest:`;
    return [...(first === last ? [] : [many]), ...describeSelection(model, { stay, revision: last })];
  }
  if (share)
    return [
      share.path,
      `A share of ${stay.path}${share.pinnedRevision === null ? '' : `, pinned to r${share.pinnedRevision}`}`,
    ];
  const changes = stay.changes.filter((revision) => revision > stay.firstRevision).length;
  const bundles = merges?.bundles.filter(([link]) => link?.to.stay.branch === stay.branch) ?? [];
  return [
    pathLabel(stay.path),
    `${model.span(stay)}: ${model.happenings(stay)}, ${counted(changes, 'change')}`,
    ...bundles.slice(0, 5).map((links) => `${counted(links.length, 'merge')} from ${links[0]?.from[0]?.stay.branch}`),
    `Copy ID ${stay.copyId}${model.isSoftCopy(stay) ? ' (soft copy)' : ''}`,
  ];
}
