import type { SyncProgress } from '../index/sync';
import type { LocalPath, Location, RepoPath } from '../paths';
import type { Settings } from '../settings';
import type { ServerAccess } from '../svn/client';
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
  SyncResult,
} from './results';
import type { HistoryTarget, Target } from './target';

export type { SyncProgress };

export interface Configuration {
  readonly settings: Settings;
  readonly offline: boolean;
  /** Without trust nothing is written to a working copy or a repository, and no tunnel is run. */
  readonly trusted: boolean;
  /** For servers that `setAccess` has not named. The command line only ever asks its target's. */
  readonly access?: ServerAccess;
}

export interface CallContext {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: SyncProgress) => void;
  readonly onWarning?: (message: string) => void;
}

export interface EngineEvents {
  readonly onLog?: (line: string) => void;
  /** Something fetched in the background has changed an earlier answer. */
  readonly onChange?: () => void;
}

/** How `$Id$` and the like are shown: as a checkout would, bare, or with the values they have in a working file. */
export type Keywords = 'expanded' | 'bare' | { readonly like: LocalPath };

type Operation<Request, Result> = (request: Request, context?: CallContext) => Promise<Result>;
type Question<Extra, Result> = Operation<{ readonly target: Target } & Extra, Result>;

/** All that the editor and the command line can ask. Only `sync` fetches history; the rest answer from the index. */
export interface Engine {
  readonly configure: Operation<Configuration, void>;
  readonly setAccess: Operation<{ server: string; access: ServerAccess | undefined }, void>;
  readonly sync: Question<{ rebuild?: boolean }, SyncResult>;

  readonly identity: Question<unknown, Identity>;
  /** Null where there is nothing to say. It never waits for a server. */
  readonly hovers: Operation<{ paths: readonly LocalPath[] }, (Hover | null)[]>;
  readonly list: Question<unknown, ListEntry[]>;
  readonly log: Question<unknown, LogRow[]>;
  readonly lineage: Question<unknown, Lineage>;
  readonly export: Question<{ file: LocalPath }, { guids: number; paths: number }>;

  /** The place in the index that a target means. */
  readonly resolve: Question<unknown, HistoryTarget>;
  readonly revisionDetails: Question<{ revision: number }, RevisionDetails>;
  /** The same file before its last change, under the name it had then. */
  readonly previous: Question<unknown, Location | null>;
  readonly content: Question<{ keywords: Keywords }, Uint8Array>;
  /** The other branches and tags that hold the file now. */
  readonly places: Question<unknown, Place[]>;
  /** `target` gives the repository, and the branch whose names are preferred. */
  readonly find: Question<{ text: string; limit?: number }, FoundFile[]>;
  readonly findGuid: Question<{ uri: string }, FoundFile | null>;
  /** The same file in a working copy, if that has it. */
  readonly workingFile: Question<{ workingCopy: LocalPath }, LocalPath | null>;
  /** Copies a deleted file into the working copy, at its old place unless another name is given. */
  readonly restore: Question<{ workingCopy: LocalPath; name?: string }, LocalPath>;

  /** With `fetch` false it answers at once, and what needs unfetched mergeinfo is "unchecked". */
  readonly contains: Question<{ change: number; fetch?: boolean }, Containment>;
  readonly merges: Question<unknown, MergeEdge[]>;
  /** What each of two live paths of the file has and the other lacks. */
  readonly gaps: Question<{ paths: readonly [RepoPath, RepoPath] }, Gap[]>;
}
