import { type Command, InvalidArgumentError, Option } from 'commander';
import { LineageError, problemOf } from '../common/errors';
import { relativeTo } from '../common/paths';
import { withoutQuotes } from '../common/search-text';
import {
  describeCommitList,
  describeMergedFile,
  describeNeeds,
  describeSentFile,
  failedMerge,
  revisionsOfMerge,
  summariseMerge,
} from '../merge-descriptions';
import type { MergeChoice, MergeOutcome } from '../results/merging';
import { quote } from '../system/shell-quoting';
import type { Target } from '../targets/target';
import { directionsIn, type Span } from '../verdicts/changes/change-query';
import { type CommonOptions, ticketOption, UsageError } from './options';
import { asBranch } from './project';
import { changeSpans } from './revisions';
import { Session, startInTerminal } from './session';
import { columns, terminalShell } from './terminal';

interface Changes {
  readonly spans: readonly Span[];
  readonly isBackOut: boolean;
}

interface MergeOptions extends CommonOptions {
  readonly change?: Changes;
  readonly search?: string[];
  readonly block?: boolean;
  readonly guessRenames?: boolean;
  readonly allowLocalEdits?: boolean;
  readonly dryRun?: boolean;
  readonly commit?: boolean;
  readonly message?: string;
  readonly undo?: boolean;
  readonly continue?: boolean;
  readonly force?: boolean;
}

const OF_A_NEW_MERGE = ['change', 'search', 'block', 'guessRenames', 'allowLocalEdits', 'dryRun'];

/** As in `svn merge`, a minus or a range that runs backwards backs a change out. */
function signedChanges(text: string, earlier?: Changes): Changes {
  const words = withoutQuotes(text)
    .normalize('NFKC')
    .split(/[,;]/)
    .map((word) => word.trim());
  const signsOf = (word: string): boolean[] =>
    /^[-–−]/.test(word) ? [true] : word.split(/(?<=\d)\s+(?=r?\d)/i).map((part) => directionsIn(part).includes(true));
  const signs = new Set([...words.filter(Boolean).flatMap(signsOf), ...(earlier ? [earlier.isBackOut] : [])]);
  if (signs.size > 1) throw new InvalidArgumentError('Merge some changes, or back some out, but not both at once.');
  const plain = words.map((word) => word.replace(/^[-–−]/, '')).join(',');
  return { spans: changeSpans(plain, earlier?.spans), isBackOut: signs.has(true) };
}

function outcomeText(outcome: MergeOutcome, { dryRun = false, commit, continue: goesOn }: MergeOptions): string[] {
  const { target, files, conflicts, workingCopy, revisions, remaining, revision, needs, error, toCommit } = outcome;
  if (error && revisions.length === 0) return [];
  const below = (path: string): string => relativeTo(path, target) || '.';
  const rows = [
    ...files.map((file) => [`  ${file.action}`, below(file.path), describeMergedFile(file, outcome)]),
    ...conflicts.map(({ kind, path, reason }) => [`  ${kind} conflict`, below(path), reason]),
  ];
  const sent = (commit ?? goesOn) && conflicts.length === 0 ? (toCommit?.files ?? []) : [];
  const isWaiting = !dryRun && revision === null && workingCopy !== null && revisions.length + conflicts.length > 0;
  const place = quote(workingCopy ?? '', terminalShell());
  const together = [...needs, ...revisions, ...remaining].sort((a, b) => a - b).join(',');
  return [
    summariseMerge(outcome, dryRun),
    ...columns(rows),
    sent.length > 0 && (revision === null ? 'A commit would send:' : 'The commit sent:'),
    ...columns(sent.map((file) => [`  ${below(file.path)}`, describeSentFile(file, outcome)])),
    ...(conflicts.length === 0 ? describeCommitList(outcome) : []),
    needs.length > 0 &&
      `${describeNeeds(outcome)} To take that along, ${dryRun ? '' : 'undo this and '}merge with -c ${together}`,
    isWaiting &&
      (conflicts.length > 0
        ? `Resolve the conflicts in ${workingCopy} with "svn resolve", then go on:`
        : error?.facts?.reason === 'commit unconfirmed'
          ? 'To find out, and to commit it if need be:'
          : `Nothing is committed. To commit it${needsForce(outcome) ? ' all the same' : ''}:`),
    isWaiting && `  svn-lineage merge --continue ${place} --commit${needsForce(outcome) ? ' --force' : ''}`,
    isWaiting && `To take it back:\n  svn-lineage merge --undo ${place}`,
  ].filter((line) => line !== false);
}

function needsForce({ toCommit, conflicts }: MergeOutcome): boolean {
  if (!toCommit || conflicts.length > 0) return false;
  return toCommit.hasOtherMerge || toCommit.lacking.length + toCommit.editedBefore.length > 0;
}

function finish(session: Session, outcomes: readonly MergeOutcome[], options: MergeOptions): void {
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
  if (outcomes.some(({ conflicts }) => conflicts.length > 0)) process.exitCode = 1;
}

