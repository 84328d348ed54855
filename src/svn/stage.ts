import { mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { LocalPath } from '../common/paths';
import { onDisk } from '../system/disk';
import { realPath } from '../system/local-paths';

/** Runs work in an empty folder for checkouts of our own, and removes it afterwards. */
export async function inStage<Result>(work: (stage: LocalPath) => Promise<Result>): Promise<Result> {
  const stage = realPath(await mkdtemp(join(tmpdir(), 'svn-lineage-')));
  try {
    return await work(stage);
  } finally {
    // On Windows a virus scanner may still hold a file, which must not hide the outcome.
    await rm(stage, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
  }
}

/** Node.js can start a program only in a directory whose path is UTF-8. Any other is entered through a link. */
export function startingIn<Result>(directory: LocalPath, start: (cwd: LocalPath) => Promise<Result>): Promise<Result> {
  const spelled = onDisk(directory);
  if (typeof spelled === 'string') return start(directory);
  return inStage(async (stage) => {
    await symlink(spelled, join(stage, 'link'));
    return start(join(stage, 'link'));
  });
}
