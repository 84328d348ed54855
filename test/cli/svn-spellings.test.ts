import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { cli, copy, lastingScratch, layout, move, put, repositoryAt } from '../support/repository';

let cwd, cache;
const run = (...args) => cli([...args, '--cache-dir', cache], { cwd });
const json = async (...args) => (await run(...args, '--json')).json;

beforeAll(() => {
  const repo = repositoryAt(
    join(lastingScratch(), 'repo'),
    [layout, put('trunk/old.c', 'one\n')],
    copy('trunk', 'branches/x'),
    put('trunk/old.c', 'two\n'),
    move('trunk/old.c', 'trunk/new.c'),
  );
  repo.commit([put('trunk/new.c', 'three\n'), put('trunk/added.h')], { message: 'PROJ-7' });
  [cwd, cache] = [repo.workingCopy(), lastingScratch()];
});

test.each([
  [['^/trunk/new.c'], [5, 4, 3, 1]],
  [
    ['new.c', '--limit', '2'],
    [5, 4],
  ],
  [
    ['new.c', '-r', '3:HEAD'],
    [3, 4, 5],
  ],
  [['new.c', '-r4:1', '-l1'], [4]],
  [
    ['new.c', '-c', '1,4-5'],
    [1, 4, 5],
  ],
  [
    ['^/trunk/old.c@1', '-r', '1:HEAD'],
    [1, 3, 4, 5],
  ],
])('log %j gives %j', async (args, revisions) => {
  expect((await json('log', ...args)).map(({ revision }) => revision)).toEqual(revisions);
});

test('a present name with an older revision is the file under its name then', async () => {
  expect(await json('identity', 'new.c', '-r', '3')).toMatchObject({ path: 'trunk/old.c', changedRevision: 3 });
});

test.each([
  ['*.h', ['trunk/added.h']],
  ['OL?.c', ['trunk/new.c']],
  ['?.c', []],
])('find takes the wildcards in %s', async (pattern, paths) => {
  expect((await json('find', '^/trunk', pattern)).map(({ path }) => path)).toEqual(paths);
});

test.each([[['r3']], [['-c', '3']], [['^/', '-c3', '-c5']], [['.', '--search', 'proj-7']]])(
  'contains %j needs no file',
  async (args) => {
    expect(await json('contains', ...args)).toMatchObject([
      { branch: 'trunk', has: true },
      { branch: 'branches/x', has: false },
    ]);
  },
);

test('a branch that lacks the file has a row only when all are asked for, and is always in the summary', async () => {
  expect(await json('contains', 'added.h', '-c5')).toHaveLength(1);
  expect((await json('contains', 'added.h', '-c5', '--all-branches'))[1]).toMatchObject({ path: null, has: false });
  expect((await run('contains', 'added.h', '-c5')).stdout).toContain('branches/x does not have the file at all');
});

test.each([
  [['log', 'new.c', '-r', '1-5'], 2, '-r 1:5'],
  [['log', 'new.c', '-c', '1:5'], 2, '-c 1-5'],
  [['contains', 'new.c', '-r', '2:5'], 2, '-c 3-5'],
  [['contains', 'new.c', '-c', '-3'], 2, '-c 3'],
  [['identity', 'new.c', '-r', '1:5'], 2, 'Only "log" and "blame" take a range'],
  [['log', 'new.c', '--xml'], 2, 'use --json'],
  [['identity', 'new.c@3'], 1, 'trunk/old.c@3'],
])('%j names the right spelling', async (args, status, advice) => {
  expect(await run(...args)).toMatchObject({ status, stderr: expect.stringContaining(advice) });
});
