import { ascending, remember, unique } from '../common/collections';
import { t } from '../common/language';
import { relativeTo, selfAndAncestors, type Location, type RepoPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import type { History } from '../history/history';
import { MERGEINFO, SVNMERGE_BLOCKED, SVNMERGE_INTEGRATED } from '../history/property-names';
import type { PropertyReader } from '../history/property-reader';
import type { Stay } from '../lineage/family';
import { placeOf, type Moment } from '../lineage/moment';
import { type AppliedMergeinfo, type Mergeinfo, type ParsedLines, parseMergeinfo, parseSvnmerge } from './mergeinfo';
import { type PropertyHolder, PropertyHolders } from './property-holders';
import { type Memo, Rounds } from './rounds';

export interface RecordOptions {
  /** Sees only what `svn` itself does. */
  readonly ignoresSvnmerge?: boolean;
  /** Takes it that a plain addition brings no mergeinfo. Each file with `svn:eol-style` would cost a call otherwise. */
  readonly sparesCalls?: boolean;
}

type Readers = Readonly<Record<'mergeinfo' | 'integrated' | 'blocked', PropertyReader>>;

function readersBeside(mergeinfo: PropertyReader): Readers {
  return { mergeinfo, integrated: mergeinfo.beside(SVNMERGE_INTEGRATED), blocked: mergeinfo.beside(SVNMERGE_BLOCKED) };
}

/** What `svn:mergeinfo` and the properties of svnmerge.py say at any moment, as far as they have been fetched. */
export class MergeRecord {
  readonly warnings = new Map<RepoPath, string>();
  readonly rounds = new Rounds();
  private readonly holders: PropertyHolders;
  private readonly lines: ParsedLines = new Map();
  private readonly values = new Map<string, Memo<number, Mergeinfo | null | undefined>>();
  private readonly turningPointsByStay = new Map<Stay, number[]>();
  private readers: Readers;

  constructor(
    readonly history: History,
    mergeinfo: PropertyReader,
    private readonly options: RecordOptions = {},
  ) {
    this.holders = new PropertyHolders(history);
    this.readers = readersBeside(mergeinfo);
  }

  /** Begins the next round, with a reader that sees what has been fetched since. */
  readOn(mergeinfo: PropertyReader): void {
    this.readers = readersBeside(mergeinfo);
    this.rounds.next();
  }

  /** Whether the record of a place was written before anyone could have merged a revision. That takes no value to tell. */
  predates(moment: Moment, revision: number): boolean {
    return (this.holders.of(moment)?.changedIn ?? 0) <= revision;
  }

  /** Nothing while a value of `svn:mergeinfo` that matters is not known. */
  at(moment: Moment): readonly AppliedMergeinfo[] | undefined {
    return this.atPlace(placeOf(moment), this.holders.of(moment));
  }

  atPlace(place: Location, nearest = this.holders.at(place)): readonly AppliedMergeinfo[] | undefined {
    const own = this.read(this.readers.mergeinfo, place, nearest);
    if (!own || this.options.ignoresSvnmerge) return own;
    // An index of format 1 has no svnmerge values, and must go on answering without its server.
    const integrated = this.read(this.readers.integrated, place, nearest);
    return integrated?.length ? [...own, ...integrated] : own;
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
    return new MergeRecord(this.history, this.readers.mergeinfo, { ...this.options, ignoresSvnmerge: true });
  }

  hasSvnmergeAt(moment: Moment): boolean {
    return (this.read(this.readers.integrated, placeOf(moment), this.holders.of(moment)) ?? []).length > 0;
  }

  blockedAt(moment: Moment): readonly AppliedMergeinfo[] {
    return this.read(this.readers.blocked, placeOf(moment), this.holders.of(moment)) ?? [];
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
    if (!this.history.isDirectory(stay)) return log.has(this.history.rowAt(stay.node, revision), flags);
    return log.rowsOf(revision).some((change) => {
      const node = log.nodeOf(change);
      return log.has(change, flags) && (node === stay.node || tree.isBelow(node, stay.node));
    });
  }

  /** The nearest value at or above a place, if there is one. Nothing while that is not known. */
  private read(
    reader: PropertyReader,
    place: Location,
    nearest: PropertyHolder | null,
  ): AppliedMergeinfo[] | undefined {
    let isKnown = true;
    for (let holder = nearest; holder; holder = holder.above) {
      const mayHold = holder.isDirectory || (reader.name === MERGEINFO && this.mayHoldValue(holder.origin));
      const info = mayHold ? this.valueOf(reader, holder, place.revision) : null;
      // Going on past an unknown value lets one fetch bring every level that may turn out to matter.
      if (info === undefined) isKnown = false;
      if (!info) continue;
      this.warnOf(info, reader.name, holder.arrival.path);
      return isKnown ? [{ info, below: relativeTo(place.path, holder.arrival.path) }] : undefined;
    }
    return isKnown ? [] : undefined;
  }

  private valueOf(
    reader: PropertyReader,
    { arrival, origin }: PropertyHolder,
    revision: number,
  ): Mergeinfo | null | undefined {
    return remember(this.values, reader.name, () => this.rounds.memo())(origin, () => {
      const value = reader.valueOf(arrival, revision);
      if (value === undefined) this.rounds.noteGap();
      if (typeof value !== 'string') return value;
      return reader.name === MERGEINFO ? parseMergeinfo(value, this.lines) : parseSvnmerge(value);
    });
  }

  private warnOf({ malformedLines: [line] }: Mergeinfo, name: string, holder: RepoPath): void {
    if (line === undefined) return;
    const shown = JSON.stringify(line.slice(0, 120));
    this.warnings.set(
      holder,
      t('The {name} property of {holder} has an invalid entry, which was ignored: {shown}.', {
        name,
        holder: pathLabel(holder),
        shown,
      }),
    );
  }
}
