import type { Location, RepoPath } from '../common/paths';
import type { NodeKind, RevisionInfo } from './repository';

export interface LogRow extends RevisionInfo {
  readonly path: RepoPath;
  /** Only if merged revisions were asked for: the merges that brought it, the first one first. */
  readonly mergedVia?: readonly number[];
}

export interface ChangedPath {
  readonly path: RepoPath;
  readonly action: 'added' | 'deleted' | 'replaced' | 'modified';
  readonly source: Location | null;
  /** Null where an old server does not say. */
  readonly kind: NodeKind | null;
}

export interface RevisionDetails extends RevisionInfo {
  readonly changes: readonly ChangedPath[];
  /** Can be more than `changes` holds. */
  readonly changeCount: number;
}

/** One file of a commit. A rename has both sides, under their two names. */
export interface FileDiff {
  readonly before: Location | null;
  readonly after: Location | null;
}

export interface CommitDiff {
  readonly files: readonly FileDiff[];
  /** Whether the commit changed more files than these. */
  readonly isCut: boolean;
}

/** Where a log message names a ticket, counted in UTF-16 units. */
export interface TicketLink {
  readonly start: number;
  readonly end: number;
  readonly url: string;
}

export interface TicketLinks {
  /** By revision, for those that have any. */
  readonly links: Readonly<Record<number, readonly TicketLink[]>>;
  readonly warning: string | null;
}
