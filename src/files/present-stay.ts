import type { ChangeLog } from '../history/change-log';
import { NO_BRANCH, type Branch } from '../lineage/branches';
import type { Stay } from '../lineage/family';
import { movedTo } from '../lineage/stay-events';
import type { LocatedTarget } from '../targets/resolved-target';

/** The branch that the user is working in, if the target lies in one. */
export function homeBranch({ snapshot, path }: LocatedTarget): Branch | undefined {
  const branch = snapshot.lineages.branches.at(path, snapshot.lineages.head);
  return branch === NO_BRANCH ? undefined : branch;
}

/** Where a file is now, or was last: in the preferred branch if it was ever there, else on a trunk, else where it was seen. */
export function presentStay(log: ChangeLog, seen: Stay, preferred: Branch | undefined): Stay {
  const { stays } = seen.guid;
  let present =
    stays.findLast(({ branch }) => branch === preferred) ??
    stays.find(({ branch, isLive }) => branch.kind === 'trunk' && isLive) ??
    stays.findLast(({ branch }) => branch.kind === 'trunk') ??
    stays.findLast(({ branch }) => branch === seen.branch) ??
    seen;
  for (let moved; !present.isLive && (moved = movedTo(log, present));) {
    for (present = moved; present.next;) present = present.next;
  }
  return present;
}
