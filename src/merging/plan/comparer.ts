import type { Location } from '../../common/paths';
import type { History } from '../../history/history';
import { OTHER_PROPERTIES } from '../../history/property-names';
import type { PropertyFetcher } from '../../targets/property-fetcher';
import { haveOneSetOfProperties, haveOneText, placeOfVersion, type Version } from './versions';

/** Two versions that have to be equal for something to hold. */
export type Proviso = readonly [Version, Version];

/** Says whether versions have equal texts and properties. What cannot be read counts as different. */
export class Comparer {
  /** The paths that could not be compared. */
  readonly open = new Set<string>();

  constructor(
    private readonly history: History,
    private readonly fetcher: PropertyFetcher,
    private readonly read: (place: Location) => Promise<Buffer | undefined>,
  ) {}

  async allHold(provisos: readonly Proviso[] | undefined): Promise<boolean> {
    for (const proviso of provisos ?? []) {
      const answer = await this.areEqual(...proviso);
      if (answer === undefined) this.open.add(proviso[0].arrival.path);
      if (!answer) return false;
    }
    return provisos !== undefined;
  }

  private async areEqual(one: Version, other: Version): Promise<boolean | undefined> {
    if (!haveOneSetOfProperties(this.history, one, other)) {
      const { result } = await this.fetcher.read(OTHER_PROPERTIES, (reader) =>
        [one, other].map(({ arrival, revision }) => reader.valueOf(arrival, revision)),
      );
      if (result.includes(undefined)) return undefined;
      if (result[0] !== result[1]) return false;
    }
    if (haveOneText(this.history, one, other)) return true;
    const [left, right] = await Promise.all([one, other].map((version) => this.read(placeOfVersion(version))));
    return left && right && left.equals(right);
  }
}
