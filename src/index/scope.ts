import { hasCode } from '../common/errors';
import { isWithin, joinPath, relativeTo, segmentsOf, selfAndAncestors, type RepoPath, type Url } from '../common/paths';
import { Flag, type Change, type LogEntry } from '../history/change-log';
import { Layout, type LayoutSettings } from '../lineage/layout';
import type { Svn } from '../svn/client';
import { readLog } from '../svn/log';

/** Where a project was during some revisions. A project that was moved has several segments, oldest first. */
export interface ScopeSegment {
  readonly path: RepoPath;
  readonly first: number;
  /** Null for the project's present place. */
  readonly last: number | null;
}

export const WHOLE_REPOSITORY: readonly ScopeSegment[] = [{ path: '', first: 0, last: null }];

/** The directory that holds a path's trunk, branches and tags, or else the path itself. */
export function projectOf(path: RepoPath, settings: LayoutSettings): RepoPath {
  const layout = new Layout(settings);
  const names = segmentsOf(path);
  const marker = names.findIndex((name) => layout.isLayoutName(name));
  return (marker < 0 ? names : names.slice(0, marker)).join('/');
}

/** Follows a project back through its moves, for as long as the user may read its old places. */
export async function traceScope(
  svn: Svn,
  rootUrl: Url,
  scope: RepoPath,
  head: number,
  signal?: AbortSignal,
): Promise<readonly ScopeSegment[]> {
  if (scope === '') return WHOLE_REPOSITORY;
  const segments: ScopeSegment[] = [];
  for (let path = scope, peg = head; ;) {
    let oldest: LogEntry | undefined;
    try {
      [oldest] = await readLog(svn, { rootUrl, path, peg, ranges: [[0, peg]], limit: 1, stopOnCopy: true, signal });
    } catch (error) {
      if (segments.length === 0 || !hasCode(error, 'forbidden', 'login', 'not-found')) throw error;
      return segments;
    }
    segments.unshift({ path, first: oldest?.revision ?? peg, last: segments.length === 0 ? null : peg });

    const copy = oldest && arrivalOf(path, oldest);
    if (!copy?.source) return segments;
    const earlier = joinPath(copy.source.path, relativeTo(path, copy.path));
    const isNested = segments.some((later) => later.path !== earlier && overlap(later.path, earlier));
    if (isNested) return segments;
    path = earlier;
    peg = copy.source.revision;
  }
}

/** A revision as the index keeps it: only the project's changes, made whole where they lean on what is left out. */
export function confine(entry: LogEntry, segments: readonly ScopeSegment[]): LogEntry {
  const position = segments.findLastIndex((segment) => segment.first <= entry.revision);
  const segment = segments[position];
  if (!segment || segment.path === '') return entry;

  const isOpening = entry.revision === segment.first;
  const changes = entry.changes
    .filter(({ path }) => isWithin(path, segment.path) && !(isOpening && path === segment.path))
    .map((change) => (canSee(change, segments) ? change : withHiddenSource(change)));
  if (isOpening) return { ...entry, changes: [...opening(entry, segment, segments[position - 1]), ...changes] };

  // The project was replaced together with a directory above it.
  const above = arrivalOf(segment.path, entry);
  if (!above || above.path === segment.path || changes.some(({ path }) => path === segment.path))
    return { ...entry, changes };
  const flags = Flag.Added | Flag.Deleted | Flag.Directory | Flag.Properties | Flag.HiddenSource;
  return { ...entry, changes: [{ path: segment.path, flags }, ...changes] };
}

/** The directories above the project, whose own history is not fetched. They may hold mergeinfo. */
export function scaffolding(segments: readonly Pick<ScopeSegment, 'path'>[]): Change[] {
  const above = new Set(segments.flatMap(({ path }) => selfAndAncestors(path).slice(1, -1).reverse()));
  return [...above].map((path) => ({ path, flags: Flag.Added | Flag.Directory | Flag.Inferred }));
}

function opening(entry: LogEntry, { path }: ScopeSegment, earlier: ScopeSegment | undefined): Change[] {
  const logged = arrivalOf(path, entry);
  const own = entry.changes.find((change) => change.path === path);
  const flags = Flag.Added | Flag.Directory | ((own?.flags ?? 0) & Flag.Properties);
  if (!earlier) {
    const isCreation = logged?.path === path && !logged.source;
    return [isCreation ? { path, flags } : withHiddenSource({ path, flags })];
  }

  const source = { path: earlier.path, revision: earlier.last ?? 0 };
  if (earlier.path === path) return [{ path, flags: flags | Flag.Deleted, source }];
  const wasMoved = entry.changes.some((change) => change.flags & Flag.Deleted && isWithin(earlier.path, change.path));
  return [
    { path: earlier.path, flags: Flag.Deleted | Flag.Directory | (wasMoved ? 0 : Flag.Inferred) },
    { path, flags, source },
  ];
}

/** The deepest addition of the path or an ancestor in a revision. */
function arrivalOf(path: RepoPath, entry: LogEntry): Change | undefined {
  return entry.changes
    .filter((change) => change.flags & Flag.Added && isWithin(path, change.path))
    .sort((left, right) => right.path.length - left.path.length)[0];
}

function canSee({ source }: Change, segments: readonly ScopeSegment[]): boolean {
  if (!source) return true;
  return segments.some(
    ({ path, first, last }) =>
      isWithin(source.path, path) && source.revision >= first && source.revision <= (last ?? Infinity),
  );
}

export function withHiddenSource({ path, flags }: Change): Change {
  return { path, flags: flags | Flag.HiddenSource | Flag.Properties };
}

function overlap(left: RepoPath, right: RepoPath): boolean {
  return isWithin(left, right) || isWithin(right, left);
}

export interface Range {
  readonly path: RepoPath;
  readonly from: number;
  readonly to: number;
}

/** The parts of `from..to` in which the project existed, each under the path it had then. */
export function rangesIn(segments: readonly ScopeSegment[], from: number, to: number): Range[] {
  return segments
    .map(({ path, first, last }) => ({ path, from: Math.max(from, first), to: Math.min(to, last ?? to) }))
    .filter((range) => range.from <= range.to);
}
