import type { Command } from 'commander';
import { cancellation } from '../common/errors';
import { textTermOf } from '../common/search-text';
import { counted, revisionList } from '../common/wording';
import { describeCoverage } from '../words/text-search';
import type { QuestionRequest } from '../engine/questions';
import type { LogRequest } from '../files/log';
import type { LogFilter } from '../files/log-search';
import type { TextSearch } from '../results/log';
import type { Range } from '../targets/target';
import type { Span } from '../verdicts/changes/change-query';

import { answerEarly, type IndexOptions, noIndexOption } from './early-answer';
import { collect, UsageError } from './options';
import { encodingName } from './reading';
import { changeSpans, day, positiveCount, revisionRanges } from './revisions';
import { Session, type StartSession } from './session';
import { logText } from './text';

interface LogOptions extends IndexOptions, LogFilter {
  readonly revision?: Range[];
  readonly change?: Span[];
  readonly limit?: number;
  readonly useMergeHistory?: boolean;
  readonly text?: string;
  readonly regex?: boolean;
  readonly encoding?: string;
}

function summariseLog(rows: readonly { revision: number }[]): string {
  const revisions = rows.map(({ revision }) => revision);
  return `${counted(rows.length, 'revision')}${rows.length > 0 ? `: ${revisionList(revisions, 10)}` : ''}.`;
}

async function logOfText(
  session: Session,
  typed: string,
  filter: LogRequest,
  { text = '', regex, encoding, index }: LogOptions,
): Promise<void> {
  if (!index) throw new UsageError('Searching file contents needs the index. Leave out --no-index.');
  const { engine, context, reporter, interruption } = session;
  const request = { ...filter, text, regex, encoding, target: await session.target(typed) };
  const onFound = ({ share, rows }: TextSearch): void =>
    reporter.progress(`Searching file contents: ${Math.floor(100 * share)}%, ${rows.length} found`);
  const search = await interruption.during(() => engine.textLog(request, { ...context, onFound }));
  const rows = search.rows.map(({ revision, path, author, date, message, mergedVia, matches }) => ({
    revision,
    path,
    author,
    date,
    message,
    mergedVia,
    matches,
  }));
  session.print(
    rows,
    () => logText(rows),
    () => summariseLog(rows),
  );
  reporter.say(`${rows.length === 0 ? 'No revision added or removed such a line. ' : ''}${describeCoverage(search)}`);
  if (search.stop === 'cancelled') throw cancellation();
}

export function addLog(command: Command, start: StartSession): void {
  command
    .option('-r, --revision <range>', 'only these revisions, such as 1:HEAD or HEAD:100', revisionRanges)
    .option('-c, --change <revs>', 'only these revisions, such as 12,15-17', changeSpans)
    .option(
      '--search <text>',
      'only revisions with all these words, or this ticket, path or date; may be repeated',
      collect,
    )
    .option('--author <name>', 'only revisions by this author; part of a name works too')
    .option('--since <date>', 'only from this day, month or year on, such as 2020-06-30', day)
    .option('--until <date>', 'only up to the end of this day, month or year', day)
    .option('-l, --limit <count>', 'stop after this many revisions', positiveCount)
    .option('-g, --use-merge-history', 'also list the revisions that were merged in')
    .option('--text <text>', 'only revisions that added or removed a line with this text')
    .option('--regex', 'treat --text as a regular expression')
    .option('--encoding <name>', 'the encoding of files that are not Unicode, such as gbk', encodingName)
    .addOption(noIndexOption())
    .action(async (text: string, options: LogOptions) => {
      const session = await start(options);
      const { revision = [], change = [], limit, search, author, since, until, useMergeHistory: merged } = options;
      const ranges = [...revision, ...change];
      const filter = { ranges, limit, search, author, since, until, merged };
      if (options.text !== undefined) return logOfText(session, text, filter, options);
      const term = search?.length === 1 ? textTermOf(search[0] ?? '') : undefined;
      if (term) return logOfText(session, text, { ...filter, search: [term.rest] }, { ...options, ...term });
      if (options.regex) throw new UsageError('--regex works only with --text. --search takes * and ? as wildcards.');
      async function answer(request: QuestionRequest): Promise<void> {
        const rows = await session.engine.log({ ...request, ...filter }, session.context);
        if (rows.length === 0 && (search ?? author ?? since ?? until) !== undefined)
          session.reporter.say(`No revision matches.${merged ? '' : ' Add -g to search merged revisions too.'}`);
        session.print(
          rows,
          () => logText(rows),
          () => summariseLog(rows),
        );
      }
      // Whether a name is somebody's whole name depends on all the repository's authors.
      const isPlain = !merged && author === undefined && !search?.some((typed) => /author:/i.test(typed));
      await answerEarly(session, options, { typed: text, isPlain, answer });
    });
}
