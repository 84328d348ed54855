import { posix } from 'node:path';
import { t } from '../common/language';
import { isWithin, relativeTo, segmentsOf, type RepoPath, type Url } from '../common/paths';
import { canonicalUrl, encodePath, isUrl, pathOfUrl, urlOf } from '../svn/urls';

/** A revision as a definition may give it. A date is kept as written, without its braces. */
export type RevisionSpec = number | 'HEAD' | { readonly date: string };

/** Where a line's text is in the property value, without the white space around it. */
export interface LineSpan {
  readonly lineNumber: number;
  readonly start: number;
  readonly end: number;
}

/** One line of `svn:externals`. */
export interface Definition extends LineSpan {
  /** As written, so perhaps relative. */
  readonly url: string;
  /** Relative to the directory that has the property. */
  readonly target: string;
  /** The revision in which the URL is looked up. */
  readonly peg: RevisionSpec;
  /** The revision whose content is fetched. */
  readonly revision: RevisionSpec;
}

export interface UnreadableLine extends LineSpan {
  readonly text: string;
  readonly reason: string;
}

export interface Definitions {
  readonly definitions: readonly Definition[];
  readonly unreadable: readonly UnreadableLine[];
}

/** A quote only counts at the start of a word, and a backslash keeps a following space or quote from ending it. */
const WORD = /"((?:\\[ \t"']|[^"])*)"?|'((?:\\[ \t"']|[^'])*)'?|((?:\\[ \t"']|[^ \t])+)/g;

function wordsOf(line: string): string[] {
  return [...line.matchAll(WORD)].map(([, double, single, bare]) =>
    (double ?? single ?? bare ?? '').replace(/\\(.?)/gs, '$1'),
  );
}

function parseRevision(text: string): RevisionSpec | undefined {
  if (/^r*\d{1,15}$/i.test(text)) return Number(text.replace(/^r*/i, ''));
  if (text.toUpperCase() === 'HEAD') return 'HEAD';
  const date = /^(?:\{|%7B)(.+)(?:\}|%7D)$/i.exec(text)?.[1];
  return date === undefined ? undefined : { date };
}

/** The parts of a line, or the reason why `svn` would refuse it. */
function parseLine(line: string): Omit<Definition, keyof LineSpan> | string {
  const words = wordsOf(line);
  const flag = words.slice(0, 2).findIndex((word) => word.startsWith('-r'));
  const given =
    flag < 0
      ? undefined
      : parseRevision(
          words
            .splice(flag, words[flag] === '-r' ? 2 : 1)
            .join('')
            .slice(2),
        );
  if (flag >= 0 && given === undefined) return t('-r needs a revision');
  const [first, second] = words;
  if (first === undefined || second === undefined || words.length > 2) return t('it must have one URL and one name');
  if (isUrl(flag === 0 ? second : first) && (flag >= 0 || isUrl(second)))
    return t('it has a URL where the name should be');

  // The syntax of before Subversion 1.5 puts the name first and has no pegs: there -r is the peg too.
  const isOldSyntax = flag === 1 || (flag < 0 && isUrl(second));
  const [, url = first, pegText = ''] = isOldSyntax ? [undefined, second] : (/^(.*)@([^@/]*)$/s.exec(first) ?? []);
  const peg = isOldSyntax ? (given ?? 'HEAD') : pegText === '' ? 'HEAD' : parseRevision(pegText);
  if (peg === undefined) return t('@{peg} is not a revision', { peg: pegText });

  const name = isOldSyntax ? first : second;
  const names = name.split('/').filter((part) => part !== '' && part !== '.');
  if (name.startsWith('/') || names.length === 0 || names.includes('..'))
    return t('the name must be a path inside the folder');
  if (!isUrl(url) && !/^(\^|\.\.)?\//.test(url)) return t('the URL must be absolute, or start with ^/, ../, // or /');
  return { url, target: names.join('/'), peg, revision: given ?? peg };
}

export function parseDefinitions(value: string): Definitions {
  const definitions: Definition[] = [];
  const unreadable: UnreadableLine[] = [];
  let lineNumber = 0;
  for (const { 1: line = '', index } of value.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)) {
    lineNumber++;
    const indent = /^[ \t\f\v]*/.exec(line)?.[0].length ?? 0;
    let end = line.length;
    while (end > indent && ' \t\f\v'.includes(line.charAt(end - 1))) end--;
    const text = line.slice(indent, end);
    if (text === '' || text.startsWith('#')) continue;

    const span = { lineNumber, start: index + indent, end: index + end };
    const parsed = parseLine(text);
    if (typeof parsed === 'string') unreadable.push({ ...span, text, reason: parsed });
    else definitions.push({ ...span, ...parsed });
  }
  return { definitions, unreadable };
}

function withoutUser(url: Url): Url {
  return url.replace(/^([^/]*\/\/)[^/]*@/, '$1');
}

/** The path that a definition's URL names, if it lies in the repository that is known under any of `rootUrls`. */
export function resolveUrl(written: string, directory: RepoPath, rootUrls: readonly Url[]): RepoPath | undefined {
  for (const rootUrl of rootUrls) {
    const [, scheme, server, rootPath = ''] = /^([^:]+):\/\/([^/]*)(.*)$/s.exec(rootUrl) ?? [];
    const below = (base: string, rest: string): string => `${scheme}://${server}${posix.join('/', base, rest)}`;
    let url = written;
    if (written.startsWith('^/')) url = below(rootPath, written.slice(2));
    else if (written.startsWith('../')) url = below(urlOf(rootPath, directory), written);
    else if (written.startsWith('//')) url = `${scheme}:${written}`;
    else if (written.startsWith('/')) url = below('', written);
    const path = pathOfUrl(withoutUser(rootUrl), withoutUser(canonicalUrl(url)));
    if (path !== undefined) return path;
  }
  return undefined;
}

/**
 * The URL to write for a root. Inside one branch it is relative, so that a copy of the branch follows its own file.
 * A relative URL must start with `../`, which from a branch root would lead out of the branch.
 */
export function urlFor(root: RepoPath, directory: RepoPath, branch: RepoPath): string {
  if (branch === '' || directory === branch || !isWithin(root, branch)) return `^/${encodePath(root)}`;
  const up = segmentsOf(directory).slice(0, -1);
  while (!isWithin(root, up.join('/'))) up.pop();
  return '../'.repeat(segmentsOf(directory).length - up.length) + encodePath(relativeTo(root, up.join('/')));
}

function wordFor(text: string): string {
  const escaped = text.replace(/["'\\]/g, '\\$&');
  // A backslash at the end would escape the closing quote.
  if (text.endsWith('\\')) return escaped.replace(/[ \t]/g, '\\$&');
  return /[ \t]/.test(text) ? `"${escaped}"` : escaped;
}

export function lineFor(url: string, pin: number | null, target: string): string {
  // A name that starts with -r would be read as a revision.
  return `${wordFor(pin === null ? url : `${url}@${pin}`)} ${wordFor(target.startsWith('-r') ? `./${target}` : target)}`;
}

/** Replaces a target's line, adds one if there is none, or removes it. Every other line stays as it is. */
export function rewrite(value: string, target: string, line: string | null): string {
  const old = parseDefinitions(value).definitions.find((definition) => definition.target === target);
  if (!old) {
    const ending = /\r\n/.test(value) ? '\r\n' : '\n';
    return line === null ? value : `${value}${value === '' || /[\r\n]$/.test(value) ? '' : ending}${line}${ending}`;
  }
  const [before, after] = [value.slice(0, old.start), value.slice(old.end)];
  if (line !== null) return before + line + after;
  const lineStart = Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1;
  return before.slice(0, lineStart) + after.replace(/^[^\r\n]*(\r\n|\r|\n)?/, '');
}
