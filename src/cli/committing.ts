import { type Command, Option } from 'commander';
import { summariseUpdate } from '../words/changes';
import { relativeTo } from '../common/paths';
import { withoutQuotes } from '../common/search-text';
import { counted } from '../common/wording';
import type { Span } from '../verdicts/changes/change-query';
import { type CommonOptions, UsageError } from './options';
import { asBranch } from './project';
import { linesOption } from './reading';
import { localPath, startInTerminal } from './session';
import { columns } from './terminal';
import { printUpdate } from './updating';

interface CommitOptions extends CommonOptions {
  readonly message?: string;
  readonly lines?: Span;
  readonly dryRun?: boolean;
  readonly force?: boolean;
  readonly undo?: boolean;
  readonly switch?: boolean;
}

async function commit(typed: readonly string[], options: CommitOptions): Promise<void> {
  const { message = '', lines, dryRun, force } = options;
  if (!dryRun && message.trim() === '') throw new UsageError('Give a log message with -m.');
  const [paths, session] = [typed.map(localPath), await startInTerminal(options)];
  const request = {
    paths,
    message,
    lines: lines && [lines],
    dryRun,
    force,
    withoutTicket: force,
    hasMarkersOnPurpose: force,
  };
  const outcome = await session.interruption.during(() => session.engine.commit(request, session.context));
  const { revision, target, files, diff, warnings } = outcome;
  warnings.forEach(session.reporter.onWarning);
  const isIdle = revision === null && (!dryRun || files.length === 0);
  session.print(outcome, () => [
    isIdle
      ? 'There is nothing to commit.'
      : dryRun
        ? `Would commit to ${target}:`
        : `Committed r${revision} to ${target}.`,
    ...columns(isIdle ? [] : files.map(({ state, path }) => [`  ${state}`, relativeTo(path, target) || '.'])),
    ...(diff === null ? [] : [diff.slice(0, -1)]),
  ]);
}

async function revert(typed: readonly string[], options: CommitOptions): Promise<void> {
  const { undo, force } = options;
  if (typed.length === 0 && !undo)
    throw new UsageError('Give the paths to revert. Use "." for everything in this folder.');
  if (force && !undo) throw new UsageError('--force works only with --undo.');
  const [paths, session] = [typed.map(localPath), await startInTerminal(options)];
  const { engine, context, interruption } = session;
  const outcome = await interruption.during(() =>
    undo ? engine.undoRevert({ path: paths[0] ?? localPath('.'), force }, context) : engine.revert({ paths }, context),
  );
  const count = counted(outcome.paths.length, 'path');
  outcome.warnings.forEach(session.reporter.onWarning);
  session.print(outcome, () =>
    outcome.paths.length === 0
      ? ['There is nothing to revert.']
      : [
          undo
            ? `Restored your changes to ${count}.`
            : `Reverted ${count}. To get the changes back, run "svn-lineage revert --undo".`,
          ...outcome.paths.map((path) => `  ${path || '.'}`),
        ],
  );
}

async function copy(kind: 'branch' | 'tag', name: string, from: string, options: CommitOptions): Promise<void> {
  const { message, dryRun } = options;
  const session = await startInTerminal(options);
  const { engine, context, interruption } = session;
  const target = await session.parseTarget(asBranch(from));
  const here = target.kind === 'local' ? target.path : localPath('.');
  // A working copy that cannot be switched is better found before the commit.
  const root = options.switch ? (await engine.status({ path: here })).root : undefined;
  const made = await interruption.during(() =>
    engine.makeBranch({ kind, name: withoutQuotes(name), target, message, dryRun }, context),
  );
  made.warnings.forEach(session.reporter.onWarning);
  const source = `${made.source.path}@${made.source.revision}`;
  const summary = dryRun
    ? `Would copy ${source} to ${made.path}.`
    : `Committed r${made.revision}: ${made.path} is a copy of ${source}.`;
  if (root === undefined) return session.print(made, () => [summary]);
  session.reporter.say(summary);
  const switched = await interruption.during(() => engine.update({ path: root, branch: made.url }, context));
  await printUpdate(session, switched, summariseUpdate(switched, 'switch'), {
    json: (outcome) => ({ ...made, switched: outcome }),
  });
}

export function addCommitting(program: Command): void {
  program
    .command('commit')
    .description('commit your changes, or only some lines of one file')
    .argument('[path...]', 'the files and folders to commit', ['.'])
    .option('-m, --message <text>', 'the log message')
    .addOption(linesOption())
    .option('--dry-run', 'list what would be committed without committing it')
    .option(
      '--force',
      'commit even if the message has no ticket, a file has conflict markers, or a merged change is missing',
    )
    .action(commit);

  program
    .command('revert')
    .description('discard uncommitted changes; this can be undone')
    .argument('[path...]', 'files, or folders with everything in them')
    .option('--undo', 'restore the changes that the last revert discarded')
    .option('--force', 'with --undo, also overwrite files that have changed since; a copy is kept')
    .action(revert);

  for (const kind of ['branch', 'tag'] as const)
    program
      .command(kind)
      .description(`create a ${kind} in the project's usual folder`)
      .argument('<name>', `the name of the ${kind}`)
      .argument('[from]', 'a working copy, a branch or a URL, with an optional @REV', '.')
      .option('-m, --message <text>', 'use this log message instead of the generated one')
      .option('--switch', 'then switch the working copy to it, keeping your changes')
      .addOption(new Option('--dry-run', 'show what would be copied without committing it').conflicts('switch'))
      .action((name: string, from: string, options: CommitOptions) => copy(kind, name, from, options));
}
