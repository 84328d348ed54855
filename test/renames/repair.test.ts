import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { thoroughTest } from '../support/depth';
import { pathIn, renameIn, source, statusOf, treeOf, write } from '../support/renames';
import { cli, Client, layout, mkdir, put, repository, scratch, setProperty, svn } from '../support/repository';

const FILES = ['a.c', 'b.c', 'd/one.c', 'd/two.c', 'd/e/three.c'];

function project(...later) {
  const repo = repository(
    [layout, mkdir('trunk/d', 'trunk/d/e'), ...FILES.map((path) => put(`trunk/${path}`, source(path)))],
    ...later,
  );
  const root = repo.workingCopy();
  /** Every repair leaves the disk as it found it. */
  async function repair(...args) {
    const before = treeOf(root);
    const { json, stderr } = await cli(['repair-moves', ...args, '--json', '--cache-dir', repo.client.cache], {
      cwd: root,
    });
    expect(treeOf(root)).toEqual(before);
    return { json, stderr, moves: json?.map(({ from, to }) => `${from} ${to}`.replaceAll('trunk/', '')).sort() };
  }
  async function refuses(cause) {
    const before = statusOf(root);
    expect(await repair()).toMatchObject({ moves: [], stderr: expect.stringContaining(cause) });
    expect(statusOf(root)).toEqual(before);
  }
  const commit = () => svn(root, 'commit', '-m', 'Rename');
  return { repo, root, repair, refuses, commit, rename: (from, to) => renameIn(root, from, to) };
}

