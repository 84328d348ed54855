import { remember } from '../common/collections';
import { type Location, parentOf, type RepoPath } from '../common/paths';
import { NONE } from '../history/columns';
import type { Arrival, History } from '../history/history';
import { type Moment, placeOf } from '../lineage/moment';

/** A file or directory that may have properties. */
export interface PropertyHolder {
  readonly arrival: Arrival;
  readonly isDirectory: boolean;
  /** The row that gave it the properties which it has. */
  readonly origin: number;
  /** The next one that is further up. */
  readonly above: PropertyHolder | null;
  /** The last revision that set properties here or further up. */
  readonly changedIn: number;
}

/** Finds, from the log alone, where a place may get its record from. The files of one directory share the way up. */
export class PropertyHolders {
  private readonly byRevision = new Map<number, Map<RepoPath, PropertyHolder | null>>();

  constructor(private readonly history: History) {}

  /** The nearest at or above a place. */
  at({ path, revision }: Location): PropertyHolder | null {
    const { history } = this;
    if (!history.hasProperties) return null;
    const known = remember(this.byRevision, revision, () => new Map());
    return remember(known, path, () => this.from(history.trace(path, revision), { path, revision }));
  }

  /** The same, without a search for what is there. Each file of each tag is asked about once or twice, so it is not kept. */
  of(moment: Moment): PropertyHolder | null {
    const { stay, revision, below } = moment;
    const isThere = !below && stay.first <= revision && revision <= stay.through;
    return isThere && this.history.hasProperties
      ? this.from(stay, { path: stay.path, revision })
      : this.at(placeOf(moment));
  }

  private from(arrival: Arrival | undefined, { path, revision }: Location): PropertyHolder | null {
    const { history } = this;
    const above = path === '' ? null : this.at({ path: parentOf(path), revision });
    const origin = arrival ? history.propertyOrigin(arrival, revision) : NONE;
    if (!arrival || origin === NONE) return above;
    const changedIn = Math.max(history.log.revisionOf(origin), above?.changedIn ?? 0);
    return { arrival, isDirectory: history.isDirectory(arrival), origin, above, changedIn };
  }
}
