import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type LocalPath, segmentsOf } from '../../common/paths';
import { freshKeepingPlace } from '../../shares/kept-edits';
import { UNCHANGED } from '../../svn/status';
import type { Statuses, WorkingCopyCommands } from '../../svn/working-copy-commands';
import { copyWhole, ownStatOf } from '../../system/disk';
import { hasOwnProperties, isUnversioned } from './local-state';
import type { Stray } from '../apply/stray-records';

const PROPERTIES_FILE = 'svn-lineage-properties.patch';

/** Copies files and properties that are about to be discarded. Gives the folder, unless there were none. */
export async function keepDiscarded(
  { wc, statuses }: { readonly wc: WorkingCopyCommands; readonly statuses: Statuses },
  paths: readonly string[],
  strays: readonly Stray[],
  cacheDirectory: LocalPath,
): Promise<LocalPath | undefined> {
  const files = paths.filter((path) => {
    const stat = ownStatOf(wc.fileAt(path));
    return stat && (!stat.isDirectory() || isUnversioned(statuses.get(path) ?? UNCHANGED));
  });
  const holders = [...paths, ...strays.map(({ path }) => path)].filter((path) =>
    hasOwnProperties(statuses.get(path) ?? UNCHANGED),
  );
  if (files.length + holders.length === 0) return undefined;
  const folder = freshKeepingPlace(cacheDirectory);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  for (const path of files) {
    const copy = join(folder, ...segmentsOf(path));
    await mkdir(dirname(copy), { recursive: true, mode: 0o700 });
    await copyWhole(wc.fileAt(path), copy);
  }
  if (holders.length > 0) await writeFile(join(folder, PROPERTIES_FILE), await wc.propertyChanges(holders));
  return folder;
}
