import type { Location } from '../../common/paths';
import type { MergedFile } from '../../results/merging';
import type { Version } from './versions';

/** A path at which `svn merge` finds nothing, on purpose. */
export interface Diversion {
  readonly path: string;
  /** Why the tree conflict that it raises there is a true one. Without a reason it is resolved. */
  readonly conflict?: string;
}

/** One step in a working copy. Paths lead from the folder that is merged into. */
export type Step =
  | { readonly kind: 'delete'; readonly path: string }
  | { readonly kind: 'move'; readonly from: string; readonly path: string }
  | { readonly kind: 'copy'; readonly source: Location; readonly path: string; readonly without: readonly string[] }
  | {
      readonly kind: 'merge';
      readonly path: string;
      readonly before: Location;
      readonly after: Location;
      readonly diversions: readonly Diversion[];
      /** It comes before a tree conflict at the same file, and `svn` could not show a conflict of its own beside that. */
      readonly isEarly?: boolean;
    };

/** What a working copy must have for a merge, by its paths before the merge. */
export interface Demands {
  readonly present: Set<string>;
  /** Folders with all their children. Otherwise `svn` passes over a missing child without a conflict, fails at a deleted one, and records a change of a subfolder's properties as merged in part. */
  readonly listed: Set<string>;
  readonly whole: Set<string>;
  readonly moved: Set<string>;
  readonly deleted: Set<string>;
}

export interface RoutedFile extends Omit<MergedFile, 'path' | 'movedFrom'> {
  readonly path: string;
  readonly movedFrom: string | null;
  /** Where it was before the merge, if it was there. */
  readonly firstPath: string | undefined;
  /** The source's file, which a conflict's needs are looked up in. */
  readonly version: Version;
}

/** How one difference of the source gets into the target. */
export interface Route {
  readonly steps: readonly Step[];
  /** All that this and the earlier routes change. */
  readonly files: readonly RoutedFile[];
  /** The source's files that have no counterpart, by the path of their conflict. */
  readonly strays: ReadonlyMap<string, readonly Version[]>;
  /** The source's files whose edit goes to the very path of a tree conflict. */
  readonly meetings: readonly Version[];
}

/** Whether `svn merge` at the root does all of it. */
export function isByPath({ steps }: Route): boolean {
  return steps.every((step) => step.kind === 'merge' && step.path === '' && step.diversions.length === 0);
}
