import { joinPath, type Location } from '../common/paths';
import type { Stay } from './family';

/** A stay as it was in one revision. For a deletion, that is the revision after its last. */
export interface Moment {
  readonly stay: Stay;
  readonly revision: number;
  /** Stands for a path below a directory's stay, where no file need be. */
  readonly below?: string;
}

export function placeOf({ stay, revision, below = '' }: Moment): Location {
  return { path: joinPath(stay.path, below), revision };
}

export function isDeletion({ stay, revision }: Moment): boolean {
  return revision > stay.through;
}

export function isSameMoment(left: Moment | undefined, right: Moment | undefined): boolean {
  return left?.stay === right?.stay && left?.revision === right?.revision;
}
