import { execSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { dumpOf, dumpProperty, dumpRevision } from '../../scripts/lib/dump';
import { thoroughTest } from '../support/depth';
import { expectStatuses, merge } from '../support/merges';
import {
  Client,
  copy,
  layout,
  loaded,
  mkdir,
  move,
  put,
  read,
  remove,
  repository,
  setProperty,
  svn,
} from '../support/repository';

const FILE = 'trunk/d/f';
const recorded = (path, value) => setProperty(path, 'svn:mergeinfo', value);

/** r3 is a fix on the trunk, made after the branches x and y. */
const fixed = () =>
  repository(
    [layout, mkdir('trunk/d'), put(FILE, 'bug\n')],
    [copy('trunk', 'branches/x'), copy('trunk', 'branches/y')],
    put(FILE, 'fix\n'),
  );

test("ancestry follows a copy's source revision, not its date", async () => {
  const repo = fixed();
  repo.commit([copy('trunk@2', 'tags/late'), copy('trunk', 'tags/new')]);
  await expectStatuses(repo, FILE, 3, {
    trunk: 'inherited',
    'tags/late': 'missing',
    'tags/new': 'inherited',
    'branches/x': 'missing',
  });
});

test('a merge reaches tags of the branch and a third branch, and a reverse merge takes it back', async () => {
  const repo = fixed();
  const merged = merge(repo, 'branches/x', '-c3', '^/trunk');
  repo.commit(copy('branches/x', 'tags/1'));
  const passedOn = merge(repo, 'branches/y', `-c${merged}`, '^/branches/x');
  expect((await repo.ask('contains', FILE, { change: 3 })).summary).toBe(
    'First released in tags/1. Every branch has it.',
  );
  merge(repo, 'branches/x', '-c-3', '^/trunk');

  const rows = await expectStatuses(repo, FILE, 3, {
    'branches/x': 'missing',
    'branches/y': 'merged',
    'tags/1': 'merged',
  });
  expect(rows.flatMap(({ mergedIn }) => mergedIn ?? [])).toEqual([
    { path: 'branches/y/d/f', revision: passedOn, touchedFile: true },
    { path: 'branches/x/d/f', revision: merged, touchedFile: true },
  ]);
  expect(await repo.ask('merges', FILE)).toContainEqual({
    kind: 'merge',
    from: { path: FILE, revision: 3 },
    to: { path: 'branches/x/d/f', revision: merged },
    revisions: [3],
  });
});

test('a record-only merge counts, and says that it did not touch the file', async () => {
  const repo = fixed();
  merge(repo, 'branches/x', '--record-only', '-c3', '^/trunk');
  const rows = await expectStatuses(repo, FILE, 3, { 'branches/x': 'merged' });
  expect(rows.find(({ branch }) => branch === 'branches/x').mergedIn).toMatchObject({
    revision: 4,
    touchedFile: false,
  });
});

test.each([
  ['the nearest ancestor wins', [recorded('branches/x', '/trunk:2'), recorded('branches/x/d', '/trunk/d:3')], 'merged'],
  ['empty mergeinfo hides an ancestor', [recorded('branches/x', '/trunk:3'), recorded('branches/x/d', '')], 'missing'],
  ['a non-inheritable range stops at its directory', [recorded('branches/x', '/trunk:3*')], 'missing'],
  ['a file may have its own', [recorded('branches/x/d/f', '/trunk/d/f:2-3')], 'merged'],
])('%s', async (_, steps, status) => {
  const repo = fixed();
  repo.commit(steps);
  await expectStatuses(repo, FILE, 3, { 'branches/x': status });
});

test('a merge still counts after its source is deleted and its target renamed', async () => {
  const repo = fixed();
  const change = repo.commit(put('branches/x/d/f', 'feature\n'));
  merge(repo, 'branches/y', `-c${change}`, '^/branches/x');
  repo.commit([remove('branches/x'), move('branches/y/d/f', 'branches/y/g')]);
  await expectStatuses(repo, FILE, change, { 'branches/y': 'merged', trunk: 'missing' });
});

test('a merge that missed a renamed file does not count for it', async () => {
  const repo = fixed();
  repo.commit(move('branches/x/d/f', 'branches/x/g'));
  merge(repo, 'branches/x', '-c3', '^/trunk');
  expect(repo.cat('branches/x/g')).toBe('bug\n');
  await expectStatuses(repo, FILE, 3, { 'branches/x': 'missing' });
});

test('malformed mergeinfo gives a warning that names the path, and the rest of the answer', async () => {
  const node = dumpProperty('branches/x', 'svn:mergeinfo', '/trunk:3\n/old:9-x');
  const repo = loaded(dumpOf([dumpRevision(4, [node])]), fixed());
  await expectStatuses(repo, FILE, 3, { 'branches/x': 'merged', 'branches/y': 'missing' });
  expect((await repo.ask('contains', FILE, { change: 3 })).warnings).toEqual([
    expect.stringContaining('svn:mergeinfo property of branches/x has an invalid entry'),
  ]);
});

test('mergeinfo is "unchecked" until it is fetched, is fetched once for all tags, and then works offline', async () => {
  const repo = fixed();
  merge(repo, 'branches/x', '-c3', '^/trunk');
  repo.commit(Array.from({ length: 40 }, (_, number) => copy('branches/x', `tags/${number}`)));
  const settings = { guidProperty: '' };
  const client = new Client(undefined, settings);
  await client.sync(repo.url);
  const statuses = async (asked) =>
    new Set((await asked.fresh('contains', repo.urlOf(FILE), { change: 3 })).rows.map(({ status }) => status));
  const offline = () => new Client(client.cache, { ...settings, offline: true });
  expect(await statuses(offline())).toEqual(new Set(['inherited', 'unchecked', 'missing']));

  client.calls = [];
  await client.ask('contains', repo.urlOf(FILE), { change: 3 });
  const propertyCalls = client.calls.filter((call) => call.startsWith('svn prop'));
  expect(propertyCalls.map((call) => call.match(/@/g)!.length)).toEqual([1]);
  expect(await statuses(offline())).toEqual(new Set(['inherited', 'merged', 'missing']));
});

thoroughTest.each(["it's $(x).c", '-a@1.c'])(
  'the command for what a branch lacks works where the file is called %s',
  async (name) => {
    const repo = fixed();
    repo.commit([move(FILE, 'trunk/new'), move('branches/x/d/f', `branches/x/${name}`)]);
    const paths = ['trunk/new', `branches/x/${name}`];
    const [toBranch, toTrunk] = await repo.ask('unmerged', 'trunk/new', {
      paths,
      shell: process.platform === 'win32' ? 'powershell' : 'posix',
    });
    expect([toBranch.changes.map(({ revision }) => revision), toTrunk.changes]).toEqual([[3], []]);

    const cwd = repo.workingCopy('branches/x');
    for (const command of toBranch.commands)
      execSync(command, { cwd, shell: process.platform === 'win32' ? 'powershell.exe' : undefined });
    expect(read(cwd, name)).toBe('fix\n');
    svn(cwd, 'commit', '-m', 'Merge');
    await expectStatuses(repo, 'trunk/new', 3, { 'branches/x': 'merged' });
  },
);

test('a summary names every release branch, and for the panel by its short name', async () => {
  const branches = ['1.x', '2.x', '3.x', '4.x', '10.x', 'ana', 'bo'].map((name) =>
    copy('erp/trunk', `erp/branches/${name}`),
  );
  const repo = repository(
    [mkdir('erp', 'erp/trunk', 'erp/branches', 'erp/tags'), put('erp/trunk/a')],
    branches,
    put('erp/trunk/a'),
    copy('erp/trunk', 'erp/tags/11.0'),
  );
  const summary = async (shortNames) => (await repo.ask('contains', 'erp/trunk/a', { change: 3, shortNames })).summary;
  expect(await summary(true)).toBe('First released in 11.0. Missing from 10.x, 4.x, 3.x, 2.x, 1.x and 2 more.');
  expect(await summary(false)).toMatch(/^First released in erp\/tags\/11\.0\. .* erp\/branches\/1\.x and 2 more\.$/);
});
