import { createHash } from 'node:crypto';
import { inOneReading, textOf } from '../texts/readings';

/** A larger file pairs by equal bytes only. */
export const MOST_COMPARED_BYTES = 2 * 1024 * 1024;

/** A notice is looked for this far down. */
const NOTICE_LINES = 40;
const NOTICE = /copyright|licen[cs]e|allrights|warrant|©/i;
const GENERATED = /(^\W*|auto-?|automatically|@)generated|generated(by|from|file)|donotedit/i;
const LINE_COMMENT = /^(\/\/|#(?!include|import|define|if|pragma(?!once)|\[)|--|;|%|'|rem\b|<\?)/i;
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

export function weigh(lines: readonly string[]): Weights {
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

/** The same text with some words put out of account, in any letter case, as a class's name is when its file is renamed. */
export function withoutWords(print: Fingerprint, words: readonly string[]): Fingerprint {
  const escaped = words
    .toSorted((a, b) => b.length - a.length)
    .map((word) => word.replace(/[^\p{L}\p{N}]+/gu, '[^\\p{L}\\p{N}]?'));
  const pattern = new RegExp(escaped.join('|') || '(?!)', 'giu');
  if (![...print.whole.keys()].some((line) => line.search(pattern) >= 0)) return print;
  function neutral(weights: Weights): Weights {
    const merged = new Map<string, number>();
    for (const [line, weight] of weights) {
      const plain = line.replace(pattern, '\0');
      merged.set(plain, (merged.get(plain) ?? 0) + (weight / line.length) * plain.length);
    }
    return merged;
  }
  const [whole, body] = [neutral(print.whole), neutral(print.body)];
  return { ...print, whole, body, size: totalOf(body), digest: digestOf(JSON.stringify([...whole])) };
}

export function ofBytes(digest: string, size: number): Fingerprint {
  return { digest, whole: new Map(), body: new Map(), size, isGenerated: false };
}

/** A file in an old encoding is read in the one that gives it most lines in common with the files in Unicode. */
export function fingerprintsOf(contents: readonly (Buffer | Fingerprint)[]): Fingerprint[] {
  const texts = contents.map((content) =>
    'whole' in content || content.length > MOST_COMPARED_BYTES ? undefined : textOf(content),
  );
  const readings = [...inOneReading(texts.filter((text) => text !== undefined))].reverse();
  return contents.map((content, position) => {
    const lines = texts[position] && readings.pop()?.lines;
    if ('whole' in content) return content;
    return lines
      ? ofLines(lines.map((line) => line.normalize().replace(/\s+/g, '')))
      : ofBytes(digestOf(content), content.length);
  });
}
