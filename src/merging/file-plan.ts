import { groupBy } from '../common/collections';
import { LineageError } from '../common/errors';
import type { RepoPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import { MERGEINFO } from '../history/property-names';
import type { Stay } from '../lineage/family';
import { relatedStays } from '../lineage/stay-events';
import { MergeFinder } from '../record/merge-finder';
import { MergeRecord } from '../record/merge-record';
import type { UnmergedChanges } from '../results/merging';
import type { Shell } from '../system/shell-quoting';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { MergeCommands } from './merge-command';

export interface UnmergedRequest {
  readonly paths: readonly [RepoPath, RepoPath];
  /** The one that the commands are quoted for. */
  readonly shell: Shell;
}

export async function unmergedBetween(
  resolved: ResolvedTarget,
  { fetcher }: Question,
  { paths, shell }: UnmergedRequest,
): Promise<UnmergedChanges[]> {
  const { lineages, index } = resolved.snapshot;
  function liveAt(path: RepoPath): Stay {
    const stay = resolved.stay.guid.stays.find((candidate) => candidate.isLive && candidate.path === path);
    if (stay) return stay;
    throw new LineageError('not-found', `${pathLabel(path)} does not hold this file now. Pick a live branch.`);
  }
  const [one, other] = [liveAt(paths[0]), liveAt(paths[1])];

  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const finder = new MergeFinder(new MergeRecord(lineages.history, reader), relatedStays(resolved.stay));
    function lackedOf(from: Stay, to: Stay): UnmergedChanges {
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
          new MergeCommands(resolved.repository.key.rootUrl, shell).ofFile(
            source,
            changes.map(({ revision }) => revision),
            to.pathInBranch,
          ),
        ),
      };
    }
    return [lackedOf(one, other), lackedOf(other, one)];
  });
  return result;
}
