import type { Location, RepoPath } from '../common/paths';
import type { IndexStatus, RevisionInfo } from './repository';

/** Where a line was written. */
export interface LineOrigin {
  readonly revision: number;
  /** The file's path then. Null if that revision is outside the indexed project. */
  readonly path: RepoPath | null;
  /** The merges that brought it here, oldest first. */
  readonly merges: readonly Location[];
  /**
   * - merge: the revision is a merge. The line was written while merging, or its origin is not sure.
   * - unreadable: the line may be older, and have come from a place that cannot be seen.
   * - unchecked: the revision may be a merge, and could not be followed this time.
   * - guessed: it was followed across a guessed rename.
   */
  readonly caveat: 'merge' | 'unreadable' | 'unchecked' | 'guessed' | null;
}

export interface Blame {
  readonly repository: IndexStatus;
  /** The committed text, with bare keywords. */
  readonly content: Uint8Array;
  /** Those that a working file has expanded. */
  readonly keywords: readonly string[];
  readonly origins: readonly LineOrigin[];
  /** For each line of the text, its position in `origins`. */
  readonly lines: readonly number[];
  /** All that an origin names. */
  readonly revisions: readonly RevisionInfo[];
  readonly warnings: readonly string[];
}

export interface LineHistory {
  /** Newest first. */
  readonly revisions: readonly number[];
  /** Whether older changes may be lacking, as too many texts had to be read. */
  readonly isCut: boolean;
}
