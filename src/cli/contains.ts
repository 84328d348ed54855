import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { withoutQuotes } from '../common/search-text';
import { firstLine, revisionLabel } from '../common/wording';
import type { RevisionInfo } from '../results/repository';
import type { Target } from '../targets/target';
import { bareNumberIn, parseSpans, queryOf, type ChangeQuery, type Span } from '../verdicts/changes/change-query';
import { type CommonOptions, ticketOption, UsageError } from './options';
import { changeSpans } from './revisions';
import { Session, type StartSession } from './session';
import { containmentText } from './text';

interface ContainsOptions extends CommonOptions {
  readonly change?: Span[];
  readonly search?: string[];
  readonly allBranches?: boolean;
  readonly all?: boolean;
  readonly revision?: string;
}

const WHOLE_REPOSITORY = '^/';

/** `svn merge -r 11:15` means the changes 12 to 15. */
function changeOptionFor(range: string): string {
  const [, from, to] = /^r?(\d+):r?(\d+)$/i.exec(range) ?? [];
  if (from === undefined) return `-c ${/^r?\d+$/i.test(range) ? range : '12'}`;
  const [first, last] = [Math.min(Number(from), Number(to)) + 1, Math.max(Number(from), Number(to))];
  return first >= last ? `-c ${last}` : `-c ${first}-${last}`;
}

/** A bare number may be a revision or a ticket. A script that asks for JSON gets the revision, as it always has. */
async function queryFor(session: Session, target: Target, number: number, json = false): Promise<ChangeQuery> {
  const { revision, ticket } = await session.engine.meanings({ target, number });
  if (ticket.length === 0) return { change: number };
  if (!revision) return { search: String(number) };
  const lineOf = (info: RevisionInfo): string => `  ${revisionLabel(info)}  ${firstLine(info.message)}`;
  const both = [
    `${number} is both a revision and a ticket.`,
    `For the revision, write "contains r${number}":`,
    lineOf(revision),
    `For the ticket, write "contains --search ${number}":`,
    ...ticket.slice(-5).map(lineOf),
  ].join('\n');
  if (!json) throw new UsageError(both);
  session.reporter.onWarning(`This is the answer for r${number}. ${both}`);
  return { change: number };
}

async function contains(start: StartSession, given: string | undefined, options: ContainsOptions): Promise<void> {
  const { search, allBranches = false, revision, json } = options;
  if (revision !== undefined)
    throw new UsageError(`"contains" takes changes with -c, not -r. Use ${changeOptionFor(revision)}.`);
  const isBare = options.change === undefined && search === undefined;
  const alone = isBare && given !== undefined && !existsSync(given) ? parseSpans(withoutQuotes(given)) : undefined;
  if (isBare && !alone)
    throw new UsageError('Say which change to look for: -c REV for a revision, or --search TEXT for a ticket.');

  const session = await start(options);
  const { engine, context, reporter } = session;
  const target = await session.target(alone ? WHOLE_REPOSITORY : (given ?? WHOLE_REPOSITORY));
  const number = alone && bareNumberIn(given ?? '');
  const query =
    number === undefined
      ? { ...queryOf(alone ?? options.change ?? []), search }
      : await queryFor(session, target, number, json);
  const request = { target, ...query, allBranches: allBranches || !json };
  const containment = await engine.contains(request, {
    ...context,
    onRecordAnswer: ({ summary }) => reporter.meanwhile(`Checking file contents. According to mergeinfo: ${summary}`),
  });
  containment.warnings.forEach(reporter.onWarning);
  if (json && containment.layoutDoubt !== null) reporter.onWarning(containment.layoutDoubt);
  session.print(containment.rows, () => containmentText(containment, allBranches, options.all));
}

export function addContains(program: Command, start: StartSession): void {
  program
    .command('contains')
    .description('show which branches and tags have a change')
    .argument('[target]', "a file, a folder or a URL (default: this working copy's repository), or just a revision")
    .option('-c, --change <revs>', 'the revisions, such as 12 or 12,15-17; may be repeated', changeSpans)
    .addOption(ticketOption('the changes that were made for a ticket, or whose log messages contain this text'))
    .option('--all', 'list every tag, instead of grouping similar ones')
    .option('--all-branches', 'also list the branches and tags that do not have the file')
    .addOption(new Option('-r, --revision <rev>').hideHelp())
    .action(contains.bind(undefined, start));
}
