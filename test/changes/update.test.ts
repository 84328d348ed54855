import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dailyIn, project, wholeStateOf } from '../support/daily';
import { thoroughTest } from '../support/depth';
import { mergingIn, spansOf } from '../support/merging';
import { statusOf, write } from '../support/renames';
import { copy, mkdir, move, put, read, remove, setProperty, svn } from '../support/repository';
import { text } from '../support/waiting';

const kindsOf = ({ conflicts }) => conflicts.map(({ kind, path }) => `${kind} ${path}`);

describe('an update', () => {
  test('that meets no rename needs no index', async () => {
    const { repo, folder, edit, colleague, call } = project();
    edit('a', { 2: 'mine' });
    colleague(put('trunk/a', text({ 20: 'theirs' })), move('trunk/b', 'trunk/e'));
    for (const operation of ['previewUpdate', 'update'])
      expect((await call(operation)).files.map(({ action, path }) => `${action} ${path}`)).toEqual([
        'modified trunk/a',
        'deleted trunk/b',
        'added trunk/e',
      ]);
    expect(read(folder, 'a')).toBe(text({ 2: 'mine', 20: 'theirs' }));
    expect(repo.client.calls.filter((call) => call.startsWith('svn log'))).toEqual([]);
  });

  thoroughTest(
    'takes properties, changelists, deletions, binary, added and unversioned files along with their folder',
    async () => {
      const image = (last) => Buffer.from([0, 1, 2, last]);
      const { folder, edit, here, colleague, update, call } = project(put('trunk/d/old'), put('trunk/d/i', image(3)));
      edit('d/c', { 2: 'mine' });
      write(folder, 'd/i', image(4));
      for (const name of ['new @1 文件', 'notes', 'sub/deep']) write(folder, `d/${name}`, name);
      here('add', 'd/new @1 文件@');
      here('rm', 'd/old');
      here('propset', 'colour', 'red', 'd', 'd/c');
      here('changelist', 'later', 'd/c');
      const before = wholeStateOf(folder);
      colleague(move('trunk/d', 'trunk/e f'), put('trunk/e f/c', text({ 20: 'theirs' })));

      expect(await update()).toMatchObject({ conflicts: [], warnings: [] });
      expect(statusOf(folder)).toEqual([
        ...['M e f', 'M e f/i', 'A e f/new @1 文件', '? e f/notes', 'D e f/old', '? e f/sub'],
        ...["--- Changelist 'later':", 'MM e f/c'],
      ]);
      expect(['c', 'i', 'sub/deep'].map((name) => read(folder, 'e f', name))).toEqual([
        text({ 2: 'mine', 20: 'theirs' }),
        image(4).toString(),
        'sub/deep',
      ]);
      await call('undoUpdate');
      expect(wholeStateOf(folder)).toEqual(before);
    },
  );

  test('leaves an ordinary text conflict in the renamed file', async () => {
    const { folder, edit, colleague, update, call, commit } = project();
    edit('a', { 2: 'mine' });
    colleague(move('trunk/a', 'trunk/d/z'), put('trunk/d/z', text({ 2: 'theirs', 20: 'more' })));
    expect(kindsOf(await update())).toEqual(['text trunk/d/z']);
    expect(read(folder, 'd/z')).toMatch(/<{7}.*\nmine\n[^]*={7}\ntheirs\n>{7}[^]*more/);
    await expect(commit()).rejects.toThrow(/conflict/);
    await call('undoUpdate');
    expect([statusOf(folder), read(folder, 'a')]).toEqual([['M a'], text({ 2: 'mine' })]);
  });

  thoroughTest('keeps the conflict of svn where the two sides truly disagree, and carries the rest', async () => {
    const { folder, edit, here, colleague, update, call } = project(put('trunk/e', text()));
    for (const path of ['a', 'e']) edit(path, { 2: 'mine' });
    here('mv', 'b', 'mine');
    here('rm', 'd/c');
    const before = wholeStateOf(folder);
    colleague(remove('trunk/a'), move('trunk/b', 'trunk/theirs'), move('trunk/e', 'trunk/f'));
    colleague(move('trunk/d/c', 'trunk/c'), put('trunk/c', text({ 9: 'fix' })));
    expect((await update()).conflicts.map(({ path, reason }) => `${path}: ${reason}`)).toEqual([
      'trunk/a: you edited it, but the incoming change deletes it',
      'trunk/b: you moved it to mine, but the incoming change moves it to theirs',
      'trunk/d/c: you deleted it, but the incoming change edits it',
    ]);
    expect([read(folder, 'a'), read(folder, 'f')]).toEqual([text({ 2: 'mine' }), text({ 2: 'mine' })]);
    await call('undoUpdate');
    expect(wholeStateOf(folder)).toEqual(before);
  });

  thoroughTest('keeps keywords, line ends and the executable bit through a rename of letter case', async () => {
    const properties = { 'svn:keywords': 'Rev', 'svn:eol-style': 'CRLF', 'svn:executable': '*' };
    const { repo, folder, colleague, update } = project(
      put('trunk/k', text({ 1: '$Rev$' })),
      ...Object.entries(properties).map(([name, value]) => setProperty('trunk/k', name, value)),
    );
    write(folder, 'k', read(folder, 'k').replace('\r\n3\r\n', '\r\nmine\r\n'));
    colleague(move('trunk/k', 'trunk/K'), put('trunk/K', text({ 1: '$Rev$', 20: 'theirs' })));
    expect(kindsOf(await update())).toEqual([]);
    expect([statusOf(folder), read(folder, 'K')]).toEqual([
      ['M K'],
      text({ 1: `$Rev: ${repo.head} $`, 3: 'mine', 20: 'theirs' }).replaceAll('\n', '\r\n'),
    ]);
  });

  thoroughTest('follows a rename without svn move only on request, as a guess', async () => {
    const { folder, edit, colleague, update, call } = project();
    colleague(put('trunk/a', text({ 5: 'a text of its own, long enough to be known again' })));
    await update();
    write(folder, 'a', read(folder, 'a').replace('\n20\n', '\nmine\n'));
    colleague(remove('trunk/a'), put('trunk/z', text({ 5: 'a text of its own, long enough to be known again' })));
    edit('b', { 1: 'other' });
    expect(kindsOf(await update())).toEqual(['tree trunk/a']);
    await call('undoUpdate');
    expect((await update({ guessRenames: true })).files[0]).toMatchObject({ path: 'trunk/z', isGuess: true });
    expect(statusOf(folder)).toEqual(['M b', 'M z']);
  });

  thoroughTest('goes back in time through a rename, and updates one folder alone', async () => {
    const { folder, edit, here, colleague, update } = project();
    colleague(move('trunk/d/c', 'trunk/d/z'), put('trunk/a', text({ 9: 'new' })));
    here('update');
    edit('d/z', { 2: 'mine' });
    await update({ revision: 2 });
    expect(statusOf(folder)).toEqual(['M d/c']);
    await update({ path: 'd' });
    expect([statusOf(folder), read(folder, 'a')]).toEqual([['M d/z'], text()]);
  });

  thoroughTest('of a sparse checkout fetches the file that an edit follows to, and no more', async () => {
    const { repo, colleague } = project();
    const folder = repo.workingCopy('trunk', '--depth=files');
    write(folder, 'a', text({ 2: 'mine' }));
    colleague(move('trunk/a', 'trunk/d/a'));
    expect(kindsOf(await dailyIn(repo, folder).update())).toEqual([]);
    expect([statusOf(folder), existsSync(join(folder, 'd/c'))]).toEqual([['M d/a'], false]);
  });

  thoroughTest('keeps externals with their edits, switched parts and locks', async () => {
    const { folder, edit, here, colleague, update, call } = project();
    colleague(setProperty('trunk', 'svn:externals', '^/branches/x/d lib\n^/branches/x/b shared\n'));
    here('update');
    here('switch', '^/branches/x/d', 'd');
    here('lock', 'b');
    for (const path of ['a', 'lib/c', 'shared', 'd/c']) edit(path, { 2: 'mine' });
    colleague(move('trunk/a', 'trunk/z'), put('branches/x/d/c', text({ 20: 'theirs' })));
    expect(kindsOf(await update())).toEqual([]);
    expect(statusOf(folder).filter((line) => !line.startsWith('Performing'))).toEqual([
      ...['K b', 'S d', 'M d/c', 'X lib', 'M X shared', 'M z', 'M lib/c'],
    ]);
    for (const path of ['lib/c', 'd/c']) expect(read(folder, path)).toBe(text({ 2: 'mine', 20: 'theirs' }));
    await call('undoUpdate');
    for (const path of ['a', 'shared', 'd/c']) expect(read(folder, path)).toBe(text({ 2: 'mine' }));
  });

  thoroughTest('leaves a waiting merge known, also where its file was renamed', async () => {
    const { repo, folder, colleague, update } = project();
    const fix = colleague(put('branches/x/a', text({ 2: 'fix' })));
    const { merge, resume } = mergingIn(repo, repo.client, 'branches/x');
    await merge(folder, { spans: spansOf(fix) });
    colleague(move('trunk/a', 'trunk/z'));
    expect(kindsOf(await update())).toEqual([]);
    expect(await resume(folder, { commit: true })).toMatchObject({ error: null, revision: repo.head });
    expect([repo.cat('trunk/z'), statusOf(folder)]).toEqual([text({ 2: 'fix' }), []]);
  });
});

