import { type Shell, shellOf } from '../system/shell-quoting';
import type { SyncProgress } from '../results/repository';
import { encodeSystemText, legacyEncoding } from '../system/encoding';

/** Control characters in a path or a message could move the cursor, or worse. */
export function printable(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(
      /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
}

/** JSON.stringify lets the C1 controls through, and some terminals act on them. */
export function jsonText(value: unknown): string {
  const indent = process.stdout.isTTY ? 2 : undefined;
  return JSON.stringify(value, null, indent).replace(/[\u007f-\u009f]/g, printable);
}

export function inLocale(text: string): string | Buffer {
  return legacyEncoding() === undefined ? text : encodeSystemText(text);
}

function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return (
    [...text].length +
    (text.match(/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}]/gu)?.length ?? 0)
  );
}

export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, widthOf(cell))));
  return rows.map((row) =>
    row
      .map((cell, index) => cell + ' '.repeat((widths[index] ?? 0) - widthOf(cell)))
      .join('  ')
      .trimEnd(),
  );
}

const REDRAW_MS = { terminal: 100, file: 10_000 };
const MEANWHILE_MS = 500;

/** All that a command says besides its answer. */
export type Voice = Pick<Reporter, 'onProgress' | 'progress' | 'onWarning' | 'meanwhile' | 'say' | 'clear'>;

export function describeIndexing({ revision, head }: SyncProgress): string {
  return `Indexing r${revision} of ${head}`;
}

/** Progress and warnings, on standard error. A terminal gets one line that is redrawn. */
export class Reporter {
  private drawnAt = performance.now();
  private isDrawn = false;
  private waiting?: NodeJS.Timeout;
  private readonly said = new Set<string>();

  readonly onProgress = (progress: SyncProgress): void => this.progress(describeIndexing(progress));

  progress(line: string): void {
    const { isTTY } = process.stderr;
    if (performance.now() - this.drawnAt < (isTTY ? REDRAW_MS.terminal : REDRAW_MS.file)) return;
    this.drawnAt = performance.now();
    this.isDrawn = isTTY;
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
  }

  readonly onWarning = (message: string): void => {
    if (!this.said.has(message)) this.say(`warning: ${message}`);
    this.said.add(message);
  };

  /** An answer that holds until the next output. It is shown only if that keeps the user waiting. */
  meanwhile(message: string): void {
    this.waiting = setTimeout(() => this.say(message), MEANWHILE_MS).unref();
  }

  say(message: string): void {
    this.clear();
    process.stderr.write(inLocale(`${printable(message)}\n`));
  }

  clear(): void {
    clearTimeout(this.waiting);
    if (this.isDrawn) process.stderr.write('\r\x1b[K');
    this.isDrawn = false;
  }
}

/** The one that printed commands are quoted for. */
export function terminalShell(): Shell {
  return shellOf(process.env.SHELL ?? (process.platform === 'win32' ? 'cmd' : 'sh'), process.platform);
}
