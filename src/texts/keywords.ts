import { groupBy, unique } from '../common/collections';

/** The names that are keywords in one file, as they are written between the dollar signs. */
export type KeywordNames = readonly string[];

/** `svn` reads no further than this many bytes from a dollar sign. */
const LONGEST_KEYWORD = 255;

/** Naming one turns on all of its group. The first of each may be named in any letter case. */
const BUILT_IN = [
  ['Rev', 'Revision', 'LastChangedRevision'],
  ['Date', 'LastChangedDate'],
  ['Author', 'LastChangedBy'],
  ['URL', 'HeadURL'],
  ['Id'],
  ['Header'],
];

/** The keywords that a value of `svn:keywords` turns on. `Name=FORMAT` defines a custom one. */
export function keywordsNamedBy(property: string | null | undefined): KeywordNames {
  const names = (property ?? '').split(/[ \t\v\n\b\r\f]+/).flatMap((word) => {
    if (word.includes('=')) return word.slice(0, word.indexOf('='));
    return BUILT_IN.find((group) => group.includes(word) || group[0]?.toLowerCase() === word.toLowerCase()) ?? [];
  });
  // A name ends at the first of these, so one that holds them is never found.
  return unique(names).filter((name) => !/[:$]/.test(name));
}

/** Whether `svn:keywords` could matter to a text. Reading that property may cost a call. */
export function mayHaveKeywords(content: Buffer, form: 'any' | 'expanded' = 'any'): boolean {
  const pattern = form === 'any' ? /\$[^\0- $:]{1,253}[:$]/ : /\$[^\0- $:]{1,253}:(?:\$|:? [^\r\n]{0,250}?\$)/;
  return content.includes('$') && pattern.test(content.toString('latin1'));
}

/**
 * Finds `$Name$`, `$Name: value $` and the fixed-width `$Name:: value $`, as its first group. A value may hold dollar
 * signs. A keyword that is left open at the very end of a text hides all that follows it.
 */
function patternFor(names: KeywordNames): RegExp {
  const any = (least: number, most: number): string => `[^\\r\\n]{${least},${most}}?`;
  const forms = names.flatMap((name) => {
    const [start, room] = [`\\$${name.replace(/[\\^.*+?()[\]{}|/]/g, '\\$&')}`, LONGEST_KEYWORD - name.length];
    if (room < 7) return [];
    const tail = `|:|: (?:${any(0, room - 5)} )??|:: ${any(1, room - 6)}[ #]`;
    return { closed: `${start}(?:${tail})\\$`, open: `${start}:${any(0, room - 4)}$` };
  });
  const [closed, open] = [forms.map((form) => form.closed), forms.map((form) => form.open)];
  return new RegExp([`(${closed.join('|') || '(?!)'})`, ...open].join('|'), 'g');
}

function replaced(text: string, pattern: RegExp, replace: (keyword: string) => string): string {
  return text.replace(pattern, (match, keyword?: string) => (keyword ? replace(keyword) : match));
}

/** Of a fixed-width value, `svn` blanks only what stands before a dollar sign. */
function bareFormOf(keyword: string): string {
  const [start = '', name = '', fixed] = /^(\$[^:$]*)(::[^$]*)?/.exec(keyword) ?? [];
  return fixed ? `${name}::`.padEnd(start.length) + keyword.slice(start.length) : `${name}$`;
}

/** The same for two that `svn` fills alike. */
function kindOf(keyword: string): string {
  const [, name = '', colons] = /^\$([^:$]*)(::)?/.exec(keyword) ?? [];
  return colons ? `${name}:${keyword.length}` : name;
}

/** Latin-1 carries the bytes of any encoding unchanged, and `svn` looks for the UTF-8 bytes of a name. */
function inBytes(names: KeywordNames): RegExp {
  return patternFor(names.map((name) => Buffer.from(name).toString('latin1')));
}

function translated(content: Buffer, names: KeywordNames, replace: (keyword: string) => string): Buffer {
  return names.length === 0
    ? content
    : Buffer.from(replaced(content.toString('latin1'), inBytes(names), replace), 'latin1');
}

/** As a commit stores it. */
export function withBareKeywords(content: Buffer, names: KeywordNames): Buffer {
  return translated(content, names, bareFormOf);
}

/** Gives the keywords the values that another file has for them. */
export function withKeywordsOf(model: Buffer, content: Buffer, names: KeywordNames): Buffer {
  const found = [...model.toString('latin1').matchAll(inBytes(names))].flatMap(([, keyword]) => keyword ?? []);
  const values = groupBy(found, kindOf);
  return translated(
    content,
    names,
    (keyword) => values.get(kindOf(keyword))?.find((value) => value !== bareFormOf(value)) ?? bareFormOf(keyword),
  );
}
