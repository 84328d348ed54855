import { expect, test } from 'vitest';
import { expectToAgreeWithSubversion } from '../support/oracle';
import { copy, layout, mkdir, move, put, remove, repository } from '../support/repository';

test('a file that is branched under another name, renamed, deleted and revived has four stays', async () => {
  const repo = repository(
    layout,
    copy('trunk', 'branches/second'),
    put('trunk/orig.html'),
    copy('trunk/orig.html', 'branches/second/other.html'),
    put('trunk/orig.html'),
    move('trunk/orig.html', 'trunk/new.html'),
    remove('trunk/new.html'),
    put('trunk/unrelated.html'),
    copy('trunk/new.html@6', 'trunk/revived.html'),
  );
  expect((await repo.identity('trunk/revived.html')).paths).toEqual([
    { branch: 'trunk', path: 'orig.html', firstRevision: 3, lastRevision: 5, began: 'created', ended: 'renamed' },
    {
      branch: 'branches/second',
      path: 'other.html',
      firstRevision: 4,
      lastRevision: null,
      began: 'branched',
      ended: null,
    },
    { branch: 'trunk', path: 'new.html', firstRevision: 6, lastRevision: 6, began: 'renamed', ended: 'deleted' },
    { branch: 'trunk', path: 'revived.html', firstRevision: 9, lastRevision: null, began: 'revived', ended: null },
  ]);
});

test('editing below a nested branch of a copied directory makes a branch of that branch', async () => {
  const repo = repository(
    [mkdir('foo', 'foo/main'), put('foo/main/A')],
    copy('foo/main', 'foo/alt'),
    copy('foo', 'bar'),
    [put('bar/alt/A'), put('bar/main/A')],
  );
  const copyIdOf = async (path) => (await repo.identity(path)).copyId;
  expect(await copyIdOf('bar/main/A')).toBe(await copyIdOf('bar'));
  expect(await copyIdOf('bar/alt/A')).toBe(await copyIdOf('bar/alt'));
  expect(new Set([await copyIdOf('bar'), await copyIdOf('bar/alt'), await copyIdOf('foo/alt')]).size).toBe(3);
  expect((await repo.ask('lineage', 'bar/alt/A')).copyIds).toContainEqual({
    id: 'r4:bar/alt',
    kind: 'soft',
    revision: 4,
    createdPath: 'bar/alt',
    source: { path: 'foo/alt', revision: 2 },
  });
  expect((await repo.identity('bar/alt/A')).nodeId).toBe((await repo.identity('foo/main/A')).nodeId);
  await expectToAgreeWithSubversion(repo);
});

test('a README copied into the trunk gets a soft copy ID at its first edit on a branch', async () => {
  const repo = repository(
    [layout, put('README')],
    copy('README', 'trunk/README'),
    copy('trunk', 'branches/mine'),
    put('branches/mine/README'),
    put('trunk/README'),
  );
  const copyIds = await Promise.all(
    ['trunk', 'trunk/README', 'branches/mine', 'branches/mine/README@3', 'branches/mine/README'].map(
      async (path) => (await repo.identity(path)).copyId,
    ),
  );
  expect(copyIds).toEqual(['0', 'r2:trunk/README', 'r3:branches/mine', 'r2:trunk/README', 'r4:branches/mine/README']);
  expect((await repo.ask('lineage', 'trunk/README')).copyIds.map(({ kind }) => kind)).toEqual(['none', 'real', 'soft']);
  await expectToAgreeWithSubversion(repo);
});
