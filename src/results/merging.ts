import type { BranchPath, Location, RepoPath } from '../common/paths';
import type { LogRow } from './log';

export interface MergeEdge {
  /** The newest of the changes that were merged from that path. */
  readonly from: Location;
  readonly to: Location;
  readonly revisions: readonly number[];
}

export interface UnmergedChanges {
  readonly from: RepoPath;
  readonly to: RepoPath;
  readonly changes: readonly (LogRow & { readonly checked: boolean })[];
  /** To run in the root of a working copy of `to`. */
  readonly commands: readonly string[];
}

export interface ForeseenConflict {
  /** A tree conflict stops the change from being applied. Of the others, only the chance is known. */
  readonly kind: 'tree' | 'text' | 'property';
  /** Relative to the branch that is merged into. */
  readonly path: BranchPath;
  readonly revisions: readonly number[];
  readonly reason: string;
  /** To run after the merge, where they get past a rename. */
  readonly commands: readonly string[];
}

export interface MergePlan {
  /** The branch that is merged into. */
  readonly to: Location;
  /** To run in the root of a working copy of the branch that is merged into. */
  readonly commands: readonly string[];
  /** The same with the commands of the conflicts, in the order of running. */
  readonly script: readonly string[];
  readonly conflicts: readonly ForeseenConflict[];
  readonly warnings: readonly string[];
}
