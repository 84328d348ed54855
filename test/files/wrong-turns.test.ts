import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FirstReleases } from '../../src/graph/first-releases';
import { LineageModel } from '../../src/graph/lineage-model';
import { MergeLinks } from '../../src/graph/merge-links';
import { thoroughTest } from '../support/depth';
import {
  cli,
  copy,
  layout,
  mkdir,
  move,
  put,
  remove,
  repository,
  scratch,
  setProperty,
  svn,
} from '../support/repository';
import { shop } from '../support/tickets';

function commandLine(folder = undefined) {
  const cache = scratch();
  return async (...args) => {
    const { json, stderr } = await cli([...args, '--json', '--cache-dir', cache], { cwd: folder });
    return json ?? stderr;
  };
}
const revisionsOf = (rows) => rows.map(({ revision }) => revision);

thoroughTest('each command gives a name that was used again the history of the file that is meant', async () => {
  const repo = repository(
    [layout, put('trunk/a', 'first\n')],
    put('trunk/a', 'first, edited\n'),
    copy('trunk', 'tags/1'),
    move('trunk/a', 'trunk/b'),
    put('trunk/a', 'second\n'),
    [put('trunk/a', 'second, edited\n'), put('trunk/b', 'first, again\n')],
  );
  const ask = commandLine(repo.workingCopy());
  const [old, a, b] = await Promise.all(['^/trunk/a@2', 'a', 'b'].map((target) => ask('identity', target)));
  expect([old.guid === b.guid, old.guid === a.guid]).toEqual([true, false]);
  expect(revisionsOf(await ask('log', 'a'))).toEqual([6, 5]);
  expect(revisionsOf(await ask('log', 'a', '--no-index'))).toEqual([6, 5]);
  expect(revisionsOf(await ask('log', '^/trunk/a@2', '-r', 'HEAD:1'))).toEqual([6, 4, 2, 1]);
  expect(revisionsOf(await ask('log', 'a', '--text', 'edited'))).toEqual([6]);
  expect(revisionsOf(await ask('blame', 'b', '-r', '2'))).toEqual([2]);
  expect((await ask('cat', '^/trunk/a@2', '-r', '6')).text).toBe('first, again\n');
  expect(await ask('cat', 'a', '-r', '2')).toEqual(expect.stringContaining('r2'));
  expect(await ask('diff', '^/trunk/a@2', '-c', '6')).toMatchObject([{ path: 'trunk/b' }]);
  expect(await ask('diff', 'a', '-c', '2')).toEqual([]);
  expect(await ask('contains', 'a', '-c', '2')).toEqual(expect.stringContaining('r2'));
  expect(await ask('contains', 'b', '-c', '2')).toContainEqual(
    expect.objectContaining({ path: 'tags/1/a', has: true }),
  );
  expect((await ask('lineage', 'a')).stays).toHaveLength(1);
  expect((await ask('find', '.', 'a')).map(({ path }) => path)).toEqual(expect.arrayContaining(['trunk/a', 'trunk/b']));
});

describe('diff', () => {
  test('takes a range through a rename, and shows properties and a replaced file as such', async () => {
    const repo = repository(
      [layout, put('trunk/a', 'one\n'), put('trunk/r', 'old\n')],
      [put('trunk/a', 'one\ntwo\n'), put('trunk/brief')],
      [move('trunk/a', 'trunk/b'), remove('trunk/brief')],
      [put('trunk/b', 'one\ntwo\nthree\n'), setProperty('trunk', 'svn:ignore', 'build\n')],
      [remove('trunk/r'), put('trunk/r', 'new\n')],
    );
    const ask = commandLine();
    expect(await ask('diff', repo.urlOf('trunk'), '-c', '2-4')).toMatchObject([
      { path: 'trunk/b', from: 'trunk/a', diff: '@@ -1,1 +1,3 @@\n one\n+two\n+three\n' },
      { path: 'trunk', properties: [{ name: 'svn:ignore', change: 'added', diff: expect.stringContaining('+build') }] },
    ]);
    expect(await ask('diff', repo.urlOf('trunk'), '-c', '5')).toMatchObject([
      { path: 'trunk/r', change: 'replaced', diff: expect.stringContaining('-old\n+new') },
    ]);
  });

  test("--branch shows a branch's own work, without what it synced in or picked", async () => {
    const made = shop('work');
    made.edit('work', 'a', 0, 'Own work', 'own line');
    made.edit('trunk', 'a', 5, 'Synced', 'synced line');
    made.merge('trunk', 'work', [], 'Sync');
    made.edit('trunk', 'a', 9, 'Not synced', 'later line');
    made.merge('trunk', 'work', [`-c${made.edit('trunk', 'b', 0, 'Picked')}`], 'Pick');
    made.repo.commit(move('branches/work/a', 'branches/work/renamed'));
    const files = await commandLine()('diff', '--branch', made.repo.urlOf('branches/work'));
    expect(files).toMatchObject([{ path: 'branches/work/renamed', from: 'trunk/a' }]);
    expect(files[0].diff.match(/^[+-].*/gm)).toEqual(['+own line']);
  });
});

