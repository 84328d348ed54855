import { runInNewContext } from 'node:vm';
import { t } from '../common/language';
import { selfAndAncestors, type Url } from '../common/paths';
import type { TicketLink, TicketLinks } from '../results/log';
import { encodePath } from '../svn/urls';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

const NAMES = ['bugtraq:url', 'bugtraq:logregex', 'bugtraq:message'];
const ID = '%BUGID%';
/** For all messages together. The patterns are the repository's, and one can take years. */
const TIME_LIMIT_MS = 1000;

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

/** The tickets in the messages of some revisions, by the `bugtraq:` properties of the nearest directory above that has each. */
export async function ticketLinks(
  { snapshot, repository, stay, revision }: ResolvedTarget,
  { fetcher }: Question,
  { revisions }: { readonly revisions: readonly number[] },
): Promise<TicketLinks> {
  const { history } = snapshot.lineages;
  const directories = selfAndAncestors(stay.path)
    .flatMap((path) => history.trace(path, revision) ?? [])
    .filter((one) => history.isDirectory(one));
  const { result } = await fetcher.read(NAMES[0] ?? '', (reader) =>
    NAMES.map((name) =>
      directories.map((directory) => reader.beside(name).valueOf(directory, revision)).find((value) => value?.trim()),
    ),
  );
  const [template, patterns, line] = result;
  if (!template || !(patterns || line?.includes(ID))) return { links: {}, warning: null };

  const messages = snapshot.index.revisions(revisions);
  const links: Record<number, TicketLink[]> = {};
  function findAll(): void {
    const find = patterns ? byPatterns(patterns) : byTemplate(line ?? '');
    for (const { revision: number, message } of messages) {
      let free = 0;
      for (const [start, end] of find(message ?? '')) {
        const url =
          start >= free &&
          end > start &&
          urlFor(template ?? '', message?.slice(start, end) ?? '', repository.key.rootUrl);
        if (!url) continue;
        (links[number] ??= []).push({ start, end, url });
        free = end;
      }
    }
  }
  try {
    // No code of the repository's runs here. This is only the way to put a time limit on a regular expression.
    runInNewContext('findAll()', { findAll }, { timeout: TIME_LIMIT_MS });
    return { links, warning: null };
  } catch (error) {
    const isSlow = (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    if (!isSlow && !(error instanceof SyntaxError)) throw error;

    return {
      links: {},
      warning: isSlow
        ? t('Tickets are not linked, as the pattern in bugtraq:logregex takes too long. Correct that property.')
        : t(
            'Tickets are not linked, as the pattern in bugtraq:logregex is no regular expression that can be read here. Correct that property.',
          ),
    };
  }
}
