import type { Problem } from './common/errors';
import type { BranchPath, LocalPath, Location, RepoPath, Url } from './common/paths';

// The command line prints these as JSON, so a field keeps its name and meaning once it is released.

export type NodeKind = 'file' | 'dir';

export interface IndexStatus extends RepositoryKey {
  /** The revision that answers are as of. */
  readonly revision: number;
  /** Whether the server has confirmed the index. False offline. */
  readonly verified: boolean;
}

export interface SyncResult extends IndexStatus {
  readonly fetched: number;
  /** Why the index could not be brought up to date or saved, although it can answer. */
  readonly problem: Problem | null;
}

export interface ListEntry {
  readonly path: RepoPath;
  readonly branch: RepoPath;
  readonly kind: NodeKind;
  readonly guid: string;
  readonly nodeId: string;
  readonly copyId: string;
  readonly changedRevision: number;
}

export interface PathRow {
  readonly branch: RepoPath;
  readonly path: BranchPath;
  readonly firstRevision: number;
  readonly lastRevision: number | null;
  readonly began: ArrivalKind;
  readonly ended: DepartureKind | null;
}

export interface IdentityHeader extends ListEntry {
  readonly revision: number;
  readonly oldUri: string | null;
  readonly repository: IndexStatus;
  readonly story: string;
  /** The file that this one was copied from when it got its own GUID. */
  readonly copiedFrom: (Location & { readonly guid: string }) | null;
  /** For an uncommitted move or copy, the revision that it is taken to be committed as. */
  readonly uncommittedRevision: number | null;
  readonly warnings: readonly string[];
}

export interface Identity extends IdentityHeader {
  readonly paths: readonly PathRow[];
}

export interface Hover {
  readonly text: string;
  readonly isShared: boolean;
}

export interface LogRow extends RevisionInfo {
  readonly path: RepoPath;
}

export interface LineageStay {
  /** Its position in `stays`. */
  readonly id: number;
  readonly path: RepoPath;
  readonly branch: RepoPath;
  readonly branchKind: BranchKind;
  readonly firstRevision: number;
  readonly lastRevision: number | null;
  readonly began: ArrivalKind;
  readonly ended: DepartureKind | null;
  /** "same" has the GUID, "ancestor" is a file it was copied from, "copy" is a copy that became another file. */
  readonly relation: 'same' | 'ancestor' | 'copy';
  readonly source: { readonly stay: number; readonly revision: number } | null;
  /** A stay without changes shows its source's node-revision, and so has its source's copy ID. */
  readonly copyId: string;
  /** For a directory: the revision that copied it also added, replaced or deleted something in it. */
  readonly isPieced: boolean;
  /** The revisions that made a node-revision at this path, oldest first. */
  readonly changes: readonly number[];
  /** Set where `source` is only a guess. */
  readonly guessedSimilarity?: number;
}

export interface Lineage {
  readonly identity: IdentityHeader;
  /** The stay that was asked about. */
  readonly currentStay: number;
  /** In order of first revision, so a source comes before its copies. */
  readonly stays: readonly LineageStay[];
  readonly copyIds: readonly CopyId[];
  /** Every revision that a stay names, oldest first. */
  readonly revisions: readonly RevisionInfo[];
}

export interface ChangedPath {
  readonly path: RepoPath;
  readonly action: 'added' | 'deleted' | 'replaced' | 'modified';
  readonly source: Location | null;
}

export interface RevisionDetails extends RevisionInfo {
  readonly changes: readonly ChangedPath[];
  /** Can be more than `changes` holds. */
  readonly changeCount: number;
}

export interface FoundFile extends Location {
  readonly guid: string;
  readonly branch: RepoPath;
  readonly kind: NodeKind;
  /** The path that had the text. `path` and `revision` say where the file is now, or was last. */
  readonly matchedPath: RepoPath;
  readonly status: 'live' | 'moved' | 'deleted';
  readonly deleted: RevisionInfo | null;
  /** How many branches and tags hold it now. */
  readonly liveCount: number;
}

export interface Place extends Location {
  readonly branch: RepoPath;
  readonly branchKind: BranchKind;
  /** Whether the text has changed on that side since the two parted. */
  readonly changedThere: boolean;
  readonly changedHere: boolean;
}

export interface Containment {
  /** The first of the changed paths. */
  readonly change: Location;
  /** Those that were asked about and changed the target, oldest first. */
  readonly revisions: readonly RevisionInfo[];
  readonly rows: readonly ContainmentRow[];
  readonly summary: string;
  /** Why there may be more branches than the rows show. The summary ends with it. */
  readonly layoutDoubt: string | null;
  /** False while a record or a text that matters has not been fetched. */
  readonly isComplete: boolean;
  readonly warnings: readonly string[];
}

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

