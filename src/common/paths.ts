/** Plain strings fit every flavour, but one flavour does not fit another. */
type Flavoured<Name extends string> = string & { readonly flavour?: Name };

/** Relative to the repository root, with no leading slash. The root itself is "". */
export type RepoPath = Flavoured<'repository path'>;
/** Relative to a branch root. */
export type BranchPath = Flavoured<'branch-relative path'>;
/** Percent-encoded, with no trailing slash. */
export type Url = Flavoured<'URL'>;
/** An absolute path on this machine. */
export type LocalPath = Flavoured<'local path'>;

/** A path as it was in one revision. */
export interface Location {
  readonly path: RepoPath;
  readonly revision: number;
}

export function isSamePlace(left: Location, right: Location): boolean {
  return left.path === right.path && left.revision === right.revision;
}

export function joinPath(parent: RepoPath, below: string): RepoPath {
  if (below === '') return parent;
  return parent === '' ? below : `${parent}/${below}`;
}

export function parentOf(path: RepoPath): RepoPath {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function segmentsOf(path: string): string[] {
  return path === '' ? [] : path.split('/');
}

/** Whether `path` is `ancestor` or lies below it. */
export function isWithin(path: RepoPath, ancestor: RepoPath): boolean {
  if (ancestor === '' || path === ancestor) return true;
  return path[ancestor.length] === '/' && path.startsWith(ancestor);
}

/** The rest of `path` below `ancestor`, which must contain it. */
export function relativeTo(path: RepoPath, ancestor: RepoPath): string {
  return ancestor === '' ? path : path.slice(ancestor.length + 1);
}

/** The path itself, then each ancestor, ending with the root. */
export function selfAndAncestors(path: RepoPath): RepoPath[] {
  const paths = [path];
  for (let current = path; current !== '';) paths.push((current = parentOf(current)));
  return paths;
}

/** The name alone if the two are in one folder, and otherwise the whole path. */
export function nameBeside(path: string, other: string): string {
  return parentOf(path) === parentOf(other) ? nameOf(path) : path;
}

/** How many names two paths have in common, counted from their ends. */
export function sharedEnding(left: string, right: string): number {
  const [ours, theirs] = [segmentsOf(left), segmentsOf(right)];
  let count = 0;
  while (count < ours.length && ours.at(-1 - count) === theirs.at(-1 - count)) count++;
  return count;
}

/** UTF-8 byte order. It is code point order, which JavaScript's own comparison breaks for surrogate pairs. */
export function compareUtf8(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    if (left.charCodeAt(index) !== right.charCodeAt(index)) {
      return (left.codePointAt(index) ?? 0) - (right.codePointAt(index) ?? 0);
    }
  }
  return left.length - right.length;
}

/** One spelling for names that differ only in letter case or Unicode composition. */
export function foldName(text: string): string {
  return text.normalize('NFC').toLowerCase();
}
