import { required } from '../common/errors';
import { t } from '../common/language';
import type { Location } from '../common/paths';
import { MERGEINFO } from '../history/property-names';
import type { Stay } from '../lineage/family';
import type { Lineages } from '../lineage/lineages';
import { placeOf, type Moment } from '../lineage/moment';
import { relatedStays } from '../lineage/stay-events';
import { MergeFinder } from '../record/merge-finder';
import { MergeRecord } from '../record/merge-record';
import { changeBelow, pastOf, type TreeChange } from '../record/tree-changes';
import { mergedThrough } from '../record/tree-merges';
import type { LogRow } from '../results/log';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

export type LogPlace = Pick<LogRow, 'path' | 'revision' | 'mergedVia'>;

/** A file's changes are found under any name that it has on the merge's source. */
function mergedIntoFile(lineages: Lineages, record: MergeRecord, file: Stay, merges: readonly Location[]): LogPlace[] {
  const finder = new MergeFinder(record, relatedStays(file));
  const found = new Map<number, LogPlace>();
  function follow(merge: Moment, via: readonly number[]): void {
    for (const change of finder.broughtBy(merge).toSorted((a, b) => b.revision - a.revision)) {
      if (found.has(change.revision)) continue;
      found.set(change.revision, { ...placeOf(change), mergedVia: [merge.revision, ...via] });
      follow(change, [merge.revision, ...via]);
    }
  }
  for (const { path, revision } of merges.toSorted((a, b) => a.revision - b.revision))
    follow({ stay: required(lineages.stayAt(path, revision), 'logged file'), revision }, []);
  return [...found.values()];
}

/** Some places of a target's log, together with the revisions that they merged, in one order. */
export async function withMerged(
  { snapshot, stay, revision: peg }: ResolvedTarget,
  { fetcher, context }: Question,
  own: readonly Location[],
  isAscending: boolean,
): Promise<LogPlace[]> {
  const { lineages } = snapshot;
  const { history } = lineages;
  const isOwn = pastOf(stay, peg);
  const changeAt = ({ path, revision }: Location): TreeChange =>
    changeBelow(history, required(history.trace(path, revision), 'logged folder'), revision);
  const { result, isComplete } = await fetcher.read(MERGEINFO, (reader) => {
    const record = new MergeRecord(history, reader, { sparesCalls: fetcher.isRemote });
    if (!history.isDirectory(stay)) return mergedIntoFile(lineages, record, stay, own);
    return mergedThrough(record, own.map(changeAt), isOwn).map(({ change, via }) => ({
      path: change.top,
      revision: change.revision,
      mergedVia: via,
    }));
  });
  if (!isComplete)
    context.onWarning?.(
      t(
        'Some mergeinfo could not be read, so some merged revisions may not be listed. Try again when the server can be reached.',
      ),
    );
  const merged = result.filter(({ path, revision }) => !isOwn(path, revision));
  const byRevision = new Map(
    [...merged, ...own.map((place) => ({ ...place, mergedVia: [] }))].map((place) => [place.revision, place]),
  );
  return [...byRevision.values()].sort((a, b) => (isAscending ? 1 : -1) * (a.revision - b.revision));
}
