import { realpathSync } from 'node:fs';
import { basename, dirname, join, posix, win32 } from 'node:path';
import type { LocalPath } from '../common/paths';
import { exists, fromDisk, onDisk } from './disk';

/** How one system compares full paths. The rules see text only: `realPath` sees through links first. */
export interface PathRules {
  /** The names that lead from `ancestor` to `path`: none if the two are the same, nothing if it lies elsewhere. */
  readonly namesBelow: (ancestor: LocalPath, path: LocalPath) => string[] | undefined;
  readonly isSamePath: (left: LocalPath, right: LocalPath) => boolean;
  readonly isAtOrBelow: (path: LocalPath, ancestor: LocalPath) => boolean;
}

/** Windows changes case letter by letter, so "ß" is not "SS". */
function upperCase(name: string): string {
  return name.replace(/./gsu, (letter) =>
    letter.toUpperCase().length === letter.length ? letter.toUpperCase() : letter,
  );
}

/** The first part is the drive, or the host and share. */
function windowsParts(path: LocalPath): string[] {
  const plain = win32.normalize(
    path.replace(/^[\\/]{2}[?.][\\/]UNC(?=[\\/])/i, '\\').replace(/^[\\/]{2}[?.][\\/]/, ''),
  );
  const { root } = win32.parse(plain);
  return [root.replace(/\\$/, ''), ...plain.slice(root.length).split('\\').filter(Boolean)];
}

export function pathRules(platform: NodeJS.Platform): PathRules {
  const partsOf =
    platform === 'win32' ? windowsParts : (path: LocalPath) => posix.normalize(path).split('/').filter(Boolean);
  // A disk of macOS may heed letter case, so that is left to `realPath`.
  const fold = platform === 'win32' ? upperCase : (name: string) => (platform === 'darwin' ? name.normalize() : name);
  function namesBelow(ancestor: LocalPath, path: LocalPath): string[] | undefined {
    const [above, parts] = [partsOf(ancestor), partsOf(path)];
    const leadsThere = above.every((name, depth) => name === parts[depth] || fold(name) === fold(parts[depth] ?? '/'));
    return leadsThere ? parts.slice(above.length) : undefined;
  }
  return {
    namesBelow,
    isSamePath: (left, right) => namesBelow(left, right)?.length === 0,
    isAtOrBelow: (path, ancestor) => namesBelow(ancestor, path) !== undefined,
  };
}

export const { namesBelow, isSamePath, isAtOrBelow } = pathRules(process.platform);

function resolveLinks(path: LocalPath): LocalPath {
  try {
    const real = fromDisk(realpathSync.native(onDisk(path), 'buffer'));
    const drive = /^[a-z]:\\/i.exec(path)?.[0].toUpperCase();
    if (drive === undefined || !real.startsWith('\\\\')) return real;
    // A network drive keeps its letter: the editor may not be allowed to use the host's name.
    const names = namesBelow(realpathSync.native(drive), real);
    return names ? join(drive, ...names) : real;
  } catch {
    // Some drivers, such as those of RAM disks, cannot name an open file.
    return realpathSync(path).replace(/^[a-z]:/, upperCase);
  }
}

/** The disk's own spelling, through links, junctions and substituted drives, as far as the path exists. */
export function realPath(path: LocalPath): LocalPath {
  if (exists(path)) return resolveLinks(path);
  return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
}

export function currentDirectory(): LocalPath {
  return process.cwd().includes('\ufffd') ? fromDisk(realpathSync.native('.', 'buffer')) : process.cwd();
}