describe('what is recorded', () => {
  test('an edited file in a new folder, after a dry run that changes nothing', async () => {
    const { repo, root, repair, rename, commit } = project();
    rename('a.c', 'new/deep/x y@2.c');
    write(root, 'new/deep/x y@2.c', source('a.c', 2).replaceAll('\n', '\r\n'));
    const before = statusOf(root);
    expect((await repair('--dry-run')).json).toMatchObject([
      { from: 'trunk/a.c', to: 'trunk/new/deep/x y@2.c', similarity: expect.closeTo(0.83, 0.7) },
    ]);
    expect(statusOf(root)).toEqual(before);
    expect((await repair()).moves).toEqual(['a.c new/deep/x y@2.c']);
    expect([repo.head, (await repair()).moves]).toEqual([1, []]);
    commit();
    expect(pathIn(repo, 'trunk/new/deep/x y@2.c', 1)).toBe('trunk/a.c');
  });

  test('a deletion and an addition, with the properties of both', async () => {
    const { root, repair, rename } = project(setProperty('trunk/a.c', 'old', 'kept'));
    rename('a.c', 'c.c');
    svn(root, 'delete', 'a.c');
    svn(root, 'add', 'c.c');
    const value = join(scratch(), 'value');
    writeFileSync(value, Buffer.from([0xe9, 13, 10, 0xff]));
    svn(root, 'propset', '-F', value, 'mine', 'c.c');
    svn(root, 'propset', 'svn:keywords', 'Id', 'c.c');
    await repair();
    expect(statusOf(root)).toEqual(['D a.c', 'A + c.c']);
    expect(['old', 'svn:keywords'].map((name) => svn(root, 'propget', name, 'c.c').trim())).toEqual(['kept', 'Id']);
    expect(svn(root, 'propget', '--xml', 'mine', 'c.c')).toContain('>6Q0K/w==');
  });

  thoroughTest.each([false, true])(
    'a folder is one move, beside what moved inside it (scheduled: %s)',
    async (isScheduled) => {
      const { repo, root, repair, rename, commit } = project([
        put('trunk/d/empty', ''),
        put('trunk/d/four.c', source('four')),
        put('trunk/d/five.c', source('five')),
      ]);
      rename('d', 'lib');
      rename('lib/one.c', 'lib/uno.c');
      rmSync(join(root, 'lib/five.c'));
      write(root, 'lib/fresh.c', source('fresh'));
      if (isScheduled)
        for (const args of [
          ['delete', 'd'],
          ['add', 'lib'],
          ['propset', 'p', 'v', 'lib/two.c'],
        ])
          svn(root, ...args);
      expect((await repair()).moves).toEqual(['d lib', 'd/one.c lib/uno.c']);
      const rest = isScheduled
        ? ['D + lib/five.c', 'A lib/fresh.c', 'M + lib/two.c']
        : ['! lib/five.c', '? lib/fresh.c'];
      expect(statusOf(root).sort()).toEqual(['D d', 'A + lib', 'D + lib/one.c', 'A + lib/uno.c', ...rest].sort());
      if (!isScheduled) svn(root, 'delete', 'lib/five.c');
      commit();
      expect(['uno.c', 'e/three.c'].map((name) => pathIn(repo, `trunk/lib/${name}`, 1))).toEqual([
        'trunk/d/one.c',
        'trunk/d/e/three.c',
      ]);
    },
  );

  thoroughTest.each([false, true])(
    'a file that was taken out of a folder before that was removed (scheduled: %s)',
    async (isScheduled) => {
      const { root, repair, rename } = project();
      rename('d/e/three.c', 'top.c');
      rmSync(join(root, 'd'), { recursive: true });
      if (isScheduled) svn(root, 'delete', 'd');
      expect((await repair()).moves).toEqual(['d/e/three.c top.c']);
      expect(statusOf(root)).toEqual(expect.arrayContaining([isScheduled ? 'D d' : '! d', 'A + top.c']));
    },
  );

  test('two files that swapped names, and a change of case', async () => {
    const { repo, repair, rename, commit } = project();
    for (const [from, to] of [
      ['a.c', 't'],
      ['b.c', 'a.c'],
      ['t', 'b.c'],
      ['d/one.c', 'd/ONE.c'],
    ])
      rename(from, to);
    expect((await repair()).moves).toEqual(['a.c b.c', 'b.c a.c', 'd/one.c d/ONE.c']);
    commit();
    expect(['a.c', 'b.c', 'd/ONE.c'].map((path) => pathIn(repo, `trunk/${path}`, 1))).toEqual([
      'trunk/b.c',
      'trunk/a.c',
      'trunk/d/one.c',
    ]);
  });

  test('a move that svn made and the user took back leaves nothing changed', async () => {
    const { root, repair, rename } = project();
    svn(root, 'move', 'a.c', 'c.c');
    rename('c.c', 'a.c');
    await repair();
    expect(statusOf(root)).toEqual([]);
  });

  test('a locked file, a large binary one and a link', async () => {
    const { root, repair, rename, commit } = project(put('trunk/big', Buffer.alloc(3_000_000, 'a\0\0')));
    if (process.platform !== 'win32') {
      symlinkSync('some/long/way/to/the/target', join(root, 'link'));
      svn(root, 'add', 'link');
      commit();
      rename('link', 'pointer');
    }
    svn(root, 'lock', 'a.c');
    rename('a.c', 'c.c');
    rename('big', 'large');
    expect((await repair()).moves).toEqual([
      'a.c c.c',
      'big large',
      ...(process.platform === 'win32' ? [] : ['link pointer']),
    ]);
  });

  test('a folder of mixed revisions, with the advice to update', async () => {
    const { repo, root, repair, rename, commit } = project();
    write(root, 'd/one.c', source('d/one.c', 1));
    commit();
    rename('d', 'lib');
    expect(await repair()).toMatchObject({ moves: ['d lib'], stderr: expect.stringContaining('svn update') });
    svn(root, 'update');
    commit();
    expect(pathIn(repo, 'trunk/lib/one.c', 1)).toBe('trunk/d/one.c');
  });

  test('only moves with an end below the path', async () => {
    const { repair, rename } = project();
    rename('a.c', 'c.c');
    rename('b.c', 'd/b.c');
    expect((await repair('d')).moves).toEqual(['b.c d/b.c']);
  });
});

