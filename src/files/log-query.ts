import { LineageError } from '../common/errors';
import { foldText, phraseMatcher } from '../common/search-text';

/** A revision as it is searched. The texts are folded. */
export interface Searched {
  readonly revision: number;
  readonly author: string;
  readonly date: string;
  readonly message: string;
}

export type Test = (searched: Searched) => boolean;

/** Gives the test for revisions that changed a path with this folded text in it. */
export type PathTest = (text: string) => Test;

const DATE = /^\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01]))?)?$/;
const TERM = /(?:\b(author|path|since|until):\s*)?(?:["“”„«]([^"“”»]*)["“”»]?|(\S+))/giu;

export function isDate(text: string): boolean {
  return DATE.test(text);
}

/** Days are those of UTC, as they are shown. Both ends count, and a month or a year stands for all its days. */
export function dateTest(since: string | undefined, until: string | undefined): Test {
  const wrong = [since, until].find((date) => date !== undefined && !isDate(date));
  if (wrong !== undefined)
    throw new LineageError('invalid-input', `"${wrong}" is no date. Write it as 2020-06-30, 2020-06 or 2020.`);
  return ({ date }) => date !== '' && date >= (since ?? '') && date.slice(0, until?.length ?? 0) <= (until ?? '');
}

export function authorTest(name: string): Test {
  const wanted = foldText(name).trim();
  return ({ author }) => author.includes(wanted);
}

/** What a bare word may mean besides its letters. */
function otherMeanings(word: string, pathTest: PathTest): Test[] {
  const [, first, last = first] = /^r?(\d+)$/.exec(word) ?? /^r(\d+)(?:[-–:]|\.\.)r?(\d+)$/.exec(word) ?? [];
  if (first !== undefined) {
    const [low = 0, high = 0] = [Number(first), Number(last)].sort((a, b) => a - b);
    return [({ revision }) => low <= revision && revision <= high];
  }
  const ends = word.split('..');
  if (ends.length <= 2 && word !== '..' && ends.every((end) => end === '' || isDate(end)))
    return [dateTest(ends[0] || undefined, ends.at(-1) || undefined)];
  return /[\\/]|\.\p{L}/u.test(word) ? [pathTest(word)] : [];
}

/** One line of typing. Every term has to match. docs/project.md lists the terms. */
export function parseLogQuery(typed: string, pathTest: PathTest): Test {
  const tests = [...typed.normalize('NFKC').matchAll(TERM)].flatMap(([, field, phrase, word]): Test[] => {
    const text = foldText(phrase ?? word ?? '').trim();
    // A term that has only been begun must not empty the list.
    if (text === '' || /^(author|path|since|until):$/.test(text)) return [];
    switch (field?.toLowerCase()) {
      case 'author':
        return [authorTest(text)];
      case 'path':
        return [pathTest(text)];
      case 'since':
        return [dateTest(text, undefined)];
      case 'until':
        return [dateTest(undefined, text)];
    }
    const matches = phraseMatcher(text);
    const others = phrase === undefined ? otherMeanings(text, pathTest) : [];
    return [(one) => matches(one.message) || matches(one.author) || others.some((test) => test(one))];
  });
  return (searched) => tests.every((test) => test(searched));
}
