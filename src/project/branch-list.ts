import { remember } from '../common/collections';
import { required } from '../common/errors';
import { layoutDoubt } from '../lineage/layout-doubt';
import type { BranchRoot } from '../lineage/projects';
import type { BranchRow } from '../results/project';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

/** The branches and tags of the target's project, deleted ones too, oldest first. */
export function branchesOf({ snapshot, stay, revision }: ResolvedTarget, { context }: Question): BranchRow[] {
  const { lineages, index } = snapshot;
  const roots = lineages.projects
    .around(stay.path, revision)
    .roots.filter(({ arrival }) => arrival.first <= snapshot.revision);
  const doubt = layoutDoubt(lineages, [stay], index.header.scope);
  if (doubt !== undefined) context.onWarning?.(doubt);

  const { history, head } = lineages;
  const successors = new Map<BranchRoot, BranchRoot>();
  for (const root of roots) {
    const { parent, arrival, kind } = root;
    const isMove = parent && arrival.source?.path === parent.arrival.path && history.wasMoved(arrival);
    // A branch that is moved to the tags ends, and a tag begins.
    if (isMove && (kind === 'tag') === (parent.kind === 'tag')) remember(successors, parent, () => root);
  }
  const placesOf = (root: BranchRoot): BranchRoot[] =>
    root.parent && successors.get(root.parent) === root ? [...placesOf(root.parent), root] : [root];

  const rows = roots
    .filter((root) => !successors.has(root))
    .map((root) => {
      const places = placesOf(root);
      const { arrival: made } = places[0] ?? root;
      const changes = places.flatMap(({ arrival, through }) => history.changedSpan(arrival, through)?.last ?? []);
      const lastChange =
        changes.findLast((last) => !places.some(({ arrival }) => arrival.first === last)) ?? made.first;
      return { root, made, lastChange, formerPaths: places.slice(0, -1).map(({ arrival }) => arrival.path) };
    });
  rows.sort((a, b) => a.made.first - b.made.first);
  const lastChanges = index.revisions(rows.map(({ lastChange }) => lastChange));
  return rows.map(({ root: { arrival, kind, through }, made, formerPaths }, position) => ({
    path: arrival.path,
    kind,
    firstRevision: made.first,
    lastRevision: through === head ? null : through,
    source: made.source ? { path: made.source.path, revision: made.sourceRevision } : null,
    lastChange: required(lastChanges[position], 'revision'),
    formerPaths,
  }));
}
