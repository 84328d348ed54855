import type { LocalPath, RepoPath } from '../common/paths';

export interface SecondaryShare {
  readonly path: RepoPath;
  readonly pinnedRevision: number | null;
}

/** A warning about one share, and what would mend it. */
export interface ShareFix {
  readonly share: RepoPath;
  readonly warning: string;
  readonly action: 'repoint' | 'pin';
  readonly label: string;
}

export interface ShareList {
  readonly root: RepoPath;
  readonly secondaries: readonly SecondaryShare[];
  readonly warnings: readonly string[];
  readonly fixes: readonly ShareFix[];
}

export interface ShareConflict {
  readonly message: string;
  readonly files: readonly [LocalPath, LocalPath];
  /** In the second file. Null for binary files. */
  readonly line: number | null;
}

export interface SharePlan {
  /** What the revision will do. */
  readonly steps: readonly string[];
  /** What else the user should know before confirming. */
  readonly notes: readonly string[];
  readonly conflict: ShareConflict | null;
  readonly fingerprint: string;
}
