import { ascending, unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { pathLabel } from '../../common/wording';
import { ancestry } from '../../history/history';
import { TreePast } from '../../record/tree-past';
import type { MergeChoice } from '../../results/merging';
import type { Question } from '../../targets/question';
import { checkRevisionExists } from '../../targets/resolved-target';
import { revisionsForTickets } from '../../tickets/merged-for';
import type { Span } from '../../verdicts/changes/change-query';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';

/** The committed revisions that changed the source since it parted from the target, oldest first. */
export function changesOfSource({ left, right, lineages: { history }, located }: BranchPair): number[] {
  return new TreePast(history, left)
    .apartFrom(new TreePast(history, right))
    .map(({ revision }) => revision)
    .filter((revision) => revision <= located.snapshot.revision);
}

/** A working copy may have committed a deletion after the newest revision of what is left in it. */
export function lastOfSource(pair: BranchPair): number {
  const isWorkingCopy = pair.left.revision > pair.located.snapshot.revision;
  return Math.max(pair.places[0].revision, (isWorkingCopy ? changesOfSource(pair).at(-1) : undefined) ?? 0);
}

/**
 * The revisions of the source that were asked for, as they were grouped. Nothing for all.
 * A span that holds none of them is refused, unless `mayBeIdle`.
 */
export async function spansAsked(
  pair: BranchPair,
  question: Question,
  { spans = [], search, mode }: MergeChoice,
  mayBeIdle = false,
): Promise<{ spans: Span[]; changed: number[]; warnings: readonly string[] } | undefined> {
  const { left, lineages, located } = pair;
  if (spans.length === 0 && search === undefined) return undefined;
  // A working copy's own revision, which holds what is not committed, is none that can be merged.
  for (const [, last] of spans) checkRevisionExists(located, last, located.snapshot.revision);
  const onLine = ancestry(left.stay, left.revision).flatMap(({ arrival, through }) =>
    lineages.history.changedRevisions(arrival, through),
  );
  // The parts of a working copy may be newer than its root.
  const own = left.revision > located.snapshot.revision ? [...onLine, ...changesOfSource(pair)] : onLine;
  const { revisions: found = [], warnings = [] } =
    search === undefined ? {} : await revisionsForTickets(pair, question, search, mode !== 'merge');
  const source = pathLabel(left.stay.path);
  const within = ([first, last]: Span): number[] => own.filter((revision) => first <= revision && revision <= last);
  const idle = spans.find((span) => within(span).length === 0);
  if (idle && !mayBeIdle)
    throw new LineageError(
      'not-found',
      idle[0] === idle[1]
        ? t('r{revision} did not change {source}. Check the revision number and the source branch.', {
            revision: idle[0],
            source,
          })
        : t('r{first} to r{last} did not change {source}. Check the revision numbers and the source branch.', {
            first: idle[0],
            last: idle[1],
            source,
          }),
    );
  const all = [...spans, ...found.map((revision): Span => [revision, revision])].sort((a, b) => a[0] - b[0]);
  const end = lastOfSource(pair);
  const cut = all.flatMap(([first, last], position): Span[] => {
    const start = Math.max(first, ...all.slice(0, position).map((earlier) => earlier[1] + 1));
    return start <= Math.min(last, end) ? [[start, Math.min(last, end)]] : [];
  });
  return { spans: cut, changed: unique(cut.flatMap(within)).sort(ascending), warnings };
}
