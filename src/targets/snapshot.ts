import type { LocalPath, Location, RepoPath } from '../common/paths';
import type { Change } from '../history/change-log';
import { PropertyReader, type PropertyFacts } from '../history/property-reader';
import type { HistoryIndex } from '../index/history-index';
import { GuidNames } from '../lineage/guid-names';
import { Lineages } from '../lineage/lineages';
import { NameCatalogue } from '../lineage/name-catalogue';
import type { Settings } from '../settings/settings';
import { valueIn, type Properties } from '../svn/properties';
import { questionGuard } from './question-guard';

/** What a commit of a working copy would hold. */
export interface Uncommitted {
  readonly changes: readonly Change[];
  /** Of the paths whose properties were edited. */
  readonly properties?: ReadonlyMap<RepoPath, Properties>;
  /** Of the paths whose text was. */
  readonly files?: ReadonlyMap<RepoPath, LocalPath>;
}

/** An index read with the user's settings, as of one revision. A sync makes a new one and leaves this one valid. */
export class Snapshot {
  readonly lineages: Lineages;
  readonly guidNames: GuidNames;
  private names?: NameCatalogue;

  constructor(
    readonly index: HistoryIndex,
    /** The last committed revision that it shows. */
    readonly revision: number,
    readonly settings: Settings,
    /** Each is taken for one more revision. */
    private readonly uncommitted: readonly Uncommitted[] = [],
  ) {
    const log = uncommitted.reduce(
      (past, { changes }, step) => past.continuedFrom(revision + step, changes),
      index.log,
    );
    this.lineages = new Lineages(log, revision + uncommitted.length, settings, questionGuard);
    this.guidNames = new GuidNames(this.lineages, index.header.uuid, settings.guidEntity);
  }

  get catalogue(): NameCatalogue {
    return (this.names ??= new NameCatalogue(this.lineages));
  }

  get uncommittedRevision(): number | null {
    return this.lineages.head > this.revision ? this.lineages.head : null;
  }

  /** The history as it would be if these changes were committed next. */
  afterCommit(...commits: readonly Uncommitted[]): Snapshot {
    return new Snapshot(this.index, this.revision, this.settings, commits);
  }

  /** The place itself or, for one that is not committed, the one that it is a copy of. */
  committedPlace(place: Location): Location | undefined {
    if (place.revision <= this.revision) return place;
    const arrival = this.lineages.history.trace(place.path, place.revision);
    if (arrival && arrival.first <= this.revision) return { path: place.path, revision: this.revision };
    return arrival?.source && { path: arrival.source.path, revision: arrival.sourceRevision };
  }

  /** The working file that holds a text which is not committed. */
  uncommittedFile({ path, revision }: Location): LocalPath | undefined {
    return this.uncommitted[revision - this.revision - 1]?.files?.get(path);
  }

  reader(property: string): PropertyReader {
    const { index, uncommitted } = this;
    const facts: PropertyFacts = {
      get: (origin, name) =>
        origin.revision > this.revision
          ? valueIn(uncommitted[origin.revision - this.revision - 1]?.properties?.get(origin.path), name)
          : index.get(origin, name),
      originsWith: (name, value) => index.originsWith(name, value),
    };
    return new PropertyReader(this.lineages.history, facts, property);
  }
}
