import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MOST_OPENED_BYTES } from '../../src/texts/texts';
import {
  Client,
  copy,
  layout,
  mkdir,
  move,
  put,
  read,
  remove,
  repository,
  setProperty,
  svn,
} from '../support/repository';

describe('finding', () => {
  test('a name without its extension is a whole match, and one that was given inside a tag comes later', async () => {
    const repo = repository([layout, mkdir('tags/1'), put('tags/1/log.c')], [put('trunk/logs'), put('trunk/log.cpp')]);
    const found = await repo.ask('find', '', { text: 'log' });
    expect(found.map(({ path }) => path)).toEqual(['trunk/log.cpp', 'tags/1/log.c', 'trunk/logs']);
  });

  test('any old name matches in any case, once for each GUID, best matches first', async () => {
    const repo = repository(
      [layout, mkdir('trunk/util'), put('trunk/util/x'), put('trunk/myutil.c'), put('trunk/Util.c'), put('trunk/Café')],
      copy('trunk', 'tags/1'),
      [move('trunk/Util.c', 'trunk/tools.c'), remove('trunk/myutil.c')],
    );
    const found = async (text, extra = {}) =>
      (await repo.ask('find', 'trunk', { text, ...extra })).map(({ path, status }) => `${path} ${status}`);
    expect(await found('UTIL')).toEqual([
      'trunk/util live',
      'trunk/tools.c moved',
      'trunk/myutil.c deleted',
      'trunk/util/x live',
    ]);
    expect(await found('util', { deletedOnly: true })).toEqual(['trunk/myutil.c deleted']);
    for (const typed of [' "util\\x" ', 'tags/1/util/x']) expect(await found(typed)).toEqual(['trunk/util/x live']);
    expect(await found('cafe\u0301')).toEqual(['trunk/Café live']);
  });

  test("a GUID leads to the file under its name in the asker's branch", async () => {
    const repo = repository(
      [layout, put('trunk/a')],
      copy('trunk', 'branches/x'),
      move('branches/x/a', 'branches/x/b'),
    );
    const guid = await repo.guidOf('trunk/a');
    for (const uri of [guid.toUpperCase(), `GUID: "${guid}".`, guid.slice(9)])
      expect((await repo.ask('findGuid', 'branches/x', { uri })).path).toBe('branches/x/b');
    expect(await repo.ask('findGuid', '', { uri: 'urn:x:unknown' })).toBeNull();
    await expect(repo.ask('findGuid', '', { uri: 'hello' })).rejects.toThrow('not a GUID');
  });
});

test('the other places say which side has changed since they parted, and a rename is no change', async () => {
  const repo = repository(
    [layout, put('trunk/a')],
    copy('trunk', 'tags/old'),
    put('trunk/a'),
    [copy('trunk', 'branches/same'), copy('trunk', 'branches/edited')],
    [put('branches/edited/a'), move('trunk/a', 'trunk/b')],
  );
  const places = await repo.ask('places', 'trunk/b');
  expect(places.map(({ path, changedThere, changedHere }) => [path, changedThere, changedHere])).toEqual([
    ['branches/edited/a', true, false],
    ['branches/same/a', false, false],
    ['tags/old/a', false, true],
  ]);
  expect(await repo.ask('previous', 'branches/edited/a')).toEqual({ path: 'trunk/a', revision: 3 });
});

describe('old content', () => {
  test('keywords and line ends make no difference against the working file', async () => {
    const repo = repository(
      [
        layout,
        put('trunk/a', '$Id$ $Rev::      $\none\n'),
        setProperty('trunk/a', 'svn:keywords', 'Id Rev'),
        setProperty('trunk/a', 'svn:eol-style', 'CRLF'),
      ],
      setProperty('trunk/a', 'p', 'v'),
    );
    const file = join(repo.workingCopy(), 'a');
    expect(read(file)).toMatch(/^\$Id: a 2 .*\r\none\r\n$/);
    expect((await repo.ask('content', 'trunk/a@1', { keywords: { like: file } })).toString()).toBe(read(file));
    expect(await repo.ask('content', 'trunk/a@1', { keywords: 'bare' })).toEqual(
      await repo.ask('content', 'trunk/a@2', { keywords: 'bare' }),
    );
  });

  test('UTF-16 is text, and binary or very large files get a plain message', async () => {
    const wide = Buffer.from('\uFEFFwide', 'utf16le');
    const repo = repository([
      put('wide', wide),
      put('binary', Buffer.from([1, 0, 0, 2])),
      put('large', Buffer.alloc(MOST_OPENED_BYTES + 1, 'x')),
    ]);
    const content = (path) => repo.ask('content', path, { keywords: 'expanded' });
    expect(await content('wide')).toEqual(wide);
    await expect(content('binary')).rejects.toThrow('is a binary file');
    await expect(content('large')).rejects.toThrow('larger than 20 MB');
  });
});

describe('restoring', () => {
  const deleted = () =>
    repository(
      [layout, mkdir('trunk/d'), put('trunk/d/a@b', 'old')],
      remove('trunk/d/a@b'),
      move('trunk/d', 'trunk/e'),
    );

  test('puts the file in its renamed directory with its GUID, and commits nothing', async () => {
    const repo = deleted();
    const workingCopy = repo.workingCopy();
    const file = await repo.ask('restore', 'trunk/d/a@b@1', { workingCopy });
    expect([file, read(file), repo.head]).toEqual([join(workingCopy, 'e', 'a@b'), 'old', 3]);
    svn(workingCopy, 'commit', '-m', 'Restore');
    expect(await repo.guidOf('trunk/e/a@b')).toBe(await repo.guidOf('trunk/d/a@b@1'));
    await expect(repo.ask('restore', 'trunk/d/a@b@1', { workingCopy })).rejects.toThrow('already in trunk');
  });

  test('takes no name that Windows cannot have', async () => {
    const repo = deleted();
    const workingCopy = repo.workingCopy();
    writeFileSync(join(workingCopy, 'e', 'Mine'), '');
    const restore = (name) => repo.ask('restore', 'trunk/d/a@b@1', { workingCopy, name });
    await expect(restore('prn.c')).rejects.toMatchObject({ code: 'bad-name' });
    await expect(restore('mine')).rejects.toMatchObject({ code: 'occupied' });
  });

  test('overwrites nothing, and writes nothing in an untrusted workspace', async () => {
    const repo = deleted();
    const workingCopy = repo.workingCopy();
    const mine = join(workingCopy, 'e', 'a@b');
    writeFileSync(mine, 'mine');
    await expect(repo.ask('restore', 'trunk/d/a@b@1', { workingCopy })).rejects.toMatchObject({ code: 'occupied' });
    await expect(
      new Client(undefined, { trusted: false }).fresh('restore', repo.urlOf('trunk/d/a@b@1'), {
        workingCopy,
        name: 'x',
      }),
    ).rejects.toMatchObject({ code: 'untrusted' });
    const other = await repo.ask('restore', 'trunk/d/a@b@1', { workingCopy, name: 'c@d' });
    expect([readFileSync(mine, 'utf8'), read(other)]).toEqual(['mine', 'old']);
  });
});
