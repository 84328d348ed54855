import * as v from 'valibot';
import { t } from '../../common/language';
import { type LocalPath, relativeTo, type RepoPath } from '../../common/paths';
import type { Tools } from '../../changes/site';
import { isConflicted, UNCHANGED } from '../../svn/status';
import { ownStatOf, readBytes } from '../../system/disk';
import { TextCache } from '../../texts/text-cache';
import { hasLeftoverMarkers } from '../../working-copy/commit/markers';
import type { WorkingCopyView } from '../../working-copy/working-copy';
import { ConflictedText } from './conflicted-text';
import { keyOf, type Lessons, lessonsIn } from './proposing';

const FORMAT_VERSION = 1;

const keptSchema = v.object({ path: v.string(), lines: v.array(v.string()) });

function cacheOf({ environment, context }: Tools): TextCache {
  return new TextCache(environment.configuration.settings.cacheDirectory, context.onWarning);
}

const nameOf = (uuid: string, key: string): unknown[] => ['resolution', FORMAT_VERSION, uuid, key];

export async function remember(
  tools: Tools,
  { uuid, path }: { readonly uuid: string; readonly path: RepoPath },
  text: ConflictedText,
  resolved: Buffer,
): Promise<void> {
  for (const [key, { lines }] of lessonsIn(text, resolved, ''))
    await cacheOf(tools).keep(nameOf(uuid, key), JSON.stringify({ path, lines }));
}

/** What was resolved with SVN Lineage on this machine. */
export async function remembered(tools: Tools, uuid: string, text: ConflictedText): Promise<Lessons> {
  const lessons: Lessons = new Map();
  for (const key of text.conflicts.map(keyOf)) {
    const bytes = await cacheOf(tools).read(nameOf(uuid, key));
    const kept = bytes && v.parse(keptSchema, JSON.parse(bytes.toString()));
    if (kept)
      lessons.set(key, {
        ...kept,
        reason: t('You resolved the same conflict this way in {path}.', { path: kept.path }),
      });
  }
  return lessons;
}

async function resolvedIn(view: WorkingCopyView, rootUrl: string, wanted: ReadonlySet<string>): Promise<Lessons[]> {
  const { notes, backups } = await view.journal();
  const found: Lessons[] = [];
  for (const { site, conflicts } of notes.runs.filter((run) => run.site.rootUrl === rootUrl))
    for (const { path, sides } of conflicts) {
      const [wc, below] = [view.reader(site), relativeTo(path, site.branch)];
      if (!sides || !ownStatOf(wc.fileAt(below))?.isFile()) continue;
      const [base, mine, theirs] = await Promise.all(
        [sides.base, sides.mine, sides.theirs].map((one) => backups.read(one)),
      );
      const resolved = await readBytes(wc.fileAt(below));
      // A file that is as it was before may only have been reverted.
      if (!base || !mine || !theirs || resolved.equals(mine) || hasLeftoverMarkers(resolved, [mine, theirs], true))
        continue;
      const text = ConflictedText.of({ base, mine, theirs });
      if (!text?.conflicts.some((conflict) => wanted.has(keyOf(conflict)))) continue;
      if (isConflicted((await wc.status([below])).get(below) ?? UNCHANGED)) continue;
      found.push(lessonsIn(text, resolved, t('You resolved the same conflict this way in {path}.', { path })));
    }
  return found;
}

/** What was resolved in the merges that wait, with whatever program, as it stands there now. */
export async function inOtherMerges(
  { merges }: Tools,
  { roots, rootUrl }: { readonly roots: readonly LocalPath[]; readonly rootUrl: string },
  text: ConflictedText,
): Promise<Lessons> {
  const wanted = new Set(text.conflicts.map(keyOf));
  // Another working copy's trouble is told of where its merge is shown.
  const all = (await merges.withJournals(roots)).map((view) => resolvedIn(view, rootUrl, wanted).catch(() => []));
  return new Map((await Promise.all(all)).flat().flatMap((lessons) => [...lessons]));
}
