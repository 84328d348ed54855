import type { Problem } from '../common/errors';
import { t } from '../common/language';
import { relativeTo } from '../common/paths';
import { clauses, listed, pathLabel, revisionList, sentences, series } from '../common/wording';
import type { CommitList, MergedFile, MergeMode, MergeOutcome } from '../results/merging';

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
export function describeCommitList({ toCommit, target, revision }: MergeOutcome): string[] {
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
      t('The incoming change is not in {paths}, but the revision will be recorded as merged.', named(lacking)),
    replacing.length > 0 &&
      t(
        'Someone else has committed changes to {paths} since you merged. This commit would replace their file with yours, and discard their changes.',
        named(replacing),
      ),
    hasOtherMerge &&
      t('This working copy also has a merge made with plain svn, so all its changes will be committed together.'),
    toCommit.isUntested && revision === null && t('This merge has not passed its test.'),
    leftOut.length > 0 &&
      t('These files are changed or new, but are not part of this commit: {paths}.', named(leftOut)),
  ].filter((line) => line !== false);
}

/** Why there is a conflict, where earlier revisions that the target does not have are the cause. */
export function describeNeeds({ revisions, remaining, conflicts, needs, target }: MergeOutcome): string | undefined {
  if (needs.length === 0) return undefined;
  const [only, ...more] = [...revisions, ...remaining];
  const facts = {
    change: only === undefined || more.length > 0 ? t('The merge') : revisionsOfMerge([only]),
    needs: revisionList(needs, 12),
    count: needs.length,
    target: pathLabel(target),
  };
  return conflicts.every((one) => one.kind === 'text' || one.needs.length === 0)
    ? t(
        '{change} conflicts because it changes lines from {needs}, which {count, plural, one {is} other {are}} not in {target}.',
        facts,
      )
    : t(
        '{change} conflicts because it builds on {needs}, which {count, plural, one {is} other {are}} not in {target}.',
        facts,
      );
}

export function describeRemaining({ remaining, conflicts }: MergeOutcome): string | undefined {
  if (remaining.length === 0) return undefined;
  const facts = { remaining: revisionsOfMerge(remaining) };
  return conflicts.length > 0
    ? t('{remaining} will be merged once the conflicts are resolved.', facts)
    : t('Still to be merged: {remaining}.', facts);
}

export function summariseMerge(outcome: MergeOutcome, isForeseen: boolean): string {
  const { target, source, revisions, files, conflicts, remaining, revision } = outcome;
  if (revisions.length + conflicts.length + remaining.length === 0)
    return outcome.mode === 'merge'
      ? t('There is nothing to merge into {target}.', { target: pathLabel(target) })
      : t('Nothing was changed in {target}.', { target: pathLabel(target) });
  // A conflict may stop svn within the first revision.
  const begun = revisions.length > 0 ? revisions : remaining.slice(0, 1);
  const facts = {
    revisions: revisionsOfMerge(begun),
    source: pathLabel(source),
    target: pathLabel(target),
    paths:
      files.length === 0
        ? t('no files changed')
        : t('{count, plural, one {# path} other {# paths}}', { count: files.length }),
    conflicts:
      conflicts.length === 0
        ? t('no conflicts')
        : t('{count, plural, one {# conflict} other {# conflicts}}', { count: conflicts.length }),
  };
  const words = {
    block: [
      t('Would block {revisions} in {target}. No files would change.', facts),
      t('Blocked {revisions} in {target}. No files changed.', facts),
    ],
    unblock: [
      t('Would unblock {revisions} in {target}. No files would change.', facts),
      t('Unblocked {revisions} in {target}. No files changed.', facts),
    ],
    'back out': [
      t('Would back out {revisions} in {target}: {paths}, {conflicts}.', facts),
      t('Backed out {revisions} in {target}: {paths}, {conflicts}.', facts),
    ],
    merge: [
      t('Would merge {revisions} from {source} into {target}: {paths}, {conflicts}.', facts),
      t('Merged {revisions} from {source} into {target}: {paths}, {conflicts}.', facts),
    ],
  };
  const [foreseen, done] = words[outcome.mode];
  return sentences([
    isForeseen ? foreseen : done,
    describeRemaining(outcome),
    revision !== null && t('Committed as r{revision}.', { revision }),
  ]);
}

export function isReadyToCommit({ conflicts, remaining, error, toCommit }: MergeOutcome): boolean {
  return conflicts.length + remaining.length === 0 && error === null && !toCommit?.withMarkers.length;
}

/** Whether its commit has to be confirmed. */
export function isDoubtful({ toCommit, conflicts }: MergeOutcome, isToBeTested: boolean): boolean {
  if (!toCommit || conflicts.length > 0) return false;
  return (
    toCommit.hasOtherMerge ||
    (toCommit.isUntested && !isToBeTested) ||
    [toCommit.lacking, toCommit.replacing, toCommit.editedBefore].some(({ length }) => length > 0)
  );
}

export function isWorthMerging({ error, revisions, conflicts }: MergeOutcome): boolean {
  return !error && revisions.length + conflicts.length > 0;
}

/** In a word or two. */
export function describeMergeState(outcome: MergeOutcome, isForeseen: boolean): string {
  const { error, conflicts, revisions, remaining, toCommit, revision } = outcome;
  if (revision !== null) return t('committed as r{revision}', { revision });
  if (error) return error.code === 'locked' ? t('busy') : t('stopped');
  if (conflicts.length > 0)
    return t('{count, plural, one {# conflict} other {# conflicts}}', { count: conflicts.length });
  if (toCommit?.withMarkers.length) return t('conflict markers left');
  if (remaining.length > 0) return t('not finished');
  if (revisions.length === 0) return t('nothing to merge');
  if (toCommit?.isUntested) return t('test not passed');
  if (toCommit?.lacking.length) return t('incoming change missing');
  return isForeseen ? t('no conflicts') : t('ready to commit');
}

export const MODE_NAMES: Record<MergeMode, string> = {
  merge: t('Merge'),
  'back out': t('Back Out'),
  block: t('Block'),
  unblock: t('Unblock'),
};

export function failedMerge(target: string, error: Problem | null): MergeOutcome {
  return {
    target,
    url: '',
    source: '',
    mode: 'merge',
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
