import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import type { CommitList, MergeConflict, MergedFile } from './merging';
import type { NodeKind } from './repository';

export interface FileLock {
  readonly owner: string;
  readonly comment: string | null;
  /** Whether this working copy holds it. */
  readonly isHere: boolean;
}

/** One row of a status. Its paths lead from the root of the working copy, which is "." itself. */
export interface LocalChange {
  readonly path: string;
  /** As `svn` spells it, or "moved". */
  readonly state: string;
  /** None, normal, modified or conflicted. */
  readonly properties: string;
  /** Null for what is not on the disk. */
  readonly kind: NodeKind | null;
  readonly movedFrom: string | null;
  readonly changelist: string | null;
  readonly lock: FileLock | null;
  readonly conflicts: readonly MergeConflict[];
  /** What an update would do to it. Null for nothing, or if the server was not asked. */
  readonly incoming: string | null;
  /** It is a file external, which is committed to its root share. */
  readonly isShare: boolean;
  readonly isSwitched: boolean;
}

export interface WorkingStatus {
  readonly root: LocalPath;
  readonly rootUrl: Url;
  /** That of its root. */
  readonly place: Location;
  /** Its branch in brief, and the folder if it holds only one. */
  readonly shortName: string;
  readonly changes: readonly LocalChange[];
  readonly ignored: readonly string[];
  /** The working copies of its externals. */
  readonly externals: readonly LocalPath[];
  /** An `svn` or one of our commands was cut off here, or is still at work. */
  readonly needsCleanUp: boolean;
  /** It differs once `svn` has changed anything here. */
  readonly stamp: string;
  readonly canUndo: { readonly update: boolean; readonly revert: boolean };
}

export interface UpdatedFile extends Omit<MergedFile, 'kind'> {
  /** Null where `svn` does not say. */
  readonly kind: NodeKind | null;
}

/** Of an update, a switch or an unshelving, as foreseen or as made. */
export interface UpdateOutcome {
  readonly workingCopy: LocalPath;
  /** What its root is a checkout of afterwards. */
  readonly target: RepoPath;
  readonly revision: number;
  /** What came, and as "moved" each piece of the user's work that followed a rename. */
  readonly files: readonly UpdatedFile[];
  readonly conflicts: readonly MergeConflict[];
  readonly warnings: readonly string[];
}

export interface CommitOutcome {
  /** Null in a dry run, or if there was nothing to send. */
  readonly revision: number | null;
  readonly target: RepoPath;
  /** Exactly what is sent, by its paths in the repository. */
  readonly files: CommitList['files'];
  /** For a commit of some lines, the hunks that are sent. */
  readonly diff: string | null;
  readonly warnings: readonly string[];
}

export interface RevertOutcome {
  readonly workingCopy: LocalPath;
  /** From the root of the working copy. */
  readonly paths: readonly string[];
  readonly warnings: readonly string[];
}

export interface ShelfRow {
  readonly name: string;
  readonly date: string;
  /** What the working copy was a checkout of. */
  readonly branch: RepoPath;
  readonly paths: readonly string[];
  /** Why it cannot be read. */
  readonly problem: string | null;
}

export interface NewBranch {
  readonly path: RepoPath;
  readonly url: Url;
  readonly source: Location;
  readonly sourceUrl: Url;
  /** Null in a dry run. */
  readonly revision: number | null;
  readonly message: string;
  readonly warnings: readonly string[];
}
