import { isWithin, nameOf } from '../common/paths';
import { Flag, type ChangeLog } from '../history/change-log';
import { ancestry } from '../history/history';
import type { ArrivalKind, DepartureKind } from '../results/identity';
import { NO_BRANCH } from './branches';
import type { Stay } from './family';

/** What began the stay. "copied" is a copy that became a new file; "moved" is a move to another branch path. */
export function arrivalKind(log: ChangeLog, stay: Stay): ArrivalKind {
  const { source, previous } = stay;
  if (!source) return 'created';
  if (source.guid !== stay.guid) return 'copied';

  const cameWithBranch = source.branch !== stay.branch && isAtOrAboveBranch(log, stay.change, stay);
  if (previous && !cameWithBranch) {
    if (previous.through < stay.first - 1) return 'revived';
    return previous.path === stay.path ? 'replaced' : 'renamed';
  }
  // A merged rename ends the source too, but there the file lives on in the source's branch.
  if (tookOver(log, stay, source) && source.next?.first !== stay.first) return 'moved';
  return stay.branch.kind === 'tag' ? 'tagged' : 'branched';
}

/** Whether all that was copied was deleted with it. A file that is deleted as its branch is tagged has not moved. */
function tookOver(log: ChangeLog, stay: Stay, source: Stay): boolean {
  if (source.isLive || source.through !== stay.first - 1) return false;
  if (source.branch === NO_BRANCH) return true;
  return isWithin(log.sourceOf(stay.change)?.path ?? '', log.pathOf(source.endingChange));
}

/** Whether the stay began with a change of the file's own name or place. Branching a subdirectory is none. */
export function isRename({ source, guid, branch, path, direct }: Stay): boolean {
  if (source?.guid !== guid) return false;
  if (source.branch === branch) return source.path !== path;
  return direct && path !== branch.path && source.path !== source.branch.path && nameOf(source.path) !== nameOf(path);
}

/** Whether a rename lies between two stays of one GUID, and was not taken back. */
export function isRenamedBetween(one: Stay, other: Stay): boolean {
  const lastRename = (stay: Stay | undefined): Stay | undefined =>
    !stay || isRename(stay) ? stay : lastRename(stay.source);
  return one.pathInBranch !== other.pathInBranch && lastRename(one) !== lastRename(other);
}

/** What ended the stay, or null while it is live. */
export function departureKind(log: ChangeLog, stay: Stay): DepartureKind | null {
  if (stay.isLive) return null;
  if (stay.next?.first === stay.through + 1) return stay.next.path === stay.path ? 'replaced' : 'renamed';
  if (movedTo(log, stay)) return 'moved';
  if (log.has(stay.endingChange, Flag.Inferred)) return 'out of sight';
  return isAtOrAboveBranch(log, stay.endingChange, stay) ? 'branch deleted' : 'deleted';
}

/** The stay in another branch that took over when this one ended. */
export function movedTo(log: ChangeLog, stay: Stay): Stay | undefined {
  return stay.guid.copiesOf(stay).find((copy) => copy.first === stay.through + 1 && arrivalKind(log, copy) === 'moved');
}

/** A stay and those that carried on from it, through renames, moves and revivals. */
export function laterStays(log: ChangeLog, first: Stay): Stay[] {
  const stays: Stay[] = [];
  for (let stay: Stay | undefined = first; stay; stay = movedTo(log, stay) ?? stay.next) stays.push(stay);
  return stays;
}

function isAtOrAboveBranch(log: ChangeLog, change: number, stay: Stay): boolean {
  return log.pathOf(change).length <= stay.branch.path.length;
}

/** The GUID's stays, the stays it descends from, and the first stay of each file that was copied off it. */
export function relatedStays({ guid }: Stay): Stay[] {
  const ancestors = new Set(ancestry(guid.birth, guid.birth.first).map(({ arrival }) => arrival));
  return guid.family.stays.filter(
    (other) => other.guid === guid || other.source?.guid === guid || ancestors.has(other),
  );
}
