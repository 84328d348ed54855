import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { problemOf } from '../errors';
import { systemCode } from '../index/index-file';
import { addQuestions } from './questions';
import { addCommonOptions, UsageError } from './session';
import { addShareCommands } from './share-commands';
import { withSpelling } from './svn-spellings';
import { printable } from './terminal';

const EXIT = { failed: 1, wrongUsage: 2 };

async function main(): Promise<void> {
  const program = new Command('svn-lineage')
    .description('Follows files through a Subversion history, across renames, branches, tags and revivals.')
    .version(version)
    .showHelpAfterError('Add --help for usage.')
    .configureOutput({ outputError: (message, write) => write(printable(withSpelling(message))) })
    .exitOverride();
  addQuestions(program);
  addShareCommands(program);
  program.commands.forEach(addCommonOptions);

  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT.wrongUsage;
      return;
    }
    const isUsage = error instanceof UsageError;
    process.stderr.write(`error: ${printable(isUsage ? error.message : problemOf(error).message)}\n`);
    process.exitCode = isUsage ? EXIT.wrongUsage : EXIT.failed;
  }
}

// Otherwise V8 optimises SQLite in the background, which delays the exit. Only an export gains from it.
if (process.argv[2] !== 'export') setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
// A reader such as `head` may close the pipe once it has enough.
process.stdout.on('error', (error) => {
  if (systemCode(error) !== 'EPIPE') throw error;
});
void main();
