import { groupBy } from '../common/collections';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import { type LocalPath, nameOf, parentOf } from '../common/paths';
import { refusal } from '../words/refusals';
import type { FileLock } from '../results/changes';
import { lockOnServer } from '../svn/info';
import { isUnversioned, pathsWhere } from '../svn/status';
import { urlOf } from '../svn/urls';
import { checkPortable } from '../system/portable-names';
import type { LockedWorkingCopy } from '../working-copy/locked-working-copy';
import { decoded } from '../working-copy/state/properties';
import { placeOf, type Tools } from './site';

const IGNORE = 'svn:ignore';

export type Chore =
  | { readonly action: 'add' | 'delete' | 'unlock' }
  | { readonly action: 'ignore'; readonly byExtension?: boolean }
  | { readonly action: 'changelist'; readonly name: string | undefined }
  /** With `force`, a lock is taken from its owner, and interrupted work is finished although files have changed since. */
  | { readonly action: 'lock' | 'clean up'; readonly force?: boolean };

/** A name is text, where a pattern has wildcards. */
const literally = (text: string): string => text.replace(/[*?[\\]/g, '\\$&');

async function ignore(wc: LockedWorkingCopy, paths: readonly string[], byExtension = false): Promise<void> {
  const folders = groupBy(paths, parentOf);
  const properties = await wc.properties([...folders.keys()]);
  for (const [folder, own] of folders) {
    const earlier = (decoded(properties.get(folder)?.get(IGNORE) ?? null) ?? '').split('\n').filter(Boolean);
    const patterns = own
      .map(nameOf)
      .map((name) =>
        byExtension && /.\./.test(name) ? `*${literally(name.slice(name.lastIndexOf('.')))}` : literally(name),
      );
    await wc.setProperty(IGNORE, Buffer.from(`${[...new Set([...earlier, ...patterns])].join('\n')}\n`), folder);
  }
}

async function carryOut(wc: LockedWorkingCopy, paths: readonly string[], chore: Chore): Promise<void> {
  switch (chore.action) {
    case 'add':
      for (const path of paths) checkPortable(nameOf(path), t('Rename it first.'));
      return wc.addWhole(paths);
    // Only what is gone from the disk already, so nothing can be lost.
    case 'delete':
      return wc.delete(
        pathsWhere(await wc.status(paths), ({ item }) => item === 'missing'),
        '--keep-local',
      );
    case 'ignore':
      return ignore(wc, pathsWhere(await wc.status(paths), isUnversioned), chore.byExtension);
    case 'changelist':
      if (chore.name?.trim() === '') throw new LineageError('bad-name', t('Give the changelist a name.'));
      return wc.setChangelist(chore.name?.trim(), paths);
    case 'lock':
      return wc.lock(paths, chore.force ?? false).catch((error: unknown) => {
        throw hasCode(error, 'locked') ? refusal('locked by another', wc.top, paths) : error;
      });
    case 'unlock':
      return wc.unlock(paths);
    case 'clean up':
      return wc.cleanUp();
  }
}

/** The small commands, each of which is one of `svn`. */
export async function doChore(tools: Tools, request: Chore & { readonly paths: readonly LocalPath[] }): Promise<void> {
  const { owner, site, paths } = await placeOf(tools, request.paths);
  const force = request.action === 'clean up' && request.force;
  await owner.withLock('changes', { ...tools.context, force }, (writer) =>
    writer.journal.during(() => carryOut(writer.at(site), paths, request)),
  );
}

/** Whether a file is to be locked before it is edited, and who has its lock. Only such a file costs a request. */
export async function lockNeededFor(
  tools: Tools,
  { path }: { readonly path: LocalPath },
): Promise<{ isNeeded: boolean; lock: FileLock | null }> {
  const { wc, paths } = await placeOf(tools, [path]);
  const [own = ''] = paths;
  const status = (await wc.status(paths)).get(own);
  if (!status || isUnversioned(status) || status.lock || !(await wc.properties(paths)).get(own)?.has('svn:needs-lock'))
    return { isNeeded: false, lock: status?.lock ?? null };
  const url = urlOf(wc.rootUrl, (await wc.info(paths)).get(own)?.path ?? '');
  return {
    isNeeded: true,
    lock: (await lockOnServer(wc.svn, url, tools.context.signal).catch(() => undefined)) ?? null,
  };
}
