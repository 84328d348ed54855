import { groupBy, unique } from '../common/collections';
import type { Move } from '../working-copy/moves/move-order';
import { wordsForFile } from './names';

/** Several files in whose names one word was replaced by the same other, as when a product gets a new name. */
export interface NameSeries {
  readonly files: readonly Move[];
}

/** A place in a name that more files fill tells nothing, and pairing them all would be quadratic. */
const MOST_IN_ONE_PLACE = 8;
/** Two may be chance. */
const LEAST_NAMES = 3;
const WORD = /\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+/gu;

/** Each word of a file's name, with the path around it. A number is no word, as files are often numbered in turn. */
function wordsIn(path: string): { path: string; word: string; around: string }[] {
  const start = path.lastIndexOf('/') + 1;
  return [...(wordsForFile(path)[0] ?? '').matchAll(WORD)].map(({ 0: word, index }) => ({
    path,
    word,
    around: `${path.slice(0, start + index)}\0${path.slice(start + index + word.length)}`,
  }));
}

/** Finds them by names alone. A file goes with its longest series, unless another is as long. */
export function seriesAmong(gone: readonly string[], added: readonly string[]): NameSeries[] {
  const places = groupBy(added.flatMap(wordsIn), ({ around }) => around);
  const swaps = gone.flatMap(wordsIn).flatMap((old) => {
    const fresh = places.get(old.around) ?? [];
    return fresh.length > MOST_IN_ONE_PLACE
      ? []
      : fresh.map(({ path, word }) => ({ from: old.path, to: path, swap: `${old.word} ${word}`.toLowerCase() }));
  });
  // A source and its header are one name.
  const all = [...groupBy(swaps, ({ swap }) => swap).values()].filter(
    (files) => unique(files.map(({ from }) => wordsForFile(from)[0])).length >= LEAST_NAMES,
  );
  const memberships = groupBy(
    all.flatMap((files) => files.flatMap(({ from, to }) => [from, to].map((path) => ({ path, files })))),
    ({ path }) => path,
  );
  const isLongest = (files: readonly Move[], path: string): boolean =>
    (memberships.get(path) ?? []).every((other) => other.files === files || other.files.length < files.length);
  return all.map((files) => ({
    files: files.filter(({ from, to }) => isLongest(files, from) && isLongest(files, to)),
  }));
}
