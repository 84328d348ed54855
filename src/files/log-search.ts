import { remember } from '../common/collections';
import { foldText, hasWildcard, phraseMatcher } from '../common/search-text';
import type { History } from '../history/history';
import type { Snapshot } from '../targets/snapshot';
import { authorTest, dateTest, parseLogQuery, type HistoryTests, type Searched } from './log-query';

const REVISIONS_PER_READ = 5000;

export interface LogFilter {
  /** Lines of typing, of which one has to match. */
  readonly search?: readonly string[];
  readonly author?: string;
  readonly since?: string;
  readonly until?: string;
  /** That of the dates, where it is not this machine's. */
  readonly timeZone?: string;
}

/** Kept for as long as their snapshot, so that only the first search reads the messages. */
const folded = new WeakMap<Snapshot, (Searched | undefined)[]>();
const authors = new WeakMap<Snapshot, Set<string>>();
const foldedNames = new WeakMap<History, string[]>();

function searchedIn(snapshot: Snapshot, revisions: readonly number[]): (Searched | undefined)[] {
  const known = remember(folded, snapshot, () => new Array<undefined>(snapshot.lineages.head + 1).fill(undefined));
  const lacking = revisions.filter((revision) => !known[revision]);
  for (let start = 0; start < lacking.length; start += REVISIONS_PER_READ) {
    for (const { revision, author, date, message } of snapshot.index.revisions(
      lacking.slice(start, start + REVISIONS_PER_READ),
    ))
      known[revision] = {
        revision,
        author: foldText(author ?? ''),
        date: date ?? '',
        message: foldText(message ?? ''),
      };
  }
  return known;
}

/** Goes by the names in the path tree, as spelling out every path would take far longer. */
function pathTestIn(history: History): HistoryTests['pathTest'] {
  const { tree, log, changeCount, head } = history;
  return (text) => {
    const names = remember(foldedNames, history, () =>
      Array.from({ length: tree.size }, (_, node) => foldText(tree.names.at(node))),
    );
    const parts = text.replace(/^\^/, '').split(/[\\/]+/);
    const endsAt = (node: number, part: number): boolean => {
      const [name = '', wanted = ''] = [names[node], parts[part]];
      if (part === 0) return parts.length === 1 ? name.includes(wanted) : name.endsWith(wanted);
      return (
        (part === parts.length - 1 ? name.startsWith(wanted) : name === wanted) && endsAt(tree.parent(node), part - 1)
      );
    };
    const matches = phraseMatcher(parts.join('/'));
    const paths: string[] = [''];
    // A star reaches across slashes, so there is no way round spelling the paths out.
    const isHit = hasWildcard(text)
      ? (node: number): boolean => matches((paths[node] = `${paths[tree.parent(node)] ?? ''}/${names[node] ?? ''}`))
      : (node: number): boolean => endsAt(node, parts.length - 1);

    // A parent is always numbered before its children.
    const hasText = new Uint8Array(names.length);
    for (let node = 1; node < names.length; node++) hasText[node] = hasText[tree.parent(node)] || Number(isHit(node));
    const changed = new Uint8Array(head + 1);
    for (let change = 0; change < changeCount; change++)
      if (hasText[log.nodeOf(change)]) changed[log.revisionOf(change)] = 1;
    return ({ revision }) => changed[revision] === 1;
  };
}

/** Those of the revisions that pass, in their order. */
export function filterLog(
  snapshot: Snapshot,
  revisions: readonly number[],
  { search = [], author, since, until, timeZone }: LogFilter,
): number[] {
  const history: HistoryTests = {
    timeZone,
    pathTest: pathTestIn(snapshot.lineages.history),
    isAuthor: (name) => remember(authors, snapshot, () => new Set(snapshot.index.authors().map(foldText))).has(name),
  };
  const queries = search.map((typed) => parseLogQuery(typed, history));
  const tests = [
    author !== undefined && authorTest(author, history),
    (since ?? until) !== undefined && dateTest(since, until, timeZone),
    queries.length > 0 && ((searched: Searched) => queries.some((test) => test(searched))),
  ].filter((test) => test !== false);
  if (tests.length === 0) return [...revisions];
  const known = searchedIn(snapshot, revisions);
  return revisions.filter((revision) => {
    const searched = known[revision];
    return searched !== undefined && tests.every((test) => test(searched));
  });
}
