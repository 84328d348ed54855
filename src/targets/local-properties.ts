import { join } from 'node:path';
import { groupBy, unique } from '../common/collections';
import { hasCode } from '../common/errors';
import { isWithin, parentOf, relativeTo, segmentsOf } from '../common/paths';
import type { PropertyFact, PropertyNeed } from '../history/property-reader';
import { readLocalValues } from '../svn/checked-out-properties';
import type { Svn } from '../svn/client';
import { directoryInfo } from '../svn/info';
import type { LocatedTarget } from './resolved-target';

/** With needs in more directories than this, one reading of the whole working copy is quicker. */
const FEW_DIRECTORIES = 8;

/** The values that the working copy holds, as they were checked out, in the directories where some are needed. */
export async function readFromWorkingCopy(
  svn: Svn,
  located: LocatedTarget,
  needs: readonly PropertyNeed[],
): Promise<PropertyFact[]> {
  const { local, snapshot, repository } = located;
  if (!local) return [];
  const { history } = snapshot.lineages;
  const top = local.rootInfo.path;
  const inside = needs.filter(({ seenAt }) => isWithin(seenAt.path, top));
  const byDirectory = groupBy(inside, ({ seenAt }) => (seenAt.path === top ? top : parentOf(seenAt.path)));
  const [depth, groups] =
    byDirectory.size > FEW_DIRECTORIES
      ? (['infinity', [[top, inside]]] as const)
      : (['immediates', [...byDirectory]] as const);

  async function readIn(path: string, names: readonly string[]): Promise<PropertyFact[]> {
    const directory = join(local?.root ?? '', ...segmentsOf(relativeTo(path, top)));
    const [entries, ...columns] = await Promise.all([
      directoryInfo(svn, directory, depth),
      ...names.map((name) => readLocalValues(svn, directory, name, { depth, peg: 'BASE' })),
    ]);
    return entries.flatMap(({ uuid, path: own, revision = Infinity, name: file, schedule, copiedFrom }) => {
      const isPristine =
        uuid === repository.key.uuid && revision <= snapshot.revision && schedule === 'normal' && !copiedFrom;
      const origin = isPristine && history.propertyOriginAt({ path: own, revision });
      if (!origin) return [];
      return names.map((name, column) => ({
        origin,
        name,
        value: columns[column]?.get(file) ?? null,
      }));
    });
  }

  const facts = await Promise.all(
    groups.map(([path, group]) =>
      readIn(path, unique(group.map(({ name }) => name))).catch((error: unknown) => {
        if (hasCode(error, 'cancelled')) throw error;
        // It is not checked out, or not as it is in the repository. The server still knows.
        return [];
      }),
    ),
  );
  return facts.flat();
}
