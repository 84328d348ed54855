import { relative } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { groupBy } from '../common/collections';
import { LineageError } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { withoutQuotes } from '../common/search-text';
import { revisionList } from '../common/wording';
import { rootAndPaths } from '../changes/site';
import { describeConflict, describeSides, labelOfChoice, stillClashing } from '../words/conflicts';
import { type AdvisedConflict, choiceMeant, CHOICES, type ConflictChoice } from '../results/conflicts';
import type { MergeConflict } from '../results/merging';
import { currentDirectory } from '../system/local-paths';
import { type CommonOptions, UsageError } from './options';
import { localPath, type Session, startInTerminal } from './session';

interface ResolveOptions extends CommonOptions {
  readonly accept?: ConflictChoice;
  readonly to?: string;
  readonly only?: MergeConflict['kind'];
  readonly force?: boolean;
}

/** As `svn resolve` spells them. */
const SYNONYMS: Partial<Record<string, string>> = {
  'mine-full': 'mine',
  mf: 'mine',
  'theirs-full': 'theirs',
  tf: 'theirs',
};

const oneOf =
  <Word extends string>(words: readonly Word[]) =>
  (typed: string): Word => {
    const text = withoutQuotes(typed).trim().toLowerCase();
    const found = words.find((word) => word === text || word === SYNONYMS[text]);
    if (found) return found;
    throw new InvalidArgumentError(`Give one of these: ${words.join(', ')}.`);
  };

const shown = (file: LocalPath): string => relative(currentDirectory(), file) || '.';

type WithConflicts = { readonly workingCopy: LocalPath | null; readonly conflicts: readonly MergeConflict[] };

/** Gives each conflict its choices and its proposal. One that is only foreseen has none. */
export async function withAdvice<Outcome extends WithConflicts>(
  { engine, context }: Session,
  outcome: Outcome,
  isForeseen = false,
  roots: readonly LocalPath[] = [],
): Promise<Outcome & { readonly conflicts: readonly (MergeConflict & Partial<AdvisedConflict>)[] }> {
  const { workingCopy, conflicts } = outcome;
  const isOpen = !isForeseen && workingCopy !== null && conflicts.length > 0;
  const all = isOpen ? await engine.conflicts({ paths: [workingCopy], roots }, context) : [];
  const adviceOn = ({ kind, path }: MergeConflict): object | undefined =>
    all.find((one) => one.kind === kind && one.path === path);
  return { ...outcome, conflicts: conflicts.map((one) => ({ choices: [], proposal: null, ...adviceOn(one), ...one })) };
}

export function reasonWithProposal({ reason, proposal }: MergeConflict & Partial<AdvisedConflict>): string {
  return proposal ? `${reason}; a resolution is proposed` : reason;
}

function adviceText(conflict: AdvisedConflict): string[] {
  const [{ file, proposal, choices, needs }, sides] = [conflict, describeSides(conflict)];
  return [
    `${shown(file)}: ${describeConflict(conflict)}`,
    ...(sides ? [`  Theirs: ${sides.theirs}`, `  Mine:   ${sides.mine}`] : []),
    ...(needs.length > 0 ? [`  It builds on ${revisionList(needs, 12)}, which this branch does not have.`] : []),
    ...(proposal
      ? [
          `  Proposal: ${proposal.reason}`,
          ...(proposal.diff || 'The proposal keeps your version unchanged.\n')
            .slice(0, -1)
            .split('\n')
            .map((line) => `    ${line}`),
        ]
      : []),
    `  Choices for --accept: ${choices.map((choice) => (choice === 'apply' ? 'apply --to PATH' : choice)).join(', ')}`,
    ...(conflict.kind === 'tree'
      ? [`  ${choices.map((choice) => `${choice}: ${labelOfChoice(choice, conflict)}`).join('; ')}`]
      : []),
    ...(conflict.kind === 'text'
      ? ['  mine and theirs take that whole file. To keep both edits, edit the file and accept working.']
      : []),
  ];
}

