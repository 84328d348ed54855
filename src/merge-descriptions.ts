import type { Problem } from './common/errors';
import { t } from './common/language';
import { relativeTo } from './common/paths';
import { clauses, listed, pathLabel, revisionList, sentences, series } from './common/wording';
import type { CommitList, MergedFile, MergeOutcome } from './results/merging';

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

/** What a commit does to a path, and whose work it holds. */
export function describeSentFile({ path, state }: CommitList['files'][number], outcome: MergeOutcome): string {
  const { editedBefore = [], editedSince = [] } = outcome.toCommit ?? {};
  const isRecord = state === 'modified' && path === outcome.target;
  const states = {
    modified: t('modified'),
    added: t('added'),
    deleted: t('deleted'),
    replaced: t('replaced'),
    moved: t('moved'),
  };
  return series([
    isRecord ? t('mergeinfo or other properties') : states[state],
    editedBefore.includes(path) && t('with your edits from before the merge'),
    editedSince.includes(path) && t('edited after the merge'),
  ]);
}

/** What the author of a commit should know besides the list of what it sends. */
export function describeCommitList({ toCommit, target }: MergeOutcome): string[] {
  if (!toCommit) return [];
  const named = (paths: readonly string[]): { paths: string } => ({
    paths: listed(
      paths.map((path) => relativeTo(path, target) || '.'),
      20,
    ),
  });
  const { withMarkers, lacking, replacing, leftOut, hasOtherMerge } = toCommit;
  return [
    withMarkers.length > 0 && t('There are still conflict markers in {paths}.', named(withMarkers)),
    lacking.length > 0 &&
      t('The incoming change is not in {paths}, although it is recorded as merged.', named(lacking)),
    replacing.length > 0 &&
      t(
        'Somebody has committed {paths} meanwhile. This commit would replace it, and drop their changes.',
        named(replacing),
      ),
    hasOtherMerge && t('A merge that was made with svn itself is recorded here too, so every change goes along.'),
    leftOut.length > 0 && t('Changed or new, but left out of the commit: {paths}.', named(leftOut)),
  ].filter((line) => line !== false);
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

export function describeRemaining({ remaining, conflicts }: MergeOutcome): string | undefined {
  if (remaining.length === 0) return undefined;
  const facts = { remaining: revisionsOfMerge(remaining) };
  return conflicts.length > 0
    ? t('{remaining} will follow once that is resolved.', facts)
    : t('Still to be merged: {remaining}.', facts);
}

export function summariseMerge(outcome: MergeOutcome, isForeseen: boolean): string {
  const { target, source, revisions, files, conflicts, remaining, revision } = outcome;
  if (revisions.length + conflicts.length + remaining.length === 0)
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
    describeRemaining(outcome),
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
    toCommit: null,
    revision: null,
    warnings: [],
    error,
  };
}
