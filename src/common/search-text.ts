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

/** A test of folded texts. "PROJ-12" is not in "PROJ-123", and any white space is as good as a space. */
export function phraseMatcher(phrase: string): (folded: string) => boolean {
  const wanted = foldText(phrase).trim();
  if (!/^\d|\d$|\s/.test(wanted)) return (folded) => folded.includes(wanted);
  const escaped = wanted.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\s+/g, '\\s+');
  const pattern = new RegExp(`${/^\d/.test(wanted) ? '(?<!\\d)' : ''}${escaped}${/\d$/.test(wanted) ? '(?!\\d)' : ''}`);
  const [start = ''] = wanted.split(/\s/, 1);
  return (folded) => folded.includes(start) && pattern.test(folded);
}