async function accept(
  session: Session,
  all: readonly AdvisedConflict[],
  choice: ConflictChoice,
  options: ResolveOptions,
  roots: LocalPath[],
): Promise<void> {
  const { engine, context, interruption, reporter } = session;
  const isSide = choice === 'mine' || choice === 'theirs';
  const fitting = all.filter(({ choices }) => choices.includes(choiceMeant(choice, choices)));
  const [first] = all;
  if (first && fitting.length === 0)
    throw new LineageError(
      'invalid-input',
      choice === 'proposal'
        ? `There is no proposal for ${all.length > 1 ? 'these conflicts' : shown(first.file)}. Run resolve without --accept to see the choices.`
        : `"${choice}" cannot resolve the conflict in ${shown(first.file)}. Choose one of these: ${first.choices.join(', ')}.`,
    );
  if (choice === 'apply' && fitting.length > 1)
    throw new UsageError('--accept apply works on one conflict at a time. Give the path of one.');
  const twice = fitting.find((one) => fitting.some((other) => other !== one && other.file === one.file));
  if (twice && isSide)
    throw new UsageError(`${shown(twice.file)} has two conflicts. Choose one with --only text or --only property.`);
  const rows = all.map(({ file, path, kind }) => ({ file, path, kind, isResolved: false }));
  try {
    for (const [position, conflict] of all.entries()) {
      if (!fitting.includes(conflict)) continue;
      const { file, path, kind, proposal } = conflict;
      const request = { path: file, kind, choice, roots, force: options.force, fingerprint: proposal?.fingerprint };
      const to = options.to === undefined ? undefined : localPath(options.to);
      const { isResolved, warnings } = await interruption.during(() =>
        engine.resolveConflict({ ...request, to }, context),
      );
      [...warnings, ...(isResolved ? [] : [stillClashing(shown(file))])].forEach(reporter.onWarning);
      rows[position] = { file, path, kind, isResolved };
    }
  } finally {
    const lineOf = ({ file, kind, isResolved }: (typeof rows)[number]): string =>
      `${isResolved ? 'Resolved' : 'Not resolved'}: the ${kind} conflict in ${shown(file)}`;
    session.print(rows, () => (rows.length > 0 ? rows.map(lineOf) : ['There are no conflicts.']));
  }
  if (rows.some(({ isResolved }) => !isResolved)) process.exitCode = 1;
}

async function resolve(typed: readonly string[], options: ResolveOptions): Promise<void> {
  if ((options.accept === 'apply') !== (options.to !== undefined))
    throw new UsageError('--accept apply and --to PATH must be used together.');
  // As in svn, a choice is never for all that happens to lie below the current folder.
  if (options.accept && typed.length === 0)
    throw new UsageError('Give the paths to resolve. Use "." for everything in this folder.');
  const session = await startInTerminal(options);
  const groups = groupBy((typed.length > 0 ? typed : ['.']).map(localPath), (path) => rootAndPaths([path]).root);
  const roots = [...groups.keys()];
  const found = await Promise.all(
    [...groups.values()].map((paths) => session.engine.conflicts({ paths, roots }, session.context)),
  );
  const all = found.flat().filter(({ kind }) => kind === (options.only ?? kind));
  if (options.accept) return accept(session, all, options.accept, options, roots);
  session.print(all, () =>
    all.length > 0
      ? all.flatMap((one, at) => [...(at > 0 ? [''] : []), ...adviceText(one)])
      : ['There are no conflicts.'],
  );
}

export function addResolve(program: Command): void {
  program
    .command('resolve')
    .description('list conflicts with the ways to resolve them, or resolve them')
    .argument('[path...]', 'files, or folders with everything in them')
    .option('--accept <choice>', `resolve them: ${CHOICES.join(', ')}`, oneOf(CHOICES))
    .option('--to <path>', 'with --accept apply, the file to apply the change to')
    .option(
      '--only <kind>',
      'only the conflicts of one kind: text, property or tree',
      oneOf(['text', 'property', 'tree']),
    )
    .option('--force', 'with --accept working, resolve even if the incoming change is missing')
    .action(resolve);
}
