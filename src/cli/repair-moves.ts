import { relative } from 'node:path';
import type { Command } from 'commander';
import { groupBy } from '../common/collections';
import { cancellation } from '../common/errors';
import { counted, listed } from '../common/wording';
import { describeSimilarity } from '../descriptions';
import type { UnrecordedMove } from '../results/renames';
import { currentDirectory, realPath } from '../system/local-paths';
import { localPath, Session, type CommonOptions } from './session';

async function repairMoves(given: string, options: CommonOptions & { readonly dryRun?: boolean }): Promise<void> {
  const path = localPath(given);
  const session = await Session.start(options);
  const { engine, context, reporter, interruption } = session;
  const here = realPath(currentDirectory());
  const nameOf = (file: string): string => relative(here, file);

  const finished = options.dryRun ? undefined : await interruption.during(() => engine.finishMoves({ path }));
  const plan = await engine.findMoves({ path });
  const recorded = options.dryRun ? undefined : await interruption.during(() => engine.recordMoves(plan, context));
  for (const [from, rivals] of groupBy(plan.unsure, ({ local }) => local.from)) {
    const names = listed(
      rivals.map(({ local }) => nameOf(local.to)),
      5,
    );
    reporter.onWarning(
      `${nameOf(from)} is left alone, as its match is ambiguous: ${names}. Choose with Repair Moves in the editor, or put it back and use "svn move".`,
    );
  }
  for (const part of [finished, plan, recorded]) part?.warnings.forEach(reporter.onWarning);

  const moves = [...(finished?.moves ?? []), ...(recorded ?? plan).moves];
  const lineOf = ({ local, kind, similarity }: UnrecordedMove): string =>
    `${nameOf(local.from)} -> ${nameOf(local.to)}${kind === 'dir' ? '/' : ''}${similarity === null ? '' : `  (${describeSimilarity(similarity)})`}`;
  const count = counted(moves.length, 'move');
  const outcome = options.dryRun ? `${count} would be recorded.` : `Recorded ${count}. Nothing is committed.`;
  session.print(moves, () => [...moves.map(lineOf), moves.length === 0 ? 'No move to record.' : outcome]);
  if (interruption.signal.aborted) throw cancellation();
}

export function addRepairMoves(program: Command): void {
  program
    .command('repair-moves')
    .description('record files and folders that were renamed without svn as moves')
    .argument('[path]', 'only moves with an end at or below this', '.')
    .option('--dry-run', 'show the moves and change nothing')
    .action(repairMoves);
}
