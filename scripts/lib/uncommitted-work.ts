import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Turn } from './refactoring';

/** Does a turn in a working copy. `run` is `svn` or `git` there, which spell these three commands alike. */
export function playIn(folder: string, turn: Turn, run: (...args: string[]) => unknown): void {
  const { moves = [], removed = [], written = [] } = turn;
  for (const [position, [from]] of moves.entries()) run('mv', from, `moving-${position}`);
  for (const [position, [, to]] of moves.entries()) run('mv', `moving-${position}`, to);
  for (const path of removed) run('rm', path);
  for (const [path, text] of written) {
    const isNew = !existsSync(join(folder, path));
    writeFileSync(join(folder, path), text);
    if (isNew) run('add', path);
  }
}
