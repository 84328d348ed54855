import { existsSync, readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { problemOf } from '../common/errors';
import { fromDisk } from '../system/disk';
import { legacyEncoding } from '../system/encoding';
import { systemCode } from '../system/private-files';
import { addBlame } from './blame';
import { addMerge } from './merge';
import { addProjectCommands } from './project';
import { addQuestions } from './questions';
import { addRepairMoves } from './repair-moves';
import { addCommonOptions, UsageError } from './session';
import { addShareCommands } from './share-commands';
import { withSpelling } from './svn-spellings';
import { inLocale, printable } from './terminal';

const OWN_COMMAND_LINE = '/proc/self/cmdline';
const EXIT = { failed: 1, wrongUsage: 2 };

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
  addQuestions(program);
  addBlame(program);
  addProjectCommands(program);
  addMerge(program);
  addRepairMoves(program);
  addShareCommands(program);
  program.commands.forEach(addCommonOptions);

  try {
    await program.parseAsync(typedArguments(), { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT.wrongUsage;
      return;
    }
    const isUsage = error instanceof UsageError;
    process.stderr.write(inLocale(`error: ${printable(isUsage ? error.message : problemOf(error).message)}\n`));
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
