import type { Problem } from '../common/errors';
import type { RepoPath, Url } from '../common/paths';

export type NodeKind = 'file' | 'dir';

export interface IndexStatus extends RepositoryKey {
  /** The revision that answers are as of. */
  readonly revision: number;
  /** Whether the server has confirmed the index. False offline. */
  readonly verified: boolean;
  /** Set while a project's index stands in for the whole repository's. No GUID is known until then. */
  readonly standsIn?: true;
}

export interface SyncResult extends IndexStatus {
  readonly fetched: number;
  /** Why the index could not be brought up to date or saved, although it can answer. */
  readonly problem: Problem | null;
}

/** Names one index as seen through one URL. */
export interface RepositoryKey {
  readonly rootUrl: Url;
  readonly uuid: string;
  readonly scope: RepoPath;
}

export interface SyncProgress {
  readonly revision: number;
  readonly first: number;
  readonly head: number;
  /** The project's index, once that answers while the rest is fetched. */
  readonly standIn?: IndexStatus;
}

export type BranchKind = 'trunk' | 'branch' | 'tag';

export interface RevisionInfo {
  readonly revision: number;
  readonly author: string | null;
  readonly date: string | null;
  readonly message: string | null;
}
