import { InvalidArgumentError, Option, type Command } from 'commander';
import { LineageError } from '../common/errors';
import { withoutQuotes } from '../common/search-text';
import { counted } from '../common/wording';
import type { QuestionRequest } from '../engine/questions';
import type { FilePatch } from '../results/log';
import type { Peg } from '../targets/target';
import { decode, isKnownEncoding, needsCharset, splitLines } from '../texts/decoding';
import type { Span } from '../verdicts/changes/change-query';
import { answerEarly, type IndexOptions, noIndexOption } from './early-answer';
import type { CommonOptions } from './options';
import { oneRevision, wholeNumber } from './revisions';
import { Session, type StartSession } from './session';

interface CatOptions extends IndexOptions {
  readonly revision?: Peg;
  readonly lines?: Span;
  readonly encoding?: string;
}

export function encodingName(typed: string): string {
  const name = withoutQuotes(typed);
  if (isKnownEncoding(name)) return name;
  throw new InvalidArgumentError('No such encoding is known. Try utf-8, gbk, shift_jis, big5, euc-kr or windows-1251.');
}

export async function textToShow(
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

export const encodingOption = (): Option =>
  new Option(
    '--encoding <name>',
    "the file's encoding, such as gbk or windows-1251, unless it has a byte order mark",
  ).argParser(encodingName);

export const linesOption = (): Option =>
  new Option('--lines <range>', 'only these lines, as in 10-20').argParser((typed): Span => {
    const [, from, to = from] = /^(\d{1,9})(?:\s*(?:[-:,]|\.\.)\s*(\d{1,9}))?$/.exec(withoutQuotes(typed).trim()) ?? [];
    const [first, last] = [Number(from), Number(to)];
    if (first >= 1 && last >= first) return [first, last];
    throw new InvalidArgumentError('Give a line, such as 10, or the first and the last, such as 10-20.');
  });

export function linesIn<Line>(lines: readonly Line[], span: Span | undefined): readonly Line[] {
  if (!span) return lines;
  if (span[0] > lines.length)
    throw new LineageError('invalid-input', `The file has ${counted(lines.length, 'line')}. Give --lines among those.`);
  return lines.slice(span[0] - 1, span[1]);
}

async function printFile(session: Session, request: QuestionRequest, options: CatOptions): Promise<void> {
  const { engine, context } = session;
  const [{ path, revision }, content] = await Promise.all([
    engine.resolve(request, context),
    engine.content({ ...request, keywords: 'expanded' }, context),
  ]);
  const whole = await textToShow(session, request, Buffer.from(content), options.encoding);
  const lines = splitLines(whole);
  const shown = linesIn(lines, options.lines);
  session.print(
    { path, revision, text: options.lines ? shown.map((line) => `${line}\n`).join('') : whole },
    () => shown,
    () => `${path}@${revision} has ${counted(lines.length, 'line')}.`,
  );
}

function patchText({ path, from, change, diff, note }: FilePatch): string[] {
  const heads = [
    `--- ${change === 'added' ? '/dev/null' : (from ?? path)}`,
    `+++ ${change === 'deleted' ? '/dev/null' : path}`,
  ];
  return [...heads, note === null ? diff.slice(0, -1) : `(${note})`];
}

/** The commands that show what files held. */
export function addReading(program: Command, start: StartSession): void {
  program
    .command('cat')
    .description('show a file as it was, in whatever encoding, under whatever name it had')
    .argument('<target>', 'a working-copy path, a URL or ^/PATH, with an optional @REV')
    .option('-r, --revision <rev>', 'as of this revision, whatever it was called then', oneRevision)
    .addOption(linesOption())
    .addOption(encodingOption())
    .addOption(noIndexOption())
    .action(async (typed: string, options: CatOptions) => {
      const session = await start(options);
      await answerEarly(session, options, {
        typed,
        operative: options.revision,
        isPlain: true,
        answer: (request) => printFile(session, request, options),
      });
    });

  program
    .command('diff')
    .description("show what a commit changed in the files' texts, with each rename paired")
    .argument('[target]', "a file, a directory or a URL (default: this working copy's repository)", '^/')
    .requiredOption('-c, --change <rev>', 'the revision, such as 12', wholeNumber)
    .addOption(encodingOption())
    .action(async (typed: string, options: CommonOptions & { change: number; encoding?: string }) => {
      const session = await start(options);
      const { change: revision, encoding } = options;
      const files = await session.engine.patch(
        { target: await session.target(typed), revision, encoding },
        session.context,
      );
      session.print(
        files,
        () => files.flatMap(patchText),
        () => `r${revision} changed ${counted(files.length, 'file')} there.`,
      );
    });
}
