import iconv from 'iconv-lite';
import { remember } from '../common/collections';
import { oncePerText } from './alignment';
import { decodeByLine, evidentEncoding, isBinary } from './decoding';
import { LEGACY_ENCODINGS } from './encoding-guess';

/** A file's content, read for comparing. Null lines mean a binary file. */
export interface Text {
  readonly bytes: Buffer;
  readonly lines: readonly string[] | null;
  /** It is in no form of Unicode, so its lines only stand for their bytes. */
  readonly isLegacy?: boolean;
}

/** So many lines that are not ASCII are tried in each encoding. */
const SAMPLE_LINES = 200;

const MOST_VERSIONS = 8;

const otherReadings = new WeakMap<Text, Map<string, Text>>();

const samples = new WeakMap<Text, Map<string, string[]>>();

const isForeign = (line: string): boolean => /\P{ASCII}/u.test(line);

const squeezed = (line: string): string => line.replace(/[ \t]+/g, '');

/** With the empty line after the last line end, so that a change to that shows. */
function linesIn(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

export function textOf(bytes: Buffer): Text {
  if (isBinary(bytes)) return { bytes, lines: null };
  const encoding = evidentEncoding(bytes);
  return { bytes, lines: linesIn(encoding ? iconv.decode(bytes, encoding) : decodeByLine(bytes)), isLegacy: !encoding };
}

const foreignLines = oncePerText((lines) => new Set(lines.filter(isForeign).map(squeezed)));

/** Some of its lines that are not ASCII, as each encoding reads them. */
function samplesOf(text: Text): Map<string, string[]> {
  return remember(samples, text, () => {
    const lines = linesIn(text.bytes.toString('latin1')).filter(isForeign);
    const step = Math.ceil(lines.length / SAMPLE_LINES);
    const sample = Buffer.from(lines.filter((_, position) => position % step === 0).join('\n'), 'latin1');
    return new Map(LEGACY_ENCODINGS.map((encoding) => [encoding, linesIn(squeezed(iconv.decode(sample, encoding)))]));
  });
}

/** The encoding in which most of a text's lines are among some others. */
function bestFit(text: Text, known: ReadonlySet<string>): { encoding: string; hits: number } | undefined {
  const fits = [...(known.size === 0 ? [] : samplesOf(text))].map(([encoding, lines]) => ({
    encoding,
    hits: lines.filter((line) => known.has(line) && !line.includes('\ufffd')).length,
  }));
  return fits.filter(({ hits }) => hits > 0).sort((a, b) => b.hits - a.hits)[0];
}

function readAs(text: Text, encoding: string | undefined): Text {
  if (encoding === undefined) return text;
  return remember(
    remember(otherReadings, text, () => new Map()),
    encoding,
    () => ({
      bytes: text.bytes,
      lines: linesIn(decodeByLine(text.bytes, encoding)),
    }),
  );
}

/** The encoding of one old text, as another in a different old encoding reveals it. */
function fitBetween(one: Text, other: Text): string | undefined {
  const theirs = foreignLines(other.lines ?? []);
  if ([...foreignLines(one.lines ?? [])].some((line) => theirs.has(line))) return undefined;
  const fits = [...samplesOf(one)].map(([encoding, lines]) => ({
    encoding,
    hits: bestFit(other, new Set(lines))?.hits ?? 0,
  }));
  return fits.filter(({ hits }) => hits > 0).sort((a, b) => b.hits - a.hits)[0]?.encoding;
}

/**
 * Versions of one file, read so that equal lines are equal, also where it was converted. An old encoding is told by the
 * lines that it has in common with the other versions, which is surer than any guess.
 */
export function inOneReading(texts: readonly Text[]): readonly Text[] {
  const legacy = texts.filter(({ isLegacy }) => isLegacy);
  const [first] = legacy;
  if (!first) return texts;
  const known = new Set(texts.flatMap(({ lines, isLegacy }) => (isLegacy || !lines ? [] : [...foreignLines(lines)])));
  // Among the many files of a search for renames, each may have an encoding of its own.
  const isOneFile = texts.length <= MOST_VERSIONS;
  const told = isOneFile
    ? legacy.map((text) => bestFit(text, known)?.encoding ?? (text === first ? undefined : fitBetween(text, first)))
    : [];
  const anchor = told.findIndex((encoding) => encoding !== undefined);
  // What one of them has shown holds for those that show nothing.
  for (const line of anchor < 0 ? [] : foreignLines(readAs(legacy[anchor] ?? first, told[anchor]).lines ?? []))
    known.add(line);
  return texts.map((text) => (text.isLegacy ? readAs(text, bestFit(text, known)?.encoding ?? told[anchor]) : text));
}
