import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { expandTypedPath } from '../system/typed-path';

const INSTALL_HINTS: Partial<Record<NodeJS.Platform, string>> = {
  win32: t(
    'Run the TortoiseSVN installer again and select "command line client tools", or run "winget install Slik.Subversion"',
  ),
  darwin: t('Install it with "brew install subversion"'),
};

function programName(name: string): string {
  return process.platform === 'win32' && !/\.exe$/i.test(name) ? `${name}.exe` : name;
}

function isProgram(path: LocalPath): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Relative entries of PATH are passed over: they would let a working copy supply the program. */
export function findOnPath(name: string, more: readonly string[] = []): LocalPath | undefined {
  return [...(process.env.PATH ?? '').split(delimiter), ...more]
    .map((folder) => folder.replace(/^"(.*)"$/, '$1'))
    .filter((folder) => isAbsolute(folder))
    .map((folder) => join(folder, programName(name)))
    .find(isProgram);
}

/** An editor started from the desktop often has a shorter PATH than a terminal. */
function usualFolders(): string[] {
  if (process.platform !== 'win32') return ['/opt/homebrew/bin', '/usr/local/bin', '/opt/local/bin'];
  return ['TortoiseSVN', 'SlikSvn', 'VisualSVN'].map((name) => join(process.env.ProgramFiles ?? '', name, 'bin'));
}

/** The `svn` program. The setting may name the program, its folder or the folder above `bin`. */
export function findSvn(setting: string): LocalPath {
  const typed = expandTypedPath(setting);
  const program = programName('svn');
  const found = isAbsolute(typed)
    ? [programName(typed), join(typed, program), join(typed, 'bin', program)].find(isProgram)
    : findOnPath(typed === '' ? 'svn' : typed, usualFolders());
  if (found) return found;

  const hint =
    INSTALL_HINTS[process.platform] ??
    t('Install the "subversion" package, for example with "sudo apt install subversion"');
  const cause =
    typed === '' ? t('The svn command was not found.') : t('There is no svn program at "{typed}".', { typed });
  throw new LineageError(
    'svn-missing',
    t('{cause} {hint}, or give its full path in svnLineage.svnPath (--svn-path).', { cause, hint }),
  );
}

export function findBeside(svn: LocalPath, name: string): LocalPath {
  const program = join(dirname(svn), programName(name));
  if (isProgram(program)) return program;
  throw new LineageError('svn-missing', t('{name} was not found in the same folder as {svn}.', { name, svn }));
}
