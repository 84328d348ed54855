import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copy, layout, mkdir, move, put, remove, repository, scratch, setProperty, svn } from '../support/repository';

const project = () =>
  repository(
    [layout, mkdir('trunk/d'), put('trunk/a'), put('trunk/d/b')],
    copy('trunk', 'branches/x'),
    put('branches/x/d/b'),
  );

test('a file is looked up by its own URL and base revision', async () => {
  const repo = project();
  const root = repo.workingCopy();
  repo.commit([remove('trunk/a'), put('trunk/a')]);
  svn(root, 'switch', '^/branches/x/d', 'd');
  const identity = (path) => repo.client.fresh('identity', join(root, path));
  expect(await identity('d/b')).toMatchObject({ path: 'branches/x/d/b', changedRevision: 3 });
  expect(await identity('a')).toMatchObject({
    nodeId: 'r1:trunk/a',
    story: expect.stringContaining('deleted from trunk in r4'),
  });
  svn(root, 'update', 'a');
  expect((await identity('a')).nodeId).toBe('r4:trunk/a');
});

test('sparse and nested working copies, and externals from another repository, each get their own answer', async () => {
  const [repo, foreign] = [project(), repository([layout, put('trunk/z')])];
  repo.commit(setProperty('trunk', 'svn:externals', `${foreign.url}/trunk vendor`));
  const root = repo.workingCopy();
  svn(root, 'update', '--set-depth=empty', 'd');
  repo.checkout('branches/x', join(root, 'nested'));
  const guid = async (path) => (await repo.client.fresh('identity', join(root, path))).guid;
  expect(await guid('d')).toBe(await repo.guidOf('trunk/d'));
  expect(await guid('d/b@HEAD')).toBe(await repo.guidOf('trunk/d/b'));
  expect(await guid('vendor/z')).toBe(await foreign.guidOf('trunk/z'));
  expect((await repo.client.fresh('identity', join(root, 'nested/a'))).branch).toBe('branches/x');
});

test.skipIf(process.platform === 'win32')('a link into a working copy leads to the same files', async () => {
  const repo = project();
  const link = join(scratch(), 'link');
  symlinkSync(join(repo.workingCopy(), 'd'), link);
  expect((await repo.client.fresh('identity', join(link, 'b'))).path).toBe('trunk/d/b');
});

test('an uncommitted move or copy shows the identity that it will have', async () => {
  const repo = project();
  const root = repo.workingCopy();
  svn(root, 'copy', 'a', 'copied');
  svn(root, 'move', 'd', 'moved');
  const ids = async (path) => {
    const { guid, nodeId, copyId, path: at } = await repo.client.fresh('identity', join(root, path));
    return { guid, nodeId, copyId, at };
  };
  const promised = [await ids('copied'), await ids('moved/b')];
  expect(promised[1].guid).toBe(await repo.guidOf('trunk/d/b'));
  svn(root, 'commit', '-m', 'Commit it');
  expect([await ids('copied'), await ids('moved/b')]).toEqual(promised);
});

test('a hover tells the story in a few lines, and a directory of them costs no process for each file', async () => {
  const repo = repository(
    [layout, ...Array.from({ length: 30 }, (_, number) => put(`trunk/f${number}`))],
    copy('trunk', 'tags/1'),
    move('trunk/f0', 'trunk/new'),
  );
  const root = repo.workingCopy();
  const { client } = repo;
  await client.sync(root);
  client.calls = [];
  const names = ['new', '.svn', ...readdirSync(root)];
  const [hover, none] = await client.engine.hovers({ paths: names.map((name) => join(root, name)) });
  expect(client.calls).toEqual([]);
  expect(hover.text.split('\n')).toEqual([
    expect.stringMatching(/^Created as trunk\/f0 in r1 \(\d{4}-\d\d-\d\d, dev\)$/),
    'Formerly f0',
    'In trunk and 1 tag',
    `GUID (the same under every name and on every branch): ${await repo.guidOf('trunk/new')}`,
  ]);
  expect([hover.isShared, none]).toEqual([false, null]);
});
