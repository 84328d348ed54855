import type { Command } from 'commander';
import { LineageError } from '../common/errors';
import type { ShareRequest } from '../shares/share-operations';
import { localTarget } from '../targets/target';
import { type CommonOptions, UsageError } from './options';
import { wholeNumber } from './revisions';
import { localPath, startInTerminal } from './session';

interface CommitOptions extends CommonOptions {
  readonly message?: string;
  readonly dryRun?: boolean;
  readonly revision?: number;
}

async function perform(request: ShareRequest, options: CommitOptions): Promise<void> {
  const { message, dryRun } = options;
  if (message === undefined && !dryRun)
    throw new UsageError('Give a log message with -m, or --dry-run to see the plan.');
  const session = await startInTerminal(options);
  const { engine, context, reporter } = session;
  const { steps, notes, conflict, fingerprint } = await engine.planShares(request, context);
  if (conflict) throw new LineageError('conflict', conflict.message);
  if (dryRun || message === undefined)
    return session.print({ revision: null, steps, notes }, () => [...steps, ...notes]);

  for (const line of ['SVN Lineage will now:', ...steps.map((step) => `  ${step}`), ...notes]) reporter.say(line);
  const { revision } = await session.interruption.during(() =>
    engine.commitShares({ ...request, message, fingerprint }, context),
  );
  session.print({ revision }, () => [`Committed r${revision}.`]);
}

/** The commands that commit. */
export function addShareCommands(program: Command): void {
  const committing = (usage: string, description: string): Command =>
    program
      .command(usage)
      .description(description)
      .option('-m, --message <text>', 'the log message')
      .option('--dry-run', 'show the steps without changing anything');
  const on = (action: ShareRequest['action']) => (path: string, options: CommitOptions) =>
    perform({ action, target: localTarget(localPath(path)), revision: options.revision }, options);

  committing('share <source> <new-path>', 'make a file also appear at another path, as a shared file').action(
    (source: string, path: string, options: CommitOptions) =>
      perform({ action: 'share', target: localTarget(localPath(source)), destination: localPath(path) }, options),
  );
  committing('unshare <path>', 'turn a shared file into an ordinary file').action(on('unshare'));
  committing('pin <path>', 'keep a shared file at one revision')
    .option(
      '-r, --revision <rev>',
      'the revision (default: the one that its folder was copied from, or the latest)',
      wholeNumber,
    )
    .action(on('pin'));
  committing('repoint <path>', 'repair a shared file whose original has moved').action(on('repoint'));
  committing('commit-shares <path>', 'commit the edits to a shared file, or to all shared files in a folder').action(
    on('commit'),
  );
}
