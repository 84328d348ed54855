import { isWithin, joinPath, relativeTo } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { isSameMergeinfo } from '../../record/mergeinfo-sums';
import { inParallel } from '../../svn/client';
import { readContent } from '../../svn/content';
import { readLog } from '../../svn/log';
import { readProperties } from '../../svn/properties';
import { isChanged, isScheduled, isUnversioned, pathsWhere } from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import { ownStatOf, readBytes } from '../../system/disk';
import { plainForm, workingForm } from '../../texts/working-form';
import type { Backups } from '../journal/backups';
import type { SavedPath, Snapshot, Unfinished } from '../journal/format';
import type { LockedWorkingCopy } from '../locked-working-copy';
import { decoded, NO_PROPERTIES, translationBy } from '../state/properties';
import { isInScope, scopeOf } from '../state/scope';
import { takeSnapshot } from '../state/snapshot';

export type Sending = Extract<Unfinished, { kind: 'commit' }>;

/** The revision, if `svn` got as far as to note it in the working copy. A deletion leaves no such trace. */
export async function revisionNoted(
  wc: WorkingCopyReader,
  { paths, since, sent }: Sending,
): Promise<number | undefined> {
  // What was deleted may have been kept on disk.
  const deleted = new Set(sent.saved.flatMap(({ path, item }) => (item === 'deleted' ? path : [])));
  const present = paths.filter((path) => wc.has(path) && !deleted.has(path));
  if (pathsWhere(await wc.status(paths), isChanged).length > 0) return undefined;
  const revisions = [...(await wc.info(present)).values()].map(({ changedRevision = 0 }) => changedRevision);
  const newest = Math.max(0, ...revisions);
  return newest > since ? newest : undefined;
}

async function holds(wc: WorkingCopyReader, sending: Sending, revision: number, backups: Backups): Promise<boolean> {
  const { svn, rootUrl } = wc;
  const sent = sending.sent.saved.filter((entry) => sending.paths.includes(entry.path) && !isUnversioned(entry));
  const properties = await wc.properties(sent.flatMap(({ path, content }) => (content && wc.has(path) ? path : [])));
  let isSame = true;
  await inParallel(sent, async ({ path, content, properties: changes = [] }) => {
    const place = { path: joinPath(sending.site.branch, path), revision };
    const record = changes.find(({ name }) => name === MERGEINFO);
    const stored = record && (await readProperties(svn, rootUrl, [place], { wanted: [MERGEINFO] })).get(place);
    if (record && !isSameMergeinfo(stored?.get(MERGEINFO) ?? null, decoded(record.value))) isSame = false;
    const own = content && (await backups.read(content.digest));
    if (!own) return;
    const text = await readContent(svn, rootUrl, place, { expandsKeywords: false, mostBytes: 2 * own.length + 1024 });
    const translation = translationBy(properties.get(path) ?? NO_PROPERTIES);
    if (!plainForm(text, translation).equals(plainForm(own, translation))) isSame = false;
  });
  return isSame;
}

/** The revision that has just what was sent. A hook may rewrite the message, so it goes by the paths, the texts and the record. */
export async function revisionOnServer(
  wc: WorkingCopyReader,
  sending: Sending,
  backups: Backups,
): Promise<number | undefined> {
  const { site, paths, since } = sending;
  const log = await readLog(wc.svn, { rootUrl: wc.rootUrl, path: site.branch, peg: 'HEAD', ranges: [[since, 'HEAD']] });
  const wholes = sending.sent.saved.flatMap((entry) => (isScheduled(entry) ? entry.path : []));
  for (const { revision, changes } of log) {
    if (revision <= since || !changes.every(({ path }) => isWithin(path, site.branch))) continue;
    const changed = changes.map(({ path }) => relativeTo(path, site.branch));
    const isAmong = (all: readonly string[]) => (path: string) =>
      all.includes(path) || wholes.some((top) => path !== top && isWithin(path, top));
    if (changed.every(isAmong(paths)) && paths.every(isAmong(changed)) && (await holds(wc, sending, revision, backups)))
      return revision;
  }
  return undefined;
}

/** The working copy as it would be if `svn` had heard of its commit: with only what was changed since. */
export async function stateOnceCommitted(
  wc: WorkingCopyReader,
  { site, sent }: Sending,
  backups: Backups,
): Promise<Snapshot> {
  const scope = scopeOf(sent);
  const now = await takeSnapshot(wc, site.branch, await wc.status(), scope, backups);
  const committed = new Map(sent.saved.flatMap((entry) => (isUnversioned(entry) ? [] : [[entry.path, entry]])));
  const saved = now.saved.flatMap((entry): SavedPath | SavedPath[] => {
    const { path, isDirectory, content, properties = [], changelist } = entry;
    const own = isInScope(scope, path) && !isUnversioned(entry) ? committed.get(path) : undefined;
    if (!own) return isInScope(scope, path) ? { ...entry, movedFrom: undefined } : entry;
    if (entry.item === 'deleted') return own.item === 'deleted' ? [] : entry;
    const isOnSentText = own.content !== undefined && content?.base === own.content.base;
    const later = properties.flatMap((change) => {
      const before = own.properties?.find(({ name }) => name === change.name);
      const was = before?.was === change.was ? before.value : change.was;
      return was === change.value ? [] : { ...change, was };
    });
    const isAsSent = content === undefined || content.digest === own.content?.digest;
    const edit = isAsSent ? undefined : { ...content, base: isOnSentText ? own.content?.digest : content.base };
    return {
      path,
      item: 'normal',
      isDirectory,
      content: edit,
      properties: later.length > 0 ? later : undefined,
      changelist,
    };
  });
  return { ...now, saved };
}

/** After a commit of some lines. The working file keeps its text throughout, so that a kill cannot cost the other lines. */
export async function catchUpWithLines(
  wc: LockedWorkingCopy,
  { paths: [path = ''], sent }: Sending,
  revision: number,
  backups: Backups,
): Promise<void> {
  const [info, properties] = await Promise.all([wc.info([path]), wc.properties([path])]);
  if ((info.get(path)?.revision ?? Infinity) >= revision) return;
  const translation = translationBy(properties.get(path) ?? NO_PROPERTIES);
  const read = async (): Promise<Buffer> => plainForm(await readBytes(wc.fileAt(path)), translation);
  const [mine, mode] = [await read(), ownStatOf(wc.fileAt(path))?.mode];
  const base = await backups.read(sent.saved[0]?.content?.base ?? '');
  await wc.bringTo(path, String(revision), undefined, '--accept=mine-full');
  // svn may pair the lines otherwise, and take a committed one for a second edit. A revert since is no edit at all.
  if (!mine.equals(await read()) && !base?.equals(mine))
    await wc.put(path, workingForm(mine, translation, await readBytes(wc.fileAt(path))), mode);
}
