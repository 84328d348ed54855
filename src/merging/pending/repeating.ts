import { t } from '../../common/language';
import type { RepoPath } from '../../common/paths';
import { revisionsOfMerge } from '../../words/merges';
import type { MergeChoice } from '../../results/merging';
import { searchesIn } from '../../tickets/search';
import type { Run } from '../../working-copy/journal/format';
import type { Waiting } from './waiting';

/** Whether a run is, or is part of, the merge that is asked for. */
export function isAskedFor({ source, choice, revisions }: Run, from: RepoPath, asked: MergeChoice): boolean {
  const isNamed = (revision: number): boolean =>
    asked.spans?.some(([first, last]) => first <= Math.abs(revision) && Math.abs(revision) <= last) ?? true;
  const isSameSearch = searchesIn(asked.search).every((text) => searchesIn(choice.search).includes(text));
  return source.path === from && choice.mode === asked.mode && isSameSearch && revisions.some(isNamed);
}

/** What there is to say if the merge that is asked for waits already. */
export function describeRepeat({ runs, wc }: Waiting, from: RepoPath, asked: MergeChoice): string[] | undefined {
  const revisions = runs.filter((run) => isAskedFor(run, from, asked)).flatMap((run) => run.revisions);
  if (revisions.length === 0) return undefined;
  const facts = { folder: wc.top, revisions: revisionsOfMerge(revisions) };
  return [
    t(
      'That has already been done in {folder} ({revisions}), but is not committed yet. Commit it to finish (merge --continue --commit).',
      facts,
    ),
  ];
}
