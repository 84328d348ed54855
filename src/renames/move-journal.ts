import { join } from 'node:path';
import * as v from 'valibot';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { innerPath as path, Journal } from '../system/journal';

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

export function moveJournalOf(root: LocalPath): Journal<Job> {
  const advice = t('Check "svn status" for a half-made move, then delete that file.');
  return new Journal(join(root, '.svn', 'svn-lineage-move.json'), jobSchema, advice);
}

export async function unfinishedJob(root: LocalPath): Promise<Job | undefined> {
  const journal = moveJournalOf(root);
  const job = await journal.read();
  if (job && (await journal.isHeldBy(job)))
    throw new LineageError(
      'locked',
      t('Process {pid} is recording moves in {root}. Try again when it has ended.', { pid: job.pid, root }),
    );
  return job;
}
