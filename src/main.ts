import { existsSync, readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { version } from '../package.json';
import { addCommitting } from './cli/committing';
import { addResolve } from './cli/conflicts';
import { EXIT, reportFailure } from './cli/failure';
import { addCommonOptions, type CommonOptions } from './cli/options';
import { startInTerminal } from './cli/session';
import { addUpdating } from './cli/updating';
import { fromDisk } from './system/disk';
import { legacyEncoding } from './system/encoding';
import { systemCode } from './system/private-files';
import { addMerge } from './cli/merge/merge';
import { addQuestions } from './cli/questions';
import { addRepairMoves } from './cli/repair-moves';
import { addShareCommands } from './cli/share-commands';
import { withSpelling } from './cli/svn-spellings';
import { printable } from './cli/terminal';

const OWN_COMMAND_LINE = '/proc/self/cmdline';

/** Node.js takes arguments for UTF-8. Under another locale, Linux still has their bytes. */
function typedArguments(): string[] {
  const given = process.argv.slice(2);
  if (given.length === 0 || legacyEncoding() === undefined || !existsSync(OWN_COMMAND_LINE)) return given;
  const all = readFileSync(OWN_COMMAND_LINE, 'latin1').split('\0').slice(0, -1);
  return all.slice(-given.length).map((argument) => fromDisk(Buffer.from(argument, 'latin1')));
}

async function main(): Promise<void> {
  const program = new Command('svn-lineage')
    .description('Follows files through a Subversion history, across renames, branches, tags and revivals.')
    .version(version)
    .showHelpAfterError('Add --help for usage.')
    .configureOutput({ outputError: (message, write) => write(printable(withSpelling(message))) })
    .exitOverride();
  addQuestions(program, startInTerminal);
  addUpdating(program);
  addCommitting(program);
  addMerge(program);
  addResolve(program);
  addRepairMoves(program);
  addShareCommands(program);
  program
    .command('mcp')
    .description('answer coding agents, by the Model Context Protocol on standard input and output')
    .argument('[targets...]', 'the working copies or URLs whose repositories may be read (default: this directory)')
    // It is a bundle of its own, which the other commands need not read.
    .action(async (targets: string[], options: CommonOptions) =>
      (await import('./mcp/server')).serve(targets, options),
    );
  program.commands.forEach(addCommonOptions);

  try {
    await program.parseAsync(typedArguments(), { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.wrongUsage;
    else reportFailure(error);
  }
}

// A reader such as `head` may close the pipe once it has enough.
process.stdout.on('error', (error) => {
  if (systemCode(error) !== 'EPIPE') throw error;
});
void main();
