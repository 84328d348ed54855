import { type Command, InvalidArgumentError, Option } from 'commander';
import { withoutQuotes } from '../../common/search-text';
import { LENIENCIES, type Leniency } from '../../results/merging';
import { directionsIn, type Span } from '../../verdicts/changes/change-query';
import type { Range } from '../../targets/target';
import { type CommonOptions, ticketOption } from '../options';
import { changeSpans, revisionRanges } from '../revisions';

export interface Changes {
  readonly spans: readonly Span[];
  readonly isBackOut: boolean;
}

export interface MergeOptions extends CommonOptions {
  readonly change?: Changes;
  readonly revision?: readonly Range[];
  readonly search?: string[];
  readonly block?: boolean;
  readonly recordOnly?: boolean;
  readonly unblock?: boolean;
  readonly ignoreWhitespace?: boolean;
  readonly extensions?: Leniency[];
  readonly verify?: string;
  readonly fullCheckout?: boolean;
  readonly list?: boolean;
  readonly guessRenames?: boolean;
  readonly allowLocalEdits?: boolean;
  readonly dryRun?: boolean;
  readonly commit?: boolean;
  readonly message?: string;
  readonly undo?: boolean;
  readonly continue?: boolean;
  readonly force?: boolean;
}

const OF_A_NEW_MERGE = [
  'change',
  'revision',
  'search',
  'block',
  'recordOnly',
  'unblock',
  'ignoreWhitespace',
  'extensions',
  'guessRenames',
  'allowLocalEdits',
  'dryRun',
];
const OF_A_COMMIT = ['continue', 'commit', 'message', 'verify', 'fullCheckout'];

/** As in `svn merge`, a minus or a range that runs backwards backs a change out. */
function signedChanges(text: string, earlier?: Changes): Changes {
  const words = withoutQuotes(text)
    .normalize('NFKC')
    .split(/[,;]/)
    .map((word) => word.trim());
  const signsOf = (word: string): boolean[] =>
    /^[-–−]/.test(word) ? [true] : word.split(/(?<=\d)\s+(?=r?\d)/i).map((part) => directionsIn(part).includes(true));
  const signs = new Set([...words.filter(Boolean).flatMap(signsOf), ...(earlier ? [earlier.isBackOut] : [])]);
  if (signs.size > 1) throw new InvalidArgumentError('One command cannot both merge and back out revisions. Run two.');
  const plain = words.map((word) => word.replace(/^[-–−]/, '')).join(',');
  return { spans: changeSpans(plain, earlier?.spans), isBackOut: signs.has(true) };
}

function mergeRanges(text: string, earlier?: readonly Range[]): Range[] {
  const range = withoutQuotes(text);
  const ranges = revisionRanges(range, earlier);
  if (!range.includes(':')) throw new InvalidArgumentError(`-r takes FROM:TO. To merge one revision, use -c ${range}.`);
  return ranges;
}

const LONG_FORMS: Partial<Record<string, string>> = { '--ignore-space-change': '-b', '--ignore-all-space': '-w' };

function leniencies(text: string, earlier: readonly Leniency[] = []): Leniency[] {
  const words = withoutQuotes(text).trim().split(/\s+/);
  const found = words.flatMap((word) => LENIENCIES.filter((one) => one === word || one === LONG_FORMS[word]));
  if (found.length < words.length) throw new InvalidArgumentError('Give -b, -w or --ignore-eol-style.');
  return [...earlier, ...found];
}

export function withMergeOptions(command: Command): Command {
  return command
    .option(
      '-c, --change <revs>',
      'merge only these revisions, such as 12,15-17; -12 or 17-15 backs them out',
      signedChanges,
    )
    .option(
      '-r, --revision <from:to>',
      'merge the revisions after FROM up to TO; a backward range backs them out',
      mergeRanges,
    )
    .addOption(ticketOption('only the changes that were made for this ticket'))
    .option('--block', 'record the revisions as merged without changing any file')
    .option('--record-only', 'the same as --block, or as --unblock with a negative revision')
    .addOption(new Option('--unblock', 'make blocked revisions available for merging again').conflicts('block'))
    .option('--ignore-whitespace', 'do not treat differences in whitespace or line endings as conflicts')
    .option('-x, --extensions <options>', 'as in svn: -b, -w or --ignore-eol-style', leniencies)
    .option('--guess-renames', 'also follow renames that were committed without svn move')
    .option('--allow-local-edits', 'merge even into files that have uncommitted edits')
    .option('--dry-run', 'list the files and conflicts without changing anything')
    .option('--commit', 'commit each target that has no conflicts')
    .addOption(
      new Option('--verify <command>', 'run this test in each target, and commit only where it passes').conflicts(
        'dryRun',
      ),
    )
    .option('--full-checkout', 'check out the whole branch of a URL, and keep it for the next merge')
    .option('-m, --message <text>', 'use this log message instead of the generated one')
    .option('--merge-message <template>', 'the template for the generated log message')
    .addOption(
      new Option('--continue', 'continue after resolving conflicts, or after an interruption').conflicts(
        OF_A_NEW_MERGE,
      ),
    )
    .addOption(
      new Option('--undo', 'undo the last uncommitted merge, and keep your other changes').conflicts([
        ...OF_A_NEW_MERGE,
        ...OF_A_COMMIT,
      ]),
    )
    .addOption(
      new Option('--list', 'list the uncommitted merges').conflicts([...OF_A_NEW_MERGE, ...OF_A_COMMIT, 'undo']),
    )
    .option(
      '--force',
      'with --undo, also discard edits that overlap the merge; with --commit, commit even if the test failed, an incoming change is missing or your own edits are included',
    );
}
