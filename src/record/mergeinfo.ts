import { joinPath, segmentsOf, selfAndAncestors, type Location, type RepoPath } from '../common/paths';

export interface MergedRange {
  readonly first: number;
  readonly last: number;
  /** A range marked with `*` holds for the directory itself and not for what is below it. */
  readonly inheritable: boolean;
}

export interface Mergeinfo {
  readonly sources: ReadonlyMap<RepoPath, readonly MergedRange[]>;
  readonly malformedLines: readonly string[];
}

/** The mergeinfo that applies to a path: its own, or that of its nearest ancestor which has any. */
export interface AppliedMergeinfo {
  readonly info: Mergeinfo;
  /** The path below the directory that holds the property. Empty if it holds it itself. */
  readonly below: string;
}

/** "by directory": the record names a directory that held the change, but the file has another name below it. */
export type MergeMatch = 'exact' | 'by directory' | 'no';

function parseRange(text: string): MergedRange | undefined {
  const [, from, to = from, star] = /^(\d+)(?:-(\d+))?(\*)?$/.exec(text.trim()) ?? [];
  const range = { first: Number(from), last: Number(to), inheritable: star === undefined };
  return range.first <= range.last ? range : undefined;
}

/** Keeps every range that can be read, where Subversion would drop the whole value. */
export function parseMergeinfo(value: string): Mergeinfo {
  const sources = new Map<RepoPath, MergedRange[]>();
  const malformedLines: string[] = [];
  for (const line of value.split(/\r\n|\r|\n/).filter((text) => text.trim() !== '')) {
    // A path may hold a colon; a range list never does.
    const colon = line.lastIndexOf(':');
    const parsed =
      colon < 0
        ? [undefined]
        : line
            .slice(colon + 1)
            .split(',')
            .map(parseRange);
    const ranges = parsed.filter((range) => range !== undefined);
    if (ranges.length < parsed.length || ranges.some(({ first }) => first === 0)) malformedLines.push(line);
    if (ranges.length === 0) continue;
    const path = segmentsOf(line.slice(0, colon)).filter(Boolean).join('/');
    sources.set(path, [...(sources.get(path) ?? []), ...ranges]);
  }
  return { sources, malformedLines };
}

/** svnmerge.py puts white space between its sources, and may escape their paths as in a URL. */
export function parseSvnmerge(value: string): Mergeinfo {
  const unescape = (escapes: string): string => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString();
  const lines = value.replace(/(:[\d,-]+)[ \t]+/g, '$1\n').replace(/(%[2-9a-f][0-9a-f])+/gi, unescape);
  return parseMergeinfo(lines);
}

export function matchMerge(applied: readonly AppliedMergeinfo[], change: Location): MergeMatch {
  const above = applied.length === 0 ? [] : selfAndAncestors(change.path);
  let match: MergeMatch = 'no';
  for (const { info, below } of applied) {
    for (const source of above) {
      const ranges = info.sources.get(source);
      if (!ranges) continue;
      const covers = ({ first, last, inheritable }: MergedRange): boolean =>
        first <= change.revision && change.revision <= last && (inheritable || below === '');
      if (!ranges.some(covers)) continue;
      if (joinPath(source, below) === change.path) return 'exact';
      if (below !== '') match = 'by directory';
    }
  }
  return match;
}
