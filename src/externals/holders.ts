import { remember } from '../common/collections';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import { originOf, type Arrival } from '../history/history';
import type { Stay } from '../lineage/family';
import type { Lineages } from '../lineage/lineages';

/** Directories that show the same properties, because none has changed them since they were copied. */
export interface Holders {
  readonly example: Arrival;
  readonly paths: string[];
}

const known = new WeakMap<Lineages, { revision: number; holders: Holders[] }>();

/** Every directory of a revision that may have a property. It starts from the log's property changes, not from the tree. */
export function propertyHolders(lineages: Lineages, revision: number): readonly Holders[] {
  const kept = known.get(lineages);
  if (kept?.revision === revision) return kept.holders;

  const { history, log } = lineages;
  const byOrigin = new Map<number, Holders>();
  const searched = new Set<number>();
  const existed = ({ first, through }: Stay): boolean => first <= revision && revision <= through;
  for (const change of history.hasProperties ? history.changesWith(Flag.Properties) : []) {
    const changed = log.has(change, Flag.File) ? undefined : history.trace(log.pathOf(change), log.revisionOf(change));
    if (!changed || searched.has(originOf(changed).change) || !history.isDirectory(changed)) continue;
    searched.add(originOf(changed).change);
    for (const stay of lineages.familyOf(changed).stays.filter(existed)) {
      const origin = history.propertyOrigin(stay, revision);
      if (origin !== NONE) remember(byOrigin, origin, () => ({ example: stay, paths: [] })).paths.push(stay.path);
    }
  }
  const holders = [...byOrigin.values()];
  known.set(lineages, { revision, holders });
  return holders;
}
