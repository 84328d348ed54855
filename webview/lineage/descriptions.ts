import { t } from '../../src/common/language';
import { firstLine, pathLabel, revisionLabel, series } from '../../src/common/wording';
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
  if (hit.kind === 'tag fold')
    return [describeTagRange(tags), showsTags ? t('Click to collapse') : t('Click to expand')];
  if (hit.kind === 'mark') {
    const [first = 0, last = first] = [hit.revisions[0], hit.revisions.at(-1)];
    const many = t(
      '{count, plural, one {# revision} other {# revisions}}, r{first} to r{last}. Zoom in to tell them apart. The latest:',
      { count: hit.revisions.length, first, last },
    );
    return [...(first === last ? [] : [many]), ...describeSelection(model, { stay, revision: last })];
  }
  if (share)
    return [
      share.path,
      share.pinnedRevision === null
        ? t('Shared from {path}', { path: stay.path })
        : t('Shared from {path}, pinned to r{pinnedRevision}', {
            path: stay.path,
            pinnedRevision: share.pinnedRevision,
          }),
    ];
  const changes = stay.changes.filter((revision) => revision > stay.firstRevision).length;
  const bundles = merges?.bundles.filter(([link]) => link?.to.stay.branch === stay.branch) ?? [];
  return [
    pathLabel(stay.path),
    `${model.span(stay)}: ${series([model.happenings(stay), t('{count, plural, one {# change} other {# changes}}', { count: changes })])}`,
    ...bundles.slice(0, 5).map((links) =>
      t('{count, plural, one {# merge} other {# merges}} from {branch}', {
        count: links.length,
        branch: links[0]?.from[0]?.stay.branch ?? '',
      }),
    ),
    model.isSoftCopy(stay)
      ? t(
          'Copy ID {copyId}. This label tells the file on this branch apart from its other copies. It is a soft copy, which means that it got the label at its first change here, not when the branch was created.',
          {
            copyId: stay.copyId,
          },
        )
      : t('Copy ID {copyId}. This label tells the file on this branch apart from its other copies.', {
          copyId: stay.copyId,
        }),
  ];
}
