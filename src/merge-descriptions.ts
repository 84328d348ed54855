import type { Problem } from './common/errors';
import { relativeTo } from './common/paths';
import { counted, pathLabel, revisionList } from './common/wording';
import type { MergedFile, MergeOutcome } from './results/merging';

export function revisionsOfMerge(revisions: readonly number[]): string {
  return revisionList(revisions.map(Math.abs), 8);
}

/** Where a file's change comes from, if that is not plain. */
export function describeMergedFile({ from, movedFrom, reason }: MergedFile, { target }: MergeOutcome): string {
  return [movedFrom !== null && `was ${relativeTo(movedFrom, target)}`, reason !== null && `from ${from}: ${reason}`]
    .filter(Boolean)
    .join('; ');
}

export function describeNeeds({ revisions, needs }: MergeOutcome): string | undefined {
  return needs.length === 0
    ? undefined
    : `${revisionsOfMerge(revisions)} ${revisions.length === 1 ? 'needs' : 'need'} ${revisionList(needs, 12)}.`;
}

export function summariseMerge(outcome: MergeOutcome, isForeseen: boolean): string {
  const { target, source, revisions, files, conflicts, remaining, revision } = outcome;
  if (revisions.length + conflicts.length === 0) return `Nothing to merge into ${pathLabel(target)}.`;
  const [what, where] = [`${revisionsOfMerge(revisions)} of ${pathLabel(source)}`, pathLabel(target)];
  const isBackOut = revisions.every((one) => one < 0);
  const act = isBackOut
    ? `${isForeseen ? 'Would back' : 'Backed'} ${what} out of ${where}`
    : `${isForeseen ? 'Would merge' : 'Merged'} ${what} into ${where}`;
  return [
    `${act}: ${files.length === 0 ? 'no file changes' : counted(files.length, 'path')}, ${conflicts.length === 0 ? 'no conflict' : counted(conflicts.length, 'conflict')}.`,
    remaining.length > 0 && `${revisionsOfMerge(remaining)} will follow once that is resolved.`,
    revision !== null && `Committed as r${revision}.`,
  ]
    .filter(Boolean)
    .join(' ');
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
