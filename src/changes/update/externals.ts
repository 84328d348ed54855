import { hasCode, messageOf } from '../../common/errors';
import { EXTERNALS } from '../../history/property-names';
import { readLocalValues } from '../../svn/checked-out-properties';
import { localStatus, type Statuses } from '../../svn/status';
import { Discarded } from '../../working-copy/discarded';
import type { Site } from '../../working-copy/journal/format';
import type { Writer } from '../../working-copy/writer';

export function hasExternals(statuses: Statuses): boolean {
  return [...statuses.values()].some(({ item, fileExternal }) => item === 'external' || fileExternal);
}

/**
 * The second half of an update, apart because an external may lead to a server that must not get the login.
 * `svn` deletes a file external that has lost its definition, with its edits, so a copy of those is kept.
 */
export async function updateExternals(
  writer: Writer,
  site: Site,
  { path, revision, hadAny }: { readonly path: string; readonly revision: number; readonly hadAny: boolean },
): Promise<string[]> {
  const [wc, { journal }] = [writer.at(site), writer];
  if (!wc.has(path)) return [];
  if (!hadAny && (await readLocalValues(wc.svn, wc.top, EXTERNALS, { depth: 'infinity' })).size === 0) return [];
  const edited =
    journal.notes.updated?.before.saved.filter(({ item, content }) => item === 'external' && content) ?? [];
  const warnings = await journal
    .during(() => wc.updateFolder(path, [`-r${revision}`], 'on request'))
    .then(
      () => [],
      async (error: unknown) => {
        await wc.uncancellable.cleanUp();
        if (hasCode(error, 'cancelled')) throw error;
        return [messageOf(error)];
      },
    );
  const left = new Set(
    edited.length > 0
      ? (await localStatus(wc.svn, wc.top)).flatMap((one) => (one.item === 'normal' ? [] : one.path))
      : [],
  );
  const discarded = new Discarded(writer.dataDirectory);
  await discarded.keepEarlier(
    edited.filter((one) => !left.has(wc.fileAt(one.path))),
    journal.backups,
  );
  return [...warnings, ...discarded.notes];
}
