import type { Guid } from '../lineage/family';
import { claimOf, readTrunks, type GuidName } from '../lineage/guid-names';
import { isLocalUrl } from '../svn/urls';
import type { PropertyFetcher } from './property-fetcher';
import type { Site } from './subject';

/** The most values that a sync fetches unasked. A repository with more has them fetched question by question. */
const EAGER_VALUES = { local: 5000, remote: 200 };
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
  const limit = isLocalUrl(site.repository.key.rootUrl) ? EAGER_VALUES.local : EAGER_VALUES.remote;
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
  let isComplete = areAllKnown(site);
  if (!isComplete) {
    const claims = await fetcher.read(guidProperty, (reader) => {
      let hasClaim = false;
      for (const guid of guids()) hasClaim = typeof claimOf(guid, reader) === 'string' || hasClaim;
      return hasClaim;
    });
    isComplete = claims.isComplete && (!claims.result || (await fetchAllOverrides(site, fetcher)));
  }
  const reader = snapshot.reader(guidProperty);
  return {
    nameOf: (guid) => snapshot.guidNames.nameOf(guid, reader),
    caveat: isComplete
      ? undefined
      : `The ${guidProperty} property has not been fetched, so an override of the GUID may not show.`,
  };
}
