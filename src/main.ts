import { existsSync, readFileSync } from 'node:fs';
import { CommanderError } from 'commander';
import { EXIT, reportFailure } from './cli/failure';
import { createProgram } from './cli/program';
import { fromDisk } from './system/disk';
import { legacyEncoding } from './system/encoding';
import { systemCode } from './system/private-files';

const OWN_COMMAND_LINE = '/proc/self/cmdline';

/** Node.js takes arguments for UTF-8. Under another locale, Linux still has their bytes. */
function typedArguments(): string[] {
  const given = process.argv.slice(2);
  if (given.length === 0 || legacyEncoding() === undefined || !existsSync(OWN_COMMAND_LINE)) return given;
  const all = readFileSync(OWN_COMMAND_LINE, 'latin1').split('\0').slice(0, -1);
  return all.slice(-given.length).map((argument) => fromDisk(Buffer.from(argument, 'latin1')));
}

async function main(): Promise<void> {
  // The server is a bundle of its own, which the other commands need not read.
  const program = createProgram(async (targets, options) => (await import('./mcp/server')).serve(targets, options));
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
