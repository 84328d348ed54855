import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import iconv from 'iconv-lite';
import { isBinary, linesOf, wideText } from '../texts/decoding';

/** A larger file pairs by equal bytes only. */
export const MOST_COMPARED_BYTES = 2 * 1024 * 1024;

const LEGACY_ENCODINGS = [
  'windows-1252',
  'windows-1251',
  'windows-1250',
  'koi8-r',
  'gbk',
  'big5',
  'shift_jis',
  'euc-kr',
];
/** A notice is looked for this far down. */
const NOTICE_LINES = 40;
const NOTICE = /copyright|licen[cs]e|allrights|warrant|©/i;
const GENERATED = /(^\W*|auto-?|automatically|@)generated|generated(by|from|file)|donotedit/i;
const LINE_COMMENT = /^(\/\/|#(?!include|import|define|if|pragma|\[)|--|;|%|'|rem\b|<\?)/i;
const BLOCK_COMMENTS = [
  ['/*', '*/'],
  ['<!--', '-->'],
  ['(*', '*)'],
  ['"""', '"""'],
] as const;

/** How much of a text each distinct line makes up, in characters. */
export type Weights = ReadonlyMap<string, number>;

/** What is compared of a file. White space, line ends and encoding are not in it. */
export interface Fingerprint {
  readonly digest: string;
  /** Empty for a binary file. */
  readonly whole: Weights;
  /** Without the comment or the licence at its head. */
  readonly body: Weights;
  /** Of the body, or of a binary file. */
  readonly size: number;
  readonly isGenerated: boolean;
}

export function totalOf(weights: Weights): number {
  let total = 0;
  for (const weight of weights.values()) total += weight;
  return total;
}

function weigh(lines: readonly string[]): Weights {
  const weights = new Map<string, number>();
  for (const line of lines) if (line !== '') weights.set(line, (weights.get(line) ?? 0) + line.length);
  return weights;
}

function headLength(lines: readonly string[]): number {
  let end = 0;
  for (let line = lines[0]; line !== undefined; line = lines[++end]) {
    const first = line;
    const [opening, closing] = BLOCK_COMMENTS.find(([mark]) => first.startsWith(mark)) ?? [];
    if (opening === undefined && line !== '' && !LINE_COMMENT.test(line)) break;
    if (opening !== undefined && !line.includes(closing, opening.length))
      end = Math.max(
        end,
        lines.findIndex((later, at) => at > end && later.includes(closing)),
      );
  }
  // A notice in plain text reaches to the end of its paragraph.
  const isPlainNotice = end < 5 && lines.slice(end, 5).some((line) => NOTICE.test(line));
  const notice = isPlainNotice ? lines.slice(0, NOTICE_LINES).findLastIndex((line) => NOTICE.test(line)) : -1;
  return notice < 0 ? end : Math.max(notice + 1, lines.slice(0, NOTICE_LINES).indexOf('', notice));
}

const digestOf = (content: Buffer | string): string => createHash('sha1').update(content).digest('hex');
const bareLines = (content: Buffer): string[] =>
  linesOf(content)?.map((line) => line.normalize().replace(/\s+/g, '')) ?? [];

function ofLines(lines: readonly string[]): Fingerprint {
  const body = weigh(lines.slice(headLength(lines)));
  return {
    digest: digestOf(lines.filter(Boolean).join('\n')),
    whole: weigh(lines),
    body,
    size: totalOf(body),
    isGenerated: lines.slice(0, 10).some((line) => GENERATED.test(line)),
  };
}

export function ofBytes(digest: string, size: number): Fingerprint {
  return { digest, whole: new Map(), body: new Map(), size, isGenerated: false };
}

/** A file in an old encoding is read in the one that gives it most lines in common with the files in Unicode. */
export function fingerprintsOf(contents: readonly (Buffer | Fingerprint)[]): Fingerprint[] {
  const known = contents.map((content) => {
    if ('whole' in content) return content;
    if (content.length > MOST_COMPARED_BYTES || isBinary(content)) return ofBytes(digestOf(content), content.length);
    return wideText(content) !== undefined || isUtf8(content) ? ofLines(bareLines(content)) : content;
  });
  const wide = new Set(
    known.flatMap((print) =>
      'whole' in print ? [...print.whole.keys()].filter((line) => /\P{ASCII}/u.test(line)) : [],
    ),
  );
  return known.map((print) => {
    if ('whole' in print) return print;
    const readings = LEGACY_ENCODINGS.slice(0, wide.size > 0 ? undefined : 1).map((encoding) =>
      bareLines(Buffer.from(iconv.decode(print, encoding))),
    );
    const hits = readings.map((lines) => lines.filter((line) => wide.has(line)).length);
    return ofLines(readings[hits.indexOf(Math.max(...hits))] ?? []);
  });
}
