import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dailyIn, project } from '../support/daily';
import { thoroughTest } from '../support/depth';
import { statusOf, write } from '../support/renames';
import { copy, layout, mkdir, put, repository, setProperty, svn } from '../support/repository';

test('files are added, deleted, ignored and put on a changelist, whatever their names', async () => {
  const { folder, edit, call, rows } = project();
  const chore = (action, path, extra = {}) => call('doChore', { action, paths: [path], ...extra });
  for (const path of ['n/-m @1', 'x[1].log', 'x1.log', 'd/one.tmp', 'd/two.tmp']) write(folder, path, 'new');
  rmSync(join(folder, 'b'));
  edit('a', { 2: 'mine' });
  await chore('add', 'n/-m @1');
  await chore('delete', 'b');
  await chore('ignore', 'x[1].log');
  await chore('ignore', 'd/one.tmp', { byExtension: true });
  await chore('changelist', 'a', { name: '--later' });
  expect(await rows()).toEqual([
    ...['normal .', 'modified a', 'deleted b', 'normal d', 'added n', 'added n/-m @1', 'unversioned x1.log'],
  ]);
  expect(statusOf(folder)).toContain("--- Changelist '--later':");
});

thoroughTest('a lock shows who holds it, and is taken from them only by force', async () => {
  const { repo, call } = project(setProperty('trunk/a', 'svn:needs-lock', '*'));
  svn(repo.workingCopy(), 'lock', 'a', '--username=colleague', '--no-auth-cache');
  const [paths, theirs] = [['a'], { owner: 'colleague', isHere: false }];
  expect(await call('lockNeeded', { path: 'a' })).toMatchObject({ isNeeded: true, lock: theirs });
  expect((await call('status', { incoming: true })).changes).toMatchObject([{ path: 'a', lock: theirs }]);
  await expect(call('doChore', { action: 'lock', paths })).rejects.toMatchObject({
    facts: { reason: 'locked by another' },
  });
  await call('doChore', { action: 'lock', paths, force: true });
  expect((await call('status')).changes).toMatchObject([{ path: 'a', lock: { isHere: true } }]);
  await call('doChore', { action: 'unlock', paths });
  expect((await call('status', { incoming: true })).changes).toEqual([]);
});

test('the list reads only a saved file again, and all after plain svn', async () => {
  const { repo, folder, edit, here, rows } = project();
  edit('a', { 2: 'mine' });
  await rows();
  edit('b', { 2: 'mine' });
  repo.client.calls.length = 0;
  expect(await rows({ edited: [join(folder, 'b')] })).toEqual(['modified a', 'modified b']);
  expect(repo.client.calls).toEqual([expect.stringMatching(/^svn status .* \.\/b$/)]);
  here('revert', 'a');
  expect(await rows({ edited: [] })).toEqual(['modified b']);
});

test('a tag is a copy of what the user has seen, in the place where the project keeps them', async () => {
  const { repo, folder, edit, commit, colleague, call } = project();
  const make = (kind, name) => call('makeBranch', { kind, name, target: { kind: 'local', path: join(folder, 'd') } });
  edit('a', { 2: 'mine' });
  await commit();
  colleague(put('trunk/b'));
  expect(await make('tag', '1.0')).toMatchObject({
    ...{ path: 'tags/1.0', source: { path: 'trunk', revision: 3 }, revision: 5 },
    warnings: [expect.stringContaining('up to r4')],
  });
  for (const name of ['x', 'X', 'x/inner', '..', 'aux', 'a:b']) await expect(make('branch', name)).rejects.toThrow();
  expect((await make('branch', 'branches/ana/修正 @1')).path).toBe('branches/ana/修正 @1');
  expect(repo.head).toBe(6);
});

thoroughTest.each([
  [['app', 'app/Trunk', 'app/Branches'], 'app/Trunk', [], 'app/Branches/new'],
  [['trunk', 'trunk/app', 'branches'], 'trunk', [copy('trunk', 'branches/old')], 'branches/new'],
  [['one', 'one/trunk', 'two', 'two/trunk', 'two/branches'], 'one/trunk', [], 'one/branches/new'],
])('a branch follows the layout of %s', async (folders, trunk, more, path) => {
  const repo = repository([mkdir(...folders), put(`${trunk}/a`)], ...more);
  const folder = repo.workingCopy(trunk);
  await dailyIn(repo, folder).call('makeBranch', {
    kind: 'branch',
    name: 'new',
    target: { kind: 'local', path: folder },
  });
  expect(repo.cat(`${path}/a`)).toBe(repo.cat(`${trunk}/a`));
});

test.each([
  ['trunk', 'trunk'],
  ['trunk/src', 'trunk/src'],
  ['trunk/src/net/http', 'trunk/…/http'],
  ['branches/1.x', '1.x'],
  ['branches/1.x/src/net', '1.x/…/net'],
  ['branches', 'branches'],
  ['site/pages', 'pages'],
  ['', '/'],
])('a checkout of "%s" is called %s in the status bar', async (path, name) => {
  const folders = ['trunk/src', 'trunk/src/net', 'trunk/src/net/http', 'site', 'site/pages'];
  const repo = repository([layout, ...folders.map((folder) => mkdir(folder))], copy('trunk', 'branches/1.x'));
  expect((await dailyIn(repo, repo.workingCopy(path)).call('status')).shortName).toBe(name);
});
