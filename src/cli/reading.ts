import { InvalidArgumentError, Option, type Command } from 'commander';
import { LineageError } from '../common/errors';
import { withoutQuotes } from '../common/search-text';
import { counted } from '../common/wording';
import type { QuestionRequest } from '../engine/questions';
import type { FilePatch } from '../results/log';
import type { Peg } from '../targets/target';
import { decode, isKnownEncoding, needsCharset, splitLines } from '../texts/decoding';
import { directionsIn, type Span } from '../verdicts/changes/change-query';
import { answerEarly, type IndexOptions, noIndexOption } from './early-answer';
import { type CommonOptions, UsageError } from './options';
import { asBranch } from './project';
import { changeSpans, oneRevision } from './revisions';
import { Session, type StartSession } from './session';
import { workingPath } from './status';

interface CatOptions extends IndexOptions {
  readonly revision?: Peg;
  readonly lines?: Span;
  readonly encoding?: string;
}

interface DiffOptions extends CommonOptions {
  readonly change?: Span[];
  readonly branch?: string;
  readonly encoding?: string;
}

/** `svn diff` would turn such a range round, and this shows it only forwards. */
function oldestFirst(text: string, earlier?: readonly Span[]): Span[] {
  if (directionsIn(text).includes(true)) throw new InvalidArgumentError('Put the earlier revision of a range first.');
  return changeSpans(text, earlier);
}

export function encodingName(typed: string): string {
  const name = withoutQuotes(typed);
  if (isKnownEncoding(name)) return name;
  throw new InvalidArgumentError(
    'That encoding is not known. Try utf-8, gbk, shift_jis, big5, euc-kr or windows-1251.',
  );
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
  if (isGuess) session.reporter.say(`The encoding was guessed to be ${encoding}. To choose another, use --encoding.`);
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
    throw new LineageError(
      'invalid-input',
      `The file has ${counted(lines.length, 'line')}. Choose --lines within that range.`,
    );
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

function patchText({ path, from, change, diff, note, properties }: FilePatch): string[] {
  const heads = [
    `--- ${change === 'added' ? '/dev/null' : (from ?? path)}`,
    `+++ ${change === 'deleted' ? '/dev/null' : path}${change === 'replaced' ? '\t(replaced by another file)' : ''}`,
  ];
  const words = { added: 'Added', deleted: 'Deleted', modified: 'Modified' };
  // As in svn, two number signs keep a patch program from taking these for lines of the file.
  const values = properties.map(
    (one) => `${words[one.change]}: ${one.name}\n${one.diff.replace(/^@@ (.*) @@$/gm, '## $1 ##')}`,
  );
  return [
    ...heads,
    ...(note === null ? (diff === '' ? [] : [diff.slice(0, -1)]) : [`(${note})`]),
    ...(values.length > 0
      ? ['', `Property changes on: ${path}`, '_'.repeat(67), values.join('').replace(/\n$/, '')]
      : []),
  ];
}

async function diff(start: StartSession, [typed, ...more]: readonly string[], options: DiffOptions): Promise<void> {
  const { change: spans, branch, encoding } = options;
  if (more.length > 0 && (spans ?? branch) !== undefined)
    throw new UsageError('With --change or --branch, give only one target.');
  if (branch !== undefined && typed !== undefined)
    throw new UsageError('--branch takes no other target. To see one folder, give its path in the branch to --branch.');
  const session = await start(options);
  const { engine, context } = session;
  const print = (files: readonly FilePatch[], subject: string): void =>
    session.print(
      files,
      () => files.flatMap(patchText),
      () => `${subject} changed ${counted(files.length, 'file')} there.`,
    );
  if (spans === undefined && branch === undefined) {
    const paths = await Promise.all([typed ?? '.', ...more].map((one) => workingPath(session, one)));
    return print(await engine.localPatches({ paths, encoding }, context), 'Uncommitted work');
  }
  if (branch !== undefined) {
    // A working copy stands for its branch, as that is now.
    const target = await session.target(asBranch(branch));
    const work = await engine.branchPatch(
      { target: { ...target, ...(target.kind === 'local' && { peg: target.peg ?? 'HEAD' }) }, encoding },
      context,
    );
    work.warnings.forEach(session.reporter.onWarning);
    session.reporter.say(
      `Comparing ${work.branch.path}@${work.branch.revision} with ${work.base.path}@${work.base.revision}.`,
    );
    return print(work.files, work.branch.path);
  }
  const target = await session.target(typed ?? '^/');
  const files: FilePatch[] = [];
  for (const [revision, last] of spans ?? [])
    files.push(...(await engine.patch({ target, revision, last, encoding }, context)));
  print(files, (spans ?? []).map(([first, last]) => (first === last ? `r${first}` : `r${first}-${last}`)).join(', '));
}

/** The commands that show what files held. */
export function addReading(program: Command, start: StartSession): void {
  program
    .command('cat')
    .description('show a committed version of a file, even if it had another name')
    .argument('<target>', 'a working-copy path, a URL or ^/PATH, with an optional @REV')
    .option('-r, --revision <rev>', 'use this revision of the file, under the name that it had then', oneRevision)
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
    .description('show uncommitted changes, or the changes of commits or of a branch')
    .argument('[target...]', 'files or folders, or a URL (default: this folder or, for commits, its repository)')
    .option('-c, --change <revs>', 'the revisions, such as 12 or 12,15-17; a range gives one diff', oldestFirst)
    .addOption(
      new Option(
        '--branch <branch>',
        'the changes made on this branch, without those merged from its source',
      ).conflicts('change'),
    )
    .addOption(encodingOption())
    .action(diff.bind(undefined, start));
}