/** Names one index as seen through one URL. */
export interface RepositoryKey {
  readonly rootUrl: Url;
  readonly uuid: string;
  readonly scope: RepoPath;
}

export type BranchKind = 'trunk' | 'branch' | 'tag';

export interface RevisionInfo {
  readonly revision: number;
  readonly author: string | null;
  readonly date: string | null;
  readonly message: string | null;
}

export type ContainmentStatus = 'inherited' | 'merged' | 'missing' | 'unchecked';

export interface CopyId {
  readonly id: string;
  /** "none" is the ID "0", of what has never been copied. */
  readonly kind: 'none' | 'real' | 'soft';
  readonly revision: number;
  readonly createdPath: RepoPath;
  readonly source: Location | null;
}

export type ArrivalKind = 'created' | 'copied' | 'renamed' | 'moved' | 'replaced' | 'revived' | 'branched' | 'tagged';

export type DepartureKind = 'renamed' | 'moved' | 'replaced' | 'deleted' | 'branch deleted' | 'out of sight';

/**
 * What a branch has of a file.
 * - related: it under another GUID, such as its name from before a move that was committed in two halves.
 * - twin: another file at its path.
 * - deleted, none: it had the file once, or never.
 */
export type HeldFile = 'same' | 'external' | 'related' | 'twin' | 'deleted' | 'none';

export type TextVerdict = 'present' | 'absent' | 'unclear';

export interface ContainmentRow {
  readonly branch: RepoPath;
  readonly branchKind: BranchKind;
  /** True for a tag that may as well be a branch on which nobody has worked yet. */
  readonly kindIsGuess: boolean;
  /** The target on that branch. Null where the branch lacks it. */
  readonly path: RepoPath | null;
  /** What the record says. */
  readonly status: ContainmentStatus;
  readonly mergedIn: (Location & { readonly touchedFile: boolean }) | null;
  /** What the text says. Null if it was not looked at. */
  readonly text: TextVerdict | null;
  /** The text where that is clear, else the record. Null if neither is known. */
  readonly has: boolean | null;
  readonly partial: boolean;
  readonly firstRelease: boolean;
  /** What the branch has of the changed file or, of several, of the one that it has most of. */
  readonly file: HeldFile;
  /** The related file or twin that was judged instead, or the file that an external shows. */
  readonly otherPath: RepoPath | null;
  /** Set where the file comes through `svn:externals`. That is frozen if it is pinned, or names a tag. */
  readonly external: {
    readonly path: RepoPath;
    readonly pinnedRevision: number | null;
    readonly frozen: boolean;
  } | null;
  /** Whether `svnmerge-blocked` names the change. */
  readonly blocked: boolean;
  /** The change cannot apply there: its file was deleted after it, or it deletes a file that was never there. */
  readonly moot: boolean;
  /** Another copy of the file in that branch, which has the change although the first lacks it. */
  readonly secondCopy: RepoPath | null;
  /** For a partial row, the first few of the changes that it lacks. */
  readonly lacking: readonly Location[];
  /** Where the branch lacks the changed file: the one that it probably is there, after a rename made without `svn`. */
  readonly likelyFile: Pick<RenameGuess, 'path' | 'similarity'> | null;
}

export interface SyncProgress {
  readonly revision: number;
  readonly first: number;
  readonly head: number;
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

export interface UnmergedRevision extends RevisionInfo {
  /** The record has it for some of its paths. */
  readonly partial: boolean;
  /** "present" if every file that it changed already reads that way. Null if that was not looked at. */
  readonly text: TextVerdict | null;
  /** False if a record that matters could not be read, so that it may have been merged. */
  readonly checked: boolean;
  /** The branch has it through svnmerge.py, or a part that was copied in. `svn` sees neither, and would merge it again. */
  readonly hasItBy: 'svnmerge' | 'copy' | null;
}

/** What one branch lacks of another. */
export interface UnmergedRevisions {
  readonly from: Location;
  readonly to: Location;
  /** Oldest first. */
  readonly revisions: readonly UnmergedRevision[];
  readonly hasUncheckedTexts: boolean;
  readonly warnings: readonly string[];
}

export interface ForeseenConflict {
  /** A tree conflict stops the change from being applied. Of a text conflict, only the chance is known. */
  readonly kind: 'tree' | 'text';
  /** Relative to the branch that is merged into. */
  readonly path: BranchPath;
  readonly revisions: readonly number[];
  readonly reason: string;
  /** To run after the merge, where they get past a rename. */
  readonly commands: readonly string[];
}

export interface MergePlan {
  /** To run in the root of a working copy of the branch that is merged into. */
  readonly commands: readonly string[];
  /** The same with the commands of the conflicts, in the order of running. */
  readonly script: readonly string[];
  readonly conflicts: readonly ForeseenConflict[];
  readonly warnings: readonly string[];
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
  /** What is left as it is, and why. */
  readonly warnings: readonly string[];
}
