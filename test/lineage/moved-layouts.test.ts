import { expect, test } from 'vitest';
import { copy, mkdir, move, put } from '../../scripts/lib/history-builder';
import { layout, repository } from '../support/repository';

const rowsOf = async (repo) =>
  (await repo.ask('branches', '')).map(
    ({ path, kind, source, lastChange }) =>
      `${path} ${kind} ${source ? `${source.path}@${source.revision}` : '-'} r${lastChange.revision}`,
  );

test('a branch that became the main line is a trunk, and what was moved is one row', async () => {
  const repo = repository(
    [mkdir('main', 'tags', 'branches'), put('main/a')],
    copy('main', 'tags/1.0'),
    copy('main@1', 'branches/next'),
    put('branches/next/a'),
    [mkdir('old'), ...['main', 'tags', 'branches'].map((name) => move(name, `old/${name}`))],
    [move('old/branches/next', 'main'), mkdir('branches')],
    put('main/a'),
  );
  expect(await rowsOf(repo)).toEqual(['old/main trunk - r1', 'old/tags/1.0 tag main@1 r2', 'main trunk main@1 r7']);
});

test('so is one that was moved out under a new name and then tagged, but not one that was only put away', async () => {
  const repo = repository(
    [layout, put('trunk/a')],
    [copy('trunk', 'branches/next'), copy('trunk', 'branches/dead')],
    [move('branches/next', 'current'), move('branches/dead', 'attic')],
    copy('current', 'tags/2.0'),
  );
  expect(await rowsOf(repo)).toEqual([
    'trunk trunk - r1',
    'attic branch trunk@1 r2',
    'current trunk trunk@1 r2',
    'tags/2.0 tag current@3 r4',
  ]);
});

test.each(['branches/x', 'tags/1.0'])('a layout that people made inside %s is found', async (home) => {
  const repo = repository(
    [layout, put('trunk/a')],
    copy('trunk', home),
    [mkdir(`${home}/trunk`, `${home}/branches`), put(`${home}/trunk/f`, 'one\n')],
    copy(`${home}/trunk`, `${home}/branches/b`),
    put(`${home}/trunk/f`, 'two\n'),
  );
  expect((await repo.ask('contains', `${home}/trunk/f`, { change: 5 })).rows).toMatchObject([
    { branch: `${home}/trunk`, branchKind: 'trunk', has: true },
    { branch: `${home}/branches/b`, branchKind: 'branch', has: false },
  ]);
  expect((await repo.identity(`${home}/a`)).branch).toBe(home);
});
