import { groupBy } from '../../common/collections';
import { LineageError, required } from '../../common/errors';
import { t } from '../../common/language';
import type { RepoPath } from '../../common/paths';
import { pathLabel } from '../../common/wording';
import type { Stay } from '../../lineage/family';
import type { UnmergedChanges } from '../../results/merging';
import type { Shell } from '../../system/shell-quoting';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { pairOf } from '../../verdicts/lacking/branch-pair';
import { lackingOf } from '../../verdicts/lacking/lacking';
import { MergeCommands } from './merge-command';

export interface UnmergedRequest {
  readonly paths: readonly [RepoPath, RepoPath];
  /** The one that the commands are quoted for. */
  readonly shell: Shell;
}

export async function unmergedBetween(
  resolved: ResolvedTarget,
  question: Question,
  { paths, shell }: UnmergedRequest,
): Promise<UnmergedChanges[]> {
  const { index } = resolved.snapshot;
  function liveAt(path: RepoPath): Stay {
    const stay = resolved.stay.guid.stays.find((candidate) => candidate.isLive && candidate.path === path);
    if (stay) return stay;
    throw new LineageError(
      'not-found',
      t('{path} no longer has this file. Choose a branch that has it.', { path: pathLabel(path) }),
    );
  }
  const [one, other] = [liveAt(paths[0]), liveAt(paths[1])];

  const commands = new MergeCommands(resolved.repository.key.rootUrl, shell);
  const sideOf = (stay: Stay): ResolvedTarget => ({ ...resolved, stay, path: stay.path, revision: stay.through });

  async function lackedOf(from: Stay, to: Stay): Promise<UnmergedChanges> {
    const pair = pairOf(sideOf(from), sideOf(to));
    const { listed } = await lackingOf(pair, question, 'none');
    const lacked = listed.filter(({ hasItBy }) => hasItBy === null).map(({ change }) => change);
    const certain = lacked.filter(({ isChecked }) => isChecked);
    return {
      from: from.branch.path,
      to: to.branch.path,
      changes: lacked.map(({ revision, top, isChecked }) => ({
        ...index.revision(revision),
        path: top,
        checked: isChecked,
      })),
      commands: [...groupBy(certain, ({ top, revision }) => pair.lineages.stayAt(top, revision))].flatMap(
        ([source, changes]) =>
          commands.ofFile(
            required(source, 'source'),
            changes.map(({ revision }) => revision),
            to.pathInBranch,
          ),
      ),
    };
  }
  return [await lackedOf(one, other), await lackedOf(other, one)];
}
