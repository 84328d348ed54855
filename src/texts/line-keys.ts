import { alignLines, UNMATCHED } from './alignment';
import { withBareKeywords, type KeywordNames } from './keywords';
import { inOneReading, textOf, type Text } from './readings';

export interface AlignRequest {
  /** A committed text, as it is stored or as an editor has decoded it. Of several, the one that fits best is taken. */
  readonly committed: readonly (Uint8Array | string)[];
  readonly edited: Uint8Array | string;
  readonly whitespace?: boolean;
  readonly keywords: KeywordNames;
}

/** What is compared of each line, for some versions of one file. The lines are those that `svn` counts. */
export function keysOf(versions: readonly Text[], whitespace: boolean): string[][] {
  return inOneReading(versions).map(({ lines }) => {
    const counted = lines?.at(-1) === '' ? lines.slice(0, -1) : (lines ?? []);
    return counted.map((line) => (whitespace ? line : line.replace(/[ \t\v\f]+/g, '')));
  });
}

export function lineCountOf(content: Buffer): number {
  return keysOf([textOf(content)], true)[0]?.length ?? 0;
}

/** For each line of one version, its position in an older one. */
export function alignVersions(old: Buffer, now: Buffer, whitespace: boolean): number[] {
  const [before = [], after = []] = keysOf([textOf(old), textOf(now)], whitespace);
  return alignLines(before, after);
}

/** For each line of an edited text, its position in the committed one. */
export function alignTexts({ committed, edited, keywords, whitespace = false }: AlignRequest): number[] {
  const bare = (text: Uint8Array | string): Buffer => withBareKeywords(Buffer.from(text), keywords);
  const matched = (positions: readonly number[]): number =>
    positions.filter((position) => position !== UNMATCHED).length;
  const alignments = committed.map((text) => alignVersions(bare(text), bare(edited), whitespace));
  return alignments.sort((a, b) => matched(b) - matched(a))[0] ?? [];
}
