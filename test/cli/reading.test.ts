import { applyPatch } from 'diff';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { unifiedDiff } from '../../src/texts/unified-diff';
import { runs } from '../support/depth';
import { cli, copy, layout, put, remove, repository, scratch } from '../support/repository';

test('a unified diff, applied by another library, gives the new text', () => {
  const lines = fc.array(fc.constantFrom(...'abcdefghijklmnop', '', '-- x', '+y'), { maxLength: 40, size: 'max' });
  const textOf = (all) => all.map((line) => `${line}\n`).join('');
  const property = fc.property(lines, lines, lines, lines, (start, old, middle, now) => {
    const [before, after] = [
      [...start, ...old, ...middle],
      [...old.slice(0, 2), ...start, ...now, ...middle, ...now.slice(0, 1)],
    ];
    expect(applyPatch(textOf(before), `--- a\n+++ b\n${unifiedDiff(before, after)}`)).toBe(textOf(after));
  });
  fc.assert(property, runs(25, 200));
});

test('diff and cat follow a rename, decode, and say what they cannot show', async () => {
  const repo = repository(
    [layout, put('trunk/old.c', iconv.encode('один\nдва\n', 'windows-1251')), put('trunk/gone', 'x\n')],
    [
      put('trunk/old.c', iconv.encode('один\nтри\n', 'windows-1251')),
      put('trunk/logo', Buffer.from([0, 1, 2, 0, 0, 255, 3])),
      remove('trunk/gone'),
    ],
    [copy('trunk/old.c', 'trunk/new.c'), remove('trunk/old.c')],
  );
  const cache = scratch();
  const run = (name, path, ...args) =>
    cli([name, `${repo.url}/${path}`, ...args, '--encoding', 'windows-1251', '--cache-dir', cache]);
  expect((await run('diff', 'trunk/new.c', '-c2')).stdout).toBe(
    '--- trunk/old.c\n+++ trunk/old.c\n@@ -1,2 +1,2 @@\n один\n-два\n+три\n',
  );
  expect((await run('diff', 'trunk', '-c2', '--json')).json).toMatchObject([
    { path: 'trunk/logo', change: 'added', note: 'It is a binary file.' },
    { path: 'trunk/old.c', change: 'modified', note: null },
    { path: 'trunk/gone', change: 'deleted', diff: '@@ -1,1 +0,0 @@\n-x\n' },
  ]);
  expect((await run('diff', 'trunk', '-c3', '--json')).json).toMatchObject([
    { path: 'trunk/new.c', from: 'trunk/old.c', diff: '' },
  ]);
  expect((await run('diff', 'tags', '-c2')).stderr).toContain('r2 did not change any file or property in tags.');
  expect((await run('cat', 'trunk/new.c', '-r1', '--lines', '2', '--json')).json).toEqual({
    path: 'trunk/old.c',
    revision: 1,
    text: 'два\n',
  });
  expect((await run('blame', 'trunk/new.c', '--lines', '2-9')).stdout).toMatch(/^r2 .*\| три\n$/);
});