async function goOn(places: readonly string[], options: MergeOptions): Promise<void> {
  const [place = '.', ...more] = places;
  if (more.length > 0) throw new UsageError('Name one working copy, or one URL.');
  const session = await startInTerminal(options);
  const { engine, context, interruption } = session;
  const { commit, message, force } = options;
  if (options.continue) {
    const target = await session.target(asBranch(place));
    return finish(
      session,
      [await interruption.during(() => engine.resumeMerge({ target, commit, message, force }, context))],
      options,
    );
  }
  const target = await session.parseTarget(asBranch(place));
  const outcome = await interruption.during(() => engine.undoMerge({ target, force }, context));
  outcome.warnings.forEach(session.reporter.onWarning);
  const what =
    outcome.revisions.length > 0 ? `the merge of ${revisionsOfMerge(outcome.revisions)}` : 'the interrupted merge';
  session.print([outcome], () => [
    `Undid ${what} in ${outcome.target}.${outcome.workingCopy === null ? ' Its checkout is dropped.' : ''}`,
  ]);
}

async function merge(places: readonly string[], options: MergeOptions): Promise<void> {
  if (options.force && !options.undo && !options.continue && !options.commit)
    throw new UsageError(
      '--force goes with --undo, --continue or --commit. To merge into edited files, give --allow-local-edits.',
    );
  if (options.message?.trim() === '') throw new UsageError('The message is empty. Leave out -m to have one written.');
  if (options.undo || options.continue) return goOn(places, options);
  const [from, ...texts] = places.map(asBranch);
  if (from === undefined || texts.length === 0)
    throw new UsageError('Give a source and at least one target, as in: merge ^/trunk . -c 12');
  const { change, search, block, guessRenames, allowLocalEdits, commit, message, dryRun, force } = options;
  if (block && (change?.isBackOut ?? search === undefined))
    throw new UsageError('Name the revisions to block, with -c or --search, and without a minus.');
  const choice: MergeChoice = {
    spans: change?.spans,
    search,
    guessRenames,
    mode: block ? 'block' : change?.isBackOut ? 'back out' : 'merge',
  };

  const session = await startInTerminal(options);
  const { engine, context, interruption } = session;
  await session.takeRepositoryFrom([...texts, from]);
  const targets = await Promise.all(texts.map((text) => session.parseTarget(text)));
  if (new Set(targets.map((target) => JSON.stringify(target))).size < targets.length)
    throw new UsageError('A target is named twice. Name each once.');
  const pegged = targets.findIndex(({ peg }) => peg !== undefined && peg !== 'HEAD');
  if (pegged >= 0)
    throw new UsageError(`A merge goes into a branch as it is now. Leave the revision out of ${texts[pegged]}.`);
  const source = await session.target(from);

  async function into(target: Target, text: string): Promise<MergeOutcome> {
    const request = { ...choice, source, target, allowLocalEdits, commit, message, force };
    const run = async (): Promise<MergeOutcome> => {
      if (!dryRun) return engine.merge(request, context);
      const { outcome } = await engine.previewMerge(request, context);
      return { ...outcome, message: message ?? outcome.message };
    };
    // One sync serves all that are in one index.
    if (!(await engine.isIndexed({ target }))) await session.target(text);
    return run();
  }
  const outcomes = await interruption.during(() =>
    Promise.all(
      targets.map((target, position) =>
        into(target, texts[position] ?? '').catch((error: unknown): MergeOutcome => {
          if (targets.length === 1) throw error;
          return failedMerge(texts[position] ?? '', problemOf(error));
        }),
      ),
    ),
  );
  finish(session, outcomes, options);
}

export function addMerge(program: Command): void {
  program
    .command('merge')
    .description('merge into one or more branches, each change into its own file whatever that is called there')
    .usage('[options] <source> <target...>\n       svn-lineage merge --continue|--undo [target]')
    .argument('[places...]', 'the source branch, then working copies or the URLs of branches')
    .option('-c, --change <revs>', 'only these, as in 12,15-17; -12 or 17-15 backs changes out', signedChanges)
    .addOption(ticketOption('only the changes that were made for this ticket'))
    .option('--block', 'record the revisions as merged, and change no file')
    .option('--guess-renames', 'also follow renames that were committed without svn move')
    .option('--allow-local-edits', 'go on although files that it touches have uncommitted edits')
    .option('--dry-run', 'name the files and conflicts, and change nothing')
    .option('--commit', 'commit each target that has no conflict')
    .option('-m, --message <text>', 'the log message, instead of the one that is written')
    .option('--merge-message <template>', 'the template of that message')
    .addOption(
      new Option('--continue', 'go on after conflicts are resolved, or after an interruption').conflicts(
        OF_A_NEW_MERGE,
      ),
    )
    .addOption(
      new Option('--undo', 'take the last merge out of the working copy, and keep all that came since').conflicts([
        ...OF_A_NEW_MERGE,
        'continue',
        'commit',
        'message',
      ]),
    )
    .option(
      '--force',
      'with --undo: also discard edits that are tangled with the merge; with --commit: commit although an incoming change is lacking, or your earlier edits go along',
    )
    .action(merge);
}
