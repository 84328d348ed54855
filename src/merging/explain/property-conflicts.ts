import type { BranchPath } from '../../common/paths';
import type { History } from '../../history/history';
import { OTHER_PROPERTIES } from '../../history/property-names';
import type { PropertyReader, PropertyValue } from '../../history/property-reader';
import { digestsIn, namesThatDiffer } from '../../svn/properties';
import type { PropertyFetcher } from '../../targets/property-fetcher';
import type { Version } from '../plan/versions';

/** Each distinct set of properties may cost a call. */
const MOST_CALLS = 200;

/** The changes of properties that a merge brings to one path. */
export interface PropertyEdits {
  readonly ours: Version;
  readonly steps: (readonly [Version, Version])[];
}

export interface PropertyConflict {
  readonly path: BranchPath;
  readonly revision: number;
  readonly names: readonly string[];
}

/** Nothing while a value is not known. */
function conflictsAt(
  history: History,
  reader: PropertyReader,
  path: BranchPath,
  { ours, steps }: PropertyEdits,
): PropertyConflict[] | undefined {
  const originOf = ({ arrival, revision }: Version): number => history.propertyOrigin(arrival, revision);
  if (steps.every(([before], step) => originOf(before) === originOf(steps[step - 1]?.[1] ?? ours))) return [];
  const valueOf = ({ arrival, revision }: Version): PropertyValue => reader.valueOf(arrival, revision);
  // Most such paths have only had their mergeinfo changed, over and over. The two ends show that.
  const ends = [ours, steps[0]?.[0] ?? ours, steps.at(-1)?.[1] ?? ours].map(valueOf);
  if (ends.includes(undefined)) return undefined;
  if (new Set(ends).size === 1) return [];
  const values = [ours, ...steps.flat()].map(valueOf);
  const [state, ...states] = values.flatMap((value) => (value === undefined ? [] : digestsIn(value)));
  if (!state || states.length < 2 * steps.length) return undefined;
  return steps.flatMap(([, { revision }], step) => {
    const [before = state, after = state] = states.slice(2 * step);
    const changed = namesThatDiffer(before, after);
    const names = changed.filter((name) => ![before.get(name), after.get(name)].includes(state.get(name)));
    for (const name of changed) state.set(name, after.get(name));
    return names.length > 0 ? { path, revision, names } : [];
  });
}

/** The properties that both sides changed, in different ways. Those that record merges do not count. */
export async function propertyConflictsOf(
  history: History,
  fetcher: PropertyFetcher,
  edits: ReadonlyMap<BranchPath, PropertyEdits>,
): Promise<{ conflicts: PropertyConflict[]; open: number }> {
  const { result } = await fetcher.read(
    OTHER_PROPERTIES,
    (reader) => [...edits].map(([path, own]) => conflictsAt(history, reader, path, own)),
    MOST_CALLS,
  );
  return { conflicts: result.flatMap((found) => found ?? []), open: result.filter((found) => !found).length };
}
