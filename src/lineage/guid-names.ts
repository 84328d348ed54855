import { t } from '../common/language';
import type { Location } from '../common/paths';
import { pathLabel } from '../common/wording';
import { Flag } from '../history/change-log';
import type { Arrival } from '../history/history';
import type { PropertyReader, PropertyValue } from '../history/property-reader';
import { NO_BRANCH } from './branches';
import { byArrival, type Guid, type Stay } from './family';
import type { Lineages } from './lineages';
import { formerMintingPlaces, mintingPlaces } from './name-catalogue';
import { generatedId, generatedIdIn, isValidUri, spellUri } from './uris';

export interface GuidName {
  readonly uri: string;
  readonly oldUri: string | null;
  readonly warning?: string;
}

/** Gives GUIDs their URIs, and finds the GUID of a URI. */
export class GuidNames {
  private mintedById?: Map<string, Location>;

  constructor(
    private readonly lineages: Lineages,
    private readonly repositoryUuid: string,
    private readonly entity: string,
  ) {}

  generatedUri({ birth }: Guid): string {
    return this.uriMintedAt({ path: birth.path, revision: birth.first });
  }

  uriMintedAt(place: Location): string {
    return spellUri(generatedId(this.repositoryUuid, place), this.entity);
  }

  /** The URI in force. Whether another GUID holds an override is only certain once `readTrunks` has no needs. */
  nameOf(guid: Guid, overrides: PropertyReader): GuidName {
    const generated = { uri: this.generatedUri(guid), oldUri: null };
    const claimed = claimOf(guid, overrides)?.trim();
    if (claimed === undefined || claimed === generated.uri) return generated;

    const where = { name: overrides.name, path: pathLabel(decidingStay(guid)?.path ?? '') };
    if (!isValidUri(claimed)) {
      const warning = t(
        'The {name} property of {path} is not a valid URI, so the file keeps its generated GUID. Correct or delete the property.',
        where,
      );
      return { ...generated, warning };
    }
    const holder = this.holderOf(claimed, overrides);
    if (holder && byArrival(holder.birth, guid.birth) !== 0) {
      const other = pathLabel((decidingStay(holder) ?? holder.birth).path);
      const warning = t(
        'The {name} property of {path} gives it the same GUID as {other}, so it keeps its generated GUID. Change or delete the property.',
        { ...where, other },
      );
      return { ...generated, warning };
    }
    return { uri: claimed, oldUri: generated.uri };
  }

  /** The GUID that has this URI, or had it before an override. */
  holderOf(uri: string, overrides: PropertyReader): Guid | undefined {
    const generated = this.generatedWith(uri);
    if (generated) return generated;

    const claimants = overrides.facts
      .originsWith(overrides.name, uri)
      .flatMap(
        ({ path, revision }) => (revision <= this.lineages.head && this.lineages.history.trace(path, revision)) || [],
      )
      .flatMap((arrival) => this.lineages.familyOf(arrival).stays)
      .filter((stay) => stay.guid.birth === stay && claimOf(stay.guid, overrides)?.trim() === uri);
    return claimants.sort(byArrival)[0]?.guid;
  }

  /** The file that a URI stood for while branches were read differently. Slow in an untidy history, so it is asked last. */
  formerHolderOf(uri: string): Stay | undefined {
    const id = generatedIdIn(uri);
    if (id === undefined) return undefined;
    const place = formerMintingPlaces(this.lineages).find((minted) => generatedId(this.repositoryUuid, minted) === id);
    return place && this.lineages.stayAt(place.path, place.revision);
  }

  private generatedWith(uri: string): Guid | undefined {
    const id = generatedIdIn(uri);
    if (id === undefined) return undefined;
    if (!this.mintedById) {
      const places = [...mintingPlaces(this.lineages), { path: '', revision: 0 }];
      this.mintedById = new Map(places.map((place) => [generatedId(this.repositoryUuid, place), place]));
    }
    const place = this.mintedById.get(id);
    const stay = place && this.lineages.stayAt(place.path, place.revision);
    return stay?.guid.birth === stay ? stay?.guid : undefined;
  }
}

/** The trunk stay whose property counts: the oldest live one, or else the one that ended last. */
function decidingStay(guid: Guid): Stay | undefined {
  let deciding: Stay | undefined;
  for (const stay of guid.stays) {
    if (stay.branch.kind === 'trunk' && (!deciding || stay.through > deciding.through)) deciding = stay;
  }
  return deciding;
}

export function claimOf(guid: Guid, overrides: PropertyReader): PropertyValue {
  const stay = overrides.name === '' ? undefined : decidingStay(guid);
  return stay ? overrides.valueOf(stay, stay.through) : null;
}

/**
 * Reads the override of everything that is on a trunk, or was until it was deleted, so that the reader notes needs. It stops
 * once it has more than `most`.
 */
export function readTrunks(lineages: Lineages, overrides: PropertyReader, most = Infinity): void {
  const { history, log, branches } = lineages;

  function read(top: Arrival | undefined, revision: number): void {
    if (!top) return;
    for (const start of branches.of(top) === NO_BRANCH ? branches.rootsWithin(top, revision) : [top]) {
      if (branches.of(start).kind !== 'trunk') continue;
      overrides.valueOf(start, revision);
      for (const below of history.descendants(start, revision)) {
        if (overrides.needs.size > most) return;
        overrides.valueOf(below, revision);
      }
    }
  }

  read(history.trace('', lineages.head), lineages.head);
  for (const change of history.changesWith(Flag.Deleted)) {
    if (overrides.needs.size > most) return;
    const before = log.revisionOf(change) - 1;
    read(history.trace(log.pathOf(change), before), before);
  }
}
