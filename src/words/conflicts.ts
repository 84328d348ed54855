import { t } from '../common/language';
import { sentences } from '../common/wording';
import type { AdvisedConflict, ConflictChoice } from '../results/conflicts';
import type { MergeConflict } from '../results/merging';

export function describeConflict({ kind, reason }: MergeConflict): string {
  return {
    text: t('text conflict: {reason}', { reason }),
    tree: t('tree conflict: {reason}', { reason }),
    property: t('property conflict: {reason}', { reason }),
  }[kind];
}

/** What a choice does, as its button says it. */
export function labelOfChoice(choice: ConflictChoice, { kind, names }: AdvisedConflict): string {
  return {
    proposal: t('Take the Proposal'),
    working: kind === 'tree' ? t('Keep It as It Is Now') : t('Mark as Resolved'),
    mine: t('Keep Mine'),
    theirs: t('Take Theirs'),
    'as-text': t('Merge as Text'),
    'keep-deleted': t('Keep It Deleted'),
    'bring-back': t('Bring It Back'),
    delete: t('Delete It Here Too'),
    apply: t('Apply the Change Elsewhere…'),
    'their-name': t('Take Their Name ({name})', { name: names?.theirs ?? '' }),
    'my-name': t('Keep My Name ({name})', { name: names?.mine ?? '' }),
    combine: t('Combine the Two'),
  }[choice];
}

/** What each side did, or has. */
export function describeSides({ sides, properties }: AdvisedConflict): { mine: string; theirs: string } | undefined {
  const valuesOf = (side: 'mine' | 'theirs'): string =>
    sentences(
      properties.map(({ name, [side]: value }) =>
        value === null
          ? t('{name} is not set.', { name })
          : t('{name} is "{value}".', { name, value: value.trim().slice(0, 300) }),
      ),
    );
  return sides ?? (properties.length > 0 ? { mine: valuesOf('mine'), theirs: valuesOf('theirs') } : undefined);
}

export const stillClashing = (name: string): string =>
  t(
    'Some lines of {name} still conflict, and have conflict markers. Edit them, save the file, and mark the conflict as resolved.',
    { name },
  );
