import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { dayOf } from '../common/dates';
import { hasCode, LineageError } from '../common/errors';
import { counted, firstLine, listed, pathLabel } from '../common/wording';
import { describeCompared, placeOfCompared, summariseComparison } from '../words/comparison';
import {
  describeConflict,
  describeRefuted,
  describeTakenBack,
  describeUnmerged,
  introducePlan,
  summarisePlan,
  summariseUnmerged,
} from '../words/unmerged';
import type { MergePlan } from '../results/merging';
import type { BranchRow, Comparison } from '../results/project';
import type { UnmergedRevision, UnmergedRevisions } from '../results/verdicts';
import { isUrl } from '../svn/urls';
import { currentDirectory } from '../system/local-paths';
import type { Target } from '../targets/target';
import type { Span } from '../verdicts/changes/change-query';
import { type CommonOptions, ticketOption } from './options';
import { forwardSpans } from './revisions';
import { asMeant, Session, type StartSession } from './session';
import { columns, terminalShell } from './terminal';

interface UnmergedOptions extends CommonOptions {
  readonly checkTexts?: boolean;
  readonly blocked?: boolean;
  readonly plan?: boolean;
  readonly change?: Span[];
  readonly search?: string[];
}

const NOTHING_TO_MERGE = 'There is nothing to merge.';
export const SIDE = 'a branch or tag: a working-copy path, a URL or ^/PATH, with an optional @REV';

function summariseBranches(rows: readonly BranchRow[]): string {
  const live = rows.filter(({ lastRevision }) => lastRevision === null);
  const tags = live.filter(({ kind }) => kind === 'tag').length;
  return `${counted(live.length - tags, 'trunk or branch', 'trunks and branches')} and ${counted(tags, 'tag')} exist now; ${rows.length - live.length} more were deleted.`;
}

function branchesText(rows: readonly BranchRow[]): string[] {
  const table = rows.map(({ path, kind, firstRevision, lastRevision, source, lastChange, formerPaths }) => [
    path,
    kind,
    `r${firstRevision}-${lastRevision === null ? 'now' : `r${lastRevision}`}`,
    `r${lastChange.revision} ${dayOf(lastChange.date)}`,
    [source && `${pathLabel(source.path)}@${source.revision}`, formerPaths.length > 0 && `(was ${listed(formerPaths)})`]
      .filter(Boolean)
      .join(' '),
  ]);
  return rows.length === 0
    ? ['No branches or tags.']
    : columns([['Path', 'Kind', 'Revisions', 'Last change', 'Copied from'], ...table]);
}

function revisionsText(
  revisions: readonly UnmergedRevision[],
  markOf: (row: UnmergedRevision) => string | undefined,
): string[] {
  const rows = revisions.map((row) => {
    const mark = markOf(row);
    return [
      `r${row.revision}`,
      dayOf(row.date),
      row.author ?? '',
      `${mark ? `[${mark}] ` : ''}${firstLine(row.message)}`,
    ];
  });
  return rows.length > 0 ? ['', ...columns(rows)] : [];
}

function blockedText({ from, to, isByRecord }: UnmergedRevisions, rows: readonly UnmergedRevision[]): string[] {
  const count = rows.length === 0 ? 'no revisions' : counted(rows.length, 'revision');
  return [
    `${pathLabel(to.path)} has blocked ${count} from ${pathLabel(from.path)}${isByRecord ? ', as far as file contents were checked' : ''}.`,
    ...revisionsText(rows, ({ text }) => (text === null ? 'file contents not checked' : undefined)),
  ];
}

function planText(plan: MergePlan, target: string): string[] {
  if (plan.commands.length === 0) return [NOTHING_TO_MERGE];
  return [
    introducePlan(plan, target),
    ...plan.script.map((command) => `  ${command}`),
    '',
    summarisePlan(plan),
    ...plan.conflicts.map((conflict) => `  ${conflict.path || '.'}: ${describeConflict(conflict)}`),
  ];
}

function comparisonText(comparison: Comparison): string[] {
  const rows = comparison.files.map((file) => [
    file.status,
    placeOfCompared(file, comparison),
    describeCompared(file, comparison),
  ]);
  return [summariseComparison(comparison), ...(rows.length > 0 ? ['', ...columns(rows)] : [])];
}

/** A name that is nowhere on the disk, such as `branches/1.x`, is taken from the repository's root. */
export function asBranch(typed: string): string {
  const text = asMeant(typed, currentDirectory());
  const isPlace =
    isUrl(text) || /^(\^|\.|[\\/]|[a-z]:)/i.test(text) || [text, text.replace(/@[^@]*$/, '')].some(existsSync);
  return isPlace ? text : `^/${text}`;
}

