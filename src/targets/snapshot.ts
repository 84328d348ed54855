import type { Change, ChangeLog } from '../history/change-log';
import { PropertyReader } from '../history/property-reader';
import type { HistoryIndex } from '../index/history-index';
import { GuidNames } from '../lineage/guid-names';
import { Lineages } from '../lineage/lineages';
import { NameCatalogue } from '../lineage/name-catalogue';
import type { Settings } from '../settings';
import { questionGuard } from './question-guard';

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
    uncommitted?: ChangeLog,
  ) {
    this.lineages = new Lineages(
      uncommitted ?? index.log,
      uncommitted ? revision + 1 : revision,
      settings,
      questionGuard,
    );
    this.guidNames = new GuidNames(this.lineages, index.header.uuid, settings.guidEntity);
  }

  get catalogue(): NameCatalogue {
    return (this.names ??= new NameCatalogue(this.lineages));
  }

  get uncommittedRevision(): number | null {
    return this.lineages.head > this.revision ? this.lineages.head : null;
  }

  /** The history as it would be if these changes were committed next. */
  afterCommit(changes: readonly Change[]): Snapshot {
    return new Snapshot(this.index, this.revision, this.settings, this.index.log.continuedFrom(this.revision, changes));
  }

  reader(property: string): PropertyReader {
    return new PropertyReader(this.lineages.history, this.index, property);
  }
}
