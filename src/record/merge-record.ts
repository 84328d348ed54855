import { ascending, remember, unique } from '../common/collections';
import { relativeTo, selfAndAncestors, type Location, type RepoPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import type { History } from '../history/history';
import { SVNMERGE_BLOCKED, SVNMERGE_INTEGRATED } from '../history/property-names';
import type { PropertyReader } from '../history/property-reader';
import type { Stay } from '../lineage/family';
import { placeOf, type Moment } from '../lineage/moment';
import { parseMergeinfo, parseSvnmerge, type AppliedMergeinfo, type Mergeinfo } from './mergeinfo';

export interface RecordOptions {
  /** Sees only what `svn` itself does. */
  readonly ignoresSvnmerge?: boolean;
  /** Takes it that a plain addition brings no mergeinfo. Each file with `svn:eol-style` would cost a call otherwise. */
  readonly sparesCalls?: boolean;
}

/** What `svn:mergeinfo` and the properties of svnmerge.py say at any moment, as far as they have been fetched. */
export class MergeRecord {
  readonly warnings = new Map<RepoPath, string>();
  private readonly parsed = new Map<string, Mergeinfo>();
  private readonly applied = new Map<string, AppliedMergeinfo[] | null>();
  private readonly turningPointsByStay = new Map<Stay, number[]>();
  private readonly integrated: PropertyReader;
  private readonly blocked: PropertyReader;

  constructor(
    readonly history: History,
    private readonly mergeinfo: PropertyReader,
    private readonly options: RecordOptions = {},
  ) {
    this.integrated = mergeinfo.beside(SVNMERGE_INTEGRATED);
    this.blocked = mergeinfo.beside(SVNMERGE_BLOCKED);
  }

  /** Nothing while a value of `svn:mergeinfo` that matters is not known. */
  at(moment: Moment): readonly AppliedMergeinfo[] | undefined {
    return this.atPlace(placeOf(moment));
  }

  atPlace(place: Location): readonly AppliedMergeinfo[] | undefined {
    const applied = remember(this.applied, `${place.revision}:${place.path}`, () => {
      const own = this.read(this.mergeinfo, place);
      if (this.options.ignoresSvnmerge) return own ?? null;
      // An index of format 1 has no svnmerge values, and must go on answering without its server.
      return own ? [...own, ...(this.read(this.integrated, place) ?? [])] : null;
    });
    return applied ?? undefined;
  }

  /** Whether the properties that a row set are worth asking for. */
  mayHoldValue(origin: number): boolean {
    const { log } = this.history;
    const isPlain =
      log.has(origin, Flag.Added) && !log.has(origin, Flag.HiddenSource | Flag.Inferred) && !log.sourceOf(origin);
    return origin !== NONE && !(isPlain && this.options.sparesCalls);
  }

  /** The same record as `svn` itself sees it. */
  withoutSvnmerge(): MergeRecord {
    return new MergeRecord(this.history, this.mergeinfo, { ...this.options, ignoresSvnmerge: true });
  }

  hasSvnmergeAt(moment: Moment): boolean {
    return (this.read(this.integrated, placeOf(moment)) ?? []).length > 0;
  }

  blockedAt(moment: Moment): readonly AppliedMergeinfo[] {
    return this.read(this.blocked, placeOf(moment)) ?? [];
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
  touches(moment: Moment): boolean {
    return this.changesAt(moment, Flag.Text | Flag.Added | Flag.Deleted);
  }

  changesAt({ stay, revision }: Moment, flags: number): boolean {
    const { log, tree } = this.history;
    if (this.history.changedSpan(stay, revision)?.last !== revision) return false;
    return log.rowsOf(revision).some((change) => {
      const node = log.nodeOf(change);
      return log.has(change, flags) && (node === stay.node || tree.isBelow(node, stay.node));
    });
  }

  /** The nearest value at or above a place, if there is one. Nothing while that is not known. */
  private read(reader: PropertyReader, { path, revision }: Location): AppliedMergeinfo[] | undefined {
    const { history } = this;
    if (!history.hasProperties) return [];
    let isKnown = true;
    for (const holder of selfAndAncestors(path)) {
      const arrival = history.trace(holder, revision);
      const mayHold =
        arrival &&
        (history.isDirectory(arrival) ||
          (reader === this.mergeinfo && this.mayHoldValue(history.propertyOrigin(arrival, revision))));
      const value = mayHold ? reader.valueOf(arrival, revision) : null;
      // Going on past an unknown value lets one fetch bring every level that may turn out to matter.
      if (value === undefined) isKnown = false;
      if (typeof value === 'string')
        return isKnown ? [{ info: this.parse(reader, value, holder), below: relativeTo(path, holder) }] : undefined;
    }
    return isKnown ? [] : undefined;
  }

  private parse(reader: PropertyReader, value: string, holder: RepoPath): Mergeinfo {
    const info =
      reader === this.mergeinfo
        ? remember(this.parsed, value, () => parseMergeinfo(value))
        : remember(this.parsed, `\0${value}`, () => parseSvnmerge(value));
    const [line] = info.malformedLines;
    if (line !== undefined) {
      const shown = JSON.stringify(line.slice(0, 120));
      this.warnings.set(
        holder,
        `The ${reader.name} of ${pathLabel(holder)} is malformed at ${shown}. The rest of it is used.`,
      );
    }
    return info;
  }
}
