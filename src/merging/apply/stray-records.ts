import { selfAndAncestors } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { listLocalProperties, writeProperty } from '../../svn/local-files';
import type { Properties } from '../../svn/properties';
import { UNCHANGED } from '../../svn/status';
import type { Statuses, WorkingCopyCommands } from '../../svn/working-copy-commands';
import type { Scope } from '../plan/route';
import { hasOwnProperties, isInScope, isScheduled, isUnversioned } from '../pending/local-state';

// `svn merge` may write or tidy the mergeinfo of paths that the changes do not touch. All else there is the user's.

/** The uncommitted mergeinfo of paths outside a merge's scope, before it. `null` is none. */
export type EarlierRecords = readonly (readonly [path: string, record: string | null])[];

/** A path outside the scope whose mergeinfo has changed. */
export interface Stray {
  readonly path: string;
  readonly earlier: string | null;
  /** Nothing else is uncommitted there, so reverting it loses nothing. */
  readonly isAlone: boolean;
}

const recordIn = (properties: Properties | undefined): string | null => properties?.get(MERGEINFO) ?? null;

const othersIn = (properties: Properties | undefined): string =>
  JSON.stringify([...(properties ?? [])].filter(([name]) => name !== MERGEINFO).sort());

export async function recordsOutside(
  wc: WorkingCopyCommands,
  statuses: Statuses,
  scope: Scope,
): Promise<[string, string | null][]> {
  const paths = [...statuses].flatMap(([path, status]) =>
    hasOwnProperties(status) && !isInScope(scope, path) ? path : [],
  );
  const properties = await listLocalProperties(wc.svn, wc.top, paths);
  return paths.map((path) => [path, recordIn(properties.get(path))]);
}

/** `among` limits it to some paths. */
export async function straysIn(
  wc: WorkingCopyCommands,
  statuses: Statuses,
  scope: Scope,
  records: EarlierRecords,
  among?: readonly string[],
): Promise<Stray[]> {
  const statusAt = (path: string): typeof UNCHANGED => statuses.get(path) ?? UNCHANGED;
  const isThere = (path: string): boolean =>
    wc.has(path) &&
    statusAt(path).item !== 'deleted' &&
    !selfAndAncestors(path).some((above) => isUnversioned(statusAt(above)));
  const known = new Map(records);
  // An addition has no checked-out properties to compare with.
  const fresh = [...statuses].flatMap(([path, status]) =>
    hasOwnProperties(status) && !isScheduled(status) && !known.has(path) ? path : [],
  );
  const paths = [...known.keys(), ...fresh].filter(
    (path) => !isInScope(scope, path) && (among?.includes(path) ?? true) && isThere(path),
  );
  const [now, base] = await Promise.all([
    listLocalProperties(wc.svn, wc.top, paths),
    listLocalProperties(
      wc.svn,
      wc.top,
      paths.filter((path) => !known.has(path)),
      'BASE',
    ),
  ]);
  return paths.flatMap((path) => {
    const earlier = known.has(path) ? (known.get(path) ?? null) : recordIn(base.get(path));
    const isAlone =
      !known.has(path) && statusAt(path).item === 'normal' && othersIn(now.get(path)) === othersIn(base.get(path));
    return recordIn(now.get(path)) === earlier ? [] : { path, earlier, isAlone };
  });
}

export async function takeBackStrays(wc: WorkingCopyCommands, strays: readonly Stray[]): Promise<void> {
  // Setting a record tidies its text, so only a revert is sure to leave no change.
  await wc.revert(
    strays.flatMap(({ path, isAlone }) => (isAlone ? path : [])),
    'empty',
  );
  for (const { path, earlier } of strays.filter(({ isAlone }) => !isAlone))
    await (earlier === null
      ? wc.deleteProperty(MERGEINFO, [path])
      : writeProperty(wc.svn, wc.top, { path, name: MERGEINFO, value: Buffer.from(earlier).toString('base64') }));
}
