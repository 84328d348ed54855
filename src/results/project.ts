import type { Location, RepoPath } from '../common/paths';
import type { BranchKind, RevisionInfo } from './repository';

/** One lifetime of a branch or tag. One that was deleted and made again has two. */
export interface BranchRow {
  readonly path: RepoPath;
  readonly kind: BranchKind;
  readonly firstRevision: number;
  readonly lastRevision: number | null;
  /** Null for one that was not made by a copy. */
  readonly source: Location | null;
  readonly lastChange: RevisionInfo;
}

export interface ComparedFile {
  readonly left: RepoPath | null;
  readonly right: RepoPath | null;
  /** Whether its text or properties were written since the sides parted. True where one side lacks it. */
  readonly changed: boolean;
  /** "unchanged" is another node-revision with the same past, as after a revival. */
  readonly status: 'changed' | 'unchanged' | 'renamed' | 'moved' | 'added' | 'deleted';
  /** Another file that the side which lacks this one has at its path. */
  readonly twin: RepoPath | null;
}

export interface Comparison {
  readonly left: Location;
  readonly right: Location;
  readonly files: readonly ComparedFile[];
  readonly warnings: readonly string[];
}
