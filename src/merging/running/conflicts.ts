import { compareUtf8, joinPath, type RepoPath } from '../../common/paths';
import type { MergeConflict } from '../../results/merging';
import type { NodeInfo, Statuses, WorkingCopyCommands } from '../../svn/working-copy-commands';
import { isConflicted } from './local-state';

const THERE: Partial<Record<string, string>> = {
  edit: 'changed',
  add: 'added',
  delete: 'deleted',
  replace: 'replaced',
};
const HERE: Partial<Record<string, string>> = {
  edit: 'it differs here',
  missing: 'it is not here',
  delete: 'it is deleted here',
  'moved-away': 'it is moved here',
  unversioned: 'something unversioned is in the way',
};

function describeTreeConflict({ action, reason }: NonNullable<NodeInfo['treeConflict']>): string {
  return `${THERE[action] ?? 'changed'} there, but ${HERE[reason] ?? 'something else has its place here'}`;
}

/** The conflicts that `svn` shows. `branch` is the path of the working copy's top in the repository. */
export async function conflictsIn(
  wc: WorkingCopyCommands,
  branch: RepoPath,
  statuses: Statuses,
): Promise<MergeConflict[]> {
  const own = [...statuses].filter(([, status]) => isConflicted(status)).sort(([a], [b]) => compareUtf8(a, b));
  const infos = await wc.info(own.map(([path]) => path));
  return own.flatMap(([below, { item, properties, path: file }]) => {
    const { treeConflict, versions } = infos.get(below) ?? {};
    const common = { path: joinPath(branch, below), needs: [] };
    const isBinary = versions !== undefined && versions.mine === undefined;
    const conflicts: (MergeConflict | false | undefined)[] = [
      treeConflict && { ...common, kind: 'tree', reason: describeTreeConflict(treeConflict) },
      item === 'conflicted' && {
        ...common,
        kind: 'text',
        reason: isBinary ? 'both sides changed this binary file' : 'both sides changed the same lines',
        isBinary,
        versions: versions && { ...versions, mine: versions.mine ?? file },
      },
      properties === 'conflicted' && { ...common, kind: 'property', reason: 'both sides changed a property' },
    ];
    return conflicts.filter((conflict) => typeof conflict === 'object');
  });
}
