/** Web and mail addresses, as renderers find them in plain text. */
const ADDRESS =
  /\b(?:https?:\/\/|www\.)[^\s<>"`\p{Cc}\u3000-\u303f\uff00-\uffef]+|\b[\w.+-]{1,64}@[a-z\d-]+(?:\.[a-z\d-]+)*\.[a-z]{2,}\b/giu;

/** Punctuation after an address belongs to the sentence, and so does a bracket that the address did not open. */
function withoutEnding(address: string): string {
  const last = address.at(-1) ?? '';
  const opening = { ')': '(', ']': '[' }[last];
  const isSpare = opening ? address.split(last).length > address.split(opening).length : `.,;:!?'*`.includes(last);
  return isSpare && address.length > 1 ? withoutEnding(address.slice(0, -1)) : address;
}

function escaped(text: string): string {
  return text.replace(/[\\`*_[\]<>&|~]/g, '\\$&');
}

/** A text in parts. Its addresses come as Markdown links, since an escaped one would lead elsewhere. */
export function withLinks(text: string): { readonly text: string; readonly isLink: boolean }[] {
  const parts = [];
  let end = 0;
  for (const { 0: found, index } of text.matchAll(ADDRESS)) {
    const address = withoutEnding(found.slice(0, 2000));
    const link = /^www\./i.test(address)
      ? `[${escaped(address)}](<http://${address.replaceAll('\\', '%5C')}>)`
      : `<${address}>`;
    parts.push({ text: text.slice(end, index), isLink: false }, { text: link, isLink: true });
    end = index + address.length;
  }
  return [...parts, { text: text.slice(end), isLink: false }];
}

/** One line that reads the same once it is rendered. */
export function asMarkdownText(line: string): string {
  const parts = withLinks(line).map(({ text, isLink }) => (isLink ? text : escaped(text).replace(/!$/, '\\!')));
  return parts.join('').replace(/^[#+-]|(?<=^\d+)[.)]/, '\\$&');
}
