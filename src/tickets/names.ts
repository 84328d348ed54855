import { runInNewContext } from 'node:vm';
import { remember } from '../common/collections';
import { t } from '../common/language';
import { type Location, selfAndAncestors, type Url } from '../common/paths';
import type { TicketLink, TicketLinks } from '../results/log';
import type { RevisionInfo } from '../results/repository';
import { encodePath } from '../svn/urls';
import type { Question } from '../targets/question';
import type { LocatedTarget, ResolvedTarget } from '../targets/resolved-target';

const NAMES = ['bugtraq:url', 'bugtraq:logregex', 'bugtraq:message'];
const ID = '%BUGID%';
/** The patterns are the repository's, and one can take years. */
const TIME_LIMIT_MS = 1000;
const MESSAGES_PER_LIMIT = 10_000;

type Bugtraq = Readonly<Record<'url' | 'patterns' | 'line', string | undefined>>;

type Span = readonly [start: number, end: number];
type Finder = (message: string) => Span[];

/** TortoiseSVN's patterns may have these, which JavaScript would read as single letters. */
const POSIX_CLASSES = new Map(
  Object.entries({
    alnum: 'A-Za-z0-9',
    alpha: 'A-Za-z',
    blank: ' \\t',
    cntrl: '\\0-\\x1f\\x7f',
    digit: '0-9',
    graph: '!-~',
    lower: 'a-z',
    print: ' -~',
    punct: '!-/:-@\\[-`{-~',
    space: '\\s',
    upper: 'A-Z',
    word: '\\w',
    xdigit: '0-9A-Fa-f',
    d: '0-9',
    s: '\\s',
    w: '\\w',
  }),
);

function compile(pattern: string): RegExp {
  const source = pattern.replace(/^\(\?i\)/, '').replace(/\[:(\w+):\]/g, (_, name: string) => {
    const members = POSIX_CLASSES.get(name);
    if (members === undefined) throw new SyntaxError(`No class ${name}`);
    return members;
  });
  return new RegExp(source, pattern.startsWith('(?i)') ? 'dgi' : 'dg');
}

/** One pattern has the IDs in its groups. Of two, the first finds a passage, and the second the IDs in that. */
function byPatterns(value: string): Finder {
  const [outer = '', inner] = value
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean);
  const [passages, ids] = [compile(outer), inner === undefined ? undefined : compile(inner)];
  return (message) =>
    [...message.matchAll(passages)].flatMap((passage): Span[] => {
      const groups = (match: RegExpExecArray): Span[] =>
        (match.indices ?? []).slice(match.length > 1 ? 1 : 0).filter(Boolean);
      if (!ids) return groups(passage);
      return [...passage[0].matchAll(ids)]
        .flatMap((id) => groups(id).slice(0, 1))
        .map(([start, end]) => [passage.index + start, passage.index + end]);
    });
}

/** A first or last line such as "Issue: %BUGID%", with commas between several IDs. */
function byTemplate(template: string): Finder {
  const [before = '', after = ''] = template.trim().split(ID);
  return (message) => {
    const lines = [...message.matchAll(/\S(?:.*\S)?/g)];
    const line = [lines.at(-1), lines[0]].find((one) => one?.[0].startsWith(before) && one[0].endsWith(after));
    const ids = line?.[0].slice(before.length, line[0].length - after.length) ?? '';
    if (!line || !/^\s*[\w.-]+(\s*,\s*[\w.-]+)*\s*$/.test(ids)) return [];
    const offset = line.index + before.length;
    return [...ids.matchAll(/[\w.-]+/g)].map((id) => [offset + id.index, offset + id.index + id[0].length]);
  };
}

