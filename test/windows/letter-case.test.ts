import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { write } from '../support/renames';
import { layout, mkdir, move, put, read, repository } from '../support/repository';
import { checkedOut, hasWindows, svnThere } from '../support/windows';

describe.skipIf(!hasWindows)('on Windows', () => {
  test.each([
    ['a', 'A', 'a', 'A'],
    ['B', 'b', 'B', 'b'],
    ['d', 'D', 'd/f', 'D/f'],
  ])(
    "an edit follows a colleague's rename of %s to %s, and the update is undone",
    async (from, to, edited, arrived) => {
      const repo = repository([
        layout,
        mkdir('trunk/d'),
        ...['a', 'B', 'd/f'].map((path) => put(`trunk/${path}`, 'old\n')),
      ]);
      const { root, run } = await checkedOut(repo);
      write(root, edited, 'mine\n');
      repo.commit(move(`trunk/${from}`, `trunk/${to}`));
      for (const [args, name, file] of [
        [['update'], to, arrived],
        [['update', '--undo'], from, edited],
      ]) {
        const { status, stdout, stderr } = await run(...args);
        expect(status, stdout + stderr).toBe(0);
        expect([readdirSync(root).includes(name), read(root, file)]).toEqual([true, 'mine\n']);
        expect((await svnThere(root, 'status')).trim().replace('\\', '/')).toBe(`M       ${file}`);
      }
    },
  );
});