test("a search of the log passes over a branch's name, and takes digits, ranges and the viewer's days", async () => {
  const repo = repository([layout, put('trunk/a')], copy('trunk', 'branches/hotfix'));
  repo.commit(put('branches/hotfix/a'), { message: 'Use sha256', date: '2020-06-30' });
  repo.commit(put('branches/hotfix/a'), { message: 'A fix', date: '2020-07-02' });
  const found = async (search, request = {}) =>
    revisionsOf(await repo.ask('log', 'branches/hotfix', { search: [search], ...request }));
  expect([await found('fix'), await found('sha2'), await found('r2:3')]).toEqual([[4], [3], [3, 2]]);
  expect(await found('2020-07-01', { timeZone: 'Pacific/Kiritimati' })).toEqual([3]);
  expect(await found('2020-07-01', { timeZone: 'Europe/Berlin' })).toEqual([]);
});

test('the first release of a fix is no tag that blocked it or was made after its back-out', async () => {
  const made = shop('1.x', '2.x');
  const fix = made.edit('trunk', 'a', 0, 'Fix');
  made.merge('trunk', '1.x', [`-c${fix}`, '--record-only'], 'Not here');
  made.merge('trunk', '2.x', [`-c${fix}`], 'Take it');
  made.merge('trunk', '2.x', [`-c-${fix}`], 'Out again');
  for (const [line, tag] of [
    ['branches/1.x', '1.1'],
    ['branches/2.x', '2.1'],
    ['trunk', '3.0'],
  ])
    made.repo.commit(copy(line, `tags/${tag}`));
  const model = new LineageModel(await made.repo.ask('lineage', 'trunk/a'));
  const merges = new MergeLinks(model, await made.repo.ask('merges', 'trunk/a'));
  expect(new FirstReleases(model, merges).of({ stay: model.current, revision: fix })?.branch).toBe('tags/3.0');
});

test('a file that was deleted inside a renamed folder is found where it was, and restoring tells the truth', async () => {
  const repo = repository([layout, mkdir('trunk/old'), put('trunk/old/a', 'text\n'), put('trunk/b')]);
  const folder = repo.workingCopy();
  repo.commit([move('trunk/old', 'trunk/new'), remove('trunk/new/a'), remove('trunk/b')]);
  const { changes } = await repo.ask('revisionDetails', '', { revision: 2 });
  expect(changes.find(({ path }) => path === 'trunk/new/a').was).toEqual({ path: 'trunk/old/a', revision: 1 });

  const restore = () => repo.ask('restore', 'trunk/b@1', { workingCopy: folder });
  await expect(restore()).rejects.toThrow('not been updated since the file was deleted');
  svn(folder, 'update');
  expect(await restore()).toBe(join(folder, 'b'));
  await expect(restore()).rejects.toThrow('Commit it to keep it');
});

test('work at the root beside an empty trunk is on no branch, and has its tickets', async () => {
  const repo = repository([layout, put('a.c')]);
  repo.commit(put('a.c'), { message: 'APP-2: edit' });
  const { stdout } = await cli(['contains', repo.url, '--search', 'APP-2', '--cache-dir', scratch()]);
  expect(stdout).toMatch(/^a\.c \(no branch\) +inherited/m);
});
