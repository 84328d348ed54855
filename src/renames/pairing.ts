import { groupBy, remember, unique } from '../common/collections';
import { foldName, segmentsOf } from '../common/paths';
import type { Fingerprint, Weights } from './fingerprint';
import type { FolderMatch } from './folder-evidence';
import {
  ALIKE,
  bodiesOf,
  closest,
  isTiny,
  likenessByWords,
  NEARLY_EQUAL,
  neutralOf,
  overlap,
  type PrintedFile,
} from './likeness';
import type { NameSeries } from './name-series';
import { partnersByFolder, partnersBySeries } from './named-partners';
import { hasPartInCommon, isNameExtended, nameLikeness, partsOfName, sharedNames } from './names';

/** Less will do under like names, where that is many lines which no other file has. */
const REWORKED = 0.3;
/** Pairs that differ by less are a tie. */
const MARGIN = 0.1;
/** With fewer characters in common, only the names can tell. */
const LEAST_EVIDENCE = { equal: 20, edited: 60, reworked: 300 };

/** A short text has to be this much alike, if nothing else speaks for it. */
const ALIKE_IF_SHORT = 0.6;

/** A line or a name that more files have says little about any of them, and comparing them all would be quadratic. */
const MOST_HOLDERS = 8;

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
  /** From 0 to 1, with the names of the two put out of account. */
  readonly likeness: number;
  /** "alone" convinces only where neither file has another candidate. */
  readonly strength: 'convincing' | 'alone' | 'weak';
  /** Its folder or its series pairs it. */
  readonly isByNames: boolean;
}

/** What is known around the files that are to be paired. */
export interface Surroundings {
  /** Files that stayed beside them. */
  readonly bystanders?: readonly PrintedFile[];
  readonly folders?: readonly FolderMatch[];
  readonly series?: readonly NameSeries[];
}

/** The lines that two files of one side have. */
function commonLines(sides: readonly (readonly Fingerprint[])[]): Set<string> {
  const common = new Set<string>();
  for (const side of sides) {
    const seen = new Set<string>();
    for (const { body } of side) for (const line of body.keys()) (seen.has(line) ? common : seen).add(line);
  }
  return common;
}

/** Finds the files that one may be: by its rarer lines, its digest and the longest ending of its path. */
function candidatesAmong<File extends PrintedFile>(files: readonly File[]): (file: File) => Set<File> {
  const endingsOf = ({ path }: File): string[] =>
    segmentsOf(foldName(path)).map((_, start, names) => `/${names.slice(start).join('/')}`);
  const tinyPartsOf = (file: File): string[] => (isTiny(file) ? partsOfName(file.path) : []);
  const index = (keysOf: (file: File) => Iterable<string>): ((key: string) => File[]) => {
    const holders = new Map<string, File[]>();
    for (const file of files) for (const key of keysOf(file)) remember(holders, key, () => []).push(file);
    return (key) => holders.get(key) ?? [];
  };
  const [byLine, byDigest, byEnding, byPart] = [
    index(({ print }) => print.body.keys()),
    index((file) => unique([file.print.digest, neutralOf(file).digest])),
    index(endingsOf),
    index(tinyPartsOf),
  ];
  return (file) =>
    new Set([
      ...[...[...file.print.body.keys()].map(byLine), ...tinyPartsOf(file).map(byPart)].flatMap((holders) =>
        holders.length <= MOST_HOLDERS ? holders : [],
      ),
      ...[file.print, neutralOf(file)].flatMap(({ digest }) => byDigest(digest).slice(0, MOST_HOLDERS)),
      ...endingsOf(file).flatMap((ending) => byEnding(ending).slice(0, MOST_HOLDERS)),
    ]);
}

