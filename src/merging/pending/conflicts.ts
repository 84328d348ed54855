import { ascending, unique } from '../../common/collections';
import { languageInUse, t } from '../../common/language';
import { compareUtf8, joinPath, relativeTo, type RepoPath } from '../../common/paths';
import type { MergeConflict, MergeOutcome } from '../../results/merging';
import { isConflicted, type Statuses } from '../../svn/status';
import type { NodeInfo, WorkingCopyReader } from '../../svn/working-copy-reader';
import type { Backups } from '../../working-copy/journal/backups';
import type { Run } from '../../working-copy/journal/format';

const THERE: Partial<Record<string, string>> = {
  edit: t('the incoming change edits it'),
  add: t('the incoming change adds it'),
  delete: t('the incoming change deletes it'),
  replace: t('the incoming change replaces it'),
};
const HERE: Partial<Record<string, string>> = {
  edit: t('it has different contents here'),
  missing: t('it does not exist here'),
  delete: t('it was deleted here'),
  'moved-away': t('it was moved here'),
  unversioned: t('an unversioned file or folder is in the way'),
};

function describeTreeConflict({ action, reason }: NonNullable<NodeInfo['treeConflict']>): string {
  return t('{there}, but {here}', {
    there: THERE[action] ?? t('the incoming change edits it'),
    here: HERE[reason] ?? t('another file or folder is at that path here'),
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
  return own.flatMap(([below, { textConflicted, properties, path: file }]) => {
    const { treeConflict, versions, conflictOperation = 'merge' } = infos.get(below) ?? {};
    const common = {
      path: joinPath(branch, below),
      needs: [],
      ...(conflictOperation !== 'merge' && { isFromUpdate: true }),
    };
    const isBinary = versions !== undefined && versions.mine === undefined;
    const conflicts: (MergeConflict | false | undefined)[] = [
      treeConflict && { ...common, kind: 'tree', reason: describeTreeConflict(treeConflict) },
      textConflicted && {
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

/** What the editor wrote in its language is not for the command line to show. */
export const isReadable = ({ language }: Run): boolean => language === undefined || language === languageInUse()?.tag;

/** Those that some runs have left, and any other that has arisen since or is `inTheWay` of the commit. */
export async function conflictsOfRuns(
  wc: WorkingCopyReader,
  statuses: Statuses,
  runs: readonly Run[],
  inTheWay: readonly string[] = [],
): Promise<Pick<MergeOutcome, 'conflicts' | 'needs'>> {
  const branch = runs[0]?.site.branch ?? '';
  const known = runs.flatMap((run) =>
    run.conflicts.map((one) => ({ ...one, reason: isReadable(run) ? one.reason : undefined })),
  );
  const conflicts = (await conflictsIn(wc, branch, statuses)).flatMap((conflict): MergeConflict | MergeConflict[] => {
    const { reason, isFromUpdate } = conflict;
    const own = known.findLast(({ kind, path }) => kind === conflict.kind && path === conflict.path);
    if (own && !isFromUpdate) return { ...conflict, needs: own.needs, reason: own.reason ?? reason };
    const below = relativeTo(conflict.path, branch);
    if (runs[0]?.earlierConflicts.includes(below) && !inTheWay.includes(below)) return [];
    return { ...conflict, reason: isFromUpdate ? t('from an update: {reason}', { reason }) : reason };
  });
  return { conflicts, needs: unique(conflicts.flatMap(({ needs }) => needs)).sort(ascending) };
}

/** `svn` removes the three texts of a conflict as it is resolved, and the check before the commit needs them. */
export async function withSides(
  wc: WorkingCopyReader,
  branch: string,
  conflicts: Run['conflicts'],
  backups: Backups,
): Promise<Run['conflicts']> {
  const infos = await wc.info(conflicts.flatMap(({ kind, path }) => (kind === 'text' ? relativeTo(path, branch) : [])));
  const digestOf = async (file: string): Promise<string> => (await backups.note(file)).digest;
  const all: Run['conflicts'] = [];
  for (const conflict of conflicts) {
    const { base, mine, theirs } =
      (conflict.kind === 'text' && infos.get(relativeTo(conflict.path, branch))?.versions) || {};
    const sides = base &&
      mine &&
      theirs && { base: await digestOf(base), mine: await digestOf(mine), theirs: await digestOf(theirs) };
    all.push({ ...conflict, sides: sides || undefined });
  }
  return all;
}
