import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { type RepoPath } from '../common/paths';
import { listed, pathLabel, revisionList, sentences } from '../common/wording';
import type { ForeseenConflict, MergePlan } from '../results/merging';
import type { UnmergedRevision, UnmergedRevisions } from '../results/verdicts';
import { namesOfSides } from './comparison';

export function summariseUnmerged(unmerged: UnmergedRevisions, label = pathLabel): string {
  const { from, to, revisions, isByRecord, isBehind } = unmerged;
  const others = revisions.filter(({ hasItBy, text }) => hasItBy !== null || text === 'present').length;
  const count = revisions.length - others;
  if (isBehind)
    return revisions.length === 0
      ? t('Your working copy has every revision of {source}.', { source: label(from.path) })
      : t(
          'Your working copy is {count, plural, one {# revision} other {# revisions}} behind {source}. Update to get {count, plural, one {it} other {them}}.',
          { count: revisions.length, source: label(from.path) },
        );
  const [source, target] = namesOfSides(from, to, label);
  const [lack, lackByRecord] =
    count === 0
      ? [
          t('{target} has nothing to merge from {source}.', { target, source }),
          t('According to mergeinfo, {target} has nothing to merge from {source}.', { target, source }),
        ]
      : [
          t('{target} is missing {count, plural, one {# revision} other {# revisions}} from {source}.', {
            target,
            count,
            source,
          }),
          t(
            'According to mergeinfo, {target} is missing {count, plural, one {# revision} other {# revisions}} from {source}.',
            {
              target,
              count,
              source,
            },
          ),
        ];
  const more =
    count > 0
      ? t(
          'Plain svn merge would also merge {count, plural, one {# revision} other {# revisions}} whose changes are already there.',
          {
            count: others,
          },
        )
      : t(
          'Plain svn merge would merge {count, plural, one {# revision} other {# revisions}} whose changes are already there.',
          {
            count: others,
          },
        );
  return sentences([isByRecord ? lackByRecord : lack, others > 0 && more]);
}

/** A sentence for each way in which revisions are on record without being there. */
export function describeRefuted({ refuted }: UnmergedRevisions): string[] {
  return [...groupBy(refuted, ({ fate }) => fate)].map(([fate, rows]) => {
    const revisions = revisionList(
      rows.map(({ revision }) => revision),
      8,
    );
    return {
      blocked: t('Blocked (recorded as merged without the changes): {revisions}.', { revisions }),
      partial: t('Recorded as merged, but only part of the changes is there: {revisions}.', { revisions }),
      undone: t('Recorded as merged, but backed out since: {revisions}.', { revisions }),
    }[fate];
  });
}

export function describeTakenBack({ takenBack }: Pick<UnmergedRevisions, 'takenBack'>): string[] {
  const pairs = takenBack.map(({ revision, undoneIn }) =>
    t('r{revision} (backed out in r{undoneIn})', { revision, undoneIn }),
  );
  return pairs.length === 0
    ? []
    : [
        t(
          'These revisions are left out, because each was backed out by a later revision that the branch already has: {pairs}.',
          {
            pairs: listed(pairs, 5),
          },
        ),
      ];
}

const WAYS = {
  svnmerge: t('merged by svnmerge.py'),
  copy: t('came with a file or folder that was copied in'),
  merge: t('already merged, though svn does not see it'),
  'working copy': t('merged in your working copy'),
};

/** Nothing for a revision that is plainly lacking. */
export function describeUnmerged({
  partial,
  text,
  checked,
  hasItBy,
  hasOwnEdits,
  undoneIn,
}: UnmergedRevision): string | undefined {
  if (hasItBy) return WAYS[hasItBy];
  if (text === 'present') return t('already applied by hand');
  if (undoneIn !== null) return t('backed out in r{undoneIn}', { undoneIn });
  return !checked
    ? t('not checked')
    : hasOwnEdits
      ? t('a merge with extra edits')
      : partial
        ? t('merged in part')
        : undefined;
}

export function describeConflict({ kind, reason, revisions, commands, isSvnOnly }: ForeseenConflict): string {
  const values = { reason, revisions: revisionList(revisions) };
  const conflict =
    kind !== 'tree'
      ? t('may conflict, {reason} ({revisions})', values)
      : t('tree conflict, {reason} ({revisions})', values);
  if (commands.length > 0 && isSvnOnly)
    return t('{reason} ({revisions}). These commands apply the change to the right file', values);
  if (commands.length > 0) return t('{conflict}. These commands resolve it', { conflict });
  return isSvnOnly
    ? t('{conflict}. This happens with these commands, but not when SVN Lineage merges', { conflict })
    : conflict;
}

export function introducePlan({ script }: MergePlan, target: RepoPath): string {
  return script.length === 1
    ? t('Run this in the root of an up-to-date working copy of {target}:', { target: pathLabel(target) })
    : t('Run these commands in order in the root of an up-to-date working copy of {target}. Stop if one fails:', {
        target: pathLabel(target),
      });
}

export function summarisePlan({ conflicts, refusal }: MergePlan): string {
  const countOf = (some: readonly ForeseenConflict[]): number => new Set(some.map(({ path }) => path)).size;
  const count = (kind: ForeseenConflict['kind']): number =>
    countOf(conflicts.filter((conflict) => conflict.kind === kind && !conflict.isSvnOnly));
  const [trees, texts, properties] = [count('tree'), count('text'), count('property')];
  const unhelped = countOf(conflicts.filter(({ isSvnOnly, commands }) => isSvnOnly && commands.length === 0));
  return sentences([
    refusal !== null &&
      t('SVN Lineage cannot make this merge, and there may be more conflicts than are listed. {refusal}', { refusal }),
    trees > 0
      ? t('Expect a tree conflict on {count, plural, one {# path} other {# paths}}.', { count: trees })
      : refusal === null && t('No tree conflicts are expected.'),
    unhelped > 0 &&
      t(
        'These svn commands would not merge {count, plural, one {# path} other {# paths}} correctly. Merge with SVN Lineage to avoid that.',
        {
          count: unhelped,
        },
      ),
    texts > 0 && t('There may be a text conflict in {count, plural, one {# file} other {# files}}.', { count: texts }),
    properties > 0 &&
      t('There may be a property conflict on {count, plural, one {# path} other {# paths}}.', { count: properties }),
  ]);
}

export function isLacking({ text, hasItBy }: UnmergedRevision): boolean {
  return text !== 'present' && hasItBy === null;
}
