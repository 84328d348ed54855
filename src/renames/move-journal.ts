import { readFile, rm, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import * as v from 'valibot';
import { LineageError, messageOf } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { exists, statOf } from '../system/disk';
import { writePrivately } from '../system/private-files';
import { isRunning } from '../system/processes';

/** A path that cannot lead out of the working copy, whoever wrote the journal. */
const path = v.pipe(
  v.string(),
  v.check((text) =>
    text.split(process.platform === 'win32' ? /[\\/]/ : '/').every((name) => !['', '.', '..', '.svn'].includes(name)),
  ),
);

const jobSchema = v.object({
  pid: v.number(),
  series: v.array(v.object({ from: path, to: path })),
  /** Sources and folders above them that were scheduled for deletion, the outermost first. */
  deleted: v.array(path),
  /** Folders above a source that were not on the disk, the innermost first. */
  absent: v.array(path),
  /** What was scheduled for addition at or below a destination, with its properties. */
  added: v.array(path),
  properties: v.array(v.object({ path, name: v.string(), value: v.string() })),
  /** The changelist of each file that has one, under its new name. */
  changelists: v.optional(v.array(v.object({ path, name: v.string() })), []),
  /** How many steps are done. */
  done: v.number(),
  /** After a step has failed, the rest only put things back. */
  failure: v.optional(v.object({ step: v.number(), message: v.string() })),
});

/** One series of moves that is being recorded. */
export type Job = v.InferOutput<typeof jobSchema>;

const BEAT_MS = 500;

/** A journal that is not touched for this many beats has no writer, whoever has its process ID by now. */
const BEATS_MISSED = 8;

async function isBeingWritten(file: LocalPath): Promise<boolean> {
  const first = statOf(file)?.mtimeNs;
  for (let beat = 0; beat < BEATS_MISSED; beat++) {
    await pause(BEAT_MS);
    if (statOf(file)?.mtimeNs !== first) return true;
  }
  return false;
}

/** Shows other processes that the job is alive, for as long as the work takes. */
export async function whileWorkingOn<Result>(root: LocalPath, work: () => Promise<Result>): Promise<Result> {
  const timer = setInterval(() => void utimes(journalOf(root), new Date(), new Date()).catch(() => undefined), BEAT_MS);
  return work().finally(() => clearInterval(timer));
}

/** It lies in the working copy, so that the editor can finish what the command line began. */
function journalOf(root: LocalPath): LocalPath {
  return join(root, '.svn', 'svn-lineage-move.json');
}

export async function unfinishedJob(root: LocalPath): Promise<Job | undefined> {
  const file = journalOf(root);
  if (!exists(file)) return undefined;
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), jobSchema), await readFile(file, 'utf8'));
  if (!parsed.success)
    throw new LineageError(
      'invalid-input',
      `${file} is damaged. Check "svn status" for a half-made move, then delete that file.`,
    );
  const { pid } = parsed.output;
  if (pid !== process.pid && isRunning(pid) && (await isBeingWritten(file)))
    throw new LineageError('locked', `Process ${pid} is recording moves in ${root}. Try again when it has ended.`);
  return parsed.output;
}

/** Gives the cause if it could not be saved. */
export async function saveJob(root: LocalPath, job: Omit<Job, 'pid'>): Promise<string | undefined> {
  try {
    await writePrivately(journalOf(root), JSON.stringify({ ...job, pid: process.pid }));
    return undefined;
  } catch (error) {
    // Its own advice is about the cache folder.
    const [cause] = messageOf(error).split(/(?<=\))\. /);
    return `${cause}. Free some space in the working copy, or make it writable`;
  }
}

export function closeJob(root: LocalPath): Promise<void> {
  return rm(journalOf(root), { force: true });
}
