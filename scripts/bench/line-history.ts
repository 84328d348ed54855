import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { LocalRepository, tool } from '../lib/history-builder';
import { projectRoot } from '../lib/project';

const SOURCE =
  process.env.SVN_LINEAGE_LINE_HISTORY ?? join(projectRoot, '..', 'shared', 'history', 'line-history.dump.xz');

/** A copy that may be committed to. Nothing, with a message, if there is no source. */
export function copyOfLineHistory(folder: string): LocalRepository | undefined {
  if (!existsSync(SOURCE)) {
    console.error('The line history is skipped: set SVN_LINEAGE_LINE_HISTORY to its repository or dump.');
    return undefined;
  }
  mkdirSync(dirname(folder), { recursive: true });
  if (statSync(SOURCE).isDirectory()) {
    tool('svnadmin', ['hotcopy', SOURCE, folder]);
    return new LocalRepository(folder);
  }
  const repository = LocalRepository.create(folder);
  const input = execFileSync('xz', ['--decompress', '--stdout', SOURCE], { maxBuffer: 2 ** 31 - 1 });
  tool('svnadmin', ['load', '--quiet', '--no-flush-to-disk', '-M', '1024', folder], { input });
  return repository;
}
