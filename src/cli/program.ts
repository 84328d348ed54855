import { Command } from 'commander';
import { version } from '../../package.json';
import { addCommitting } from './committing';
import { addResolve } from './conflicts';
import { addHelp } from './help';
import { addMerge } from './merge/merge';
import { addCommonOptions, type CommonOptions } from './options';
import { addQuestions } from './questions';
import { addRepairMoves } from './repair-moves';
import { startInTerminal } from './session';
import { addShareCommands } from './share-commands';
import { withSpelling } from './svn-spellings';
import { printable } from './terminal';
import { addUpdating } from './updating';

/** Every command. The server for agents is built on these, so it is handed in. */
export function createProgram(serve: (targets: string[], options: CommonOptions) => Promise<void>): Command {
  const program = new Command('svn-lineage')
    .description('A Subversion client that follows files across renames, branches and tags.')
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
    .description('serve coding agents, with the Model Context Protocol on standard input and output')
    .argument('[targets...]', 'the working copies or URLs whose repositories may be read (default: this folder)')
    .action(serve);
  program.commands.forEach(addCommonOptions);
  addHelp(program);
  return program;
}
