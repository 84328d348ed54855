import type { LocalPath, Location, RepoPath } from '../common/paths';
import type { NodeKind } from './repository';

/** The other file of a rename that was made without `svn`: the old one as it last was, or the new one as it began. */
export interface RenameGuess extends Location {
  /** From 0 to 1. */
  readonly similarity: number;
  /** The revision that added the new file. */
  readonly renamedIn: number;
}

export interface RenameGuesses {
  readonly likelyBefore: RenameGuess | null;
  readonly likelyAfter: RenameGuess | null;
  readonly warnings: readonly string[];
}

export interface LocalRename {
  readonly from: LocalPath;
  readonly to: LocalPath;
}

/** A rename in a working copy that `svn` has not been told of. */
export interface UnrecordedMove {
  readonly from: RepoPath;
  readonly to: RepoPath;
  /** From 0 to 1. Null if the rename was seen, and not inferred. */
  readonly similarity: number | null;
  readonly kind: NodeKind;
  readonly local: LocalRename;
}

export interface MovePlan {
  readonly moves: readonly UnrecordedMove[];
  /** Alike, but for the user to decide. */
  readonly unsure: readonly UnrecordedMove[];
  /** Those of `moves` that rename an uncommitted move, copy or addition, as Undo does. No commit succeeds until they are recorded. */
  readonly followUps?: readonly UnrecordedMove[];
  /** The files that are in none of `moves`, for the user to pair by hand. */
  readonly left?: Record<'gone' | 'added', readonly LocalPath[]>;
  /** What is left as it is, and why. */
  readonly warnings: readonly string[];
}
