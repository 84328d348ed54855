import { remember } from '../common/collections';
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

interface ParsedLine {
  readonly path: RepoPath;
  readonly ranges: readonly MergedRange[];
  readonly isMalformed: boolean;
}

/** A merge changes a line or two of hundreds. Values that were read with one of these share the ranges of the others. */
export type ParsedLines = Map<string, ParsedLine>;

function parseLine(line: string): ParsedLine {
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
  return {
    path: segmentsOf(line.slice(0, colon)).filter(Boolean).join('/'),
    ranges,
    isMalformed: ranges.length < parsed.length || ranges.some(({ first }) => first === 0),
  };
}

/** Keeps every range that can be read, where Subversion would drop the whole value. */
export function parseMergeinfo(value: string, known: ParsedLines = new Map()): Mergeinfo {
  const sources = new Map<RepoPath, readonly MergedRange[]>();
  const malformedLines: string[] = [];
  for (const line of value.split(/\r\n|\r|\n/).filter((text) => text.trim() !== '')) {
    const { path, ranges, isMalformed } = remember(known, line, () => parseLine(line));
    if (isMalformed) malformedLines.push(line);
    if (ranges.length > 0) sources.set(path, sources.get(path)?.concat(ranges) ?? ranges);
  }
  return { sources, malformedLines };
}

/** svnmerge.py puts white space between its sources, and may escape their paths as in a URL. */
export function parseSvnmerge(value: string): Mergeinfo {
  const unescape = (escapes: string): string => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString();
  const lines = value.replace(/(:[\d,-]+)[ \t]+/g, '$1\n').replace(/(%[2-9a-f][0-9a-f])+/gi, unescape);
  return parseMergeinfo(lines);
}

/** `above` is the change's path and those above it, for a caller that has them at hand. */
export function matchMerge(
  applied: readonly AppliedMergeinfo[],
  change: Location,
  above: readonly RepoPath[] = applied.length === 0 ? [] : selfAndAncestors(change.path),
): MergeMatch {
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