/** `^/` is the repository's root, and `/` its server. Anything but a web address is no link. */
function urlFor(template: string, id: string, rootUrl: Url): string | undefined {
  const typed = template.trim().replaceAll(ID, encodePath(Buffer.from(id).toString()));
  const [relative, base] = [typed.replace(/^\^\//, './'), /^\^?\//.test(typed) ? `${rootUrl}/` : undefined];
  const url = URL.canParse(relative, base) ? new URL(relative, base) : undefined;
  return url && ['http:', 'https:'].includes(url.protocol) ? url.href : undefined;
}

/** "APP-7", with no further number behind it unless that is part of the name, as in "CVE-2021-44228". */
const KEYED = /(?<![A-Za-z\d_])([A-Za-z][A-Za-z\d_]+)-\d+(?:(?<=CVE-\d{4})-\d+)?(?![A-Za-z\d])/g;
const NUMBERED = /(?:(?<![\w&#])#|\b(?:issue|bug|ticket|defect)s?:? ?#?)(\d+)\b(?!\.\d)/dgi;
/** These look like the keys of tickets, and name standards. */
const NO_KEYS = new Set(['UTF', 'UCS', 'ISO', 'SHA', 'MD', 'RFC', 'AES', 'CP', 'CRC', 'IEEE', 'GPL', 'LGPL', 'TLS']);

/** A key counts in any letter case once some message has it in capitals. */
function byUsualPatterns(infos: readonly Pick<RevisionInfo, 'message'>[]): Finder {
  const keys = new Set<string>();
  for (const { message } of infos)
    for (const [, key = ''] of message?.matchAll(KEYED) ?? []) if (key === key.toUpperCase()) keys.add(key);
  for (const key of NO_KEYS) keys.delete(key);
  return (message) =>
    [
      ...[...message.matchAll(KEYED)]
        .filter(([, key = '']) => keys.has(key.toUpperCase()))
        .map(({ index, 0: { length } }): Span => [index, index + length]),
      ...[...message.matchAll(NUMBERED)].map(({ indices }): Span => indices?.[1] ?? [0, 0]),
    ].sort((a, b) => a[0] - b[0]);
}

/** One spelling for each ticket: "APP-7" or "#12". */
export function ticketName(id: string): string {
  const plain = id.normalize('NFKC').trim().toUpperCase();
  return /^\d+$/.test(plain) ? `#${plain}` : plain;
}

export interface Mention {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly url: string | undefined;
}

export interface Mentions {
  /** For the revisions that name any. */
  readonly byRevision: ReadonlyMap<number, readonly Mention[]>;
  readonly warning: string | null;
}

/** Those of the nearest directory at or above a place that has each. */
async function bugtraqAt({ snapshot, ...place }: LocatedTarget & Location, { fetcher }: Question): Promise<Bugtraq> {
  const { history } = snapshot.lineages;
  const directories = selfAndAncestors(place.path)
    .flatMap((path) => history.trace(path, place.revision) ?? [])
    .filter((one) => history.isDirectory(one));
  const { result } = await fetcher.read(NAMES[0] ?? '', (reader) =>
    NAMES.map(
      (name) =>
        directories.map((one) => reader.beside(name).valueOf(one, place.revision)).find((value) => value?.trim()) ??
        undefined,
    ),
  );
  return bugtraqOf((name) => result[NAMES.indexOf(name)]);
}

/** The tickets in some messages, by the `bugtraq:` properties at a place, or else by the usual patterns. */
export async function mentionsIn(
  located: LocatedTarget & Location,
  question: Question,
  infos: readonly RevisionInfo[],
): Promise<Mentions> {
  return mentionsBy(await bugtraqAt(located, question), located.repository.key.rootUrl, infos);
}

export function bugtraqOf(valueOf: (name: string) => string | undefined): Bugtraq {
  const [url, patterns, line] = NAMES.map(valueOf);
  return { url, patterns, line: line?.includes(ID) ? line : undefined };
}

export function mentionsBy(
  { url, patterns, line }: Bugtraq,
  rootUrl: Url,
  infos: readonly Pick<RevisionInfo, 'revision' | 'message'>[],
): Mentions {
  function findAll(find: Finder, template?: string): Mentions['byRevision'] {
    const found = new Map<number, Mention[]>();
    for (const { revision, message } of infos) {
      let free = 0;
      for (const [start, end] of find(message ?? '')) {
        if (start < free || end <= start) continue;
        const id = message?.slice(start, end) ?? '';
        const link = template && urlFor(template, id, rootUrl);
        remember(found, revision, () => []).push({ name: ticketName(id), start, end, url: link });
        free = end;
      }
    }
    return found;
  }
  if (!patterns)
    return { byRevision: line ? findAll(byTemplate(line), url) : findAll(byUsualPatterns(infos)), warning: null };
  try {
    const timeout = Math.ceil(TIME_LIMIT_MS * (1 + infos.length / MESSAGES_PER_LIMIT));
    const run = (): Mentions['byRevision'] => findAll(byPatterns(patterns), url);
    // No code of the repository's runs here. This is only the way to put a time limit on a regular expression.
    return { byRevision: runInNewContext('run()', { run }, { timeout }) as Mentions['byRevision'], warning: null };
  } catch (error) {
    const isSlow = (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    if (!isSlow && !(error instanceof SyntaxError)) throw error;
    return {
      byRevision: findAll(byUsualPatterns(infos)),
      warning: isSlow
        ? t(
            'Tickets are not linked, because the regular expression in bugtraq:logregex takes too long. Correct that property.',
          )
        : t(
            'Tickets are not linked, because bugtraq:logregex is not a valid JavaScript regular expression. Correct that property.',
          ),
    };
  }
}

/** Each ticket with its address and the revisions that name it, oldest first. */
export function mentionsByName(
  byRevision: Mentions['byRevision'],
): Map<string, { url: string | undefined; revisions: number[] }> {
  const named = new Map<string, { url: string | undefined; revisions: number[] }>();
  for (const [revision, mentions] of [...byRevision].sort(([a], [b]) => a - b))
    for (const { name, url } of mentions) {
      const { revisions } = remember(named, name, () => ({ url, revisions: [] }));
      if (revisions.at(-1) !== revision) revisions.push(revision);
    }
  return named;
}

export async function ticketLinks(
  resolved: ResolvedTarget,
  question: Question,
  { revisions }: { readonly revisions: readonly number[] },
): Promise<TicketLinks> {
  const { byRevision, warning } = await mentionsIn(resolved, question, resolved.snapshot.index.revisions(revisions));
  const links: Record<number, TicketLink[]> = {};
  for (const [revision, mentions] of byRevision)
    for (const { start, end, url } of mentions) if (url) (links[revision] ??= []).push({ start, end, url });
  return { links, warning };
}
