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
 * "PROJ-12" is neither in "PROJ-123" nor in "SUBPROJ-12".
 */
export function phraseMatcher(phrase: string): (folded: string) => boolean {
  const wanted = foldText(phrase).trim();
  if (!/^\d|\d$|[\s*?]/.test(wanted)) return (folded) => folded.includes(wanted);
  const before = /^[a-z][a-z\d_]*-\d+$/.test(wanted) ? '(?<![a-z\\d])' : /^\d/.test(wanted) ? '(?<!\\d)' : '';
  // Each stretch between stars is sought after the one before, which one pattern would do in polynomial time.
  const stretches = wanted.split(/\*+/).map((stretch, position, all) => {
    const escaped = stretch
      .replace(/[\\^$.+()[\]{}|/]/g, '\\$&')
      .replaceAll('?', '.')
      .replace(/\s+/g, '\\s+');
    return new RegExp(
      `${position === 0 ? before : ''}${escaped}${position === all.length - 1 && /\d$/.test(wanted) ? '(?!\\d)' : ''}`,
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
  if (!/^\d+$/.test(number)) return phraseMatcher(phrase);
  const pattern = new RegExp(`(?<!\\d|\\d\\.|\\br|\\brev(ision)?s?\\.? ?|\\br\\d+[-:])${number}(?!\\d|\\.\\d)`);
  return (folded) => folded.includes(number) && pattern.test(folded);
}

/** The `text:` term of a line of typing, and the rest. Between slashes it is a regular expression. */
export function textTermOf(typed: string): { text: string; regex: boolean; rest: string } | undefined {
  const term = /(?<!\S)text[:：]\s*(?:["“”„«]([^"“”»]*)["“”»]?|\/(.+)\/(?!\S)|(\S*))/iu.exec(typed);
  return term
    ? {
        text: term[1] ?? term[2] ?? term[3] ?? '',
        regex: term[2] !== undefined,
        rest: typed.replace(term[0], '').trim(),
      }
    : undefined;
}
