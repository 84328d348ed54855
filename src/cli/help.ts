import { Command, Help, type Option } from 'commander';
import { EXAMPLES } from './examples';
import { addCommonOptions } from './options';

/** The manual's main tasks, each with the command that begins it. */
const TASKS = [
  ['Find where a file went', 'find . NAME'],
  ['See which releases have a fix', 'contains r12'],
  ['Put a fix into older releases', 'merge ^/trunk ^/branches/1.3.x -c 12'],
  ['Update when someone moved your file', 'update'],
  ['Check a release', 'tickets ^/trunk'],
] as const;

/** Listed in every command's help, the settings and login options would bury its own. */
const SHOWN_EVERYWHERE = ['--json', '--offline'];

const commonOptions = (): readonly Option[] => addCommonOptions(new Command()).options;

function examplesText(heading: string, examples: readonly (readonly [string, string])[]): string {
  return `\n${heading}:\n${examples.map(([purpose, line]) => `  ${purpose}:\n    svn-lineage ${line}`).join('\n')}`;
}

function ownOptions(this: Help, command: Command): Option[] {
  const common = commonOptions().flatMap(({ long = '' }) => (SHOWN_EVERYWHERE.includes(long) ? [] : long));
  return Help.prototype.visibleOptions.call(this, command).filter(({ long = '' }) => !common.includes(long));
}

function commonOptionsText(program: Command): string {
  const help = Object.assign(program.createHelp(), { helpWidth: process.stdout.columns ?? 80 });
  const width = Math.max(...commonOptions().map(({ flags }) => flags.length));
  const rows = commonOptions().map((one) => help.formatItem(one.flags, width, help.optionDescription(one), help));
  return `\nOptions for every command:\n${rows.join('\n')}`;
}

export function addHelp(program: Command): void {
  program.configureHelp({ subcommandTerm: (command) => command.name() });
  program.addHelpText('after', () => `${commonOptionsText(program)}\n${examplesText('Common tasks', TASKS)}`);
  for (const command of program.commands) {
    const more = 'For logins, settings and other options that every command takes, run "svn-lineage --help".';
    command.configureHelp({ visibleOptions: ownOptions });
    command.addHelpText('after', () => `${examplesText('Examples', EXAMPLES[command.name()] ?? [])}\n\n${more}`);
  }
}
