/** Letters that Unicode does not split into a base and an accent. */
const UNSPLIT: Partial<Record<string, string>> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i', ς: 'σ' };

/** One spelling for texts that differ only in letter case, accents or the width of their letters. */
export function foldText(text: string): string {
  if (!/[\u0080-\uffff]/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[ßæœøłđıς]/g, (letter) => UNSPLIT[letter] ?? letter)
    .normalize('NFC');
}

/** cmd passes single quotes on, and people paste curly ones. */
export function withoutQuotes(typed: string): string {
  return typed.trim().replace(/^["'“”„‘’«「](.+)["'“”‘’»」]$/s, '$1');
}

export function hasWildcard(text: string): boolean {
  return /[*?]/.test(text);
}

/**
 * A test of folded texts. `*` and `?` are wildcards, as in `svn log --search`, and any white space is as good as a space.
 * "PROJ-12" is neither in "PROJ-123" nor in "SUBPROJ-12". "sha2" is in "sha256", unless it `isTicket`.
 */
export function phraseMatcher(phrase: string, isTicket = false): (folded: string) => boolean {
  const wanted = foldText(phrase).trim();
  if (!/^\d|\d$|[\s*?]/.test(wanted)) return (folded) => folded.includes(wanted);
  const before = /^[a-z][a-z\d_]*-\d+$/.test(wanted) ? '(?<![a-z\\d])' : /^\d/.test(wanted) ? '(?<!\\d)' : '';
  const endsNumber = (isTicket ? /\d$/ : /(?<![\p{L}\d])r?\d+$/u).test(wanted);
  // Each stretch between stars is sought after the one before, which one pattern would do in polynomial time.
  const stretches = wanted.split(/\*+/).map((stretch, position, all) => {
    const escaped = stretch
      .replace(/[\\^$.+()[\]{}|/]/g, '\\$&')
      .replaceAll('?', '.')
      .replace(/\s+/g, '\\s+');
    return new RegExp(
      `${position === 0 ? before : ''}${escaped}${position === all.length - 1 && endsNumber ? '(?!\\d)' : ''}`,
      'gsu',
    );
  });
  const [start = ''] = wanted.split(/[\s*?]/, 1);
  return (folded) => {
    let end = 0;
    const follows = (stretch: RegExp): boolean => {
      stretch.lastIndex = end;
      const isFound = stretch.test(folded);
      end = stretch.lastIndex;
      return isFound;
    };
    return folded.includes(start) && stretches.every(follows);
  };
}

/** The same, where a bare number is a ticket's: neither "r12" nor "1.12" names ticket 12. */
export function ticketMatcher(phrase: string): (folded: string) => boolean {
  const number = foldText(phrase).trim();
  if (!/^\d+$/.test(number)) return phraseMatcher(phrase, true);
  const pattern = new RegExp(`(?<!\\d|\\d\\.|\\br|\\brev(ision)?s?\\.? ?|\\br\\d+[-:])${number}(?!\\d|\\.\\d)`);
  return (folded) => folded.includes(number) && pattern.test(folded);
}

export function looksLikeTicket(typed: string): boolean {
  return /^([a-z][a-z\d_]+-|#)\d+$/.test(foldText(typed).trim());
}

function isPattern(text: string): boolean {
  try {
    return Boolean(new RegExp(text));
  } catch {
    return false;
  }
}

/** The `text:` term of a line of typing, and the rest. Between slashes it is a regular expression, if it can be one: a comment cannot. */
export function textTermOf(typed: string): { text: string; regex: boolean; rest: string } | undefined {
  const term = /(?<!\S)text[:：]\s*(?:["“”„«]([^"“”»]*)["“”»]?|\/(.+)\/(?!\S)|(\S*))/iu.exec(typed);
  if (!term) return undefined;
  const [whole, quoted, slashed, word = ''] = term;
  const regex = slashed !== undefined && isPattern(slashed);
  const text = quoted ?? (slashed === undefined ? word : regex ? slashed : `/${slashed}/`);
  return { text, regex, rest: typed.replace(whole, '').trim() };
}

const UNDOING = /\b(revert|reverse|undo|undid|roll\w* ?back|back\w* ?(\w+ )?out|redo|re-?appl)/i;

/** The numbers in a message that speaks of undoing. Nothing for any other. */
export function revisionsUndoneBy(message: string | null | undefined): number[] | undefined {
  return message && UNDOING.test(message)
    ? [...message.matchAll(/\b(?:r|rev\w* )(\d+)/gi)].map(([, digits]) => Number(digits))
    : undefined;
}
