import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { LineageError } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { exists } from '../system/disk';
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
  /** How many steps are done. */
  done: v.number(),
  /** After a step has failed, the rest only put things back. */
  failure: v.optional(v.object({ step: v.number(), message: v.string() })),
});

/** One series of moves that is being recorded. */
export type Job = v.InferOutput<typeof jobSchema>;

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
  if (pid !== process.pid && isRunning(pid))
    throw new LineageError('locked', `Process ${pid} is recording moves in ${root}. Try again when it has ended.`);
  return parsed.output;
}

export function saveJob(root: LocalPath, job: Omit<Job, 'pid'>): Promise<void> {
  return writePrivately(journalOf(root), JSON.stringify({ ...job, pid: process.pid }));
}

export function closeJob(root: LocalPath): Promise<void> {
  return rm(journalOf(root), { force: true });
}