/** One sync serves all that are in one index. */
export async function askAboutBranches<Result>(
  session: Session,
  texts: readonly string[],
  ask: (target: Target, others: Target[]) => Promise<Result>,
): Promise<Result> {
  const [first = '', ...rest] = texts.map(asBranch);
  await session.takeRepositoryFrom([first, ...rest]);
  const target = await session.target(first);
  try {
    const others = await Promise.all(rest.map((text) => session.parseTarget(text)));
    return await ask(target, others).catch(async (error: unknown) => {
      if (!hasCode(error, 'no-index')) throw error;
      return ask(target, await Promise.all(rest.map((text) => session.target(text))));
    });
  } catch (error) {
    if (!hasCode(error, 'not-found')) throw error;
    throw new LineageError(error.code, `${error.message} The command "branches" lists the branches and tags.`);
  }
}

function askAboutPair<Result>(
  session: Session,
  texts: readonly [string, string],
  ask: (pair: { target: Target; other: Target }) => Promise<Result>,
): Promise<Result> {
  return askAboutBranches(session, texts, (target, [other = target]) => ask({ target, other }));
}

async function unmerged(start: StartSession, from: string, to: string, options: UnmergedOptions): Promise<void> {
  const session = await start(options);
  const { engine, context, reporter } = session;
  const { change: spans, checkTexts, blocked, search } = options;
  await askAboutPair(session, [from, to], async (pair) => {
    if (!options.plan && !spans) {
      const lacked = await engine.unmergedRevisions({ ...pair, checkTexts, blocked, search }, context);
      const rows = lacked.refuted.filter(({ fate }) => fate === 'blocked');
      const notes = blocked ? [] : [...describeRefuted(lacked), ...describeTakenBack(lacked)];
      [...lacked.warnings, ...(options.json ? notes : [])].forEach(reporter.onWarning);
      if (blocked) return session.print(rows, () => blockedText(lacked, rows));
      return session.print(lacked.revisions, () => [
        `${search ? `For ${listed(search, 8)}: ` : ''}${summariseUnmerged(lacked)}`,
        ...notes,
        ...(rows.length > 0 ? ['Add --blocked to list the blocked revisions.'] : []),
        ...revisionsText(lacked.revisions, describeUnmerged),
      ]);
    }
    const revisions = spans?.flatMap(([first, last]) => (first === last ? first : []));
    const ranges = spans?.filter(([first, last]) => first !== last);
    // cmd and PowerShell leave no sure trace of themselves, and both read cmd's quotes around a URL.
    const shell = terminalShell();
    const plan = await engine.mergePlan({ ...pair, revisions, ranges, search, shell }, context);
    plan.warnings.forEach(reporter.onWarning);
    session.print(
      plan,
      () => planText(plan, plan.to.path),
      () => (plan.commands.length === 0 ? NOTHING_TO_MERGE : summarisePlan(plan)),
    );
  });
}

async function compare(
  start: StartSession,
  left: string,
  right: string,
  options: CommonOptions & { notes?: boolean; checkTexts?: boolean },
): Promise<void> {
  const session = await start(options);
  const { engine, context, reporter } = session;
  const { checkTexts } = options;
  await askAboutPair(session, [left, right], async (pair) => {
    if (options.notes) {
      const { markdown, warnings } = await engine.releaseNotes({ ...pair, checkTexts }, context);
      warnings.forEach(reporter.onWarning);
      return session.print(
        { markdown },
        () => [markdown.trimEnd()],
        () => `What ${right} has and ${left} lacks.`,
      );
    }
    const comparison = await engine.compare({ ...pair, checkTexts }, context);
    comparison.warnings.forEach(reporter.onWarning);
    session.print(comparison.files, () => comparisonText(comparison));
  });
}

/** The commands about a whole project. */
export function addProjectCommands(program: Command, start: StartSession): void {
  program
    .command('branches')
    .description("list a project's branches and tags, including deleted ones")
    .argument('[target]', 'a working-copy path, a URL or ^/PATH', '.')
    .action(async (text: string, options: CommonOptions) => {
      const session = await start(options);
      const rows = await session.engine.branches({ target: await session.target(text) }, session.context);
      session.print(
        rows,
        () => branchesText(rows),
        () => summariseBranches(rows),
      );
    });

  program
    .command('unmerged')
    .description('list the revisions of one branch that are not merged into another')
    .argument('<from>', SIDE)
    .argument('<to>', 'the branch that they would be merged into')
    .option('--check-texts', 'check file contents as well as mergeinfo, even if that is slow')
    .addOption(new Option('--blocked', 'list the blocked revisions instead').conflicts(['plan', 'change']))
    .addOption(ticketOption('only the changes that were made for this ticket'))
    .option('--plan', 'print the svn commands that merge them, and the conflicts to expect')
    .option('-c, --change <revs>', 'like --plan, for only these revisions, such as 12,15-17', forwardSpans)
    .action(unmerged.bind(undefined, start));

  program
    .command('compare')
    .description('list the differences between two branches or tags, following renames')
    .argument('<left>', SIDE)
    .argument('<right>', 'the branch or tag to compare it with')
    .option('--notes', 'print release notes in Markdown for what only the right one has')
    .option('--check-texts', 'compare the contents of every changed file, even if that is slow')
    .action(compare.bind(undefined, start));
}
