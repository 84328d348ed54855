import type { Command } from 'commander';
import { LineageError } from '../common/errors';
import { shortNames } from '../common/short-names';
import { counted, listed } from '../common/wording';
import type { TicketGrid } from '../results/tickets';
import type { Range } from '../targets/target';
import { isWanting, STATE_WORDS, summariseGrid, titleOf } from '../words/tickets';
import { type CommonOptions, ticketOption } from './options';
import { askAboutBranches, SIDE } from './project';
import { revisionRanges } from './revisions';
import type { StartSession } from './session';
import { columns } from './terminal';

interface TicketsOptions extends CommonOptions {
  readonly search?: string[];
  readonly revision?: Range[];
  readonly require?: boolean;
  readonly checkTexts?: boolean;
}

const MOST_CHARACTERS = 60;
/** For more tickets, the reasons would bury the table. */
const MOST_EXPLAINED = 5;

function gridText(grid: TicketGrid): string[] {
  const short = shortNames(grid.branches.map(({ path }) => path));
  const table = grid.rows.map((row) => [
    row.ticket,
    ...row.branches.map(({ state }) => STATE_WORDS[state]),
    [...titleOf(row)].slice(0, MOST_CHARACTERS).join(''),
  ]);
  const explained = grid.rows.length > MOST_EXPLAINED ? [] : grid.rows;
  return [
    summariseGrid(grid),
    ...(table.length > 0
      ? ['', ...columns([['Ticket', ...grid.branches.map(({ path }) => short(path)), 'Subject'], ...table])]
      : []),
    ...explained.flatMap(({ ticket, branches }) =>
      branches.some(({ reason }) => reason) ? ['', `${ticket}:`, ...branches.map(({ reason }) => `  ${reason}`)] : [],
    ),
  ];
}

/** A guard must not pass for want of an answer. */
function checkRequired({ rows, branches, isChecked }: TicketGrid): void {
  const wanting = rows.filter((row) => row.branches.some(isWanting)).map(({ ticket }) => ticket);
  if (wanting.length > 0)
    throw new LineageError(
      'not-found',
      `${counted(wanting.length, 'ticket is', 'tickets are')} missing from a branch, in whole or in part: ${listed(wanting, 10)}. Merge or block what is missing.`,
    );
  if (branches.length === 0)
    throw new LineageError('not-found', 'There are no release branches to check. Give a branch after the source.');
  if (!isChecked)
    throw new LineageError(
      'unreachable',
      'Not every ticket could be checked. Try again when the server can be reached.',
    );
}

async function tickets(start: StartSession, texts: readonly string[], options: TicketsOptions): Promise<void> {
  const session = await start(options);
  const { search, revision: ranges, require, checkTexts } = options;
  const effort = checkTexts ? 'all' : require || search ? 'suspects' : 'none';
  const grid = await askAboutBranches(session, texts, (target, others) =>
    session.engine.ticketGrid({ target, others, search, ranges, effort }, session.context),
  );
  grid.warnings.forEach(session.reporter.onWarning);
  session.print(grid.rows, () => gridText(grid));
  if (require) checkRequired(grid);
}

export function addTickets(program: Command, start: StartSession): void {
  program
    .command('tickets')
    .description('show which release branches have each ticket of a trunk or branch')
    .argument('<from>', SIDE)
    .argument('[branch...]', "the branches or tags to check (default: the project's release branches)")
    .addOption(ticketOption('only this ticket, or those with this text in a message'))
    .option(
      '-r, --revision <range>',
      'only the tickets committed or merged in these revisions, such as 1200:HEAD',
      revisionRanges,
    )
    .option('--require', 'exit with status 1 if a ticket is missing from a branch, in whole or in part')
    .option('--check-texts', 'check file contents as well as mergeinfo, even if that is slow')
    .action((from: string, branches: string[], options: TicketsOptions) =>
      tickets(start, [from, ...branches], options),
    );
}
