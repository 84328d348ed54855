import type { SyncProgress } from '../index/sync';
import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import type { Settings } from '../settings';
import type { Shell } from '../system/shell-quoting';
import type { ServerAccess } from '../svn/access';
import type { ChangeQuery } from '../merges/change-query';
import type {
  Containment,
  FoundFile,
  Gap,
  Hover,
  Identity,
  Lineage,
  ListEntry,
  LogRow,
  MergeEdge,
  Place,
  RevisionDetails,
  ShareList,
  SharePlan,
  SyncResult,
} from '../results';
import type { HistoryTarget, Range, Target } from '../targets/target';

export type { SyncProgress };

export interface Configuration {
  readonly settings: Settings;
  readonly offline: boolean;
  /** Without trust nothing is written to a working copy or a repository, and no tunnel is run. */
  readonly trusted: boolean;
  /** The only hosts that a `file://host/share` repository may be on. Absent for any. */
  readonly uncHosts?: readonly string[];
  /** For the first server that is asked, which on the command line is the target's. */
  readonly access?: ServerAccess;
}

export interface CallContext {
  readonly signal?: AbortSignal;
  /** Sees a cancellation from another thread, which `signal` cannot while the engine is working. */
  readonly isCancelled?: () => boolean;
  readonly onProgress?: (progress: SyncProgress) => void;
  readonly onWarning?: (message: string) => void;
  /** Worth a line in a terminal or a log, but no interruption. */
  readonly onNote?: (message: string) => void;
  /** Who has a change by the record alone. It comes only if texts are about to be fetched. */
  readonly onRecordAnswer?: (containment: Containment) => void;
}

export interface EngineEvents {
  readonly onLog?: (line: string) => void;
  /** Something fetched in the background has changed an earlier answer. */
  readonly onChange?: () => void;
  /** Wraps each run of `svn`, which a caller that is about to exit has to stop. */
  readonly supervise?: <Result>(run: () => Promise<Result>) => Promise<Result>;
}

/** How `$Id$` and the like are shown: as a checkout would, bare, or with the values they have in a working file. */
export type Keywords = 'expanded' | 'bare' | { readonly like: LocalPath };

export interface ShareRequest {
  readonly action: 'share' | 'unshare' | 'pin' | 'repoint' | 'commit';
  readonly target: Target;
  /** For "share". */
  readonly destination?: LocalPath;
  /** For "pin". */
  readonly revision?: number;
  /** The working copy to update afterwards, if the target is not local. */
  readonly workingCopy?: LocalPath;
}

export interface LogRequest {
  /** Each is read in its own direction, as in `svn log -r`. */
  readonly ranges?: readonly Range[];
  readonly limit?: number;
}

export interface ContainsRequest extends ChangeQuery {
  /** False answers at once from the index, and what needs unfetched mergeinfo is "unchecked". */
  readonly fetch?: boolean;
  /** Gives rows for the branches that lack the target too. */
  readonly allBranches?: boolean;
}

export interface GapsRequest {
  readonly paths: readonly [RepoPath, RepoPath];
  /** The one that the commands are quoted for. */
  readonly shell: Shell;
}

type Operation<Request, Result> = (request: Request, context?: CallContext) => Promise<Result>;
type Question<Extra, Result> = Operation<{ readonly target: Target } & Extra, Result>;

/** All that the editor and the command line can ask. Questions answer from the index, and fetch no history. */
export interface Engine {
  readonly configure: Operation<Configuration, void>;
  readonly setAccess: Operation<{ server: string; access: ServerAccess | undefined }, void>;
  /** With `forOffline: false`, a server is not asked for properties ahead of the questions that need them. */
  readonly sync: Question<{ rebuild?: boolean; forOffline?: boolean }, SyncResult>;

  readonly identity: Question<{ fetch?: boolean }, Identity>;
  /** Null where there is nothing to say. It never waits for a server. */
  readonly hovers: Operation<{ paths: readonly LocalPath[] }, (Hover | null)[]>;
  readonly list: Question<unknown, ListEntry[]>;
  readonly log: Question<LogRequest, LogRow[]>;
  readonly lineage: Question<{ fetch?: boolean }, Lineage>;
  readonly export: Question<{ file: LocalPath }, { guids: number; paths: number }>;

  /** The root of a working copy's repository, which `^/` stands for. */
  readonly rootUrl: Operation<{ workingCopy: LocalPath }, Url>;
  /** The place in the index that a target means. */
  readonly resolve: Question<unknown, HistoryTarget>;
  readonly revisionDetails: Question<{ revision: number }, RevisionDetails>;
  /** The same file before its last change, under the name it had then. */
  readonly previous: Question<unknown, Location | null>;
  readonly content: Question<{ keywords: Keywords }, Uint8Array>;
  /** The other branches and tags that hold the file now. */
  readonly places: Question<unknown, Place[]>;
  /** `target` gives the repository, and the branch whose names are preferred. */
  readonly find: Question<{ text: string; limit?: number; deletedOnly?: boolean; fetch?: boolean }, FoundFile[]>;
  readonly findGuid: Question<{ uri: string }, FoundFile | null>;
  /** The same file in a working copy, if that has it. */
  readonly workingFile: Question<{ workingCopy: LocalPath }, LocalPath | null>;
  /** Copies a deleted file into the working copy, at its old place unless another name is given. */
  readonly restore: Question<{ workingCopy: LocalPath; name?: string }, LocalPath>;

  readonly contains: Question<ContainsRequest, Containment>;
  readonly merges: Question<unknown, MergeEdge[]>;
  /** What each of two live paths of the file has and the other lacks. */
  readonly gaps: Question<GapsRequest, Gap[]>;

  /** The share lists of a file, or of everything below a directory. */
  readonly shares: Question<unknown, ShareList[]>;
  /** Brings the index up to date, and says what `commitShares` would do. */
  readonly planShares: Operation<ShareRequest, SharePlan>;
  /** Makes one revision or none. With a plan's fingerprint, it fails if the plan has changed since. */
  readonly commitShares: Operation<ShareRequest & { message: string; fingerprint?: string }, { revision: number }>;
  /** Says, once, where the edits of operations that were killed are kept. */
  readonly interruptions: Operation<object, string[]>;
}