describe('undoing an update', () => {
  test('gives each path its own revision again, and keeps later work elsewhere', async () => {
    const { folder, edit, here, colleague, update, call } = project(put('trunk/gone'), put('trunk/e', text()));
    edit('b', { 1: 'committed' });
    here('rm', 'gone');
    here('commit', '-m', 'Mine');
    edit('a', { 2: 'mine' });
    edit('e', { 3: 'later' });
    const before = wholeStateOf(folder);
    edit('e', {});
    colleague(move('trunk/a', 'trunk/z'), put('trunk/b', text({ 1: 'committed', 9: 'theirs' })));
    await update();
    edit('e', { 3: 'later' });
    await call('undoUpdate');
    expect(wholeStateOf(folder)).toEqual(before);
    await expect(call('undoUpdate')).rejects.toThrow('no update');
  });

  thoroughTest('refuses to drop later edits, keeps a copy if forced, and is over after a commit', async () => {
    const { folder, edit, colleague, update, call, commit } = project();
    edit('a', { 2: 'mine' });
    colleague(move('trunk/a', 'trunk/z'));
    await update();
    edit('z', { 2: 'mine', 5: 'later' });
    await expect(call('undoUpdate')).rejects.toMatchObject({ facts: { reason: 'edited after it', paths: ['z'] } });
    const { warnings } = await call('undoUpdate', { force: true });
    expect(read(/ is in (.+?)\.?$/.exec(warnings[0])![1], 'z')).toContain('later');
    expect(read(folder, 'a')).toBe(text({ 2: 'mine' }));
    await update();
    await commit();
    await expect(call('undoUpdate')).rejects.toThrow('cannot be undone');
  });
});

