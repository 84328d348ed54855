import { relative } from 'node:path';
import type { Command } from 'commander';
import { groupBy } from '../common/collections';
import { cancellation, LineageError } from '../common/errors';
import { counted, listed } from '../common/wording';
import { describeSimilarity } from '../words/files';
import type { UnrecordedMove } from '../results/renames';
import { currentDirectory, realPath } from '../system/local-paths';
import type { CommonOptions } from './options';
import { localPath, startInTerminal } from './session';

async function repairMoves(
  given: string,
  newName: string | undefined,
  options: CommonOptions & { readonly dryRun?: boolean },
): Promise<void> {
  const [path, to] = [localPath(given), newName === undefined ? undefined : localPath(newName)];
  const session = await startInTerminal(options);
  const { engine, context, reporter, interruption } = session;
  const here = realPath(currentDirectory());
  const nameOf = (file: string): string => relative(here, file);

  const finished = options.dryRun
    ? undefined
    : await interruption.during(() => engine.finishMoves({ path: to ?? path }, context));
  const plan = await (to === undefined ? engine.findMoves({ path }) : engine.namedMove({ from: path, to }));
  const recorded = options.dryRun ? undefined : await interruption.during(() => engine.recordMoves(plan, context));
  for (const [from, rivals] of groupBy(plan.unsure, ({ local }) => local.from)) {
    const names = listed(
      rivals.map(({ local }) => nameOf(local.to)),
      5,
    );
    reporter.onWarning(
      `${nameOf(from)} was skipped, because it matches more than one file: ${names}. Choose one with "repair-moves OLD NEW".`,
    );
  }
  for (const part of [finished, plan, recorded]) part?.warnings.forEach(reporter.onWarning);

  const moves = [...(finished?.moves ?? []), ...(recorded ?? plan).moves];
  const lineOf = ({ local, kind, similarity }: UnrecordedMove): string =>
    `${nameOf(local.from)} -> ${nameOf(local.to)}${kind === 'dir' ? '/' : ''}${similarity === null ? '' : `  (${describeSimilarity(similarity)})`}`;
  const count = counted(moves.length, 'move');
  const outcome = options.dryRun ? `${count} would be recorded.` : `Recorded ${count}. Nothing is committed.`;
  const hasFailed = [finished, recorded].some((part) => part?.hasFailed);
  session.print(moves, () =>
    moves.length > 0 ? [...moves.map(lineOf), outcome] : hasFailed ? [] : ['There are no moves to record.'],
  );
  if (interruption.signal.aborted) throw cancellation();
  if (hasFailed)
    throw new LineageError('svn-failed', 'Some moves could not be recorded. Those files still have their new names.');
}

export function addRepairMoves(program: Command): void {
  program
    .command('repair-moves')
    .description('tell Subversion about files and folders that were renamed without svn move')
    .argument('[path]', 'the folder to look in, or the old name of one file', '.')
    .argument('[new]', 'the new name of that file, even if its contents are different')
    .option('--dry-run', 'list the moves without recording them')
    .action(repairMoves);
}
