import { NO_BRANCH, type Branch } from '../lineage/branches';
import { Flag, type ChangeLog } from '../history/change-log';
import type { Stay } from '../lineage/family';
import { ancestry, type Segment } from '../history/history';
import { movedTo } from '../lineage/stay-events';
import type { Location } from '../common/paths';
import type { Place } from '../results';
import type { Site, Subject } from '../targets/resolved-target';

/** The branch that the user is working in, if the target lies in one. */
export function homeBranch({ snapshot, path }: Site): Branch | undefined {
  const branch = snapshot.atlas.branches.at(path, snapshot.atlas.head);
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

/** The place that holds the file as it was before the node-revision that the subject shows. */
export function previousPlace({ snapshot, stay, revision }: Subject): Location | null {
  const changes = ancestry(stay, revision).flatMap(({ arrival, through }) =>
    snapshot.atlas.history
      .changedRevisions(arrival, through)
      .slice(-2)
      .reverse()
      .map((changed) => ({ path: arrival.path, revision: changed })),
  );
  return changes[1] ?? null;
}

/** Every other live stay of the GUID: trunks, then branches, then tags, the newest first. */
export function otherPlaces({ snapshot, stay, revision }: Subject): Place[] {
  const { history, log, head } = snapshot.atlas;
  const isDirectory = history.isDirectory(stay);
  const edits = new Map<Stay, number[]>();

  function editsOf(changed: Stay): number[] {
    let revisions = edits.get(changed);
    if (!revisions) {
      const changesText = (at: number): boolean =>
        isDirectory
          ? at > changed.first
          : log.rowsOf(at).some((row) => log.nodeOf(row) === changed.node && log.has(row, Flag.Text));
      edits.set(changed, (revisions = history.changedRevisions(changed, changed.through).filter(changesText)));
    }
    return revisions;
  }

  function hasOwnEdits(side: readonly Segment<Stay>[], other: readonly Segment<Stay>[]): boolean {
    return side.some(({ arrival, through }) => {
      const shared = other.find((segment) => segment.arrival === arrival)?.through ?? -1;
      return shared < through && editsOf(arrival).some((at) => at > shared && at <= through);
    });
  }

  const here = ancestry(stay, revision);
  const order = { trunk: 0, branch: 1, tag: 2 };
  return stay.guid.stays
    .filter((other) => other.isLive && other !== stay && other.first <= snapshot.revision)
    .sort((a, b) => order[a.branch.kind] - order[b.branch.kind] || b.first - a.first)
    .map((other) => {
      const there = ancestry(other, head);
      return {
        path: other.path,
        revision: snapshot.revision,
        branch: other.branch.path,
        branchKind: other.branch.kind,
        changedThere: hasOwnEdits(there, here),
        changedHere: hasOwnEdits(here, there),
      };
    });
}
