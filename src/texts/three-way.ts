import { diff3Merge } from 'node-diff3';

export type MergeOutcome = { readonly merged: Buffer } | { readonly conflictLine: number | null };

export interface Codec {
  readonly decode: (content: Buffer) => string;
  readonly encode: (text: string) => Buffer;
}

/** Nothing for binary content. Latin-1 carries the bytes of any encoding but UTF-16 unchanged, line by line. */
export function codecFor(contents: readonly Buffer[]): Codec | undefined {
  const allStartWith = (mark: string): boolean =>
    contents.every((content) => content.length % 2 === 0 && content.toString('hex', 0, 2) === mark);
  if (allStartWith('fffe'))
    return { decode: (content) => content.toString('utf16le'), encode: (text) => Buffer.from(text, 'utf16le') };
  if (allStartWith('feff')) {
    return {
      decode: (content) => Buffer.from(content).swap16().toString('utf16le'),
      encode: (text) => Buffer.from(text, 'utf16le').swap16(),
    };
  }
  if (contents.some((content) => content.includes(0))) return undefined;
  return { decode: (content) => content.toString('latin1'), encode: (text) => Buffer.from(text, 'latin1') };
}

function commonLength(
  sides: readonly string[][],
  at: (lines: string[], offset: number) => string | undefined,
  limit: number,
): number {
  let length = 0;
  while (length < limit && new Set(sides.map((lines) => at(lines, length))).size === 1) length++;
  return length;
}

/** Merges two edits of one base, line by line. Binary edits merge only if they are equal. */
export function mergeThreeWays(base: Buffer, ours: Buffer, theirs: Buffer, isBinary: boolean): MergeOutcome {
  if (ours.equals(theirs) || theirs.equals(base)) return { merged: ours };
  if (ours.equals(base)) return { merged: theirs };
  const codec = isBinary ? undefined : codecFor([base, ours, theirs]);
  if (!codec) return { conflictLine: null };

  // The library's time grows with the square of the repeated lines, so it only gets the part that differs.
  const sides = [ours, base, theirs].map((content) => codec.decode(content).split(/(?<=\n|\r(?!\n))/));
  const shortest = Math.min(...sides.map(({ length }) => length));
  const head = commonLength(sides, (lines, offset) => lines[offset], shortest);
  const tail = commonLength(sides, (lines, offset) => lines.at(-1 - offset), shortest - head);
  const [left = [], original = [], right = []] = sides.map((lines) => lines.slice(head, lines.length - tail));

  const regions = diff3Merge(left, original, right, { excludeFalseConflicts: true });
  const conflict = regions.find((region) => region.conflict)?.conflict;
  if (conflict) return { conflictLine: head + conflict.aIndex + 1 };
  const [all = []] = sides;
  const lines = [all.slice(0, head), ...regions.map(({ ok }) => ok ?? []), all.slice(all.length - tail)].flat();
  return { merged: codec.encode(lines.join('')) };
}
