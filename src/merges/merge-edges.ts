import { groupBy } from '../common/collections';
import { MERGEINFO } from '../history/property-names';
import { relatedStays } from '../lineage/stay-events';
import type { MergeEdge } from '../results';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { MergeFinder } from './merge-finder';
import { MergeRecord, placeOf } from './merge-record';

export async function mergesOf(resolved: ResolvedTarget, { fetcher }: Question): Promise<MergeEdge[]> {
  const { history } = resolved.snapshot.lineages;
  if (!history.hasProperties) return [];
  const stays = relatedStays(resolved.stay).filter(({ guid }) => guid === resolved.stay.guid);

  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const finder = new MergeFinder(new MergeRecord(history, reader), stays);
    const moments = stays.flatMap((stay) =>
      history.changedRevisions(stay, stay.through).map((revision) => ({ stay, revision })),
    );
    return moments.flatMap((moment) => {
      const merged = finder.mergedBy(moment)?.filter((change) => finder.isWorthMerging(change)) ?? [];
      return [...groupBy(merged, ({ stay }) => stay)].map(([stay, changes]) => {
        const revisions = changes.map(({ revision }) => revision);
        return { from: { path: stay.path, revision: revisions.at(-1) ?? 0 }, to: placeOf(moment), revisions };
      });
    });
  });
  return result;
}
