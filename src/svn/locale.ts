import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { once } from '../common/collections';
import { legacyEncoding } from '../system/encoding';
import { findOnPath } from './executable';

/** A locale can be named in the environment without being installed, so the system is asked. */
const utf8Locale = once((): string => {
  if (process.platform === 'darwin') return 'en_US.UTF-8';
  if (existsSync('/usr/lib/locale/C.utf8/LC_CTYPE')) return 'C.UTF-8';
  const program = findOnPath('locale');
  const installed = program ? spawnSync(program, ['-a'], { encoding: 'latin1' }).stdout.split('\n') : [];
  const utf8 = installed.filter((name) => /\.utf-?8$/i.test(name));
  return utf8.find((name) => name.startsWith('C.')) ?? utf8[0] ?? 'C.UTF-8';
});

/** The environment for `svn`, which refuses the names that its character type lacks. */
export function svnEnvironment(): NodeJS.ProcessEnv {
  return process.platform === 'win32' ? process.env : { ...process.env, LC_ALL: utf8Locale() };
}

/** The files of a working copy have their names in the encoding of the locale that it was made under. */
export function workingCopyEnvironment(): NodeJS.ProcessEnv {
  return legacyEncoding() === undefined ? svnEnvironment() : process.env;
}
