import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { RepoPath } from '../../common/paths';
import { branchesOf } from '../../project/branch-list';
import type { MergeChoice } from '../../results/merging';
import type { BranchRow } from '../../results/project';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { revisionsNaming } from '../../verdicts/changes/asked-changes';

export interface MergeSides {
  /** The branches that made some of the revisions, the one with the oldest first. All live ones where no revision is named. */
  readonly sources: readonly {
    readonly path: RepoPath;
    readonly revision: number;
    readonly revisions: readonly number[];
  }[];
  /** The live trunks and branches. */
  readonly lines: readonly BranchRow[];
}

/** Where some revisions of the target's project can be merged from, and into. */
export function mergeSidesOf(
  resolved: ResolvedTarget,
  question: Question,
  { spans = [], search }: Pick<MergeChoice, 'spans' | 'search'>,
): MergeSides {
  const { snapshot } = resolved;
  const { history, head } = snapshot.lineages;
  const all = branchesOf(resolved, question).filter(({ kind }) => kind !== 'tag');
  const lines = all.filter(({ lastRevision }) => lastRevision === null);
  if (spans.length === 0 && search === undefined)
    return { lines, sources: lines.map(({ path }) => ({ path, revision: head, revisions: [] })) };
  const found = new Set(search === undefined ? [] : revisionsNaming(snapshot, search));
  const isAsked = (revision: number): boolean =>
    found.has(revision) || spans.some(([first, last]) => first <= revision && revision <= last);
  const sources = all.flatMap(({ path, lastRevision }) => {
    const revision = lastRevision ?? head;
    const arrival = history.trace(path, revision);
    const revisions = arrival
      ? history.changedRevisions(arrival, revision).filter((one) => isAsked(one) && one > arrival.first)
      : [];
    return revisions.length > 0 ? { path, revision, revisions } : [];
  });
  if (sources.length === 0)
    throw new LineageError(
      'not-found',
      t('No trunk or branch of this project has such a revision. Check the number, or the spelling.'),
    );
  return { lines, sources: sources.sort((a, b) => (a.revisions[0] ?? 0) - (b.revisions[0] ?? 0)) };
}
