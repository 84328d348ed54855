import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { findOnPath } from './executable';

let chosen: string | undefined;

/** A locale can be named in the environment without being installed, so the system is asked. */
function utf8Locale(): string {
  if (process.platform === 'darwin') return 'en_US.UTF-8';
  if (existsSync('/usr/lib/locale/C.utf8/LC_CTYPE')) return 'C.UTF-8';
  const program = findOnPath('locale');
  const installed = program ? execFileSync(program, ['-a'], { encoding: 'latin1' }).split('\n') : [];
  const utf8 = installed.filter((name) => /\.utf-?8$/i.test(name));
  return utf8.find((name) => name.startsWith('C.')) ?? utf8[0] ?? 'C.UTF-8';
}

/** The environment for `svn`, which refuses non-ASCII names unless its character type is UTF-8. */
export function svnEnvironment(): NodeJS.ProcessEnv {
  if (process.platform === 'win32') return process.env;
  chosen ??= utf8Locale();
  return { ...process.env, LC_ALL: chosen };
}
