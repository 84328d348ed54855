import { dirname, join } from 'node:path';
import { packed } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { namesBelow } from '../system/local-paths';
import type { Call, Svn } from './client';

/** Windows starts no program in a directory whose path is longer. */
const LONGEST_CWD = process.platform === 'win32' ? 258 : Infinity;

export type LocalDepth = 'files' | 'immediates' | 'infinity';

/** Where to run `svn`, and what to call a local path there. Paths in its output are relative to `cwd`. */
export interface LocalTarget {
  readonly cwd: LocalPath;
  readonly argument: string;
}

/** An argument that names a local file. A name with @ would be read as a peg revision. */
export function literal(name: string): string {
  return `./${name}${name.includes('@') ? '@' : ''}`;
}

/** Leaves the directory's own names off the command line where it can, as `svn` cannot take every name there. */
export async function targetIn(svn: Svn, directory: LocalPath, ...below: string[]): Promise<LocalTarget> {
  let cwd = directory;
  while (cwd.length > LONGEST_CWD) cwd = dirname(cwd);
  const deep = join(...(namesBelow(cwd, directory) ?? []));
  if (!(await svn.canTake(deep))) {
    throw new LineageError(
      'path-too-long',
      t(
        "svn cannot work in {directory}, because the path is longer than 260 characters and has characters that are not in the system's code page. Check out to a shorter path.",
        { directory },
      ),
    );
  }
  const path = join(deep, ...below);
  return { cwd, argument: path === '.' ? path : literal(path) };
}

/** Of the paths on one command line. Windows takes 32,767 characters in all, and macOS 262,144 bytes with the environment. */
const MOST_BYTES = process.platform === 'win32' ? 24_000 : 100_000;
/** For its quotes, its space and its pointer. */
const BYTES_PER_ARGUMENT = 10;

const sizeOf = (argument: string): number => Buffer.byteLength(argument) + BYTES_PER_ARGUMENT;

/** The arguments, in portions that each fit on one command line. */
export function commandLinesOf(targets: readonly LocalTarget[]): Iterable<string[]> {
  const names = targets.map(({ argument }) => argument);
  return packed(names, MOST_BYTES, sizeOf);
}

/** Runs one command on any number of paths below a directory. */
export async function runOnPaths(
  svn: Svn,
  directory: LocalPath,
  command: readonly string[],
  paths: readonly string[],
  call: Call = {},
): Promise<{ output: Buffer; cwd: LocalPath }[]> {
  const results: { output: Buffer; cwd: LocalPath }[] = [];
  const targets = await Promise.all(paths.map((path) => targetIn(svn, directory, path)));
  const cwd = targets[0]?.cwd ?? directory;
  for (const line of commandLinesOf(targets))
    results.push({ output: await svn.run([...command, ...line], { ...call, cwd }), cwd });
  return results;
}
