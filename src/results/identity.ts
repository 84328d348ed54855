import type { BranchPath, Location, RepoPath } from '../common/paths';
import type { BranchKind, IndexStatus, NodeKind, RevisionInfo } from './repository';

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
  /** Where only some of the tags are releases, by the setting or else by their names: those. */
  readonly releases?: readonly RepoPath[];
  readonly identity: IdentityHeader;
  /** The stay that was asked about. */
  readonly currentStay: number;
  /** In order of first revision, so a source comes before its copies. */
  readonly stays: readonly LineageStay[];
  readonly copyIds: readonly CopyId[];
  /** Every revision that a stay names, oldest first. */
  readonly revisions: readonly RevisionInfo[];
}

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
