import type { Location, RepoPath } from '../common/paths';
import type { FileDiff } from './log';
import type { BranchKind, IndexStatus, NodeKind, RevisionInfo } from './repository';

/** One lifetime of a branch or tag. One that was deleted and made again has two. */
export interface BranchRow {
  readonly path: RepoPath;
  readonly kind: BranchKind;
  readonly firstRevision: number;
  readonly lastRevision: number | null;
  /** Null for one that was not made by a copy. */
  readonly source: Location | null;
  readonly lastChange: RevisionInfo;
  /** Where it was before it was moved, oldest first. A move is no change. */
  readonly formerPaths: readonly RepoPath[];
}

export interface ComparedFile {
  readonly left: RepoPath | null;
  readonly right: RepoPath | null;
  /** Whether its text or properties differ, or may. True where one side lacks it. */
  readonly changed: boolean;

  readonly status: 'changed' | 'renamed' | 'moved' | 'added' | 'deleted';
  /** Another file that the side which lacks this one has at its path. */
  readonly twin: RepoPath | null;
  readonly kind: NodeKind;
  /** Null if that was not checked. Properties that record merges do not count. */
  readonly differs: readonly ('text' | 'properties')[] | null;
  /** The names of those that differ. */
  readonly properties: readonly string[];
}

export interface Comparison {
  readonly left: Location;
  readonly right: Location;
  readonly files: readonly ComparedFile[];
  readonly warnings: readonly string[];
}

/** What a branch has done by itself. */
export interface BranchWork {
  /** Its source, as that was when it was last merged in whole, or else when the branch was cut. */
  readonly base: Location;
  readonly branch: Location;
  readonly files: readonly FileDiff[];
  readonly warnings: readonly string[];
}

/** What a working copy lacks of its branch. */
export interface Incoming {
  readonly repository: IndexStatus;
  readonly path: RepoPath;
  /** Can be more than `commits` holds. */
  readonly count: number;
  /** Newest first, each with those of its paths that have uncommitted edits. */
  readonly commits: readonly (RevisionInfo & { readonly edited: readonly RepoPath[] })[];
  /** The revision that deleted or moved the working copy's folder. */
  readonly endedIn: number | null;
}

export interface ReleaseNotes {
  readonly markdown: string;
  readonly count: number;
  /** How many of those came by a merge. A list of unmerged revisions has the merge alone. */
  readonly mergedCount: number;
  /** Newest first. */
  readonly revisions: readonly RevisionInfo[];
  readonly isByRecord: boolean;
  readonly warnings: readonly string[];
}
