import type { LocalPath } from '../common/paths';
import type { MergeConflict } from './merging';

export const CHOICES = [
  'proposal',
  'working',
  'mine',
  'theirs',
  'as-text',
  'keep-deleted',
  'bring-back',
  'delete',
  'apply',
  'their-name',
  'my-name',
  'combine',
] as const;

/** A way to resolve a conflict. docs/tasks/resolve.md says what each does. */
export type ConflictChoice = (typeof CHOICES)[number];

const SIDES: Partial<Record<ConflictChoice, readonly ConflictChoice[]>> = {
  mine: ['keep-deleted', 'my-name'],
  theirs: ['bring-back', 'delete', 'their-name'],
};

/** In a tree conflict, "mine" and "theirs" stand for the choice that takes that side. */
export function choiceMeant(asked: ConflictChoice, offered: readonly ConflictChoice[]): ConflictChoice {
  return offered.find((one) => SIDES[asked]?.includes(one)) ?? asked;
}

/** The most trusted first. */
export const BASES = ['resolved before', 'whitespace', 'neighbouring lines', 'words', 'deletion'] as const;

/** A resolved text, with the reason to believe it. It is applied only when it is asked for. */
export interface Proposal {
  /** The least trusted that any of its parts rests on. */
  readonly basis: (typeof BASES)[number];
  readonly reason: string;
  /** The hunks that lead from my version of the file to it. */
  readonly diff: string;
  /** It changes with any byte of the text. */
  readonly fingerprint: string;
}

/** What is said of the two sides of a conflict. */
export interface Sides {
  readonly mine: string;
  readonly theirs: string;
}

/** A conflict that is open in a working copy, with what can be done about it. */
export interface AdvisedConflict extends MergeConflict {
  readonly file: LocalPath;
  readonly choices: readonly ConflictChoice[];
  readonly proposal: Proposal | null;
  /** For a tree conflict: what each side did, who and when. */
  readonly sides: Sides | null;
  /** Where both sides renamed it. They lead from the top of the branch. */
  readonly names: Sides | null;
  /** For a property conflict. Null is a property that is not set. */
  readonly properties: readonly {
    readonly name: string;
    readonly mine: string | null;
    readonly theirs: string | null;
  }[];
}

export interface Resolved extends Pick<AdvisedConflict, 'file' | 'kind'> {
  /** False where lines that clash were marked in the file, for the user to choose from. */
  readonly isResolved: boolean;
  readonly warnings: readonly string[];
}
