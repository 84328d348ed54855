import type { Guid } from '../lineage/family';
import { claimOf, readTrunks, type GuidName } from '../lineage/guid-names';
import type { PropertyFetcher } from '../targets/property-fetcher';
import type { Site } from '../targets/resolved-target';

/** The most calls that go to overrides which nobody has asked about, and to a search for an override's older holder. */
const MOST_CALLS = { unasked: 24, unaskedLocally: 100, forHolder: 200 };
const SWEPT = 'overridesKnownAt';
const TRIED = 'overridesTriedAt';

function sweepMark({ snapshot: { settings, revision } }: Site): string {
  const { guidProperty, trunkName, branchesName, tagsName, branchRoots } = settings;
  return JSON.stringify([revision, guidProperty, trunkName, branchesName, tagsName, branchRoots]);
}

function areAllKnown(site: Site): boolean {
  const { atlas, index, settings, uncommittedRevision } = site.snapshot;
  if (settings.guidProperty === '' || !atlas.history.hasProperties) return true;
  return uncommittedRevision === null && index.note(SWEPT) === sweepMark(site);
}

/** Fetches the override of every GUID, which it takes to know who holds a URI. Says whether all are known. */
export async function fetchAllOverrides(site: Site, fetcher: PropertyFetcher, limit?: number): Promise<boolean> {
  const { index, atlas, settings } = site.snapshot;
  if (areAllKnown(site)) return true;
  const { isComplete } = await fetcher.read(settings.guidProperty, (reader) => readTrunks(atlas, reader), limit);
  if (isComplete && site.snapshot.uncommittedRevision === null) index.setNote(SWEPT, sweepMark(site));
  return isComplete;
}

/** So that overrides hold offline too, where that is cheap. */
export async function fetchOverridesIfFew(site: Site, fetcher: PropertyFetcher): Promise<void> {
  const { index } = site.snapshot;
  if (index.note(TRIED) === sweepMark(site)) return;
  const limit = fetcher.isRemote ? MOST_CALLS.unasked : MOST_CALLS.unaskedLocally;
  if (!(await fetchAllOverrides(site, fetcher, limit)) && site.repository.verified)
    index.setNote(TRIED, sweepMark(site));
}

export interface NamedGuids {
  readonly nameOf: (guid: Guid) => GuidName;
  /** Set if an override may be missing from the names. */
  readonly caveat: string | undefined;
}

/** Fetches what the URIs of these GUIDs depend on. `guids` may be called more than once. */
export async function nameGuids(
  site: Site,
  fetcher: PropertyFetcher,
  guids: () => Iterable<Guid>,
): Promise<NamedGuids> {
  const { snapshot } = site;
  const { guidProperty } = snapshot.settings;
  let caveat: string | undefined;
  if (!areAllKnown(site)) {
    const claims = await fetcher.read(guidProperty, (reader) => {
      const claimants: Guid[] = [];
      for (const guid of guids()) if (typeof claimOf(guid, reader) === 'string') claimants.push(guid);
      // `svn copy` takes the property along, so an older holder of the same URI is nearly always among these.
      for (const family of new Set(claimants.map((guid) => guid.family)))
        for (const stay of family.stays) if (stay.guid.birth === stay) claimOf(stay.guid, reader);
      return claimants.length > 0;
    });
    if (!claims.isComplete)
      caveat = `The ${guidProperty} property has not been fetched, so an override of the GUID may not show.`;
    else if (
      claims.result &&
      !(await fetchAllOverrides(site, fetcher, fetcher.isRemote ? MOST_CALLS.forHolder : Infinity))
    )
      caveat = `Not every ${guidProperty} property has been fetched, so an unrelated, older file may hold this override. An export fetches all.`;
  }
  const reader = snapshot.reader(guidProperty);
  return {
    nameOf: (guid) => snapshot.guidNames.nameOf(guid, reader),
    caveat,
  };
}
