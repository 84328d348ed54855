import { decodeLines } from '../svn/xml';

/** Zero bytes mean binary, unless they fall as they do in UTF-16. */
export function isBinary(content: Uint8Array): boolean {
  const start = content.subarray(0, 8000);
  const [first, second] = start;
  if ((first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff) || !start.includes(0)) return false;
  const zerosOnlyAt = (parity: number): boolean =>
    start.every((byte, offset) => (byte === 0) === (offset % 2 === parity));
  return !zerosOnlyAt(0) && !zerosOnlyAt(1);
}

/** The text of a file in UTF-16, known by its mark or by where its zeros fall. Nothing for another encoding. */
export function wideText(content: Buffer): string | undefined {
  const isBigEndian = content[0] === 0 || content.toString('hex', 0, 2) === 'feff';
  const isWide = isBigEndian || content[1] === 0 || content.toString('hex', 0, 2) === 'fffe';
  if (!isWide || content.length % 2 !== 0) return undefined;
  return (isBigEndian ? Buffer.from(content).swap16() : content).toString('utf16le');
}

/** A text's lines, whatever its encoding and line ends. Null for a binary file. */
export function linesOf(content: Buffer): string[] | null {
  if (isBinary(content)) return null;
  return (wideText(content) ?? decodeLines(content)).replace(/^\ufeff/, '').split(/\r\n|\r|\n/);
}

/** As `svn` counts them: any line end ends a line, and none follows the last. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r\n|\r|\n/);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

/** Latin-1 carries the bytes of any other encoding unchanged, which is enough to compare them. */
export function comparableText(content: Buffer): string {
  return wideText(content) ?? content.toString('latin1');
}
