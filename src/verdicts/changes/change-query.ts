import { withoutQuotes } from '../../common/search-text';

/** Revisions from a first to a last, both included. */
export type Span = readonly [number, number];

/** Which revisions are meant. All that are given count together. */
export interface ChangeQuery {
  readonly change?: number | readonly number[];
  readonly ranges?: readonly Span[];
  /** Text in the log message, such as a ticket's number. */
  readonly search?: string | readonly string[];
}

/** The same once `tickets/` has found what the search stands for. */
export interface FoundQuery extends ChangeQuery {
  readonly found?: {
    readonly text: string;
    readonly revisions: readonly number[];
    /** The revisions that made some of those again by hand, each with the ones that it stands in for. */
    readonly ports: ReadonlyMap<number, readonly number[]>;
  };
}

/** "12", "r12, r15" or "12-15", as people and `svn merge -c` write them. Nothing for any other text. */
export function parseSpans(text: string): Span[] | undefined {
  const words = text
    .normalize('NFKC')
    .replace(/(\d)\s*[-–]\s*(?=r?\d)/gi, '$1-')
    .split(/[\s,;]+/)
    .filter(Boolean);
  const spans = words.flatMap((word): Span[] => {
    const [, first, last = first] = /^r?(\d{1,15})(?:-r?(\d{1,15}))?\.?$/i.exec(word) ?? [];
    const ends = [Number(first), Number(last)];
    return first === undefined ? [] : [[Math.min(...ends), Math.max(...ends)]];
  });
  return spans.length > 0 && spans.length === words.length ? spans : undefined;
}

/** For each range of several revisions, whether it runs from the later to the earlier. `svn merge` takes that for a reverse merge. */
export function directionsIn(text: string): boolean[] {
  const ranges = [...text.normalize('NFKC').matchAll(/(\d+)\s*[-–]\s*r?(\d+)/gi)];
  return ranges.filter(([, from, to]) => Number(from) !== Number(to)).map(([, from, to]) => Number(from) > Number(to));
}

export function queryOf(spans: readonly Span[]): ChangeQuery {
  return {
    change: spans.flatMap(([first, last]) => (first === last ? [first] : [])),
    ranges: spans.filter(([first, last]) => first !== last),
  };
}

/** One line of typing: revisions if it reads as such, and else text to search for. Quotes make a number text. */
export function parseQuery(typed: string): ChangeQuery {
  const spans = parseSpans(typed);
  return spans ? queryOf(spans) : { search: withoutQuotes(typed) };
}

/** The number, if that is all that was typed. With an "r" it is a revision, and in quotes a text. */
export function bareNumberIn(typed: string): number | undefined {
  const text = typed.normalize('NFKC').trim();
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}