function beats<File>(pair: Judged<File>, rival: Judged<File>): boolean {
  const lead = pair.likeness - rival.likeness;
  // Only a text that is clearly another file's outweighs the names.
  if (pair.isByNames !== rival.isByNames) {
    const [byNames, other] = pair.isByNames ? [pair, rival] : [rival, pair];
    return pair.isByNames !== (other.strength === 'convincing' && other.likeness - byNames.likeness > ALIKE);
  }
  if (Math.abs(lead) > MARGIN) return lead > 0;
  if (pair.names !== rival.names) return pair.names > rival.names;
  // Siblings are all much alike, so what counts is how much of the difference is left.
  return (pair.similarity === 1 && rival.similarity < 1) || (lead > 0 && 1 - rival.likeness >= 3 * (1 - pair.likeness));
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

/** Says which of the files that are gone became which of the new ones. */
export function pairFiles<File extends PrintedFile>(
  gone: readonly File[],
  added: readonly File[],
  { bystanders = [], folders = [], series = [] }: Surroundings = {},
): Pairing<File> {
  const bothPrints = (file: PrintedFile): Fingerprint[] => [file.print, neutralOf(file)];
  const stayed = bystanders.flatMap(bothPrints);
  const [boilerplate, templates] = [
    new Set(stayed.flatMap(({ whole }) => [...whole.keys()])),
    new Set(stayed.map(({ digest }) => digest)),
  ];
  const common = commonLines([gone, added].flatMap((side) => [side.map(({ print }) => print), side.map(neutralOf)]));
  const partners = new Map([...partnersBySeries(gone, added, series), ...partnersByFolder(gone, added, folders)]);
  const without = (body: Weights, ...left: ReadonlySet<string>[]): Weights =>
    new Map([...body].filter(([line]) => !left.some((lines) => lines.has(line))));

  function strengthOf(
    from: File,
    to: File,
    { prints, likeness }: ReturnType<typeof closest>,
  ): Judged<File>['strength'] | undefined {
    const hasName = sharedNames(from.path, to.path) > 0;
    const [{ size, digest }] = prints;
    const isHandWritten = !from.print.isGenerated && !to.print.isGenerated;
    if (likeness === 1) {
      const isEqual = from.print.digest === to.print.digest;
      if (hasName) return 'convincing';
      if (templates.has(digest) || from.print.size === 0 || !(isEqual || isHandWritten)) return 'weak';
      return size >= (isEqual ? LEAST_EVIDENCE.equal : LEAST_EVIDENCE.edited) ? 'convincing' : 'alone';
    }
    const bodies = bodiesOf(prints);
    const least = Math.min(likeness, overlap(...bodies).share);
    if (least < REWORKED) return undefined;
    if (least >= ALIKE && hasName) return 'convincing';

    const own = overlap(without(bodies[0], boilerplate), without(bodies[1], boilerplate));
    if (own.shared === 0) return undefined;
    if (!isHandWritten) return least >= ALIKE ? 'weak' : undefined;
    if (least >= NEARLY_EQUAL && own.share >= NEARLY_EQUAL && own.shared >= LEAST_EVIDENCE.edited) return 'convincing';
    const { shared, share } = overlap(without(bodies[0], boilerplate, common), without(bodies[1], boilerplate, common));
    if (least >= ALIKE && share >= ALIKE) {
      if (shared >= LEAST_EVIDENCE.edited) return 'convincing';
      return Math.min(least, share) >= ALIKE_IF_SHORT && shared >= LEAST_EVIDENCE.equal ? 'alone' : 'weak';
    }
    if (share >= REWORKED && shared >= LEAST_EVIDENCE.reworked && nameLikeness(from.path, to.path) >= ALIKE)
      return 'convincing';
    return least >= ALIKE ? 'weak' : undefined;
  }

  function judge(from: File, to: File): Judged<File>[] {
    const found = closest(from, to);
    const byWords = isTiny(from) && isTiny(to) ? Math.round(100 * likenessByWords(from, to)) / 100 : 0;
    const isByNames = partners.get(from) === to;
    const isExtended = byWords >= NEARLY_EQUAL && isNameExtended(from.path, to.path) && !to.print.isGenerated;
    const byWordsAlone = isExtended
      ? 'alone'
      : byWords >= ALIKE && hasPartInCommon(from.path, to.path)
        ? 'weak'
        : undefined;
    const strength = isByNames ? 'convincing' : (strengthOf(from, to, found) ?? byWordsAlone);
    const likeness = Math.max(found.likeness, Math.min(0.99, byWords));
    const similarity = from.print.digest === to.print.digest ? 1 : Math.min(0.99, likeness);
    return strength
      ? [{ from, to, similarity, likeness, names: sharedNames(from.path, to.path), strength, isByNames }]
      : [];
  }

  const [amongGone, amongAdded] = [candidatesAmong(gone), candidatesAmong(added)];
  const candidates = new Map(gone.map((from) => [from, amongAdded(from)]));
  for (const to of added) for (const from of amongGone(to)) candidates.get(from)?.add(to);
  for (const [from, to] of partners) candidates.get(from)?.add(to);
  const pairs = [...candidates].flatMap(([from, others]) => [...others].flatMap((to) => judge(from, to)));

  const origins = bestAt('to', pairs);
  const ends = groupBy(
    pairs.flatMap(({ from, to }) => [from, to]),
    (file) => file,
  );
  const convinces = ({ strength, from, to }: Judged<File>): boolean =>
    strength === 'convincing' || (strength === 'alone' && [from, to].every((file) => ends.get(file)?.length === 1));
  const winnersAmong = (open: readonly Judged<File>[]): Judged<File>[] =>
    [...bestAt('from', open)].filter((pair) => convinces(pair) && origins.has(pair));
  const first = winnersAmong(pairs);
  // An old file may have preferred a look-alike that has a partner of its own. Its name then settles it.
  const sure = [...first, ...winnersAmong(apartFrom(first, pairs)).filter(({ names }) => names > 0)];
  return { sure, unsure: apartFrom(sure, pairs) };
}
