import { layoutDoubt } from '../lineage/layout-doubt';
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

  const lastChanges = index.revisions(
    roots.map(({ arrival, through }) => lineages.history.changedSpan(arrival, through)?.last ?? arrival.first),
  );
  return roots.map(({ arrival: { path, first, source, sourceRevision }, kind, through }, position) => ({
    path,
    kind,
    firstRevision: first,
    lastRevision: through === lineages.head ? null : through,
    source: source ? { path: source.path, revision: sourceRevision } : null,
    lastChange: lastChanges[position] ?? index.revision(first),
  }));
}
