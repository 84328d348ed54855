import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { groupBy, unique } from '../../common/collections';
import {
  type LocalPath,
  type Location,
  nameOf,
  parentOf,
  segmentsOf,
  selfAndAncestors,
  type Url,
} from '../../common/paths';
import { urlOf } from '../../svn/urls';
import type { WorkingCopyCommands } from '../../svn/working-copy-commands';
import { exists, onDisk, removeWhole } from '../../system/disk';
import { isSamePath, realPath } from '../../system/local-paths';
import { namesIn } from '../../system/private-files';
import { databaseOf } from '../../targets/working-copies';
import type { Demands } from '../plan/route';
import { isChanged, isConflicted, isUnversioned } from './local-state';

/** Each path costs a few round trips. With more, all in one stream is quicker. */
const MOST_SINGLE_PATHS = 400;
/** The same for the files of one folder. */
const MOST_OF_A_FOLDER = 3;

export const CHECKOUTS = 'checkouts';

function homeIn(cacheDirectory: LocalPath): LocalPath {
  return join(realPath(cacheDirectory), CHECKOUTS);
}

/** A branch has one, so a second fix joins the first. */
export function checkoutFor(cacheDirectory: LocalPath, rootUrl: Url, path: string): LocalPath {
  const digest = createHash('sha1').update(urlOf(rootUrl, path)).digest('hex').slice(0, 8);
  return join(
    homeIn(cacheDirectory),
    `${nameOf(path)
      .replace(/[^\w.-]+/g, '_')
      .slice(0, 30)}-${digest}`,
  );
}

export async function checkoutsIn(cacheDirectory: LocalPath): Promise<LocalPath[]> {
  return (await namesIn(homeIn(cacheDirectory))).map((name) => join(homeIn(cacheDirectory), name));
}

export function isCheckout(cacheDirectory: LocalPath, root: LocalPath): boolean {
  return isSamePath(dirname(root), homeIn(cacheDirectory));
}

export function isCheckedOut(folder: LocalPath): boolean {
  return exists(databaseOf(folder));
}

/** Gives false where it holds anything that the repository does not. */
export async function dropIfIdle(wc: WorkingCopyCommands): Promise<boolean> {
  const statuses = isCheckedOut(wc.top) ? [...(await wc.status()).values()] : [];
  if (statuses.some((status) => isChanged(status) || isUnversioned(status) || isConflicted(status))) return false;
  await removeWhole(wc.top);
  return true;
}

function hasSubfolders(wc: WorkingCopyCommands, path: string): boolean {
  const entries = readdirSync(onDisk(wc.fileAt(path)), { withFileTypes: true });
  return entries.some((entry) => entry.isDirectory() && entry.name !== '.svn');
}

/** Checks out what a merge needs of a branch, beside what is there. `isInBranch` says which paths the branch has. */
export async function provide(
  wc: WorkingCopyCommands,
  branch: Location,
  demands: Pick<Demands, 'present' | 'listed' | 'whole'>,
  isInBranch: (path: string) => boolean,
): Promise<void> {
  const isNew = !isCheckedOut(wc.top);
  if (isNew) {
    await mkdir(wc.top, { recursive: true, mode: 0o700 });
    await wc.checkOut(branch);
  }
  const [present = [], listed = [], whole = []] = [demands.present, demands.listed, demands.whole].map((paths) =>
    [...paths].filter(isInBranch),
  );
  const absent = unique([...present, ...listed, ...whole]).filter((path) => !wc.has(path));
  if (absent.length > MOST_SINGLE_PATHS) return wc.update(branch.revision, [''], '--set-depth=infinity');
  const crowded = [...groupBy(absent, parentOf)].flatMap(([folder, paths]) =>
    paths.length > MOST_OF_A_FOLDER && (isNew || !wc.has(folder)) ? folder : [],
  );
  const depths = await wc.info(isNew ? [] : [...listed, ...whole].filter((path) => wc.has(path)));
  const isShallow = (path: string): boolean => (depths.get(path)?.depth ?? 'empty') === 'empty';
  // Setting a lesser depth would crop the folders inside, which may hold work.
  const unlisted = listed.filter(isShallow);
  const deep = [
    ...whole.filter((path) => depths.get(path)?.depth !== 'infinity'),
    ...unlisted.filter((path) => depths.has(path) && hasSubfolders(wc, path)),
  ];
  const isInDeep = (path: string): boolean => selfAndAncestors(path).some((above) => deep.includes(above));
  const folders = unique([...unlisted, ...crowded]).filter((path) => !isInDeep(path));
  await wc.update(
    branch.revision,
    folders.sort((a, b) => segmentsOf(a).length - segmentsOf(b).length),
    '--parents',
    '--set-depth=immediates',
  );
  await wc.update(
    branch.revision,
    deep.filter((path) => path === '' || !isInDeep(parentOf(path))),
    '--parents',
    '--set-depth=infinity',
  );
  await wc.update(branch.revision, absent.filter((path) => !wc.has(path)).sort(), '--parents', '--depth=empty');
}
