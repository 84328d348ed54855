import { createHash } from 'node:crypto';
import { join } from 'node:path';
import * as v from 'valibot';
import { unique } from '../../common/collections';
import { type LocalPath, segmentsOf } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { mergeMergeinfo } from '../../record/mergeinfo-sums';
import type { Svn } from '../../svn/client';
import { listLocalProperties } from '../../svn/local-files';
import { hasOwnProperties, isAdded, isChanged, isScheduled, isUnversioned, type Statuses } from '../../svn/status';
import { WorkingCopyReader } from '../../svn/working-copy-reader';
import { digestOfWhole, exists, namesOnDisk, ownStatOf, readBytes, statOf } from '../../system/disk';
import { changesBetween, decoded, encoded } from '../state/properties';
import { byDepth, isInScope, scopeOf } from '../state/scope';
import { noteCheckedOut, takeSnapshot } from '../state/snapshot';
import { Tree } from '../state/tree';
import { type Backups, UNKNOWN } from './backups';
import {
  conflictEntries,
  findingEntries,
  movesSchema,
  type Notes,
  path,
  paths,
  place,
  requestEntries,
  type SavedPath,
  type Site,
} from './format';
import { parseJournal } from './parsing';

// Version 0.3.0 kept one journal for each folder that was merged into, and one for moves. Of a merge it noted the state
// before, without the texts that the edits were made on, and only fingerprints of the state after.

const entrySchema = v.object({
  ...requestEntries,
  ...findingEntries,
  isRunning: v.boolean(),
  nodes: paths,
  trees: paths,
  saved: v.array(
    v.object({
      path,
      item: v.string(),
      isDirectory: v.boolean(),
      copiedFrom: v.optional(place),
      movedFrom: v.optional(path),
      copy: v.optional(v.pipe(v.number(), v.integer())),
      properties: v.optional(v.array(v.object({ name: v.string(), value: v.string() }))),
      changelist: v.optional(v.string()),
    }),
  ),
  records: v.optional(v.array(v.tuple([path, v.nullable(v.string())])), []),
  strays: v.optional(v.nullable(paths), []),
  after: v.array(v.tuple([path, v.string()])),
  changed: paths,
  editedBefore: paths,
  conflicts: v.array(v.object(conflictEntries)),
});
const mergesSchema = v.object({ top: path, rootUrl: v.string(), target: v.string(), entries: v.array(entrySchema) });

type Entry = v.InferOutput<typeof entrySchema>;

export function earlierJournalsIn(root: LocalPath): [merges: LocalPath, moves: LocalPath] {
  return [join(root, '.svn', 'svn-lineage-merges'), join(root, '.svn', 'svn-lineage-move.json')];
}

async function fingerprintsOf(wc: WorkingCopyReader, statuses: Statuses, of: string[]): Promise<Map<string, string>> {
  const own = [...statuses].filter(([path, status]) => of.includes(path) && isChanged(status));
  const holders = own.flatMap(([path, status]) => (hasOwnProperties(status) ? path : []));
  const properties = await listLocalProperties(wc.svn, wc.top, holders);
  const prints = new Map<string, string>();
  for (const [path, status] of own) {
    const parts = [
      isScheduled(status) && status.item,
      !ownStatOf(status.path)?.isDirectory() && (await digestOfWhole(status.path)),
      [...(properties.get(path) ?? [])].sort(),
    ];
    prints.set(path, createHash('sha1').update(JSON.stringify(parts)).digest('hex'));
  }
  return prints;
}

