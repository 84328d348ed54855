import { groupBy } from '../common/collections';
import { LineageError } from '../common/errors';
import type { Stay } from '../lineage/family';
import { MergeFinder } from './merge-finder';
import { MergeRecord, placeOf } from './merge-record';
import { MERGEINFO } from './mergeinfo';
import type { RepoPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import type { GapsRequest } from '../engine/api';
import { relatedStays } from '../files/lineage';
import { mergeCommands } from './merge-command';
import type { PropertyFetcher } from '../targets/property-fetcher';
import type { Gap, MergeEdge } from '../results';
import type { Subject } from '../targets/resolved-target';

export async function mergesOf(subject: Subject, fetcher: PropertyFetcher): Promise<MergeEdge[]> {
  const { history } = subject.snapshot.atlas;
  if (!history.hasProperties) return [];
  const stays = relatedStays(subject).filter(({ guid }) => guid === subject.stay.guid);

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

export async function gapsBetween(
  subject: Subject,
  fetcher: PropertyFetcher,
  { paths, shell }: GapsRequest,
): Promise<Gap[]> {
  const { atlas, index } = subject.snapshot;
  function liveAt(path: RepoPath): Stay {
    const stay = subject.stay.guid.stays.find((candidate) => candidate.isLive && candidate.path === path);
    if (stay) return stay;
    throw new LineageError('not-found', `${pathLabel(path)} does not hold this file now. Pick a live branch.`);
  }
  const [one, other] = [liveAt(paths[0]), liveAt(paths[1])];

  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const finder = new MergeFinder(new MergeRecord(atlas.history, reader), relatedStays(subject));
    function gap(from: Stay, to: Stay): Gap {
      const lacked = finder.lackedBy(to, from);
      const certain = lacked.filter(({ isChecked }) => isChecked).map(({ change }) => change);
      return {
        from: from.branch.path,
        to: to.branch.path,
        changes: lacked.map(({ change, isChecked }) => ({
          ...index.revision(change.revision),
          path: change.stay.path,
          checked: isChecked,
        })),
        commands: [...groupBy(certain, ({ stay }) => stay)].flatMap(([source, changes]) =>
          mergeCommands(
            subject.repository.key.rootUrl,
            source,
            changes.map(({ revision }) => revision),
            to.pathInBranch,
            shell,
          ),
        ),
      };
    }
    return [gap(one, other), gap(other, one)];
  });
  return result;
}
