/** `$Name: value $`, or the fixed-width `$Name:: value $`. */
const EXPANDED_KEYWORD = /\$(\w+)(::?) [^$\n]{0,250}?[ #]\$/g;

const BARE_KEYWORD = /\$(\w+)(:: +)?\$/g;

/** Fills bare keywords with the values that another file has for them. Latin-1 carries any encoding's bytes unchanged. */
export function withKeywordsOf(model: Buffer, content: Buffer): Buffer {
  const values = new Map<string, string>();
  for (const [whole, name, colons] of model.toString('latin1').matchAll(EXPANDED_KEYWORD)) {
    const key = colons === '::' ? `${name}:${whole.length}` : `${name}`;
    if (!values.has(key)) values.set(key, whole);
  }
  const fill = (whole: string, name: string, fixedWidth?: string): string =>
    values.get(fixedWidth ? `${name}:${whole.length}` : name) ?? whole;
  return values.size === 0 ? content : Buffer.from(content.toString('latin1').replace(BARE_KEYWORD, fill), 'latin1');
}

/** Every keyword as `$Name$`, whatever its value and width. */
export function withBareKeywords(text: string): string {
  return text.replace(EXPANDED_KEYWORD, '$$$1$$').replace(BARE_KEYWORD, '$$$1$$');
}
