import { groupBy, remember } from '../common/collections';
import { selfAndAncestors, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import type { Arrival } from '../history/history';
import type { Lineages } from './lineages';

/** Goes back over the copies that are sure to keep a GUID. That spares working out a file's family, with all its tags. */
export class PlainDescent {
  private readonly sourcesByRevision = new Map<number, ReadonlyMap<RepoPath, readonly number[]> | null>();

  constructor(private readonly lineages: Lineages) {}

  /** Two files with the same one have the same GUID. Others may too. */
  earliestOf(file: Arrival): Arrival {
    let arrival = file;
    while (arrival.source && this.keepsGuid(arrival, arrival.source)) arrival = arrival.source;
    return arrival;
  }

  /** A whole branch was copied, or the file was moved inside its branch and no other copy of it came in. */
  private keepsGuid(arrival: Arrival, source: Arrival): boolean {
    const { history, log, branches } = this.lineages;
    const branch = branches.of(arrival);
    if (log.pathOf(arrival.change) === branch.path) return true;
    if (!history.wasMoved(arrival) || branches.of(source) !== branch) return false;
    const sources = remember(this.sourcesByRevision, arrival.first, () => this.copiesIn(arrival.first));
    return sources !== null && selfAndAncestors(source.path).flatMap((path) => sources.get(path) ?? []).length === 1;
  }

  /** By source. Null unless all copy the present state of one branch, where a GUID is at one path only. */
  private copiesIn(revision: number): Map<RepoPath, number[]> | null {
    const { history, log, branches } = this.lineages;
    const copies = log.rowsOf(revision).filter((row) => log.has(row, Flag.Added) && log.sourceOf(row));
    const homes = new Set(
      copies.map((row) => {
        const { path = '', revision: peg = 0 } = log.sourceOf(row) ?? {};
        const source = history.trace(path, peg);
        const isPresent =
          source &&
          history.lastRevisionOf(source) >= revision - 1 &&
          (peg === revision - 1 ||
            !history.isDirectory(source) ||
            (history.changedSpan(source, revision - 1)?.last ?? 0) <= peg);
        return isPresent ? branches.of(source) : undefined;
      }),
    );
    return homes.size === 1 && !homes.has(undefined) ? groupBy(copies, (row) => log.sourceOf(row)?.path ?? '') : null;
  }
}