/** The state before an entry. An update since has left it without the text that an edit was made on. */
async function savedBefore(
  wc: WorkingCopyReader,
  { saved, records, source }: Entry,
  { folder, backups, now }: { readonly folder: LocalPath; readonly backups: Backups; readonly now: Tree },
): Promise<SavedPath[]> {
  const outline = saved.map(({ item, ...rest }): SavedPath => {
    const known = (['added', 'replaced', 'deleted', 'external'] as const).find((one) => one === item);
    return { ...rest, item: known ?? (isUnversioned({ item }) ? 'unversioned' : 'normal'), properties: undefined };
  });
  const tree = Tree.of(outline);
  const pathNow = ({ path }: { path: string }): string | undefined => now.pathOf(tree.idAt(path));
  const hasBase = (entry: Entry['saved'][number]): boolean =>
    !isUnversioned(entry) && entry.item !== 'deleted' && (!isAdded(entry) || entry.copiedFrom !== undefined);
  const there = [...saved.filter(hasBase).flatMap((entry) => pathNow(entry) ?? []), ...records.map(([path]) => path)];
  const present = unique(there).filter((path) => wc.has(path));
  const [infos, bases] = await Promise.all([wc.info(present), wc.properties(present, '-rBASE')]);
  const before: SavedPath[] = [];
  for (const [position, entry] of saved.entries()) {
    const at = hasBase(entry) ? (pathNow(entry) ?? '/') : '/';
    const [info, base = new Map<string, string>()] = [infos.get(at), bases.get(at)];
    const isUpdated = (info?.changedRevision ?? 0) > source.revision;
    const copy = entry.copy === undefined ? undefined : join(folder, String(entry.copy));
    // It kept no checksums. An empty copy of an edited file is what a power cut leaves.
    const isLost = copy && (!ownStatOf(copy) || (entry.item === 'modified' && ownStatOf(copy)?.size === 0));
    const content = copy === undefined ? undefined : isLost ? { digest: UNKNOWN } : await backups.note(copy);
    const values = entry.properties && new Map(entry.properties.map(({ name, value }) => [name, value]));
    if (values && isUpdated && base.has(MERGEINFO)) {
      const [own = null, theirs = null] = [values, base].map((all) => decoded(all.get(MERGEINFO) ?? null));
      values.set(MERGEINFO, encoded(mergeMergeinfo(null, own, theirs)) ?? '');
    }
    before.push({
      ...(outline[position] ?? entry),
      item: outline[position]?.item ?? 'normal',
      content: content && { ...content, base: isUpdated ? UNKNOWN : noteCheckedOut(wc, backups, info) },
      properties: values && changesBetween(base, values),
    });
  }
  const outside = records.map(([path, record]): SavedPath => {
    const change = { name: MERGEINFO, was: bases.get(path)?.get(MERGEINFO) ?? null, value: encoded(record) };
    return { path, item: 'normal', isDirectory: false, properties: change.was === change.value ? [] : [change] };
  });
  return [...before, ...outside];
}

async function addMerges(notes: Notes, svn: Svn, root: LocalPath, home: LocalPath, backups: Backups): Promise<void> {
  const file = join(home, 'journal.json');
  const { top, rootUrl, target: branch, entries } = parseJournal(file, await readBytes(file), mergesSchema);
  const site: Site = { top, rootUrl, branch };
  const wc = new WorkingCopyReader(svn, join(root, ...segmentsOf(top)), rootUrl);
  if (!wc.has('')) return;
  const statuses = await wc.status();
  const whole = { nodes: entries.flatMap(({ nodes }) => nodes), trees: entries.flatMap(({ trees }) => trees) };
  let { saved: world } = await takeSnapshot(wc, branch, statuses, scopeOf(whole), backups);
  const [now, time] = [Tree.of(world), Number(statOf(file)?.mtimeMs)];
  const prints = await fingerprintsOf(wc, statuses, unique(entries.flatMap(({ changed }) => changed)));
  const isAsNow = new Set(world);
  for (const [position, entry] of [...entries.entries()].reverse()) {
    const { nodes, trees, changed, source, choice, continues, isRunning } = entry;
    const saved = await savedBefore(wc, entry, { folder: join(home, String(position)), backups, now });
    const [left, scope] = [new Map(entry.after), scopeOf(entry)];
    const isEdited = (one: SavedPath): boolean =>
      isAsNow.has(one)
        ? prints.get(one.path) !== left.get(one.path)
        : (entries[position + 1]?.editedBefore.includes(one.path) ?? false);
    const isOwn = (one: SavedPath): boolean =>
      changed.includes(one.path) ||
      (entry.strays?.includes(one.path) ?? false) ||
      (left.has(one.path) && isUnversioned(one));
    const own = world.filter(isOwn).map((one): SavedPath => {
      if (!isInScope(scope, one.path)) return { ...one, content: undefined };
      return one.content && !isUnversioned(one) && isEdited(one)
        ? { ...one, content: { ...one.content, digest: UNKNOWN } }
        : one;
    });
    const untouched = saved.filter((one) => !isOwn(one) && (left.has(one.path) || !isInScope(scope, one.path)));
    const before = { nodes, trees, saved };
    const after = { nodes, trees, saved: [...own, ...untouched].sort(byDepth) };
    if (isRunning) {
      notes.unfinished = { kind: 'state', of: 'merge', site, state: before };
      notes.begun.push({ site, source, choice, continues });
    } else notes.runs.unshift({ ...entry, site, time, head: source.revision, before, after, earlierConflicts: [] });
    world = [
      ...world.filter((one) => !isInScope(scope, one.path)),
      ...saved.filter((one) => isInScope(scope, one.path)),
    ];
  }
}

/** What 0.3.0 left in a working copy, in today's form. It changes nothing. */
export async function readEarlierJournals(svn: Svn, root: LocalPath, backups: Backups): Promise<Notes> {
  const notes: Notes = { runs: [], begun: [] };
  const [merges, moves] = earlierJournalsIn(root);
  for (const name of exists(merges) ? await namesOnDisk(merges) : [])
    if (exists(join(merges, name, 'journal.json'))) await addMerges(notes, svn, root, join(merges, name), backups);
  if (exists(moves))
    notes.unfinished = { kind: 'moves', job: parseJournal(moves, await readBytes(moves), movesSchema) };
  return notes;
}
