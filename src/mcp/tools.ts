import { Command, CommanderError, type Option } from 'commander';
import * as z from 'zod';
import { UsageError } from '../cli/options';
import { addQuestions } from '../cli/questions';
import { Session, startInTerminal, type StartSession } from '../cli/session';

/** The questions that are offered, and when to put each. All else about them comes from their commands. */
const WHEN_TO_USE: Record<string, string> = {
  log: 'Use it to learn why a file or folder changed, to search messages (search), or to learn who added or removed some code, even code that is gone (text). It follows renames.',
  blame:
    'Use it to learn who wrote lines that still exist. Give lines to keep the answer short and to get their text, then ask log or diff about the revision.',
  contains:
    'Use it to learn which releases have a fix: give a ticket (search) or revisions (change). It sees through merges, renames, blocks and back-outs. In a row, "has" is the answer.',
  unmerged:
    'Use it before a merge or a release, to learn what is still to be merged from one branch to another, and with plan what would conflict.',
  tickets:
    'Use it to learn which tickets each release branch has, and which were forgotten. Give search or revision to keep it short; with search, each cell has a reason.',
  compare: 'Use it to learn how two branches or releases differ, through renames, or with notes to get release notes.',
  branches: 'Use it to learn the paths of the branches and releases, and where each was copied from.',
  find: 'Use it when a file is missing or you know only part of a name that it once had.',
  identity: 'Use it to learn what a file is called on another branch or tag, or was called before: see "paths".',
  status: 'Use it to learn which files of the working copy have uncommitted changes or conflicts.',
  diff: 'Use it without change to read the uncommitted changes, or with it to read a commit that another tool has named. Leave out target for all its files. Give branch instead of change to review the own work of a branch.',
  cat: 'Use it to read a file in an old revision or on another branch, or one that was deleted (^/PATH@REV).',
};

/** They shape the text or the exit status for a terminal, or do without the index that a server keeps open. */
const LEFT_OUT = ['--all', '--no-index', '--require'];

export type ToolArguments = Record<string, string | number | boolean | undefined>;

export interface Tool {
  readonly name: string;
  readonly description: string;
  readonly inputSchema: z.ZodType<ToolArguments>;
  readonly run: (given: ToolArguments, session: Session) => Promise<void>;
  /** A message of the command line, in the names of the tool's arguments. */
  readonly reworded: (message: string) => string;
}

function commandsFor(start: StartSession): readonly Command[] {
  const program = new Command()
    .exitOverride()
    .configureOutput({ writeOut: () => undefined, writeErr: () => undefined });
  addQuestions(program, start);
  return program.commands;
}

const argumentOf = (option: Option): string =>
  option.name().replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

function schemaOf({ registeredArguments }: Command, options: readonly Option[]): Tool['inputSchema'] {
  const value = z.union([z.string().max(10_000), z.number()], 'Give a string or a number.');
  const shape: Record<string, z.ZodType<ToolArguments[string]>> = {};
  for (const one of registeredArguments)
    shape[one.name()] = (one.required ? value : value.optional()).describe(one.description);
  for (const option of options) {
    const type = option.required ? value : z.boolean();
    shape[argumentOf(option)] = (option.mandatory ? type : type.optional()).describe(
      option.description.replace(/; may be repeated$/, ''),
    );
  }
  shape.page = z.int().min(1).optional().describe('which page of a long answer, from 1');
  return z.strictObject(shape);
}

function toolOf(command: Command, use: string): Tool {
  const options = command.options.filter(({ hidden, long = '' }) => !hidden && !LEFT_OUT.includes(long));
  const spellings = new Map(
    options.flatMap((option) =>
      [option.flags, option.long, option.short].flatMap((flag) => (flag ? [[flag, argumentOf(option)] as const] : [])),
    ),
  );
  const [name, what] = [command.name(), command.description()];
  return {
    name,
    description: `${what.charAt(0).toUpperCase()}${what.slice(1)}, in a Subversion history. ${use}`,
    inputSchema: schemaOf(command, options),
    reworded: (message) =>
      message.replace(/(?<![\w-])(?:-\w, )?--?[a-z][a-z-]*(?: <\w+>)?/g, (flag) => spellings.get(flag) ?? flag),
    async run(given, session) {
      // With "=" and "--", no value can pass for a flag.
      const flags = options.flatMap((option) => {
        const value = given[argumentOf(option)];
        return value === undefined || value === false ? [] : `--${option.name()}${option.required ? `=${value}` : ''}`;
      });
      const places = command.registeredArguments.flatMap((one) => given[one.name()]?.toString() ?? []);
      const fresh = commandsFor(() => Promise.resolve(session)).find((other) => other.name() === name);
      try {
        await fresh?.option('--json').parseAsync(['--json', ...flags, '--', ...places], { from: 'user' });
      } catch (error) {
        throw error instanceof CommanderError ? new UsageError(error.message.replace(/^error: /, '')) : error;
      }
    },
  };
}

export function allTools(): Tool[] {
  return commandsFor(startInTerminal).flatMap((command) => {
    const use = WHEN_TO_USE[command.name()];
    return use === undefined ? [] : toolOf(command, use);
  });
}
