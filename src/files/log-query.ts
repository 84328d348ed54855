import { periodOf } from '../common/dates';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { foldText, hasWildcard, phraseMatcher, withoutQuotes } from '../common/search-text';
import { parseSpans } from '../verdicts/changes/change-query';

/** A revision as it is searched. The texts are folded. */
export interface Searched {
  readonly revision: number;
  readonly author: string;
  readonly date: string;
  readonly message: string;
}

export type Test = (searched: Searched) => boolean;

/** The tests that need a look at the whole history. Each takes a folded text. */
export interface HistoryTests {
  /** For the revisions that changed a path with this text in it. */
  readonly pathTest: (text: string) => Test;
  readonly isAuthor: (name: string) => boolean;
  readonly timeZone?: string;
}

const TERM = /(?:\b(author|path|since|until):\s*)?(?:["“”„«]([^"“”»]*)["“”»]?|['‘](.+?)['’](?!\S)|(\S+))/giu;

/** Days are the user's own. Both ends count, and a month or a year stands for all its days. */
export function dateTest(since: string | undefined, until: string | undefined, timeZone?: string): Test {
  const [from, to] = [since, until].map((text) => {
    const period = text === undefined ? undefined : periodOf(text, timeZone);
    if (period || text === undefined) return period;
    throw new LineageError(
      'invalid-input',
      t('"{text}" is not a date. Write it as 2020-06-30, 2020-06 or 2020.', { text }),
    );
  });
  return ({ date }) => date !== '' && date >= (from?.start ?? '') && (!to || date < to.end);
}

/** A name that somebody has is that author alone. */
export function authorTest(name: string, { isAuthor }: HistoryTests): Test {
  const wanted = foldText(withoutQuotes(name));
  if (isAuthor(wanted)) return ({ author }) => author === wanted;
  const matches = hasWildcard(wanted) ? phraseMatcher(wanted) : (author: string): boolean => author.includes(wanted);
  return ({ author }) => matches(author);
}

/** What a bare word may mean besides its letters. */
function otherMeanings(word: string, { pathTest, timeZone }: HistoryTests): Test[] {
  const spans = /^(r?\d+|r\d.*|\d+(,r?\d+)+)$/.test(word) ? parseSpans(word.replace(/:|\.\./g, '-')) : undefined;
  if (spans) return [({ revision }) => spans.some(([first, last]) => first <= revision && revision <= last)];
  const ends = word.split('..');
  const looksLikeDate = (end: string): boolean =>
    end === '' || periodOf(end) !== undefined || /^(19|20)\d\d-\d\d-\d\d$/.test(end);
  if (ends.length <= 2 && word !== '..' && ends.every(looksLikeDate))
    return [dateTest(ends[0] || undefined, ends.at(-1) || undefined, timeZone)];
  return /[\\/]|\.[\p{L}*?]/u.test(word) ? [pathTest(word)] : [];
}

/** One line of typing. Every term has to match. docs/reference/history.md lists the terms. */
export function parseLogQuery(typed: string, history: HistoryTests): Test {
  const tests = [...typed.normalize('NFKC').matchAll(TERM)].flatMap(([, field, double, single, word]): Test[] => {
    const phrase = double ?? single;
    const text = foldText(phrase ?? word ?? '').trim();
    // A term that has only been begun must not empty the list.
    if (text === '' || /^(author|path|since|until):$/.test(text)) return [];
    switch (field?.toLowerCase()) {
      case 'author':
        return [authorTest(text, history)];
      case 'path':
        return [history.pathTest(text)];
      case 'since':
        return [dateTest(text, undefined, history.timeZone)];
      case 'until':
        return [dateTest(undefined, text, history.timeZone)];
    }
    const matches = phraseMatcher(text);
    // Quotes make a number or a date plain text. Around a path they only keep its spaces together.
    const others =
      phrase === undefined ? otherMeanings(text, history) : /[\\/]/.test(text) ? [history.pathTest(text)] : [];
    return [(one) => matches(one.message) || matches(one.author) || others.some((test) => test(one))];
  });
  return (searched) => tests.every((test) => test(searched));
}
