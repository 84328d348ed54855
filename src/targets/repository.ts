import { hasCode } from '../common/errors';
import type { RepoPath } from '../common/paths';
import { UNSAVED, type HistoryIndex } from '../index/history-index';
import { STANDS_IN } from '../index/sync';
import type { IndexStatus, RepositoryKey } from '../results/repository';
import type { Settings } from '../settings/settings';
import { isLocalUrl } from '../svn/urls';
import { Snapshot } from './snapshot';

/** One index in memory, as seen through one URL. */
export class Repository {
  /** Whether the last sync found the server to hold this history. Nothing else is fetched from it until then. */
  verified = false;
  /** Whether the user has been told that its log was read anonymously. */
  hasWarnedOfAnonymity = false;
  /** Whether it is what a first index had when it was interrupted. */
  isPartial = false;
  private current?: Snapshot;

  constructor(
    readonly key: RepositoryKey,
    public index: HistoryIndex,
    private revision: number,
  ) {}

  get status(): IndexStatus {
    const { uuid, rootUrl, scope } = this.key;
    return {
      uuid,
      revision: this.revision,
      rootUrl,
      scope,
      verified: this.verified,
      ...(this.standsIn && { standsIn: true }),
    };
  }

  get standsIn(): boolean {
    return this.key.scope !== '' && Boolean(this.index.note(STANDS_IN));
  }

  snapshot(settings: Settings): Snapshot {
    const { current, index, revision } = this;
    if (current?.settings === settings && current.index === index && current.revision === revision) return current;
    return (this.current = new Snapshot(index, revision, settings));
  }

  /** Whether the server may have kept a directory out of the log, as it does with a private one below a public one. */
  hides(directory: RepoPath, settings: Settings): boolean {
    const { index, revision, key } = this;
    if (isLocalUrl(key.rootUrl) || this.snapshot(settings).lineages.history.lastOccupant(directory, revision))
      return false;
    return index.latestWithoutMessage(revision) !== undefined || index.revisionCount < revision;
  }

  /** Nothing more is fetched until the next sync. The user hears of it once. */
  lose(failure: Error, onWarning: ((message: string) => void) | undefined): void {
    if (this.verified) onWarning?.(failure.message);
    this.verified = false;
  }

  show(index: HistoryIndex, revision: number): void {
    this.index = index;
    this.isPartial = false;
    this.revision = revision;
  }

  /** Saves what was fetched on demand, unless another process has saved since: its index may reach further. */
  async keepFetched(onWarning: ((message: string) => void) | undefined): Promise<void> {
    const { index } = this;
    try {
      if (index.isDirty && index.file !== UNSAVED && !(await index.isStale())) await index.save();
    } catch (error) {
      if (!hasCode(error, 'write-failed')) throw error;
      onWarning?.(error.message);
    }
  }
}
