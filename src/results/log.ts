import type { Location, RepoPath } from '../common/paths';
import type { NodeKind, RevisionInfo } from './repository';

export interface LogRow extends RevisionInfo {
  readonly path: RepoPath;
  /** Only if merged revisions were asked for: the merges that brought it, the first one first. */
  readonly mergedVia?: readonly number[];
  /** Only in a search of the text. */
  readonly matches?: readonly TextMatch[];
}

export interface ChangedPath {
  readonly path: RepoPath;
  readonly action: 'added' | 'deleted' | 'replaced' | 'modified';
  readonly source: Location | null;
  /** Where what was deleted is to be found: inside a folder that the revision copied or renamed, that is at the source. */
  readonly was: Location | null;
  /** Null where an old server does not say. */
  readonly kind: NodeKind | null;
}

export interface RevisionDetails extends RevisionInfo {
  readonly changes: readonly ChangedPath[];
  /** Can be more than `changes` holds. */
  readonly changeCount: number;
}

/** One file of a commit. A rename has both sides, under their two names. */
export interface FileDiff {
  readonly before: Location | null;
  readonly after: Location | null;
  /** Another file took its place. `before` is the old one, or what the new one was copied from. */
  readonly isReplaced?: boolean;
  /** It is of the properties of a file or folder, and not of a text. */
  readonly isProperties?: boolean;
}

export interface FilePatch {
  readonly path: RepoPath;
  /** What it was renamed or copied from. */
  readonly from: RepoPath | null;
  readonly change: 'added' | 'deleted' | 'modified' | 'replaced';
  /** The hunks of a unified diff. */
  readonly diff: string;
  /** Why there are none. */
  readonly note: string | null;
  /** Those that were set, changed or deleted, each with the hunks of its value. */
  readonly properties: readonly {
    readonly name: string;
    readonly change: 'added' | 'deleted' | 'modified';
    readonly diff: string;
  }[];
}

export interface CommitDiff {
  /** That of the target. */
  readonly branch: RepoPath;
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

/** A line that a revision added or removed. */
export interface TextMatch {
  /** For a line that was removed, this and `line` are those from before the revision. */
  readonly path: RepoPath;
  readonly line: number;
  readonly change: 'added' | 'removed';
  /** Of a very long line, the part around the match. */
  readonly text: string;
  /** Where the match begins in the whole line, and in `text`, from 0. */
  readonly column: number;
  readonly offset: number;
}

export interface TextSearchRow extends LogRow {
  readonly matches: readonly TextMatch[];
  /** The two sides of each path of the matches. */
  readonly files: readonly FileDiff[];
}

export interface TextSearch {
  readonly rows: readonly TextSearchRow[];
  /** The revisions that were searched without a gap, from the start of the search. Null for none. */
  readonly searched: readonly [first: number, last: number] | null;
  readonly isComplete: boolean;
  /** Of all changes of files. */
  readonly share: number;
  readonly passedOver: { readonly binary: number; readonly huge: number; readonly unreadable: number };
  /** Why it is not complete, once it has ended. */
  readonly stop: 'limit' | 'cancelled' | 'offline' | 'too many' | null;
}