describe('a switch', () => {
  test('takes work to the same files, and the working copy then accepts a merge', async () => {
    const { repo, folder, edit, colleague, update } = project();
    colleague(move('branches/x/a', 'branches/x/old'));
    const fix = colleague(put('trunk/b', text({ 9: 'fix' })));
    edit('a', { 2: 'mine' });
    expect(await update({ branch: 'x' })).toMatchObject({ target: 'branches/x', conflicts: [] });
    await mergingIn(repo).merge(folder, { spans: spansOf(fix), allowLocalEdits: true });
    expect(statusOf(folder)).toEqual(['M .', 'M b', 'M old']);
    await expect(update({ branch: 'trunk' })).rejects.toMatchObject({ facts: { reason: 'merge waiting' } });
  });

  thoroughTest('of one folder finds that folder under its other name, and refuses what is no branch', async () => {
    const { repo, colleague } = project();
    colleague(move('branches/x/d', 'branches/x/lib'), copy('trunk', 'tags/x'), mkdir('branches/strange'));
    const folder = repo.workingCopy('trunk/d');
    const { update } = dailyIn(repo, folder);
    write(folder, 'c', 'mine');
    await expect(update({ branch: 'x' })).rejects.toThrow('could mean');
    await expect(update({ branch: 'y' })).rejects.toThrow('no branch or tag named y');
    await expect(update({ branch: '^/branches/strange' })).rejects.toThrow(/no history in common|no branch/);
    await update({ branch: 'branches\\x\\' });
    expect([svn(folder, 'info', '--show-item=relative-url').trim(), statusOf(folder)]).toEqual([
      '^/branches/x/lib',
      ['M c'],
    ]);
  });
});
