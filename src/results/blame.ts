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
   * - skipped: a revision that was to be passed over changed it since, or wrote it.
   * - moved: it was written elsewhere, and moved here.
   */
  readonly caveat: 'merge' | 'unreadable' | 'unchecked' | 'guessed' | 'skipped' | 'moved' | null;
}

export interface Blame {
  readonly repository: IndexStatus;
  /** The committed text, with bare keywords. */
  readonly content: Uint8Array;
  /** Those that a working file has expanded. */
  readonly keywords: readonly string[];
  readonly origins: readonly LineOrigin[];
  /** For each line of the text, its position in `origins`, or -1 where no revision of the range changed it. */
  readonly lines: readonly number[];
  /** All that an origin names. */
  readonly revisions: readonly RevisionInfo[];
  readonly warnings: readonly string[];
}

/** Every line that a file ever had, in an order that holds in each of its versions. */
export interface TimeLapse {
  /** The one whose text the target has. */
  readonly ownStep: number;
  readonly repository: IndexStatus;
  /** The changes of its text, oldest first. */
  readonly steps: readonly (RevisionInfo & { readonly path: RepoPath })[];
  readonly lines: readonly string[];
  /** For each line, the step that added it, and the one that removed it or else the number of steps. */
  readonly born: readonly number[];
  readonly gone: readonly number[];
  /** The versions that are binary, huge or unreadable, and so count as empty. */
  readonly unread: number;
}
