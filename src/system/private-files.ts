import { existsSync } from 'node:fs';
import { mkdir, readdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** On Windows a file cannot be replaced while a virus scanner or another reader holds it, usually for a moment. */
function isHeld(file: LocalPath, error: unknown): boolean {
  return (
    process.platform === 'win32' && existsSync(file) && ['EPERM', 'EBUSY', 'EACCES'].includes(systemCode(error) ?? '')
  );
}

/** Replaces a file whole or not at all, readable by its owner only: an index holds log messages. */
export async function replaceFile(file: LocalPath, content: Buffer | string, isDurable = true): Promise<void> {
  // Most commands write nothing, and need not load it.
  const { default: writeFileAtomic } = await import('write-file-atomic');
  for (let attempt = 1; ; attempt++) {
    try {
      await mkdir(dirname(file), { recursive: true, mode: 0o700 });
      return await writeFileAtomic(file, content, { mode: 0o600, fsync: isDurable });
    } catch (error) {
      if (!isHeld(file, error) || attempt === 10) throw error;
      await pause(100 * attempt);
    }
  }
}

/** The same for a file of the cache folder. */
export async function writePrivately(file: LocalPath, content: Buffer | string, isDurable = true): Promise<void> {
  await replaceFile(file, content, isDurable).catch((error: unknown) => {
    const advice = isHeld(file, error)
      ? t('It is read-only, or another program has it open. Saving will be tried again at the next index update.')
      : t('Free some space, or choose another svnLineage.cacheDirectory (--cache-dir).');
    throw new LineageError(
      'write-failed',
      t('Could not save {file} ({reason}). {advice}', { file, reason: messageOf(error), advice }),
    );
  });
}

export async function namesIn(folder: LocalPath): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) return [];
    throw error;
  }
}
