import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { shelvesDirectory } from '../../src/settings/folders';
import { dailyIn, project, wholeStateOf } from '../support/daily';
import { thoroughTest } from '../support/depth';
import { statusOf, write } from '../support/renames';
import { Client, move, put, read, remove } from '../support/repository';
import { text } from '../support/waiting';

/** With a change of every kind. */
function busy() {
  const made = project(put('trunk/image', Buffer.from([0, 1])), put('trunk/old'));
  const { folder, edit, here } = made;
  edit('a', { 2: 'mine' });
  here('mv', 'd', 'e');
  edit('e/c', { 2: 'mine' });
  write(folder, 'image', Buffer.from([0, 2]));
  write(folder, 'new/文件 @', Buffer.from([0, 3]));
  here('add', 'new');
  here('rm', 'old');
  here('propset', 'colour', 'red', '.', 'b');
  here('changelist', 'later', 'a');
  write(folder, 'notes', 'unversioned');
  return made;
}

const homeOf = (here) => join(shelvesDirectory(), here('info', '--show-item=repos-uuid').trim());

describe('a shelf', () => {
  test('holds changes of every kind, and needs neither the cache nor the server', async () => {
    const { repo, folder, call } = busy();
    const before = wholeStateOf(folder);
    await call('shelve', { name: 'Half "done" / 一半' });
    expect(statusOf(folder).filter((line) => !/Changelist|^a$/.test(line))).toEqual(['? notes']);
    rmSync(repo.client.cache, { recursive: true, force: true });
    const offline = dailyIn(repo, folder, new Client(undefined, { offline: true }));
    expect(await offline.call('shelves')).toMatchObject([{ name: 'Half "done" / 一半', branch: 'trunk' }]);
    await offline.call('unshelve', { name: 'half "DONE" / 一半 ' });
    expect([wholeStateOf(folder), await call('shelves')]).toEqual([before, []]);
  });

  thoroughTest('is kept if it meets a conflict, and never overwrites other work', async () => {
    const { folder, edit, here, colleague, call } = project();
    for (const path of ['a', 'b']) edit(path, { 2: 'mine' });
    await call('shelve', { name: 'work' });
    await expect(call('shelve', { name: 'more' })).rejects.toThrow('no change');
    colleague(move('trunk/a', 'trunk/z'), put('trunk/z', text({ 2: 'theirs' })), remove('trunk/b'));
    here('update');
    edit('z', { 2: 'theirs', 9: 'other' });
    await expect(call('shelve', { name: 'Work' })).rejects.toThrow('already');
    await expect(call('unshelve', { name: 'work' })).rejects.toThrow('your changes in z');
    here('revert', 'z');
    const { conflicts } = await call('unshelve', { name: 'work' });
    expect(conflicts.map(({ kind, path }) => `${kind} ${path}`)).toEqual(['text trunk/z', 'tree trunk/b']);
    expect([read(folder, 'z'), read(folder, 'b')]).toEqual([
      expect.stringMatching(/mine[^]*theirs/),
      text({ 2: 'mine' }),
    ]);
    expect(await call('shelves')).toHaveLength(1);
  });

  thoroughTest('that is damaged, or of a later format, is refused and left alone', async () => {
    const { folder, edit, here, call } = project();
    edit('a', { 2: 'mine' });
    await call('shelve', { name: 'work' });
    const shelf = join(homeOf(here), readdirSync(homeOf(here))[0]);
    const saved = read(shelf, 'shelf.json');
    writeFileSync(join(shelf, 'shelf.json'), saved.replace('"version":1', '"version":2'));
    await expect(call('unshelve', { name: 'work' })).rejects.toThrow('newer version of SVN Lineage');
    writeFileSync(join(shelf, 'shelf.json'), saved);
    cpSync(join(shelf, 'files'), join(shelf, 'whole'), { recursive: true });
    for (const name of readdirSync(join(shelf, 'files'))) writeFileSync(join(shelf, 'files', name), '');
    await expect(call('unshelve', { name: 'work' })).rejects.toThrow('damaged');
    expect(statusOf(folder)).toEqual([]);
    cpSync(join(shelf, 'whole'), join(shelf, 'files'), { recursive: true });
    await call('unshelve', { name: 'work' });
    expect(read(folder, 'a')).toBe(text({ 2: 'mine' }));
  });

  thoroughTest('that cannot be written leaves the changes in place', async () => {
    const { folder, here, call } = busy();
    const before = wholeStateOf(folder);
    write(homeOf(here), '', 'A file where its folder should be');
    await expect(call('shelve', { name: 'work' })).rejects.toThrow('changes are still in the working copy');
    expect(wholeStateOf(folder)).toEqual(before);
  });
});

describe('a revert', () => {
  test('of changes of every kind can be undone', async () => {
    const { folder, call } = busy();
    const before = wholeStateOf(folder);
    await call('revert');
    expect(statusOf(folder).filter((line) => !/Changelist|^a$/.test(line))).toEqual(['? new', '? notes']);
    await call('undoRevert');
    expect(wholeStateOf(folder)).toEqual(before);
  });

  thoroughTest("takes both halves of a move, and its undoing keeps a colleague's commit and later edits", async () => {
    const { folder, edit, here, colleague, call } = project();
    here('mv', 'b', 'z');
    await call('revert', { paths: ['z'] });
    expect(statusOf(folder)).toEqual([]);
    edit('a', { 2: 'mine' });
    await call('revert', { paths: ['a'] });
    colleague(put('trunk/a', text({ 20: 'theirs' })));
    here('update');
    edit('a', { 9: 'later', 20: 'theirs' });
    await expect(call('undoRevert')).rejects.toMatchObject({ facts: { reason: 'edited after it' } });
    here('revert', 'a');
    await call('undoRevert');
    expect(read(folder, 'a')).toBe(text({ 2: 'mine', 20: 'theirs' }));
  });
});
