import { isWithin } from '../../common/paths';
import { Flag } from '../../history/change-log';
import { OTHER_PROPERTIES } from '../../history/property-names';
import type { PropertyReader } from '../../history/property-reader';
import type { Lineages } from '../../lineage/lineages';
import { pathInTree, type TreeChange } from '../../record/tree-changes';
import { digestsIn, namesThatDiffer } from '../../svn/properties';
import type { PropertyFetcher } from '../../targets/property-fetcher';
import { Kinship, lookupIn } from '../plan/kinship';
import { type Version, versionAt, versionBelow } from '../plan/versions';

/** What a tree shows of the names and properties that some changes made. Their texts are the judge's matter. */
export interface Shapes {
  /** The rows whose outcome is not there, or could not be read. */
  readonly unshown: ReadonlySet<number>;
  /** The rows that changed a property other than the record of merges. */
  readonly withProperties: ReadonlySet<number>;
}

export async function shapesIn(
  lineages: Lineages,
  fetcher: PropertyFetcher,
  tree: Version,
  changes: readonly TreeChange[],
): Promise<Shapes> {
  const { history, log } = lineages;
  const kinship = new Kinship(lineages);

  function isGone(change: TreeChange, row: number): boolean {
    if (versionBelow(history, tree, pathInTree(log, change, row))) return false;
    const old = history.trace(log.pathOf(row), change.revision - 1);
    const top = versionAt(history, { path: change.top, revision: change.revision });
    const isMoved = old && top && kinship.same(old, lookupIn(top));
    return !old || Boolean(isMoved) || !kinship.same(old, lookupIn(tree));
  }

  function counterpartOf(change: TreeChange, row: number, { arrival }: Version): Version | undefined {
    const inPlace = versionBelow(history, tree, pathInTree(log, change, row));
    if (inPlace && kinship.areOne(arrival, inPlace.arrival)) return inPlace;
    // A move or a replacement is only there if that very file has that very place.
    const isPlaced = arrival.source !== undefined && isWithin(arrival.source.path, change.top);
    if (log.has(row, Flag.Added) && (isPlaced || log.has(row, Flag.Deleted))) return undefined;
    return kinship.same(arrival, lookupIn(tree)) ?? inPlace;
  }

  function look(reader: PropertyReader): Shapes {
    const [unshown, withProperties] = [new Set<number>(), new Set<number>()];
    const valueOf = (version?: Version): string | null | undefined =>
      version ? reader.valueOf(version.arrival, version.revision) : null;
    function hasProperties(row: number, after: Version, own: Version | undefined): boolean {
      const { arrival, revision } = after;
      const before =
        revision > arrival.first
          ? { arrival, revision: revision - 1 }
          : arrival.source && { arrival: arrival.source, revision: arrival.sourceRevision };
      const [old, now] = [valueOf(before), valueOf(after)];
      if (old === undefined || now === undefined) return false;
      const names = namesThatDiffer(digestsIn(old), digestsIn(now));
      if (names.length === 0) return true;
      withProperties.add(row);
      const ours = own && valueOf(own);
      return ours !== undefined && !namesThatDiffer(digestsIn(ours), digestsIn(now)).some((one) => names.includes(one));
    }
    function isShown(change: TreeChange, row: number): boolean {
      if (!log.has(row, Flag.Added | Flag.Deleted | Flag.Properties)) return true;
      const after = versionAt(history, { path: log.pathOf(row), revision: change.revision });
      if (!after) return isGone(change, row);
      const own = counterpartOf(change, row, after);
      if (!own && log.has(row, Flag.Added)) return false;
      return !log.has(row, Flag.Properties) || hasProperties(row, after, own);
    }
    for (const change of changes) for (const row of change.rows) if (!isShown(change, row)) unshown.add(row);
    return { unshown, withProperties };
  }
  return (await fetcher.read(OTHER_PROPERTIES, look)).result;
}
