import type { Problem } from '../common/errors';
import type { BranchPath, LocalPath, Location, RepoPath, Url } from '../common/paths';
import type { LogRow } from './log';

export interface MergeEdge {
  /** The newest of the changes that were merged from that path. */
  readonly from: Location;
  readonly to: Location;
  readonly revisions: readonly number[];
  /** A block only put them on record, and a back-out took them off it. */
  readonly kind: 'merge' | 'block' | 'back-out';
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
  /** Only plain `svn merge` has it, as that goes by path. A merge by identity does not. */
  readonly isSvnOnly: boolean;
}

export interface MergePlan {
  /** The branch that is merged into. */
  readonly to: Location;
  /** To run in the root of a working copy of the branch that is merged into. */
  readonly commands: readonly string[];
  /** The same with the commands of the conflicts, in the order of running. */
  readonly script: readonly string[];
  readonly conflicts: readonly ForeseenConflict[];
  /** Why a merge by identity would change nothing, and what to do. The conflicts after that point are not known. */
  readonly refusal: string | null;
  readonly warnings: readonly string[];
}

export interface MergedFile {
  readonly path: RepoPath;
  /** The path in the source that the change comes from. */
  readonly from: RepoPath;
  readonly action: 'modified' | 'added' | 'deleted' | 'moved';
  readonly kind: 'file' | 'dir';
  /** The path that it had in the target, if the merge moves it. */
  readonly movedFrom: RepoPath | null;
  /** Why the change goes there, where that is not the place that it has in the source. */
  readonly reason: string | null;
  /** It rests on a guess at a rename that was committed without `svn move`. */
  readonly isGuess: boolean;
}

export interface MergeConflict {
  readonly kind: 'text' | 'tree' | 'property';
  readonly path: RepoPath;
  readonly reason: string;
  /** The earlier unmerged revisions that the change builds on. */
  readonly needs: readonly number[];
  /** For a text conflict in a working copy: the three versions that `svn` left there. */
  readonly versions?: { readonly base: LocalPath; readonly mine: LocalPath; readonly theirs: LocalPath };
  readonly isBinary?: boolean;
  /** An update left it in the working copy, and not the merge. */
  readonly isFromUpdate?: boolean;
}

/** What a commit sends, and what its author should know first. */
export interface CommitList {
  /** Exactly what is sent. */
  readonly files: readonly {
    readonly path: RepoPath;
    readonly state: 'modified' | 'added' | 'deleted' | 'replaced' | 'moved';
  }[];
  /** Those of them that hold the user's edits from before the merge. */
  readonly editedBefore: readonly RepoPath[];
  /** Those that were edited after it, if only to resolve a conflict. */
  readonly editedSince: readonly RepoPath[];
  /** What is changed, or new and unversioned, and is not sent. */
  readonly leftOut: readonly RepoPath[];
  /** Where the incoming change is not, although it is recorded as merged. */
  readonly lacking: readonly RepoPath[];
  /** Where the merge's file would replace one that somebody has committed since, and drop their changes. */
  readonly replacing: readonly RepoPath[];
  readonly withMarkers: readonly RepoPath[];
  /** The mergeinfo also records a merge that was made with `svn` itself, so every change is sent. */
  readonly hasOtherMerge: boolean;
  /** A test was asked for, and has not passed on the files as they are now. */
  readonly isUntested: boolean;
  /** It changes with the list, and with any byte that is sent. */
  readonly fingerprint: string;
  /** It changes only with what is sent, and not with the files that a build leaves beside it. */
  readonly digest: string;
}

export const MERGE_MODES = ['merge', 'back out', 'block', 'unblock'] as const;
export type MergeMode = (typeof MERGE_MODES)[number];

/** The options of `svn merge -x` that make it pass over white space. */
export const LENIENCIES = ['-b', '-w', '--ignore-eol-style'] as const;
export type Leniency = (typeof LENIENCIES)[number];

/** A merge into one branch: as foreseen, as it waits in a working copy, or as it was committed. */
export interface MergeOutcome {
  readonly target: RepoPath;
  readonly url: Url;
  readonly source: RepoPath;
  /** Several kinds that wait together count as a merge. */
  readonly mode: MergeMode;
  /** Null where there is none: for a URL in a dry run, or once it is committed. */
  readonly workingCopy: LocalPath | null;
  /** Whether the working copy was made for this merge. */
  readonly isCheckout: boolean;
  /** Those that are backed out are negative. */
  readonly revisions: readonly number[];
  /** Those that wait for the conflicts to be resolved. */
  readonly remaining: readonly number[];
  readonly files: readonly MergedFile[];
  readonly conflicts: readonly MergeConflict[];
  readonly needs: readonly number[];
  readonly message: string;
  /** What its commit would send, or has sent. It may be null unless a commit was asked for, or the merge was gone on with. */
  readonly toCommit: CommitList | null;
  /** The commit, if one was made. */
  readonly revision: number | null;
  readonly warnings: readonly string[];
  /** What kept this target from being merged or committed. */
  readonly error: Problem | null;
}

/** What to merge. With neither `spans` nor `search`, all that the target lacks. */
export interface MergeChoice {
  readonly spans?: readonly (readonly [number, number])[];
  /** Text in the log message, such as a ticket's number. */
  readonly search?: string | string[];
  readonly mode: MergeMode;
  readonly guessRenames?: boolean;
  readonly ignoring?: Leniency[];
  /** An earlier vendor drop. What is merged is then the difference from it to the source. */
  readonly since?: Location;
}

/** The bytes of a file before and after a merge. Null where it is not there. */
export interface MergePreview {
  readonly path: RepoPath;
  readonly before: Uint8Array | null;
  readonly after: Uint8Array | null;
}
