import { isUtf8 } from 'node:buffer';
import type { Command } from 'commander';
import { tabulate } from '../blame/blame-store';
import type { RepoPath } from '../common/paths';
import { dayOf } from '../common/wording';
import type { Blame, LineOrigin } from '../results/blame';
import { decodeLines } from '../svn/xml';
import { ownStatOf, readBytes } from '../system/disk';
import { decodeSystemText, legacyEncoding } from '../system/encoding';
import type { Peg, Target } from '../targets/target';
import { alignTexts } from '../texts/alignment';
import { comparableText, splitLines, wideText } from '../texts/decoding';
import { oneRevision } from './revisions';
import { Session, type CommonOptions } from './session';
import { columns } from './terminal';

interface BlameOptions extends CommonOptions {
  readonly revision?: Peg;
  readonly merges: boolean;
  readonly whitespace?: boolean;
  readonly guessRenames?: boolean;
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

function blameText(rows: readonly BlameRow[], content: Buffer): string[] {
  const isLegacy = !isUtf8(content) && (process.platform === 'win32' || legacyEncoding() !== undefined);
  const text = wideText(content) ?? (isLegacy ? decodeSystemText : decodeLines)(content);
  const lines = splitLines(text.replace(/^\ufeff/, ''));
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

export function addBlame(program: Command): void {
  program
    .command('blame')
    .aliases(['annotate', 'praise', 'ann'])
    .description('show the commit that wrote each line, through merges and renames')
    .argument('<target>', 'a working-copy path, a URL or ^/PATH, with an optional @REV')
    .option('-r, --revision <rev>', 'as of this revision, whatever it was called then', oneRevision)
    .option('--no-merges', 'stop at a merge, as svn blame does')
    .option('--whitespace', 'count changes of white space too')
    .option('--guess-renames', 'go on across a rename that was probably made without svn')
    .action(async (text: string, options: BlameOptions) => {
      const session = await Session.start(options);
      const { merges, whitespace, guessRenames } = options;
      const target = await session.target(text, options.revision);
      const blame = await session.engine.blame({ target, merges, whitespace, guessRenames }, session.context);
      blame.warnings.forEach(session.reporter.onWarning);
      const committed = Buffer.from(blame.content);
      const content = (await workingContent(target)) ?? committed;
      const positions = content.equals(committed)
        ? [...blame.lines.keys()]
        : alignTexts({
            committed: comparableText(committed),
            edited: comparableText(content),
            keywords: blame.keywords,
            whitespace,
          });
      const rows = rowsOf(blame, positions);
      session.print(rows, () => blameText(rows, content));
    });
}
