import { readBytes } from '../system/disk';
import { LineageError } from '../common/errors';
import type { Svn } from '../svn/client';
import { readContent } from '../svn/content';
import { decodeLines } from '../svn/xml';
import { pathLabel } from '../common/wording';
import type { Keywords } from '../engine/api';
import type { Subject } from '../targets/resolved-target';

/** `$Name: value $`, or the fixed-width `$Name:: value $`. */
const EXPANDED_KEYWORD = /\$(\w+)(::?) [^$\n]{0,250}?[ #]\$/g;
const BARE_KEYWORD = /\$(\w+)(:: +)?\$/g;

/** Zero bytes mean binary, unless they fall as they do in UTF-16. */
export function isBinary(content: Uint8Array): boolean {
  const start = content.subarray(0, 8000);
  const [first, second] = start;
  if ((first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff) || !start.includes(0)) return false;
  const zerosOnlyAt = (parity: number): boolean =>
    start.every((byte, offset) => (byte === 0) === (offset % 2 === parity));
  return !zerosOnlyAt(0) && !zerosOnlyAt(1);
}

/** UTF-16 by its mark or, without one, by where its zeros fall. */
function decode(content: Buffer): string {
  const isBigEndian = content[0] === 0 || content.toString('hex', 0, 2) === 'feff';
  const isWide = isBigEndian || content[1] === 0 || content.toString('hex', 0, 2) === 'fffe';
  if (!isWide || content.length % 2 !== 0) return decodeLines(content);
  return (isBigEndian ? Buffer.from(content).swap16() : content).toString('utf16le');
}

/** A text's lines, whatever its encoding, line ends and keyword values. Null for a binary file. */
export function linesOf(content: Buffer): string[] | null {
  if (isBinary(content)) return null;
  return decode(content)
    .replace(/^\ufeff/, '')
    .replace(EXPANDED_KEYWORD, '$$$1$$')
    .replace(BARE_KEYWORD, '$$$1$$')
    .split(/\r\n|\r|\n/);
}

export function hasKeywords(content: Buffer): boolean {
  return content.toString('latin1').search(EXPANDED_KEYWORD) >= 0;
}

/** Fills bare keywords with the values that another file has for them. Latin-1 carries any encoding's bytes unchanged. */
export function withKeywordsOf(model: Buffer, content: Buffer): Buffer {
  const values = new Map<string, string>();
  for (const [whole, name, colons] of model.toString('latin1').matchAll(EXPANDED_KEYWORD)) {
    const key = colons === '::' ? `${name}:${whole.length}` : `${name}`;
    if (!values.has(key)) values.set(key, whole);
  }
  const fill = (whole: string, name: string, fixedWidth?: string): string =>
    values.get(fixedWidth ? `${name}:${whole.length}` : name) ?? whole;
  return values.size === 0 ? content : Buffer.from(content.toString('latin1').replace(BARE_KEYWORD, fill), 'latin1');
}

/** Empties the keywords that the stored text has bare. */
export function withoutKeywords(content: Buffer, stored: Buffer): Buffer {
  const names = new Set([...stored.toString('latin1').matchAll(BARE_KEYWORD)].map(([, name]) => name));
  function empty(whole: string, name: string, colons: string): string {
    if (!names.has(name)) return whole;
    return `${colons === '::' ? `$${name}::`.padEnd(whole.length - 1) : `$${name}`}$`;
  }
  return Buffer.from(content.toString('latin1').replace(EXPANDED_KEYWORD, empty), 'latin1');
}

export async function contentOf(
  svn: Svn,
  subject: Subject,
  keywords: Keywords,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const { snapshot, repository, path, revision } = subject;
  if (snapshot.atlas.history.isDirectory(subject.stay)) {
    throw new LineageError(
      'invalid-input',
      `${pathLabel(path)} is a directory, so it has no text to show. Pick a file.`,
    );
  }
  const content = await readContent(svn, repository.key.rootUrl, { path, revision }, keywords === 'expanded', signal);
  if (isBinary(content)) {
    throw new LineageError(
      'binary',
      `${path} in r${revision} is a binary file, which cannot be shown as text. Save it with "svn export".`,
    );
  }
  return typeof keywords === 'object' ? withKeywordsOf(await readBytes(keywords.like), content) : content;
}
