import { foldName, nameOf, parentOf, segmentsOf, sharedEnding } from '../common/paths';

export const extensionOf = (path: string): string => /\.[^./]*$/.exec(foldName(path))?.[0] ?? '';

const stemOf = (path: string): string => foldName(nameOf(path)).replace(/(?<=.)\.[^.]*$/, '');

/** How many names two paths end with, in any letter case. A name that only changed its extension counts half. */
export function sharedNames(left: string, right: string): number {
  return sharedEnding(foldName(left), foldName(right)) || (stemOf(left) === stemOf(right) ? 0.5 : 0);
}

/** From 0 to 1, by the pairs of letters that two names share. */
export function nameLikeness(left: string, right: string): number {
  const pairsOf = (path: string): Set<string> => {
    const stem = `^${stemOf(path)}$`;
    return new Set(Array.from({ length: stem.length - 1 }, (_, at) => stem.slice(at, at + 2)));
  };
  const [ours, theirs] = [pairsOf(left), pairsOf(right)];
  return (2 * [...ours].filter((pair) => theirs.has(pair)).length) / (ours.size + theirs.size);
}

/** A shorter word is in too many others. */
const SHORTEST_WORD = 3;

/** What a text may call its own file. */
export function wordsForFile(path: string): string[] {
  const [stem = ''] = /^\.?[^.]*/.exec(nameOf(path)) ?? [];
  return stem.length < SHORTEST_WORD ? [] : [stem];
}

/** The names of folders that only one of two paths has, as a package's are when it is renamed. */
export function foldersApart(left: string, right: string): string[] {
  const [ours = [], theirs = []] = [left, right].map((path) => segmentsOf(parentOf(path)));
  const apart = [...ours.filter((name) => !theirs.includes(name)), ...theirs.filter((name) => !ours.includes(name))];
  return apart.filter((name) => name.length >= SHORTEST_WORD);
}

export const partsOfName = (path: string): string[] =>
  foldName(wordsForFile(path)[0] ?? '').match(/[\p{L}\p{N}]+/gu) ?? [];

export const hasPartInCommon = (left: string, right: string): boolean =>
  partsOfName(left).some((part) => partsOfName(right).includes(part));

/** Whether one name is the other with more words, as `cache` and `disk_cache` are. */
export function isNameExtended(left: string, right: string): boolean {
  const [short = [], long = []] = [left, right].map(partsOfName).sort((a, b) => a.length - b.length);
  return (
    extensionOf(left) === extensionOf(right) &&
    short.length > 0 &&
    short.length < long.length &&
    short.every((part) => long.includes(part))
  );
}
