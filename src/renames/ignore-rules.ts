import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, sep } from 'node:path';
import picomatch from 'picomatch';
import { unique } from '../common/collections';
import { isWithin, nameOf, selfAndAncestors, type LocalPath } from '../common/paths';
import { readLocalValues } from '../svn/checked-out-properties';
import type { Svn } from '../svn/client';
import { readInheritedValues } from '../svn/local-files';
import type { WorkingState } from '../working-copy/moves/working-state';

/** What `svn` ignores unless its configuration says otherwise. */
const DEFAULT_IGNORES =
  '*.o *.lo *.la *.al .libs *.so *.so.[0-9]* *.a *.pyc *.pyo __pycache__ *.rej *~ #*# .#* .*.swp .DS_Store [Tt]humbs.db';

/** The user's own first. On Windows the registry can hold the setting too, which is not read. */
function configurationFiles(): LocalPath[] {
  const { APPDATA, ALLUSERSPROFILE } = process.env;
  if (process.platform !== 'win32') return [join(homedir(), '.subversion', 'config'), '/etc/subversion/config'];
  return [APPDATA, ALLUSERSPROFILE].flatMap((folder) => (folder ? join(folder, 'Subversion', 'config') : []));
}

async function configuredIgnores(): Promise<string> {
  for (const file of configurationFiles()) {
    const text = await readFile(file, 'utf8').catch(() => '');
    const [section = ''] = /^\[miscellany\][^]*?(?=^\[|(?![^]))/im.exec(text) ?? [];
    // A value goes on in the indented lines after it.
    const [, value] = /^global-ignores[ \t]*[=:](.*(?:\r?\n[ \t]+\S.*)*)/im.exec(section) ?? [];
    if (value !== undefined) return value;
  }
  return DEFAULT_IGNORES;
}

function matcherOf(patterns: readonly string[]): (name: string) => boolean {
  const options = { dot: true, nobrace: true, noextglob: true, nonegate: true, posix: true, windows: false };
  const matchers = unique(patterns)
    .filter(Boolean)
    .map((pattern) => picomatch(pattern.replace(/[()|+]/g, '\\$&'), options));
  return (name) => matchers.some((matches) => matches(name));
}

/**
 * What `svn` would ignore inside an unversioned folder, where its status does not look. Such a folder may be one that is
 * gone under a new name, so the rules of those count too, and the names that were versioned in them are never ignored.
 */
export async function ignoreRulesOf(
  svn: Svn,
  state: WorkingState,
  gone: readonly string[],
): Promise<(path: string) => boolean> {
  const { root } = state;
  const [configured, inherited, own] = await Promise.all([
    configuredIgnores(),
    readInheritedValues(svn, root, 'svn:global-ignores'),
    readLocalValues(svn, root, 'svn:ignore', { depth: 'infinity', peg: 'BASE' }),
  ]);
  const above = new Set(gone.flatMap(selfAndAncestors));
  const isGone = (folder: string): boolean =>
    above.has(folder) && ['missing', 'deleted'].includes(state.itemOf(folder));
  const words = (value: string): string[] => value.split(/\s+/);
  const ofGone = [...own].flatMap(([folder, value]) =>
    isGone(folder.replaceAll(sep, '/')) ? value.split('\n').map((line) => line.trim()) : [],
  );
  const everywhere = matcherOf([
    ...words(configured),
    ...ofGone,
    ...inherited.filter(({ path }) => isGone(path)).flatMap(({ value }) => words(value)),
  ]);
  const below = inherited.map(({ path, value }) => ({ path, matches: matcherOf(words(value)) }));
  const versioned = new Set([...above].map(nameOf));
  return (path) => {
    const name = nameOf(path);
    return (
      !versioned.has(name) &&
      (everywhere(name) || below.some((rule) => isWithin(path, rule.path) && rule.matches(name)))
    );
  };
}
