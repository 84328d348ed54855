import { LineageError } from '../../common/errors';
import { relativeTo } from '../../common/paths';
import {
  describeCommitList,
  describeMergedFile,
  describeNeeds,
  describeSentFile,
  isDoubtful,
  summariseMerge,
} from '../../words/merges';
import type { MergeOutcome } from '../../results/merging';
import { quote } from '../../system/shell-quoting';
import { workingCopyRootOf } from '../../targets/working-copies';
import { reasonWithProposal, withAdvice } from '../conflicts';
import type { Session } from '../session';
import { columns, terminalShell } from '../terminal';
import type { MergeOptions } from './options';

export type Reported = MergeOutcome & { readonly isVerified?: boolean };

function outcomeText(outcome: Reported, { dryRun = false, commit, continue: goesOn, verify }: MergeOptions): string[] {
  const { target, files, conflicts, workingCopy, revisions, remaining, revision, needs, error, toCommit } = outcome;
  if (error && revisions.length === 0) return [];
  const below = (path: string): string => relativeTo(path, target) || '.';
  const rows = [
    ...files.map((file) => [`  ${file.action}`, below(file.path), describeMergedFile(file, outcome)]),
    ...conflicts.map((one) => [`  ${one.kind} conflict`, below(one.path), reasonWithProposal(one)]),
  ];
  const sent = (commit ?? goesOn) && conflicts.length === 0 ? (toCommit?.files ?? []) : [];
  const isWaiting = !dryRun && revision === null && workingCopy !== null && revisions.length + conflicts.length > 0;
  const place = quote(workingCopy ?? '', terminalShell());
  const again = verify === undefined ? '' : ` --verify ${quote(verify, terminalShell())}`;
  const needsForce = isDoubtful(outcome, verify !== undefined);
  const together = [...needs, ...revisions, ...remaining].sort((a, b) => a - b).join(',');
  return [
    outcome.isVerified === true && 'The test passed.',
    summariseMerge(outcome, dryRun),
    ...columns(rows),
    sent.length > 0 && (revision === null ? 'Files to commit:' : 'Committed files:'),
    ...columns(sent.map((file) => [`  ${below(file.path)}`, describeSentFile(file, outcome)])),
    ...(conflicts.length === 0 ? describeCommitList(outcome) : []),
    needs.length > 0 &&
      `${describeNeeds(outcome)} To merge them together, ${dryRun ? '' : 'undo this merge and '}use -c ${together}`,
    isWaiting &&
      (conflicts.length > 0
        ? `To see the ways to resolve each conflict:\n  svn-lineage resolve ${place}\nWhen they are resolved, continue and commit:`
        : error?.facts?.reason === 'commit unconfirmed'
          ? 'To check, and to commit it if it did not arrive:'
          : `Nothing is committed yet. To commit it${needsForce ? ' anyway' : ''}:`),
    isWaiting && `  svn-lineage merge --continue ${place} --commit${needsForce ? ' --force' : ''}${again}`,
    isWaiting && `To undo it:\n  svn-lineage merge --undo ${place}`,
  ].filter((line) => line !== false);
}

export async function report(session: Session, made: readonly Reported[], options: MergeOptions): Promise<void> {
  const roots = made.flatMap(({ workingCopy }) => (workingCopy && workingCopyRootOf(workingCopy)) ?? []);
  const outcomes = await Promise.all(made.map((outcome) => withAdvice(session, outcome, options.dryRun, roots)));
  const prefix = ({ target }: MergeOutcome): string => (outcomes.length > 1 ? `${target}: ` : '');
  for (const outcome of outcomes)
    for (const warning of outcome.warnings) session.reporter.onWarning(prefix(outcome) + warning);
  session.print(outcomes, () =>
    outcomes
      .map((outcome) => outcomeText(outcome, options).join('\n'))
      .filter(Boolean)
      .join('\n\n')
      .split('\n'),
  );
  const failures = outcomes.flatMap((outcome) => (outcome.error ? prefix(outcome) + outcome.error.message : []));
  if (failures.length > 0) throw new LineageError('svn-failed', failures.join('\nerror: '));
  if (!options.list && outcomes.some(({ conflicts }) => conflicts.length > 0)) process.exitCode = 1;
}