describe('what is refused, and left as it was', () => {
  test('an ambiguous pair', async () => {
    const { root, refuses, rename } = project();
    rename('a.c', 'x.c');
    write(root, 'y.c', source('a.c'));
    await refuses('a.c was skipped, because it matches more than one file: x.c and y.c');
  });

  test('a move out of the working copy', async () => {
    const { root, refuses, rename } = project();
    const outside = '../outside.c';
    rename('a.c', outside);
    await refuses('no new file in the working copy is similar: a.c');
    const renames = [{ from: join(root, 'a.c'), to: join(root, outside) }];
    expect((await new Client().engine.checkRenames({ renames })).warnings).toEqual([
      expect.stringContaining('out of its working copy'),
    ]);
  });

  test('a file whose old folder has become a file', async () => {
    const { root, refuses, rename } = project();
    rename('d/e/three.c', 'top.c');
    rmSync(join(root, 'd/e'), { recursive: true });
    write(root, 'd/e', 'now a file');
    await refuses('another file or folder is in the place of d/e');
  });

  test('an ignored file', async () => {
    const { refuses, rename } = project(setProperty('trunk', 'svn:ignore', '*.bak'));
    rename('a.c', 'a.bak');
    await refuses('a.bak is ignored');
  });

  test('a file external', async () => {
    const { refuses, rename } = project([
      put('shared.c', source('shared')),
      setProperty('trunk', 'svn:externals', '^/shared.c s.c'),
    ]);
    rename('s.c', 't.c');
    await refuses('s.c is a file external');
  });

  test('a conflicted file', async () => {
    const { repo, root, refuses, rename } = project();
    repo.commit(setProperty('trunk/a.c', 'p', 'theirs'));
    svn(root, 'propset', 'p', 'mine', 'a.c');
    svn(root, 'update');
    rename('a.c', 'c.c');
    await refuses('a.c has a conflict');
  });

  test.skipIf(process.platform === 'win32')('a name that Subversion does not allow', async () => {
    const { refuses, rename } = project();
    rename('a.c', 'new\nline.c');
    await refuses('control character');
  });

  test('any move in an untrusted workspace, and a folder that is no working copy', async () => {
    const { root, rename } = project();
    rename('a.c', 'c.c');
    const { engine } = new Client(undefined, { trusted: false });
    await expect(engine.recordMoves(await engine.findMoves({ path: root }))).rejects.toThrow('untrusted workspace');
    await expect(engine.findMoves({ path: scratch() })).rejects.toThrow('not in a Subversion working copy');
  });
});

test('renames that were seen are recorded whatever their content, and their undoing too', async () => {
  const { root, rename } = project();
  const { engine } = new Client();
  async function see(...pairs) {
    for (const [from, to] of pairs) rename(from, to);
    const renames = pairs.map(([from, to]) => ({ from: join(root, from), to: join(root, to) }));
    expect((await engine.recordMoves(await engine.checkRenames({ renames }))).warnings).toEqual([]);
  }
  const pairs = [
    ['d/one.c', 'd/uno.c'],
    ['d', 'lib'],
    ['b.c', 'c.c'],
    ['a.c', 'b.c'],
    ['c.c', 'lib/c.c'],
    ['unversioned', 'other'],
  ];
  mkdirSync(join(root, 'unversioned'));
  await see(...pairs);
  expect(statusOf(root)).toEqual([
    'D a.c',
    'R + b.c',
    'D d',
    'A + lib',
    'A + lib/c.c',
    'D + lib/one.c',
    'A + lib/uno.c',
    '? other',
  ]);
  await see(...pairs.toReversed().map(([from, to]) => [to, from]));
  expect(statusOf(root)).toEqual(['? unversioned']);
});
