import type { Location, RepoPath } from '../common/paths';
import type { RenameGuess } from './renames';
import type { BranchKind, RevisionInfo } from './repository';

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

export type ContainmentStatus = 'inherited' | 'merged' | 'missing' | 'unchecked';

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
  /** True on the oldest tag that has it, of those that the setting `releaseTags` names. */
  readonly firstRelease: boolean;
  /** Set on the oldest that has it and looks like a release, where `firstRelease` looks like a build. It is a guess by names. */
  readonly firstLikelyRelease?: true;
  /** For a tag: the branch that it was made from, through any tags between. */
  readonly line?: RepoPath;
  /** Set on the oldest release of its line that has it. */
  readonly firstInLine?: true;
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
  /** For a missing change to a file that has another name there: the revision that recorded it as merged all the same. */
  readonly blockedIn: number | null;
  /** The change cannot apply there: its file was deleted after it, or it deletes a file that was never there. */
  readonly moot: boolean;
  /** Another copy of the file in that branch, which has the change although the first lacks it. */
  readonly secondCopy: RepoPath | null;
  /** For a partial row, the first few of the changes that it lacks. */
  readonly lacking: readonly Location[];
  /** The first few changed paths whose change came and was taken out, while the rest stayed. Null if it is not known when. */
  readonly tidied: readonly { readonly path: RepoPath; readonly revision: number | null }[];
  /** For a change that came and is all gone: the revisions that took it out, as far as they are known. */
  readonly undoneIn: readonly number[];
  /** For a ticket: the revisions that look like ports of its changes by hand, and that count for them here. */
  readonly portedIn: readonly number[];
  /** The change is a merge. The branch has what it merged, but not the edits that it made besides. */
  readonly lacksOwnEdits: boolean;
  /** For a twin that took the file's own place: the revision that added it anew. The file's record then counts for it. */
  readonly replacedIn: number | null;
  /** Where the branch lacks the changed file: the one that it probably is there, after a rename made without `svn`. */
  readonly likelyFile: Pick<RenameGuess, 'path' | 'similarity'> | null;
}

export interface UnmergedRevision extends RevisionInfo {
  /** The record has it for some of its paths. */
  readonly partial: boolean;
  /** "present" if every file that it changed already reads that way. Null if that was not looked at. */
  readonly text: TextVerdict | null;
  /** False if a record that matters could not be read, so that it may have been merged. */
  readonly checked: boolean;
  /**
   * The branch has it through svnmerge.py, a part that was copied in, or a merge under another name or by a detour.
   * `svn` sees none of these, and would merge it again. "working copy" is a merge that is not committed.
   */
  readonly hasItBy: 'svnmerge' | 'copy' | 'merge' | 'working copy' | null;
  /** A merge of what the branch has already, which is listed for the edits that it made besides. */
  readonly hasOwnEdits: boolean;
  /** The later revision of the list that took it back. The two are only merged together. */
  readonly undoneIn: number | null;
}

/** A revision that the record has, and the text has not. */
export interface RefutedRevision extends UnmergedRevision {
  /** Nothing of it came, or only some of it did, or it came and was taken out. */
  readonly fate: 'blocked' | 'partial' | 'undone';
}

/** What one branch lacks of another. */
export interface UnmergedRevisions {
  readonly from: Location;
  readonly to: Location;
  /** Whether `to` is a working copy of `from` itself, which gets these by an update. */
  readonly isBehind: boolean;
  /** Oldest first. */
  readonly revisions: readonly UnmergedRevision[];
  /** The branch lacks these too, but `svn merge` would pass over them. */
  readonly refuted: readonly RefutedRevision[];
  /** Left out, since the branch has the later revision that took each back. */
  readonly takenBack: readonly { readonly revision: number; readonly undoneIn: number }[];
  /** Whether the texts may show that a revision was applied by hand, or that a merge has edits of its own. */
  readonly hasUncheckedTexts: boolean;
  /** Whether any text that could alter the answer was left unread. */
  readonly isByRecord: boolean;
  readonly warnings: readonly string[];
}

/** A bare number may be a revision or a ticket. */
export interface NumberMeanings {
  readonly revision: RevisionInfo | null;
  /** The revisions whose message names it, oldest first. */
  readonly ticket: readonly RevisionInfo[];
}
