import { type Command, Option } from 'commander';
import { describeArrivals, filesToShow, summariseUpdate } from '../words/changes';
import { relativeTo } from '../common/paths';
import { withoutQuotes } from '../common/search-text';
import { counted, minuteText, sentences } from '../common/wording';
import type { UpdateOutcome } from '../results/changes';
import { quote } from '../system/shell-quoting';
import type { Peg } from '../targets/target';
import { reasonWithProposal, withAdvice } from './conflicts';
import { type CommonOptions, UsageError } from './options';
import { oneRevision } from './revisions';
import { localPath, type Session, startInTerminal } from './session';
import { columns, terminalShell } from './terminal';

interface UpdateOptions extends CommonOptions {
  readonly revision?: Peg;
  readonly dryRun?: boolean;
  readonly guessRenames?: boolean;
  readonly undo?: boolean;
  readonly force?: boolean;
}

export async function printUpdate(
  session: Session,
  made: UpdateOutcome,
  summary: string,
  { isForeseen = false, json = (outcome: UpdateOutcome): unknown => outcome } = {},
): Promise<void> {
  const outcome = await withAdvice(session, made, isForeseen);
  const [{ target, conflicts, warnings }, files] = [outcome, filesToShow(outcome)];
  const below = (path: string): string => relativeTo(path, target) || '.';
  warnings.forEach(session.reporter.onWarning);
  session.print(json(outcome), () => [
    summary,
    ...columns([
      ...files.map(({ action, path, movedFrom, reason }) => [
        `  ${action}`,
        below(path),
        movedFrom === null ? '' : `was ${below(movedFrom)}: ${reason}`,
      ]),
      ...conflicts.map((one) => [`  ${one.kind} conflict`, below(one.path), reasonWithProposal(one)]),
    ]),
    ...(conflicts.length > 0 && !isForeseen
      ? [
          'To see the ways to resolve each conflict:',
          `  svn-lineage resolve ${quote(outcome.workingCopy, terminalShell())}`,
        ]
      : []),
  ]);
  if (conflicts.length > 0) process.exitCode = 1;
}

async function carry(typed: string, branch: string | undefined, options: UpdateOptions): Promise<void> {
  const { revision, dryRun, guessRenames, undo, force } = options;
  const [path, session] = [localPath(typed), await startInTerminal(options)];
  const { engine, context, interruption } = session;
  if (undo) {
    const outcome = await interruption.during(() => engine.undoUpdate({ path, force }, context));
    return printUpdate(session, outcome, `Undone. The working copy is back at ${outcome.target}@${outcome.revision}.`);
  }
  const request = { path, revision, branch, guessRenames, force };
  const outcome = await interruption.during(() => (dryRun ? engine.previewUpdate : engine.update)(request, context));
  await printUpdate(session, outcome, summariseUpdate(outcome, branch === undefined ? 'update' : 'switch', dryRun), {
    isForeseen: dryRun,
  });
}

function withUpdateOptions(command: Command): Command {
  return command
    .option('-r, --revision <rev>', 'go to this revision instead of the latest', oneRevision)
    .option('--dry-run', 'list the files and conflicts without changing anything')
    .option('--guess-renames', 'also follow renames that were committed without svn move')
    .addOption(new Option('--undo', 'undo the last update or switch').conflicts(['revision', 'dryRun', 'guessRenames']))
    .option('--force', 'undo or finish an update even if files have changed since; a copy of them is kept');
}

export function addUpdating(program: Command): void {
  withUpdateOptions(
    program.command('update').description('update a working copy; your changes follow renamed and moved files'),
  )
    .argument('[path]', 'a path in a working copy', '.')
    .action((typed: string, options: UpdateOptions) => carry(typed, undefined, options));

  withUpdateOptions(
    program.command('switch').description('switch a working copy to another branch, keeping your changes'),
  )
    .argument('[branch]', 'its name, its path or its URL')
    .argument('[path]', 'the working copy', '.')
    .action((branch: string | undefined, typed: string, options: UpdateOptions) => {
      if (options.undo) return carry(branch ?? typed, undefined, options);
      if (branch === undefined) throw new UsageError('Give the branch to switch to, for example: switch 1.4.x');
      return carry(typed, withoutQuotes(branch), options);
    });

  program
    .command('shelve')
    .description('set uncommitted changes aside, to restore them later on any branch')
    .argument('<name>', 'a name for the shelf')
    .argument('[path...]', 'shelve only these; an unversioned file is included only if you name it', ['.'])
    .action(async (name: string, typed: string[], options: CommonOptions) => {
      const [paths, session] = [typed.map(localPath), await startInTerminal(options)];
      const shelf = await session.interruption.during(() => session.engine.shelve({ name, paths }, session.context));
      session.print(shelf, () => [
        `Shelved ${counted(shelf.paths.length, 'path')} as "${shelf.name}".`,
        ...shelf.paths.map((path) => `  ${path}`),
      ]);
    });

  program
    .command('unshelve')
    .description('restore shelved changes, following renamed and moved files')
    .argument('<name>', 'the name of the shelf')
    .argument('[path]', 'a working copy of any branch', '.')
    .option('--guess-renames', 'also follow renames that were committed without svn move')
    .addOption(new Option('--drop', 'delete the shelf instead, with its changes').conflicts('guessRenames'))
    .action(async (name: string, typed: string, options: UpdateOptions & { readonly drop?: boolean }) => {
      const [path, session] = [localPath(typed), await startInTerminal(options)];
      const { engine, context, interruption } = session;
      if (options.drop)
        return engine
          .dropShelf({ path, name })
          .then(() => session.print({ name }, () => [`Deleted the shelf "${name}".`]));
      const outcome = await interruption.during(() =>
        engine.unshelve({ path, name, guessRenames: options.guessRenames }, context),
      );
      await printUpdate(session, outcome, sentences([`Unshelved "${name}".`, describeArrivals(outcome)]));
    });

  program
    .command('shelves')
    .description("list the shelves of a working copy's repository")
    .argument('[path]', 'a working copy', '.')
    .action(async (typed: string, options: CommonOptions) => {
      const session = await startInTerminal(options);
      const rows = await session.engine.shelves({ path: localPath(typed) });
      const cells = rows.map((row) => [
        row.name,
        minuteText(row.date),
        row.problem ?? `${counted(row.paths.length, 'path')} from ${row.branch}`,
      ]);
      session.print(rows, () => (rows.length > 0 ? columns(cells) : ['No shelves.']));
    });
}
