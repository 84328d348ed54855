import { remember } from '../common/collections';
import { nameOf } from '../common/paths';
import { totalOf, weigh, withoutWords, type Fingerprint, type Weights } from './fingerprint';
import { foldersApart, wordsForFile } from './names';

/** The least share of two texts that they have in common. */
export const ALIKE = 0.5;
/** With their own names put out of account, two that have this much in common are one, unless that is boilerplate. */
export const NEARLY_EQUAL = 0.8;

export interface PrintedFile {
  /** With slashes. */
  readonly path: string;
  readonly print: Fingerprint;
}

export function overlap(left: Weights, right: Weights): { shared: number; share: number } {
  let shared = 0;
  for (const [line, weight] of left) shared += Math.min(weight, right.get(line) ?? 0);
  return { shared, share: (2 * shared) / Math.max(1, totalOf(left) + totalOf(right)) };
}

export function similarityOf(left: Fingerprint, right: Fingerprint): number {
  if (left.digest === right.digest) return 1;
  return Math.min(0.99, Math.round(100 * overlap(left.whole, right.whole).share) / 100);
}

const neutralPrints = new WeakMap<PrintedFile, Fingerprint>();

/** Without the file's own name. */
export function neutralOf(file: PrintedFile): Fingerprint {
  return remember(neutralPrints, file, () => withoutWords(file.print, wordsForFile(file.path)));
}

/** The two as they are, or without the names that the rename would have changed, whichever is more alike. */
export function closest(
  from: PrintedFile,
  to: PrintedFile,
): { prints: readonly [Fingerprint, Fingerprint]; likeness: number } {
  const plain = { prints: [from.print, to.print] as const, likeness: similarityOf(from.print, to.print) };
  if (plain.likeness === 1) return plain;
  const folders = nameOf(from.path) === nameOf(to.path) ? foldersApart(from.path, to.path) : undefined;
  const prints = folders
    ? ([withoutWords(from.print, folders), withoutWords(to.print, folders)] as const)
    : ([neutralOf(from), neutralOf(to)] as const);
  const likeness = similarityOf(...prints);
  return likeness > plain.likeness ? { prints, likeness } : plain;
}

export function bodiesOf([left, right]: readonly [Fingerprint, Fingerprint]): [Weights, Weights] {
  return [left.body, right.body];
}

/** The same share by words and numbers, for texts that are too short to have many lines in common. */
export function likenessByWords(from: PrintedFile, to: PrintedFile): number {
  const wordsOf = (file: PrintedFile): Weights =>
    weigh([...neutralOf(file).body.keys()].join(' ').match(/\p{L}+|\p{N}+/gu) ?? []);
  return overlap(wordsOf(from), wordsOf(to)).share;
}

/** An edit leaves no line of such a text as it was. */
export const isTiny = ({ print }: PrintedFile): boolean => print.body.size > 0 && print.body.size <= 2;
