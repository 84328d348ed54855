import type { Command } from 'commander';
import { tabulate } from '../blame/blame-store';
import { unique } from '../common/collections';
import { dayOf } from '../common/dates';
import type { RepoPath } from '../common/paths';
import { counted, revisionList } from '../common/wording';
import type { Blame, LineOrigin } from '../results/blame';
import { ownStatOf, readBytes } from '../system/disk';
import type { Peg, Range, Target } from '../targets/target';
import { splitLines } from '../texts/decoding';
import { alignTexts } from '../texts/line-keys';
import type { Span } from '../verdicts/changes/change-query';
import { encodingOption, linesIn, linesOption, textToShow } from './reading';
import { changeSpans, isRange, revisionOrRange } from './revisions';
import { Session, type StartSession } from './session';
import { columns } from './terminal';
import type { QuestionRequest } from '../engine/questions';
import { type IndexOptions, noIndexOption, answerEarly } from './early-answer';

interface BlameOptions extends IndexOptions {
  readonly revision?: Peg | Range;
  readonly lines?: Span;
  readonly skip?: Span[];
  readonly moved?: boolean;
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

const CAVEATS: Record<NonNullable<BlameRow['caveat']>, string> = {
  merge: 'merge, origin not found',
  unreadable: 'may be older',
  unchecked: 'may be a merge',
  guessed: 'guessed rename',
  skipped: 'changed in a skipped revision',
  moved: 'moved here',
};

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

function blameText(rows: readonly BlameRow[], lines: readonly string[], withoutRevision: string): string[] {
  const { distinct, positions } = tabulate(
    rows.map(({ revision, merges, caveat }) => `${revision} ${merges.join()} ${caveat}`),
  );
  const samples = new Map(positions.map((position, line) => [position, rows[line]]));
  const heads = distinct
    .flatMap((_, position) => samples.get(position) ?? [])
    .map(({ revision, author, date, merges, caveat }) => [
      revision === null ? '-' : `r${revision}`,
      revision === null ? withoutRevision : (author ?? ''),
      dayOf(date),
      [merges.length > 0 && `via r${merges.join(', r')}`, caveat && `(${CAVEATS[caveat]})`].filter(Boolean).join(' '),
      '|',
    ]);
  const padded = columns(heads);
  return positions.map((position, line) => `${padded[position] ?? ''} ${lines[(rows[line]?.line ?? 0) - 1] ?? ''}`);
}

async function printBlame(session: Session, request: QuestionRequest, options: BlameOptions): Promise<void> {
  const { merges, whitespace, guessRenames, skip, moved, revision } = options;
  const range = isRange(revision) ? revision : undefined;
  const blame = await session.engine.blame(
    { ...request, merges, whitespace, guessRenames, skip, moved, range },
    session.context,
  );
  blame.warnings.forEach(session.reporter.onWarning);

  const committed = Buffer.from(blame.content);
  const content = (range ? undefined : await workingContent(request.target)) ?? committed;
  const positions = content.equals(committed)
    ? [...blame.lines.keys()]
    : alignTexts({ committed: [committed], edited: content, keywords: blame.keywords, whitespace });
  const isShown = !options.json || options.lines !== undefined;
  const text = isShown ? await textToShow(session, request, content, options.encoding) : '';
  const [rows, lines] = [linesIn(rowsOf(blame, positions), options.lines), splitLines(text)];
  session.print(
    options.lines ? rows.map((row) => ({ ...row, text: lines[row.line - 1] ?? '' })) : rows,
    () => blameText(rows, lines, range ? '' : '(uncommitted)'),
    () => {
      const revisions = unique(rows.flatMap(({ revision }) => revision ?? [])).sort((a, b) => b - a);
      return `${counted(rows.length, 'line')} of ${positions.length}, with ${revisionList(revisions, 10) || 'no revision'}.`;
    },
  );
}

export function addBlame(program: Command, start: StartSession): void {
  program
    .command('blame')
    .aliases(['annotate', 'praise', 'ann'])
    .description('show the commit that wrote each line, through merges and renames')
    .argument('<target>', 'a working-copy path, a URL or ^/PATH, with an optional @REV')
    .option(
      '-r, --revision <rev>',
      'blame this revision, or FROM:TO; a backward range shows when each line was removed',
      revisionOrRange,
    )
    .addOption(linesOption())
    .option('--skip <revs>', 'ignore these revisions, such as one that reformatted the code', changeSpans)
    .option('--moved', 'follow code that a commit moved, within a file or between files')
    .option('--no-merges', 'stop at a merge, as svn blame does')
    .option('--whitespace', 'also count changes of whitespace and of the encoding')
    .addOption(encodingOption())
    .option('--guess-renames', 'also follow renames that were committed without svn move')
    .addOption(noIndexOption())
    .action(async (typed: string, options: BlameOptions) => {
      const session = await start(options);
      await answerEarly(session, options, {
        typed,
        operative: isRange(options.revision) ? undefined : options.revision,
        isPlain: !(
          options.merges ||
          options.guessRenames ||
          options.skip ||
          options.moved ||
          isRange(options.revision)
        ),
        answer: (request) => printBlame(session, request, options),
        answerAlone: async (request) => {
          await printBlame(session, request, { ...options, merges: false, guessRenames: false });
          if (options.merges)
            session.reporter.onWarning(
              'Merges were not followed, because you do not have permission to read the folders above this file.',
            );
        },
      });
    });
}
