import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { MERGEINFO } from '../history/property-names';
import type { Stay } from '../lineage/family';
import { type Moment, placeOf } from '../lineage/moment';
import { relatedStays } from '../lineage/stay-events';
import type { MergeEdge } from '../results/merging';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { MergeFinder } from './merge-finder';
import { MergeRecord } from './merge-record';

/** Each may cost a server one call. */
const MOST_CHECKED = 1000;

export function mergesOf(resolved: ResolvedTarget, question: Question): Promise<MergeEdge[]> {
  const stays = relatedStays(resolved.stay).filter(({ guid }) => guid === resolved.stay.guid);
  return mergesAmong(resolved, question, stays);
}

export async function mergesAmong(
  { snapshot }: ResolvedTarget,
  { fetcher, context }: Question,
  stays: readonly Stay[],
): Promise<MergeEdge[]> {
  const { history } = snapshot.lineages;
  if (!history.hasProperties) return [];
  let skipped = 0;
  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const record = new MergeRecord(history, reader);
    const finder = new MergeFinder(record, stays);
    const moments = stays.flatMap((stay) => {
      const turns = new Set(record.turningPoints(stay));
      return history
        .changedRevisions(stay, stay.through)
        .flatMap((revision) => (turns.has(revision) ? { stay, revision } : []));
    });
    const later = moments.filter(({ stay, revision }) => revision > stay.first).map(({ revision }) => revision);
    const tooOld = fetcher.isRemote ? later.sort((a, b) => b - a).slice(MOST_CHECKED) : [];
    skipped = tooOld[0] ?? 0;
    return moments
      .filter(({ revision }) => revision > skipped)
      .flatMap((moment) => {
        const edgesOf = (merged: readonly Moment[], kind: MergeEdge['kind']): MergeEdge[] =>
          [
            ...groupBy(
              merged.filter((change) => finder.isWorthMerging(change)),
              ({ stay }) => stay,
            ),
          ].map(([stay, changes]) => {
            const revisions = changes.map(({ revision }) => revision);
            return { from: { path: stay.path, revision: revisions.at(-1) ?? 0 }, to: placeOf(moment), revisions, kind };
          });
        const merged = finder.mergedBy(moment) ?? [];
        const isBlock = !record.touches(moment) && merged.some((change) => record.touches(change));
        return [...edgesOf(merged, isBlock ? 'block' : 'merge'), ...edgesOf(finder.backedOutBy(moment), 'back-out')];
      });
  });
  if (skipped > 0)
    context.onWarning?.(
      t(
        'Merges up to r{skipped} are not shown, because only the latest {count, number} changes of mergeinfo are fetched.',
        {
          skipped,
          count: MOST_CHECKED,
        },
      ),
    );
  return result;
}
