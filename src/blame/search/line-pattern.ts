import { createContext, Script } from 'node:vm';
import { LineageError, messageOf } from '../../common/errors';
import { t } from '../../common/language';
import type { TextMatch } from '../../results/log';
import { decode, decodeByLine } from '../../texts/decoding';
import { LEGACY_ENCODINGS } from '../../texts/encoding-guess';
import type { Side } from './line-store';

export interface TextQuery {
  readonly text: string;
  readonly regex?: boolean;
  /** That of the files which are in no form of Unicode. */
  readonly encoding?: string;
}

const TIME_LIMIT_MS = 3000;
const MOST_QUERY_CHARACTERS = 1000;
/** A line of a minified file may be a megabyte long. */
const MOST_SHOWN_CHARACTERS = 1000;
const CHARACTERS_BEFORE = 100;

/** A line that matches. In an old encoding that the match has not revealed, it is still bytes. */
export interface Hit {
  readonly line: number;
  readonly text: string;
  readonly isUndecoded: boolean;
}

function numberAt(runs: readonly number[], position: number): number {
  let left = position;
  for (let run = 0; ; run += 2) {
    const length = runs[run + 1] ?? Infinity;
    if (left < length) return (runs[run] ?? 0) + left;
    left -= length;
  }
}

/** What is sought in each line. Plain text is found in any letter case, and a regular expression as it is written. */
export class LinePattern {
  private readonly inLine: RegExp;
  /** Tells at once that most changes have no such line. */
  private readonly anywhere?: RegExp;
  /** A text of several letters shows by itself which encoding it is in. */
  private readonly encodings: readonly string[];
  private readonly sandbox?: { work?: () => void };
  private readonly script = new Script('work()');

  constructor(query: TextQuery) {
    const { text, regex, encoding } = query;
    if (text.trim() === '' || /[\r\n]/.test(text) || text.length > MOST_QUERY_CHARACTERS)
      throw new LineageError(
        'invalid-input',
        t('Type the text to search for. It must be on one line, and at most 1,000 characters long.'),
      );
    const forms = new Set([text, text.normalize('NFC'), text.normalize('NFD')]);
    const source = regex
      ? text
      : [...forms].map((form) => form.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/[ \t]+/g, '[ \\t]+')).join('|');
    const flags = regex ? (/\\[pP]\{/.test(text) ? 'u' : '') : 'i';
    try {
      this.inLine = new RegExp(source, flags);
    } catch (error) {
      throw new LineageError(
        'invalid-input',
        t('{reason}. Correct the pattern, or search for plain text.', { reason: messageOf(error) }),
      );
    }
    if (!regex) this.anywhere = this.inLine;
    else this.sandbox = createContext({});
    const foreign = text.match(/\P{ASCII}/gu)?.length ?? 0;
    this.encodings = encoding ? [encoding] : foreign > 1 ? LEGACY_ENCODINGS : foreign > 0 ? ['windows-1252'] : [];
  }

  /** No code of the user's runs here. This is only the way to put a time limit on a regular expression. */
  withinTime(work: () => void): void {
    if (!this.sandbox) return work();
    try {
      this.script.runInContext(Object.assign(this.sandbox, { work }), { timeout: TIME_LIMIT_MS });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw new LineageError(
        'invalid-input',
        t(
          'The search was stopped, because that regular expression takes too long. Rewrite it without nested repetition, such as (a+)+.',
        ),
      );
    }
  }

  hitsIn({ text, runs, isLegacy }: Side): Hit[] {
    const isBytes = isLegacy && /\P{ASCII}/u.test(text);
    const readings =
      isBytes && this.encodings.length > 0
        ? this.encodings.map((encoding) => decodeByLine(Buffer.from(text, 'latin1'), encoding))
        : [text];
    for (const reading of readings) {
      if (this.anywhere?.test(reading) === false) continue;
      const hits = reading
        .split('\n')
        .slice(0, -1)
        .flatMap((line, position) =>
          this.inLine.test(line)
            ? { line: numberAt(runs, position), text: line, isUndecoded: isBytes && reading === text }
            : [],
        );
      if (hits.length > 0) return hits;
    }
    return [];
  }

  async shown({ text, isUndecoded }: Hit, { text: all }: Side): Promise<Pick<TextMatch, 'text' | 'column' | 'offset'>> {
    const guessed = isUndecoded && this.encodings.length === 0 && /\P{ASCII}/u.test(text);
    const line = guessed
      ? decodeByLine(Buffer.from(text, 'latin1'), (await decode(Buffer.from(all.slice(0, 20_000), 'latin1'))).encoding)
      : text;
    const column = Math.max(0, line.search(this.inLine));
    const start = line.length > MOST_SHOWN_CHARACTERS ? Math.max(0, column - CHARACTERS_BEFORE) : 0;
    const part = `${start > 0 ? '…' : ''}${line.slice(start, start + MOST_SHOWN_CHARACTERS - Number(start > 0))}`;
    // A slice would keep the whole file of the store alive.
    return { text: Buffer.from(part).toString(), column, offset: column - start + Number(start > 0) };
  }
}
