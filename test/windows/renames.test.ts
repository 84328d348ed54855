import { describe, expect, test } from 'vitest';
import { renameIn, source, treeOf, write } from '../support/renames';
import { layout, mkdir, put, repository } from '../support/repository';
import { checkedOut, FOREIGN, hasWindows, NATIVE, svnThere } from '../support/windows';

describe.skipIf(!hasWindows)('on Windows', () => {
  test('moves are repaired, a change of case among them, and then blamed and guessed', async () => {
    const names = ['a.c', 'b.c', 'c.c', 'd/e.c', 'f.c', 'g.c'];
    const repo = repository([layout, mkdir('trunk/d'), ...names.map((name) => put(`trunk/${name}`, source(name)))]);
    const { root, run } = await checkedOut(repo);
    for (const [from, to] of [
      ['a.c', 'A.c'],
      ['b.c', `new/${NATIVE}.c`],
      ['c.c', `${FOREIGN}.c`],
      ['d', 'D'],
      ['f.c', 'h.c'],
    ])
      renameIn(root, from, to);
    for (const args of [
      ['delete', 'f.c'],
      ['add', 'h.c'],
      ['propset', 'svn:keywords', 'Id', 'h.c'],
    ])
      await svnThere(root, ...args);
    const tree = treeOf(root);
    const { json, stderr } = await run('repair-moves', '--json');
    expect(json?.map(({ to }) => to).sort(), stderr).toEqual([
      'trunk/A.c',
      'trunk/D',
      'trunk/h.c',
      `trunk/new/${NATIVE}.c`,
    ]);
    expect(stderr).toContain('code page');
    expect(treeOf(root)).toEqual(tree);
    expect(await svnThere(root, 'propget', 'svn:keywords', 'h.c')).toContain('Id');

    renameIn(root, `${FOREIGN}.c`, 'c.c');
    await svnThere(root, 'delete', 'g.c');
    write(root, 'i.c', source('g.c'));
    await svnThere(root, 'add', 'i.c');
    await svnThere(root, 'commit', '-m', 'Rename');
    for (const path of ['A.c', `new\\${NATIVE}.c`])
      expect((await run('blame', path, '--json')).json[0].revision).toBe(1);
    expect((await run('identity', 'i.c', '--guess-renames', '--json')).json.likelyBefore.path).toBe('trunk/g.c');
  });
});
