import { groupBy, remember } from '../common/collections';
import { foldName, segmentsOf } from '../common/paths';
import { totalOf, type Fingerprint, type Weights } from './fingerprint';
import { nameLikeness, sharedNames } from './names';

/** The least share of two texts that they have in common. */
const ALIKE = 0.5;
/** Less will do under like names, where that is many lines which no other file has. */
const REWORKED = 0.3;
/** Pairs that differ by less are a tie. */
const MARGIN = 0.1;
/** With fewer characters in common, only the names can tell. */
const LEAST_EVIDENCE = { equal: 20, edited: 60, reworked: 300 };
/** A line or a name that more files have says little about any of them, and comparing them all would be quadratic. */
const MOST_HOLDERS = 8;

export interface PrintedFile {
  /** With slashes. */
  readonly path: string;
  readonly print: Fingerprint;
}

export interface Pair<File> {
  readonly from: File;
  readonly to: File;
  /** From 0 to 1. It is 1 only for equal content. */
  readonly similarity: number;
}

export interface Pairing<File> {
  readonly sure: readonly Pair<File>[];
  /** Alike, but tied with another pair or with too little to go by. Neither file is in a sure pair. */
  readonly unsure: readonly Pair<File>[];
}

interface Judged<File> extends Pair<File> {
  /** How many names the two paths end with. */
  readonly names: number;
  readonly isConvincing: boolean;
}

function overlap(left: Weights, right: Weights): { shared: number; share: number } {
  let shared = 0;
  for (const [line, weight] of left) shared += Math.min(weight, right.get(line) ?? 0);
  return { shared, share: (2 * shared) / Math.max(1, totalOf(left) + totalOf(right)) };
}

export function similarityOf(left: Fingerprint, right: Fingerprint): number {
  if (left.digest === right.digest) return 1;
  return Math.min(0.99, Math.round(100 * overlap(left.whole, right.whole).share) / 100);
}

/** The lines that two files of one side have, or a file that stayed. They are the project's boilerplate. */
function commonLines(sides: readonly (readonly PrintedFile[])[], bystanders: readonly Fingerprint[]): Set<string> {
  const common = new Set(bystanders.flatMap(({ whole }) => [...whole.keys()]));
  for (const side of sides) {
    const seen = new Set<string>();
    for (const { print } of side) for (const line of print.body.keys()) (seen.has(line) ? common : seen).add(line);
  }
  return common;
}

/** Finds the files that one may be: by its rarer lines, its digest and the longest ending of its path. */
function candidatesAmong<File extends PrintedFile>(files: readonly File[]): (file: File) => Set<File> {
  const endingsOf = ({ path }: File): string[] =>
    segmentsOf(foldName(path)).map((_, start, names) => `/${names.slice(start).join('/')}`);
  const index = (keysOf: (file: File) => Iterable<string>): ((key: string) => File[]) => {
    const holders = new Map<string, File[]>();
    for (const file of files) for (const key of keysOf(file)) remember(holders, key, () => []).push(file);
    return (key) => holders.get(key) ?? [];
  };
  const [byLine, byDigest, byEnding] = [
    index(({ print }) => print.body.keys()),
    index(({ print }) => [print.digest]),
    index(endingsOf),
  ];
  return (file) =>
    new Set([
      ...[...file.print.body.keys()].map(byLine).flatMap((holders) => (holders.length <= MOST_HOLDERS ? holders : [])),
      ...byDigest(file.print.digest).slice(0, MOST_HOLDERS),
      ...endingsOf(file).flatMap((ending) => byEnding(ending).slice(0, MOST_HOLDERS)),
    ]);
}

function beats<File>(pair: Judged<File>, rival: Judged<File>): boolean {
  const lead = pair.similarity - rival.similarity;
  if (Math.abs(lead) > MARGIN) return lead > 0;
  return pair.names === rival.names ? pair.similarity === 1 && lead > 0 : pair.names > rival.names;
}

/** The pairs that beat all others with the same file at that end. */
function bestAt<File>(end: 'from' | 'to', pairs: readonly Judged<File>[]): Set<Judged<File>> {
  const groups = [...groupBy(pairs, (pair) => pair[end]).values()];
  return new Set(
    groups.flatMap((rivals) => rivals.filter((pair) => rivals.every((rival) => rival === pair || beats(pair, rival)))),
  );
}

function apartFrom<File>(winners: readonly Pair<File>[], pairs: readonly Judged<File>[]): Judged<File>[] {
  const taken = new Set(winners.flatMap(({ from, to }) => [from, to]));
  return pairs.filter(({ from, to }) => !taken.has(from) && !taken.has(to));
}

/** Says which of the files that are gone became which of the new ones. `bystanders` are files that stayed beside them. */
export function pairFiles<File extends PrintedFile>(
  gone: readonly File[],
  added: readonly File[],
  bystanders: readonly Fingerprint[] = [],
): Pairing<File> {
  const common = commonLines([gone, added], bystanders);
  const distinct = new Map<File, Weights>();
  const distinctOf = (file: File): Weights =>
    remember(distinct, file, () => new Map([...file.print.body].filter(([line]) => !common.has(line))));

  function judge(from: File, to: File): Judged<File>[] {
    const similarity = similarityOf(from.print, to.print);
    const names = sharedNames(from.path, to.path);
    const found = (isConvincing: boolean): Judged<File>[] => [{ from, to, similarity, names, isConvincing }];
    if (similarity === 1) {
      const isTemplate = bystanders.some(({ digest }) => digest === from.print.digest);
      return found(names > 0 || (from.print.size >= LEAST_EVIDENCE.equal && !isTemplate));
    }
    const least = Math.min(similarity, overlap(from.print.body, to.print.body).share);
    if (least < REWORKED) return [];
    if (least >= ALIKE && names > 0) return found(true);
    const { shared, share } = overlap(distinctOf(from), distinctOf(to));
    const isHandWritten = !from.print.isGenerated && !to.print.isGenerated;
    if (least >= ALIKE && share >= ALIKE) return found(isHandWritten && shared >= LEAST_EVIDENCE.edited);
    const isReworked =
      share >= REWORKED && shared >= LEAST_EVIDENCE.reworked && nameLikeness(from.path, to.path) >= ALIKE;
    return isReworked || least >= ALIKE ? found(isHandWritten && isReworked) : [];
  }

  const [amongGone, amongAdded] = [candidatesAmong(gone), candidatesAmong(added)];
  const candidates = new Map(gone.map((from) => [from, amongAdded(from)]));
  for (const to of added) for (const from of amongGone(to)) candidates.get(from)?.add(to);
  const pairs = [...candidates].flatMap(([from, others]) => [...others].flatMap((to) => judge(from, to)));
  const origins = bestAt('to', pairs);
  const winnersAmong = (open: readonly Judged<File>[]): Judged<File>[] =>
    [...bestAt('from', open)].filter((pair) => pair.isConvincing && origins.has(pair));
  const first = winnersAmong(pairs);
  // An old file may have preferred a look-alike that has a partner of its own. Its name then settles it.
  const sure = [...first, ...winnersAmong(apartFrom(first, pairs)).filter(({ names }) => names > 0)];
  return { sure, unsure: apartFrom(sure, pairs) };
}
