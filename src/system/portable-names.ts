import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { foldName, nameOf, type RepoPath } from '../common/paths';

const RESERVED_CHARACTER = /[<>:"/\\|?*]/;
const DEVICE = /^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|$)/i;
const LONGEST_NAME = 255;

/** Why Windows, or Subversion anywhere, cannot have a file of this name. */
export function objectionTo(name: string): string | undefined {
  if (/\p{Cc}/u.test(name) || foldName(name) === '.svn') return t('Subversion does not allow it');
  const [reserved] = RESERVED_CHARACTER.exec(name) ?? [];
  if (reserved !== undefined) return t('Windows does not allow {reserved} in a name', { reserved });
  const device = DEVICE.exec(name)?.[1];
  if (device !== undefined) return t('{device} is a reserved device name on Windows', { device: device.toUpperCase() });
  if (/[. ]$/.test(name)) return t('Windows does not allow a dot or a space at the end of a name');
  return Buffer.byteLength(name) > LONGEST_NAME
    ? t('it is longer than {longestName} bytes', { longestName: LONGEST_NAME })
    : undefined;
}

/** One such name in a repository stops the updates of all who use Windows, so it is refused on every system. */
export function checkPortable(name: string, advice = t('Choose another name.')): void {
  const objection = objectionTo(name);
  if (objection !== undefined)
    throw new LineageError(
      'bad-name',
      t('{name} cannot be used, because {objection}. {advice}', { name: JSON.stringify(name), objection, advice }),
    );
}

/** Windows and macOS take names that differ only in letter case for one. */
export function checkFreeAmong(siblings: readonly RepoPath[], name: string, advice = t('Choose another name.')): void {
  const taken =
    siblings.find((path) => nameOf(path) === name) ??
    siblings.find((path) => foldName(nameOf(path)) === foldName(name));
  if (taken === undefined) return;
  const cause =
    nameOf(taken) === name
      ? t('it will not be overwritten')
      : t('Windows and macOS treat {name} as the same name', { name });
  throw new LineageError('occupied', t('{taken} already exists, and {cause}. {advice}', { taken, cause, advice }));
}
