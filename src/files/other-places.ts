import { Flag } from '../history/change-log';
import { ancestry, type Segment } from '../history/history';
import type { Stay } from '../lineage/family';
import type { Place } from '../results/identity';
import { pathFrom } from '../svn/local-files';
import { isChanged, statusOfPaths } from '../svn/status';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

/** Every other live stay of the GUID: trunks, then branches, then tags, the newest first. */
export async function otherPlaces(
  { snapshot, stay, revision, local }: ResolvedTarget,
  { svn }: Question,
): Promise<Place[]> {
  const statuses = local
    ? await statusOfPaths(svn, local.root, [pathFrom(local.root, local.infoPath) ?? ''], 'infinity', 'changed')
    : [];
  const isEdited = statuses.some(isChanged);
  const { history, log, head } = snapshot.lineages;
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
        changedHere: isEdited || hasOwnEdits(here, there),
      };
    });
}
