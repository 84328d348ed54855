import { t } from '../../common/language';
import { compareUtf8, joinPath, type RepoPath } from '../../common/paths';
import type { MergeConflict } from '../../results/merging';
import { isConflicted, type Statuses } from '../../svn/status';
import type { NodeInfo, WorkingCopyReader } from '../../svn/working-copy-reader';

const THERE: Partial<Record<string, string>> = {
  edit: t('changed there'),
  add: t('added there'),
  delete: t('deleted there'),
  replace: t('replaced there'),
};
const HERE: Partial<Record<string, string>> = {
  edit: t('it differs here'),
  missing: t('it is not here'),
  delete: t('it is deleted here'),
  'moved-away': t('it is moved here'),
  unversioned: t('something unversioned is in the way'),
};

function describeTreeConflict({ action, reason }: NonNullable<NodeInfo['treeConflict']>): string {
  return t('{there}, but {here}', {
    there: THERE[action] ?? t('changed there'),
    here: HERE[reason] ?? t('something else has its place here'),
  });
}

/** The conflicts that `svn` shows. `branch` is the path of the working copy's top in the repository. */
export async function conflictsIn(
  wc: WorkingCopyReader,
  branch: RepoPath,
  statuses: Statuses,
): Promise<MergeConflict[]> {
  const own = [...statuses].filter(([, status]) => isConflicted(status)).sort(([a], [b]) => compareUtf8(a, b));
  const infos = await wc.info(own.map(([path]) => path));
  return own.flatMap(([below, { item, properties, path: file }]) => {
    const { treeConflict, versions, conflictOperation = 'merge' } = infos.get(below) ?? {};
    const common = {
      path: joinPath(branch, below),
      needs: [],
      ...(conflictOperation !== 'merge' && { isFromUpdate: true }),
    };
    const isBinary = versions !== undefined && versions.mine === undefined;
    const conflicts: (MergeConflict | false | undefined)[] = [
      treeConflict && { ...common, kind: 'tree', reason: describeTreeConflict(treeConflict) },
      item === 'conflicted' && {
        ...common,
        kind: 'text',
        reason: isBinary ? t('both sides changed this binary file') : t('both sides changed the same lines'),
        isBinary,
        versions: versions && { ...versions, mine: versions.mine ?? file },
      },
      properties === 'conflicted' && { ...common, kind: 'property', reason: t('both sides changed a property') },
    ];
    return conflicts.filter((conflict) => typeof conflict === 'object');
  });
}
