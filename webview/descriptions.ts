import { counted, firstLine, pathLabel, revisionLabel } from '../src/common/wording';
import type { Hit } from '../src/graph/frame';
import { describeFold } from '../src/graph/lanes';
import type { LineageModel, Selection } from '../src/graph/lineage-model';

/** What happened to the file at a dot. */
export function eventAt(model: LineageModel, { stay, revision }: Selection): string {
  if (revision === stay.firstRevision) return model.beginning(stay);
  return revision > model.through(stay) ? (stay.ended ?? '') : 'changed';
}

export function describeSelection(model: LineageModel, selection: Selection): string[] {
  const info = model.revision(selection.revision);
  const when =
    info && selection.revision <= model.committedHead ? revisionLabel(info) : model.revisionName(selection.revision);
  return [
    `${when}: ${eventAt(model, selection)}`,
    pathLabel(selection.stay.path),
    firstLine(info?.message).slice(0, 200),
  ].filter(Boolean);
}

export function describeHit(model: LineageModel, hit: Hit): string[] {
  const { stay, share, isUnfolded } = hit.lane;
  if (hit.kind === 'dot') return describeSelection(model, hit.selection);
  if (hit.kind === 'fold') return [`Also ${describeFold(hit.lane)}`, `Click to ${isUnfolded ? 'fold' : 'unfold'}`];
  if (share)
    return [
      share.path,
      `A share of ${stay.path}${share.pinnedRevision === null ? '' : `, pinned to r${share.pinnedRevision}`}`,
    ];
  const changes = stay.changes.filter((revision) => revision > stay.firstRevision).length;
  return [
    pathLabel(stay.path),
    `${model.span(stay)}: ${model.happenings(stay)}, ${counted(changes, 'change')}`,
    `Copy ID ${stay.copyId}${model.isSoftCopy(stay) ? ' (soft copy)' : ''}`,
  ];
}
