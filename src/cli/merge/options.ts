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
  if (signs.size > 1) throw new InvalidArgumentError('Merge some changes, or back some out, but not both at once.');
  const plain = words.map((word) => word.replace(/^[-–−]/, '')).join(',');
  return { spans: changeSpans(plain, earlier?.spans), isBackOut: signs.has(true) };
}

function mergeRanges(text: string, earlier?: readonly Range[]): Range[] {
  const range = withoutQuotes(text);
  const ranges = revisionRanges(range, earlier);
  if (!range.includes(':'))
    throw new InvalidArgumentError(`Give FROM:TO. For the change of one revision, write -c ${range}.`);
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
    .option('-c, --change <revs>', 'only these, as in 12,15-17; -12 or 17-15 backs changes out', signedChanges)
    .option('-r, --revision <from:to>', 'the changes after FROM up to TO; backwards, it takes them out', mergeRanges)
    .addOption(ticketOption('only the changes that were made for this ticket'))
    .option('--block', 'record the revisions as merged, and change no file')
    .option('--record-only', 'as in svn: --block, or --unblock with a minus')
    .addOption(new Option('--unblock', 'take blocked revisions off the record, and change no file').conflicts('block'))
    .option('--ignore-whitespace', 'let no difference in white space or line ends make a conflict')
    .option('-x, --extensions <options>', 'as in svn: -b, -w or --ignore-eol-style', leniencies)
    .option('--guess-renames', 'also follow renames that were committed without svn move')
    .option('--allow-local-edits', 'go on although files that it touches have uncommitted edits')
    .option('--dry-run', 'name the files and conflicts, and change nothing')
    .option('--commit', 'commit each target that has no conflict')
    .addOption(
      new Option('--verify <command>', 'run this in each target, and commit only where it succeeds').conflicts(
        'dryRun',
      ),
    )
    .option('--full-checkout', 'for a URL: check out the whole branch, and keep that for the next merge')
    .option('-m, --message <text>', 'the log message, instead of the one that is written')
    .option('--merge-message <template>', 'the template of that message')
    .addOption(
      new Option('--continue', 'go on after conflicts are resolved, or after an interruption').conflicts(
        OF_A_NEW_MERGE,
      ),
    )
    .addOption(
      new Option('--undo', 'take the last merge out of the working copy, and keep all that came since').conflicts([
        ...OF_A_NEW_MERGE,
        ...OF_A_COMMIT,
      ]),
    )
    .addOption(
      new Option('--list', 'list the merges that wait for their commit').conflicts([
        ...OF_A_NEW_MERGE,
        ...OF_A_COMMIT,
        'undo',
      ]),
    )
    .option(
      '--force',
      'with --undo: also discard edits that are tangled with the merge; with --commit: commit although an incoming change is lacking, or your earlier edits go along',
    );
}
