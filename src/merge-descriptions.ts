import type { Problem } from './common/errors';
import { t } from './common/language';
import { relativeTo } from './common/paths';
import { clauses, pathLabel, revisionList, sentences } from './common/wording';
import type { MergedFile, MergeOutcome } from './results/merging';

export function revisionsOfMerge(revisions: readonly number[]): string {
  return revisionList(revisions.map(Math.abs), 8);
}

/** Where a file's change comes from, if that is not plain. */
export function describeMergedFile({ from, movedFrom, reason }: MergedFile, { target }: MergeOutcome): string {
  return clauses([
    movedFrom !== null && t('was {movedFrom}', { movedFrom: relativeTo(movedFrom, target) }),
    reason !== null && t('from {from}: {reason}', { from: from ?? '', reason }),
  ]);
}

export function describeNeeds({ revisions, needs }: MergeOutcome): string | undefined {
  return needs.length === 0
    ? undefined
    : t('{revisions} {count, plural, one {needs} other {need}} {needs}.', {
        revisions: revisionsOfMerge(revisions),
        count: revisions.length,
        needs: revisionList(needs, 12),
      });
}

export function summariseMerge(outcome: MergeOutcome, isForeseen: boolean): string {
  const { target, source, revisions, files, conflicts, remaining, revision } = outcome;
  if (revisions.length + conflicts.length === 0)
    return t('Nothing to merge into {target}.', { target: pathLabel(target) });
  // A conflict may stop svn within the first revision.
  const begun = revisions.length > 0 ? revisions : remaining.slice(0, 1);
  const facts = {
    revisions: revisionsOfMerge(begun),
    source: pathLabel(source),
    target: pathLabel(target),
    paths:
      files.length === 0
        ? t('no file changes')
        : t('{count, plural, one {# path} other {# paths}}', { count: files.length }),
    conflicts:
      conflicts.length === 0
        ? t('no conflict')
        : t('{count, plural, one {# conflict} other {# conflicts}}', { count: conflicts.length }),
  };
  const [foreseen, done] = begun.some((one) => one < 0)
    ? [
        t('Would back {revisions} of {source} out of {target}: {paths}, {conflicts}.', facts),
        t('Backed {revisions} of {source} out of {target}: {paths}, {conflicts}.', facts),
      ]
    : [
        t('Would merge {revisions} of {source} into {target}: {paths}, {conflicts}.', facts),
        t('Merged {revisions} of {source} into {target}: {paths}, {conflicts}.', facts),
      ];
  return sentences([
    isForeseen ? foreseen : done,
    remaining.length > 0 &&
      t('{remaining} will follow once that is resolved.', { remaining: revisionsOfMerge(remaining) }),
    revision !== null && t('Committed as r{revision}.', { revision }),
  ]);
}

export function failedMerge(target: string, error: Problem | null): MergeOutcome {
  return {
    target,
    url: '',
    source: '',
    workingCopy: null,
    isCheckout: false,
    revisions: [],
    remaining: [],
    files: [],
    conflicts: [],
    needs: [],
    message: '',
    revision: null,
    warnings: [],
    error,
  };
}
