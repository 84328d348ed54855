import { remember } from './collections';

export interface Language {
  /** As VS Code names it, such as `zh-cn`. */
  readonly tag: string;
  /** The translation of each English message. */
  readonly bundle: Readonly<Record<string, string>>;
}

export interface Placeholder {
  readonly name: string;
  readonly source: string;
  readonly isNumber: boolean;
  /** By the plural categories of `Intl.PluralRules`. */
  readonly forms?: Readonly<Record<string, Pattern>>;
}

export type Pattern = readonly (string | Placeholder)[];

type Values<Value> = Readonly<Record<string, Value>>;

const FORM = String.raw`(\w+) \{((?:[^{}]|\{[^{}]*\})*)\}`;
const PLACEHOLDER = new RegExp(String.raw`\{([a-z]\w*)(?:(, number)|, plural,((?: ${FORM})+))?\}`, 'gi');

const patterns = new Map<string, Pattern>();
const formats = new Map<string, unknown>();
let language: Language | undefined;

/** Without one all is in English, and `Intl` is left alone, whose first call takes 20 ms. The command line never has one. */
export function useLanguage(chosen: Language | undefined): void {
  language = chosen;
  formats.clear();
}

export function languageInUse(): Language | undefined {
  return language;
}

/** One of the formats of `Intl`, made once. Nothing in English. */
export function formatOf<Format>(name: string, make: (tag: string) => Format): Format | undefined {
  const tag = language?.tag;
  return tag === undefined ? undefined : (remember(formats, name, () => make(tag)) as Format);
}

export function numberText(count: number): string {
  const format = formatOf('number', (tag) => new Intl.NumberFormat(tag));
  return format?.format(count) ?? String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A part of ICU's syntax: `{path}`, `{count, number}` and `{count, plural, one {# file} other {# files}}`. */
export function patternOf(message: string): Pattern {
  return remember(patterns, message, () => {
    const pattern: (string | Placeholder)[] = [];
    let end = 0;
    for (const { 0: source, 1: name = '', 2: number, 3: plural, index } of message.matchAll(PLACEHOLDER)) {
      const forms = [...(plural ?? '').matchAll(new RegExp(FORM, 'g'))].map(
        ([, category = '', text = '']) => [category, patternOf(text.replaceAll('#', `{${name}, number}`))] as const,
      );
      const isNumber = number !== undefined;
      pattern.push(message.slice(end, index), {
        name,
        source,
        isNumber,
        forms: plural ? Object.fromEntries(forms) : undefined,
      });
      end = index + source.length;
    }
    return [...pattern, message.slice(end)];
  });
}

function filled<Value>(pattern: Pattern, values: Values<Value>): (string | Value)[] {
  return pattern.flatMap((part): (string | Value)[] => {
    if (typeof part === 'string') return [part];
    if (!Object.hasOwn(values, part.name)) return [part.source];
    const value = values[part.name] as Value;
    if (typeof value !== 'number') return [value];
    if (!part.forms) return [part.isNumber ? numberText(value) : value];
    const category = formatOf('plural', (tag) => new Intl.PluralRules(tag))?.select(value);
    return filled(part.forms[category ?? (value === 1 ? 'one' : 'other')] ?? part.forms.other ?? [], values);
  });
}

/** Like `t`, for a sentence with links or other elements in it. */
export function phrase<Value>(message: string, values: Values<Value>): (string | Value)[] {
  const own = language && Object.hasOwn(language.bundle, message) ? language.bundle[message] : undefined;
  return filled(patternOf(own ?? message), values);
}

/** The one place where a sentence or a label is made. The message is whole and literal, so that it can be translated. */
export function t(message: string, values: Values<string | number> = {}): string {
  return phrase(message, values).join('');
}
