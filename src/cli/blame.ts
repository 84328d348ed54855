import { InvalidArgumentError, type Command } from 'commander';
import { tabulate } from '../blame/blame-store';
import { dayOf } from '../common/dates';
import type { RepoPath } from '../common/paths';
import { withoutQuotes } from '../common/search-text';
import type { Blame, LineOrigin } from '../results/blame';
import { ownStatOf, readBytes } from '../system/disk';
import type { Peg, Target } from '../targets/target';
import { decode, isKnownEncoding, needsCharset, splitLines } from '../texts/decoding';
import { alignTexts } from '../texts/line-keys';
import { oneRevision } from './revisions';
import { Session } from './session';
import { columns } from './terminal';
import type { QuestionRequest } from '../engine/questions';
import { type IndexOptions, noIndexOption, answerEarly } from './early-answer';

interface BlameOptions extends IndexOptions {
  readonly revision?: Peg;
  readonly merges: boolean;
  readonly whitespace?: boolean;
  readonly guessRenames?: boolean;
  readonly encoding?: string;
}

/** An uncommitted line has no revision. */
interface BlameRow {
  readonly line: number;
  readonly revision: number | null;
  readonly author: string | null;
  readonly date: string | null;
  readonly path: RepoPath | null;
  readonly merges: readonly number[];
  readonly caveat: LineOrigin['caveat'];
}

/** As in `svn`, a working file is blamed with its edits unless a revision is given. */
async function workingContent(target: Target): Promise<Buffer | undefined> {
  const isWorking = target.kind === 'local' && target.peg === undefined && target.operative === undefined;
  return isWorking && ownStatOf(target.path)?.isFile() ? readBytes(target.path) : undefined;
}

function rowsOf({ origins, lines, revisions }: Blame, positions: readonly number[]): BlameRow[] {
  const infos = new Map(revisions.map((info) => [info.revision, info]));
  return positions.map((position, line) => {
    const { revision = null, path = null, merges = [], caveat = null } = origins[lines[position] ?? -1] ?? {};
    const { author = null, date = null } = infos.get(revision ?? -1) ?? {};
    return { line: line + 1, revision, author, date, path, merges: merges.map((merge) => merge.revision), caveat };
  });
}

function blameText(rows: readonly BlameRow[], text: string): string[] {
  const lines = splitLines(text);
  const { distinct, positions } = tabulate(
    rows.map(({ revision, merges, caveat }) => `${revision} ${merges.join()} ${caveat}`),
  );
  const samples = new Map(positions.map((position, line) => [position, rows[line]]));
  const heads = distinct
    .flatMap((_, position) => samples.get(position) ?? [])
    .map(({ revision, author, date, merges, caveat }) => [
      revision === null ? '-' : `r${revision}`,
      revision === null ? '(uncommitted)' : (author ?? ''),
      dayOf(date),
      [merges.length > 0 && `via r${merges.join(', r')}`, caveat && `(${caveat})`].filter(Boolean).join(' '),
      '|',
    ]);
  const padded = columns(heads);
  return positions.map((position, line) => `${padded[position] ?? ''} ${lines[line] ?? ''}`);
}

function encodingName(typed: string): string {
  const name = withoutQuotes(typed);
  if (isKnownEncoding(name)) return name;
  throw new InvalidArgumentError('No such encoding is known. Try utf-8, gbk, shift_jis, big5, euc-kr or windows-1251.');
}

async function textToShow(
  session: Session,
  request: QuestionRequest,
  content: Buffer,
  given: string | undefined,
): Promise<string> {
  const mimeType =
    given === undefined && needsCharset(content) ? await session.engine.mimeType(request, session.context) : null;
  const { text, encoding, isGuess } = await decode(content, { given, mimeType });
  if (isGuess) session.reporter.say(`The text is shown as ${encoding}, which is a guess. --encoding names another.`);
  return text;
}

async function printBlame(session: Session, request: QuestionRequest, options: BlameOptions): Promise<void> {
  const { merges, whitespace, guessRenames } = options;
  const blame = await session.engine.blame({ ...request, merges, whitespace, guessRenames }, session.context);
  blame.warnings.forEach(session.reporter.onWarning);

  const committed = Buffer.from(blame.content);
  const content = (await workingContent(request.target)) ?? committed;
  const positions = content.equals(committed)
    ? [...blame.lines.keys()]
    : alignTexts({ committed: [committed], edited: content, keywords: blame.keywords, whitespace });
  const rows = rowsOf(blame, positions);
  const shown = options.json ? '' : await textToShow(session, request, content, options.encoding);
  session.print(rows, () => blameText(rows, shown));
}

export function addBlame(program: Command): void {
  program
    .command('blame')
    .aliases(['annotate', 'praise', 'ann'])
    .description('show the commit that wrote each line, through merges and renames')
    .argument('<target>', 'a working-copy path, a URL or ^/PATH, with an optional @REV')
    .option('-r, --revision <rev>', 'as of this revision, whatever it was called then', oneRevision)
    .option('--no-merges', 'stop at a merge, as svn blame does')
    .option('--whitespace', 'count changes of white space and of the encoding too')
    .option(
      '--encoding <name>',
      "the file's encoding, such as gbk or windows-1251, unless it has a byte order mark",
      encodingName,
    )
    .option('--guess-renames', 'go on across a rename that was probably made without svn')
    .addOption(noIndexOption())
    .action(async (typed: string, options: BlameOptions) => {
      const session = await Session.start(options);
      await answerEarly(session, options, {
        typed,
        operative: options.revision,
        isPlain: !options.merges && !options.guessRenames,
        answer: (request) => printBlame(session, request, options),
        answerAlone: async (request) => {
          await printBlame(session, request, { ...options, merges: false, guessRenames: false });
          if (options.merges)
            session.reporter.onWarning('Merges were not followed, as you may not read the folders above this file.');
        },
      });
    });
}
