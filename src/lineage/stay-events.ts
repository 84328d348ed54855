import { Flag, type ChangeLog } from './change-log';
import type { Stay } from './family';

export type ArrivalKind = 'created' | 'copied' | 'renamed' | 'moved' | 'replaced' | 'revived' | 'branched' | 'tagged';
export type DepartureKind = 'renamed' | 'moved' | 'replaced' | 'deleted' | 'branch deleted' | 'out of sight';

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
  if (!source.isLive && source.through === stay.first - 1 && source.branch.kind === stay.branch.kind) {
    // A merged rename ends the source too, but there the file lives on in the source's branch.
    if (source.next?.first !== stay.first) return 'moved';
  }
  return stay.branch.kind === 'tag' ? 'tagged' : 'branched';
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

function isAtOrAboveBranch(log: ChangeLog, change: number, stay: Stay): boolean {
  return log.pathOf(change).length <= stay.branch.path.length;
}
