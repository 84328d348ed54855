import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { groupBy, unique } from '../common/collections';
import { required } from '../common/errors';
import {
  type LocalPath,
  type Location,
  nameOf,
  parentOf,
  segmentsOf,
  selfAndAncestors,
  type Url,
} from '../common/paths';
import { dataDirectoryOf } from '../settings/folders';
import { type Settings } from '../settings/settings';
import { isChanged, isConflicted, isUnversioned } from '../svn/status';
import { urlOf } from '../svn/urls';
import type { WorkingCopyReader } from '../svn/working-copy-reader';
import { exists, namesOnDisk, onDisk } from '../system/disk';
import { isSamePath, realPath } from '../system/local-paths';
import { namesIn } from '../system/private-files';
import { databaseOf } from '../targets/working-copies';
import type { Site } from './journal/format';
import type { LockedWorkingCopy } from './locked-working-copy';
import type { Writer } from './writer';

/** Each path costs a few round trips. With more, all in one stream is quicker. */
const MOST_SINGLE_PATHS = 400;
/** The same for the files of one folder. */
const MOST_OF_A_FOLDER = 3;

const CHECKOUTS = 'checkouts';
/** A checkout that has this file is whole, and is kept for the next merge. */
const KEPT = '.svn/svn-lineage-kept';

type Folders = Pick<Settings, 'cacheDirectory'>;

/** What a working copy must have, by its paths. */
export interface Wants {
  readonly present: Set<string>;
  /** Folders with all their children. */
  readonly listed: Set<string>;
  readonly whole: Set<string>;
}

/** The first is where new ones go. Version 0.3.0 had them in the cache. */
function homesOf(settings: Folders): LocalPath[] {
  return unique(
    [dataDirectoryOf(settings), settings.cacheDirectory].map((folder) => join(realPath(folder), CHECKOUTS)),
  );
}

/** A branch has one, so a second fix joins the first. */
export function checkoutFor(settings: Folders, rootUrl: Url, path: string): LocalPath {
  const digest = createHash('sha1').update(urlOf(rootUrl, path)).digest('hex').slice(0, 8);
  const name = nameOf(path).replace(/[^\w.-]+/g, '_');
  const places = homesOf(settings).map((home) => join(home, `${name.slice(0, 30)}-${digest}`));
  return places.find(isCheckedOut) ?? required(places[0], 'checkout');
}

export async function checkoutsIn(settings: Folders): Promise<LocalPath[]> {
  const all = homesOf(settings).map(async (home) => (await namesIn(home)).map((name) => join(home, name)));
  return (await Promise.all(all)).flat().filter(looksLikeCheckout);
}

/** Enough to say where its lock lies, on which windows with other settings must agree. */
export function looksLikeCheckout(root: LocalPath): boolean {
  return basename(dirname(root)) === CHECKOUTS && /-[0-9a-f]{8}$/.test(root);
}

export function isOurCheckout(settings: Folders, root: LocalPath): boolean {
  return looksLikeCheckout(root) && homesOf(settings).some((home) => isSamePath(home, dirname(root)));
}

export function isCheckedOut(folder: LocalPath): boolean {
  return exists(databaseOf(folder));
}

export function isKeptWhole(wc: WorkingCopyReader): boolean {
  return wc.has(KEPT);
}

/** Gives a checkout of ours all of its branch, with the externals, as a build needs it. */
export async function keepWhole(writer: Writer, site: Site, revision: number): Promise<void> {
  const wc = writer.at(site);
  await provide(
    wc,
    { path: site.branch, revision },
    { present: new Set(), listed: new Set(), whole: new Set() },
    () => false,
  );
  await writer.journal.during(() => wc.updateFolder('', [`-r${revision}`, '--set-depth=infinity'], 'on request', true));
  await wc.put(KEPT, Buffer.alloc(0));
}

/** Removes a checkout of ours that holds nothing which the repository does not. `wasAbandoned` if `svn` may have been killed in it. */
export async function dropIfIdle(writer: Writer, wasAbandoned = false): Promise<void> {
  const [wc, { unfinished, runs, begun }] = [writer.at().uncancellable, writer.journal.notes];
  if (unfinished || runs.length + begun.length > 0 || !wc.has('') || isKeptWhole(wc)) return;
  if ((await namesOnDisk(wc.top)).some((name) => name !== '.svn') || !wasAbandoned) {
    if (wasAbandoned) await wc.cleanUp();
    const statuses = isCheckedOut(wc.top) ? [...(await wc.status()).values()] : [];
    if (statuses.some((status) => isChanged(status) || isUnversioned(status) || isConflicted(status))) return;
  }
  await wc.discard();
}

function hasSubfolders(wc: LockedWorkingCopy, path: string): boolean {
  const entries = readdirSync(onDisk(wc.fileAt(path)), { withFileTypes: true });
  return entries.some((entry) => entry.isDirectory() && entry.name !== '.svn');
}

/** Checks out what a merge needs of a branch, beside what is there. `isInBranch` says which paths the branch has. */
export async function provide(
  wc: LockedWorkingCopy,
  branch: Location & { readonly uuid?: string },
  demands: Wants,
  isInBranch: (path: string) => boolean,
): Promise<void> {
  const isNew = !isCheckedOut(wc.top);
  const [present = [], listed = [], whole = []] = [demands.present, demands.listed, demands.whole].map((paths) =>
    [...paths].filter(isInBranch),
  );
  if (isNew) await mkdir(wc.top, { recursive: true, mode: 0o700 });
  const absent = unique([...present, ...listed, ...whole]).filter((path) => !wc.has(path));
  if (absent.length > MOST_SINGLE_PATHS) {
    if (isNew) await wc.checkOut(branch);
    return wc.update(branch.revision, [''], '--set-depth=infinity');
  }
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
  const { uuid } = branch;
  const bare = unique(absent.map(parentOf)).filter((path) => path !== '' && !isInDeep(path));
  const isWorthOutline = isNew && uuid !== undefined && bare.length > 0;
  const isOutlined = isWorthOutline && (await wc.checkOutOutline({ branch, uuid, bare, listed: folders }));
  if (!isOutlined) {
    if (isNew) await wc.checkOut(branch);
    folders.sort((a, b) => segmentsOf(a).length - segmentsOf(b).length);
    await wc.update(branch.revision, folders, '--parents', '--set-depth=immediates');
  }
  await wc.update(
    branch.revision,
    deep.filter((path) => path === '' || !isInDeep(parentOf(path))),
    '--parents',
    '--set-depth=infinity',
  );
  await wc.update(branch.revision, absent.filter((path) => !wc.has(path)).sort(), '--parents', '--depth=empty');
}
