import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { guessEncoding } from './encoding-guess';

/** The longer first, as that of UTF-32LE begins like that of UTF-16LE. */
const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** Whether a file is text is told from this many bytes. */
const START = 8000;

/** What a text does not have, and most binary data has when it is read as one. */
// eslint-disable-next-line no-control-regex -- DOS files end in Ctrl+Z, and logs hold escapes.
const NOT_TEXT = /[^\P{Cc}\t\n\v\f\r\x1a\x1b]|[\p{Cs}\ufffd-\uffff]/u;

/** What is known of a file's encoding besides its bytes. */
export interface EncodingHints {
  /** The user's word for this very text. */
  readonly given?: string;
  /** That of the same file in another revision, which may have been converted to UTF-8 since. */
  readonly likely?: string;
  /** The value of `svn:mime-type`. */
  readonly mimeType?: string | null;
}

export interface Decoded {
  readonly text: string;
  readonly encoding: string;
  readonly isGuess: boolean;
}

export function markedEncoding(content: Buffer): string | undefined {
  const start = content.toString('hex', 0, 4);
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** UTF-16 or UTF-32, known by a mark or by reading as text that has some ASCII in it. */
export function wideEncoding(content: Buffer): string | undefined {
  const marked = markedEncoding(content);
  const start = content.subarray(0, START);
  if (marked || !start.includes(0)) return marked === 'utf-8' ? undefined : marked;
  const readings = ['utf-32le', 'utf-32be', 'utf-16le', 'utf-16be'].map((encoding) => {
    const width = encoding.includes('32') ? 4 : 2;
    // The last letter may be cut in two.
    const text = iconv
      .decode(start.subarray(0, start.length - (start.length % width)), encoding)
      .replace(/[\p{Cs}\ufffd]$/u, '');
    const ascii = NOT_TEXT.test(text) ? 0 : (text.match(/\p{ASCII}/gu)?.length ?? 0);
    return { encoding, ascii: 10 * ascii >= text.length || /\n/.test(text) ? ascii : 0 };
  });
  return readings.filter(({ ascii }) => ascii > 0).sort((a, b) => b.ascii - a.ascii)[0]?.encoding;
}

/** Zero bytes mean binary, unless they fall as they do in UTF-16 or UTF-32. */
export function isBinary(content: Buffer): boolean {
  return content.subarray(0, START).includes(0) && wideEncoding(content) === undefined;
}

/** Whether `svn:mime-type` could matter. Reading that property may cost a call. */
export function needsCharset(content: Buffer): boolean {
  return !markedEncoding(content) && (!isAscii(content) || content.includes(0x1b));
}

/** The encoding where the bytes alone leave no doubt. */
export function evidentEncoding(content: Buffer): string | undefined {
  return markedEncoding(content) ?? wideEncoding(content) ?? (isUtf8(content) ? 'utf-8' : undefined);
}

export function isKnownEncoding(name: string): boolean {
  return iconv.encodingExists(name) && !/^(hex|base64|binary|_.*)$/i.test(name);
}

/** The one rule for a text that is shown. docs/reference/history.md gives its order. */
export async function decode(content: Buffer, { given, likely, mimeType }: EncodingHints = {}): Promise<Decoded> {
  const charset = /;\s*charset\s*=\s*["']?([^\s;"']+)/i.exec(mimeType ?? '')?.[1];
  const evident = evidentEncoding(content);
  const stated = [markedEncoding(content), given, evident ? undefined : likely, charset, evident].find(
    (name) => name !== undefined && isKnownEncoding(name),
  );
  const encoding = stated ?? (await guessEncoding(content));
  return { text: stated ? iconv.decode(content, stated) : decodeByLine(content, encoding), encoding, isGuess: !stated };
}

/** Old files often have some lines in UTF-8, which a newer editor wrote. Latin-1 keeps the bytes of the others apart. */
export function decodeByLine(content: Buffer, encoding = 'latin1'): string {
  const isMultiByte = !/^(latin1|windows|cp12|koi|iso|cp8)/i.test(encoding);
  // A few letters of Chinese can pass for UTF-8 by chance.
  if (isMultiByte) return iconv.decode(content, encoding);
  return content.toString('latin1').replace(/[^\r\n]+/g, (line) => {
    if (!/\P{ASCII}/u.test(line)) return line;
    const bytes = Buffer.from(line, 'latin1');
    return isUtf8(bytes) ? bytes.toString() : encoding === 'latin1' ? line : iconv.decode(bytes, encoding);
  });
}

/** As `svn` counts them: any line end ends a line, and none follows the last. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r\n|\r|\n/);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}
