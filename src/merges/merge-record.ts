import { ascending, remember, unique } from '../collections';
import { relativeTo, selfAndAncestors, type RepoPath } from '../paths';
import { pathLabel } from '../wording';
import { Flag } from '../lineage/change-log';
import type { Stay } from '../lineage/family';
import type { History } from '../lineage/history';
import { NO_MERGES, parseMergeinfo, type AppliedMergeinfo, type Mergeinfo } from './mergeinfo';
import type { PropertyReader } from '../lineage/property-facts';

/** A stay as it was in one revision. */
export interface Moment {
  readonly stay: Stay;
  readonly revision: number;
}

/** What `svn:mergeinfo` says about a file at any moment, as far as the values have been fetched. */
export class MergeRecord {
  readonly warnings = new Map<RepoPath, string>();
  private readonly parsed = new Map<string, Mergeinfo>();
  private readonly applied = new Map<string, AppliedMergeinfo | null>();
  private readonly turningPointsByStay = new Map<Stay, number[]>();

  constructor(
    readonly history: History,
    private readonly reader: PropertyReader,
  ) {}

  /** Nothing while a value that matters is not known. */
  at({ stay, revision }: Moment): AppliedMergeinfo | undefined {
    return remember(this.applied, `${revision}:${stay.path}`, () => this.read(stay.path, revision)) ?? undefined;
  }

  /** The revisions of a stay in which its mergeinfo may have changed, oldest first. */
  turningPoints(stay: Stay): number[] {
    return remember(this.turningPointsByStay, stay, () => {
      const changes = selfAndAncestors(stay.path).flatMap((path) =>
        this.history.propertyRevisions(path, stay.first, stay.through),
      );
      return unique([stay.first, ...changes]).sort(ascending);
    });
  }

  /** Whether a revision changed what a file says or is called, or anything below a directory. Properties do not count. */
  touches({ stay, revision }: Moment): boolean {
    return this.changesAt({ stay, revision }, Flag.Text | Flag.Added | Flag.Deleted);
  }

  changesAt({ stay, revision }: Moment, flags: number): boolean {
    const { log, tree } = this.history;
    if (this.history.changedSpan(stay, revision)?.last !== revision) return false;
    return log.rowsOf(revision).some((change) => {
      const node = log.nodeOf(change);
      return log.has(change, flags) && (node === stay.node || tree.isBelow(node, stay.node));
    });
  }

  private read(path: RepoPath, revision: number): AppliedMergeinfo | null {
    let isKnown = true;
    for (const holder of selfAndAncestors(path)) {
      const arrival = this.history.trace(holder, revision);
      const value = arrival ? this.reader.valueOf(arrival, revision) : null;
      // Going on past an unknown value lets one fetch bring every level that may turn out to matter.
      if (value === undefined) isKnown = false;
      if (typeof value === 'string')
        return isKnown ? { info: this.parse(value, holder), below: relativeTo(path, holder) } : null;
    }
    return isKnown ? NO_MERGES : null;
  }

  private parse(value: string, holder: RepoPath): Mergeinfo {
    const info = remember(this.parsed, value, () => parseMergeinfo(value));
    const [line] = info.malformedLines;
    if (line !== undefined) {
      const shown = JSON.stringify(line.slice(0, 120));
      this.warnings.set(
        holder,
        `The svn:mergeinfo of ${pathLabel(holder)} is malformed at ${shown}. The rest of it is used.`,
      );
    }
    return info;
  }
}
