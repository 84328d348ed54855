import { t } from '../common/language';
import type { Guid } from '../lineage/family';
import { claimOf, readTrunks, type GuidName } from '../lineage/guid-names';
import { type PropertyFetcher, READS_PER_CALL } from '../targets/property-fetcher';
import type { LocatedTarget } from '../targets/resolved-target';

/** The most calls that go to overrides which nobody has asked about, and to a search for an override's older holder. */
const MOST_CALLS = { unasked: 24, unaskedLocally: 100, forHolder: 200 };
const SWEPT = 'overridesKnownAt';
const TRIED = 'overridesTriedAt';

const NOT_SURE_YET = t(
  'Only this project is indexed so far. GUIDs, and history from other projects, will show once the rest of the repository is indexed.',
);

function sweepMark({ snapshot: { settings, revision } }: LocatedTarget): string {
  const { guidProperty, trunkName, branchesName, tagsName, branchRoots } = settings;
  return JSON.stringify([revision, guidProperty, trunkName, branchesName, tagsName, branchRoots]);
}

function areAllKnown(located: LocatedTarget): boolean {
  const { lineages, index, settings, uncommittedRevision } = located.snapshot;
  if (settings.guidProperty === '' || !lineages.history.hasProperties) return true;
  return uncommittedRevision === null && index.note(SWEPT) === sweepMark(located);
}

/** Fetches the override of every GUID, which it takes to know who holds a URI. Says whether all are known. */
export async function fetchAllOverrides(
  located: LocatedTarget,
  fetcher: PropertyFetcher,
  limit = Infinity,
): Promise<boolean> {
  const { index, lineages, settings } = located.snapshot;
  if (areAllKnown(located)) return true;
  const { isComplete } = await fetcher.read(
    settings.guidProperty,
    (reader) => readTrunks(lineages, reader, limit * READS_PER_CALL),
    limit,
  );
  if (isComplete && located.snapshot.uncommittedRevision === null) index.setNote(SWEPT, sweepMark(located));
  return isComplete;
}

/** So that overrides hold offline too, where that is cheap. */
export async function fetchOverridesIfFew(located: LocatedTarget, fetcher: PropertyFetcher): Promise<void> {
  const { index } = located.snapshot;
  if (index.note(TRIED) === sweepMark(located)) return;
  const limit = fetcher.isRemote ? MOST_CALLS.unasked : MOST_CALLS.unaskedLocally;
  if (!(await fetchAllOverrides(located, fetcher, limit)) && located.repository.verified)
    index.setNote(TRIED, sweepMark(located));
}

export interface NamedGuids {
  readonly nameOf: (guid: Guid) => GuidName;
  /** Set if an override may be missing from the names. */
  readonly caveat: string | undefined;
}

/** Fetches what the URIs of these GUIDs depend on. `guids` may be called more than once. */
export async function nameGuids(
  located: LocatedTarget,
  fetcher: PropertyFetcher,
  guids: () => Iterable<Guid>,
): Promise<NamedGuids> {
  const { snapshot } = located;
  const { guidProperty } = snapshot.settings;
  if (located.repository.standsIn) return { nameOf: () => ({ uri: '', oldUri: null }), caveat: NOT_SURE_YET };
  let caveat: string | undefined;
  if (!areAllKnown(located)) {
    const claims = await fetcher.read(guidProperty, (reader) => {
      const claimants: Guid[] = [];
      for (const guid of guids()) if (typeof claimOf(guid, reader) === 'string') claimants.push(guid);
      // `svn copy` takes the property along, so an older holder of the same URI is nearly always among these.
      for (const family of new Set(claimants.map((guid) => guid.family)))
        for (const stay of family.stays) if (stay.guid.birth === stay) claimOf(stay.guid, reader);
      return claimants.length > 0;
    });
    if (!claims.isComplete)
      caveat = t(
        'The {guidProperty} property has not been fetched yet. If it sets another GUID for this file, that one is not shown.',
        {
          guidProperty,
        },
      );
    else if (
      claims.result &&
      !(await fetchAllOverrides(located, fetcher, fetcher.isRemote ? MOST_CALLS.forHolder : Infinity))
    )
      caveat = t(
        'Some {guidProperty} properties have not been fetched, so an older, unrelated file may have the same GUID. The export command checks all those properties.',
        { guidProperty },
      );
  }
  const reader = snapshot.reader(guidProperty);
  return {
    nameOf: (guid) => snapshot.guidNames.nameOf(guid, reader),
    caveat,
  };
}
