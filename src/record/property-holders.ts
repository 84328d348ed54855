import { remember } from '../common/collections';
import { type Location, parentOf, type RepoPath } from '../common/paths';
import { NONE } from '../history/columns';
import type { Arrival, History } from '../history/history';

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
    return remember(known, path, () => {
      const above = path === '' ? null : this.at({ path: parentOf(path), revision });
      const arrival = history.trace(path, revision);
      const origin = arrival ? history.propertyOrigin(arrival, revision) : NONE;
      if (!arrival || origin === NONE) return above;
      const changedIn = Math.max(history.log.revisionOf(origin), above?.changedIn ?? 0);
      return { arrival, isDirectory: history.isDirectory(arrival), origin, above, changedIn };
    });
  }
}
