import { describe, expect, test } from 'vitest';
import { thoroughTest } from '../support/depth';
import { merge } from '../support/merges';
import { askPair, numbersOf } from '../support/pairs';
import { tryMerge } from '../support/random-project';
import {
  cli,
  Client,
  copy,
  layout,
  mkdir,
  move,
  put,
  remove,
  repository,
  scratch,
  setProperty,
} from '../support/repository';

const text = (...changed) =>
  Array.from({ length: 20 }, (_, line) => `${changed.includes(line) ? 'changed' : 'line'} ${line}\n`).join('');

async function project(...later) {
  const repo = repository(
    [layout, mkdir('trunk/d'), put('trunk/a', text()), put('trunk/d/b', text())],
    copy('trunk', 'branches/x'),
    ...later,
  );
  await repo.client.sync(repo.url);
  return repo;
}

async function unmerged(repo, from = 'trunk', to = 'branches/x') {
  await repo.client.sync(repo.url);
  return (await askPair(repo, 'unmergedRevisions', from, to)).revisions;
}

describe('branches', () => {
  const pathsIn = async (repo, path) => (await repo.ask('branches', path)).map((row) => row.path);

  test('lists each lifetime, with its source and its last change', async () => {
    const repo = await project(
      put('branches/x/a'),
      remove('branches/x'),
      copy('trunk@1', 'branches/x'),
      copy('branches/x', 'tags/1.0'),
    );
    expect(await repo.ask('branches', 'trunk/d/b')).toMatchObject([
      { path: 'trunk', kind: 'trunk', firstRevision: 1, lastRevision: null, source: null },
      { path: 'branches/x', kind: 'branch', firstRevision: 2, lastRevision: 3, lastChange: { revision: 3 } },
      { path: 'branches/x', firstRevision: 5, lastRevision: null, source: { path: 'trunk', revision: 1 } },
      { path: 'tags/1.0', kind: 'tag', source: { path: 'branches/x', revision: 5 } },
    ]);
    expect((await repo.ask('projectLineage', '')).identity.story).toBe(
      'This project has trunk, 1 branch and 1 tag, not counting 1 deleted branch or tag.',
    );
  });

  test('keeps projects apart, follows one that moved, and takes in an imported branch', async () => {
    const repo = repository(
      [mkdir('one', 'one/trunk', 'one/tags', 'one/branches', 'two', 'two/tags'), put('one/trunk/a')],
      copy('one/trunk', 'one/tags/1.0'),
      copy('one/trunk', 'two/trunk'),
      copy('two/trunk', 'two/tags/1.0'),
      move('one', 'uno'),
      [mkdir('uno/branches/imported'), put('uno/branches/imported/a')],
    );
    expect(await pathsIn(repo, 'two/tags/1.0')).toEqual(['two/trunk', 'two/tags/1.0']);
    const first = ['uno/trunk', 'uno/tags/1.0', 'uno/branches/imported'];
    for (const path of ['uno/trunk', 'uno', 'uno/tags', 'uno/branches/imported'])
      expect(await pathsIn(repo, path), path).toEqual(first);
    expect(await pathsIn(repo, '')).toHaveLength(5);
  });

  test('a folder of a trunk that has tags of its own is a project', async () => {
    const repo = repository(
      [layout, mkdir('trunk/one', 'trunk/two', 'tags/one', 'tags/two'), put('trunk/one/a'), put('trunk/two/b')],
      [copy('trunk/one', 'tags/one/1.0'), copy('trunk/two', 'tags/two/1.0')],
      put('trunk/one/a'),
      put('trunk/two/b'),
    );
    expect(await pathsIn(repo, 'trunk/one/a')).toEqual(['trunk', 'tags/one/1.0']);
    expect((await repo.ask('projectLineage', 'tags/one/1.0')).stays.map(({ path }) => path)).toEqual([
      'trunk/one',
      'tags/one/1.0',
    ]);
    expect(await askPair(repo, 'unmergedRevisions', 'trunk', 'tags/one/1.0')).toMatchObject({
      revisions: [{ revision: 3 }],
      warnings: [expect.stringContaining('uses trunk/one instead of trunk')],
    });
    await expect(askPair(repo, 'compare', 'tags/one/1.0', 'tags/two/1.0')).rejects.toThrow('have no files in common');
  });

  test('a branch of a folder that is gone has its past, and the answer says what it was cut from', async () => {
    const repo = repository(
      [layout, mkdir('trunk/one'), put('trunk/one/a'), put('trunk/b')],
      copy('trunk/one', 'branches/one'),
      move('trunk/one/a', 'trunk/a'),
      remove('trunk/one'),
    );
    await repo.client.sync(repo.url);
    const { revisions, warnings } = await askPair(repo, 'unmergedRevisions', 'branches/one', 'trunk');
    expect(revisions).toEqual([]);
    expect(warnings).toEqual([
      expect.stringContaining('the subfolder trunk/one, not to a whole branch. That folder no longer exists'),
    ]);
  });
});

thoroughTest(
  'the log is searched by words, tickets, authors, paths, revisions and dates, in any case or accent',
  async () => {
    const repo = repository([layout, mkdir('trunk/Süd')]);
    repo.commit(put('trunk/a.c'), { message: 'Résumé für PROJ-12', author: 'José', date: '2020-01-31' });
    repo.commit(put('trunk/Süd/b.c'), {
      message: 'ИСПРАВЛЕНА ошибка\r\nin PROJ-123',
      author: 'ana',
      date: '2020-06-30',
    });
    repo.commit(put('trunk/a.c'), { message: '修复内存泄漏 (100%) Straße', author: 'ana', date: '2021-01-01' });
    const expected = {
      'RESUME fur': [2],
      'Re\u0301sume\u0301': [2],
      'proj-12': [2],
      'ＰＲＯＪ－１２３': [3],
      исправлена: [3],
      '"ошибка in"': [3],
      '“in ошибка”': [],
      内存: [4],
      strasse: [4],
      '(100%)': [4],
      jose: [2],
      'author:ANA proj': [3],
      'author:': [4, 3, 2, 1],
      'sud\\b.c': [3],
      'a.c': [4, 2],
      'path:süd': [3, 1],
      'r3-4': [4, 3],
      '2020-06': [3],
      '2020-02..2021': [4, 3],
      'until:2020': [3, 2],
    };
    await repo.client.sync(repo.url);
    for (const [typed, revisions] of Object.entries(expected)) {
      expect(numbersOf(await repo.client.ask('log', repo.url, { search: [typed] })), typed).toEqual(revisions);
      const inPanel = await repo.client.ask('searchLog', repo.url, { text: typed, wholeProject: true });
      expect(inPanel.reverse(), typed).toEqual(revisions);
    }
    const log = (...args) => cli(['log', repo.urlOf('trunk/a.c'), '--json', '--cache-dir', repo.client.cache, ...args]);
    expect(numbersOf((await log('--author', 'Ana', '--since', '{2020-06-30}')).json)).toEqual([4]);
    expect(numbersOf((await log('--search', 'resume', '--search', '内存', '-l', '5')).json)).toEqual([4, 2]);
    expect(await log('--until', '30.06.2020')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('2020-06-30'),
    });
  },
);

describe('unmerged', () => {
  test('marks what was merged in part, and what is there by its text', async () => {
    const repo = await project(
      [put('trunk/a', text(1)), put('trunk/d/b', text(1))],
      put('trunk/a', text(1, 10)),
      put('trunk/a', text(1, 10, 18)),
      [move('branches/x/a', 'branches/x/renamed'), put('branches/x/renamed', text(10))],
    );
    merge(repo, 'branches/x', '-c3', '^/trunk/d', 'd');
    expect(await unmerged(repo)).toMatchObject([
      { revision: 3, partial: true, text: 'absent' },
      { revision: 4, partial: false, text: 'present' },
      { revision: 5, partial: false, text: 'absent' },
    ]);
  });

  test('leaves out a merge that only carried changes back, unless it changed another file too', async () => {
    const repo = await project(put('trunk/a', text(1)), put('branches/x/d/b', text(2)));
    merge(repo, 'branches/x', '^/trunk');
    const fix = repo.commit(put('trunk/a', text(1, 9)));
    const mixed = repo.commit([
      setProperty('branches/x', 'svn:mergeinfo', `/trunk:2-${fix}`),
      put('branches/x/a', text(1, 9)),
      put('branches/x/d/b', text(2, 9)),
    ]);
    expect(numbersOf(await unmerged(repo, 'branches/x', 'trunk'))).toEqual([4, mixed]);
    expect(await unmerged(repo)).toEqual([]);
  });

  test('lists what only a subtree has merged, even where svn overlooks the rest', async () => {
    const repo = await project(
      [put('trunk/a', text(1)), put('trunk/d/b', text(1))],
      [put('branches/x/d/b', text(1)), setProperty('branches/x/d', 'svn:mergeinfo', '/trunk/d:3')],
    );
    expect(await unmerged(repo)).toMatchObject([{ revision: 3, partial: true }]);
  });

  test('marks what came with the parts of a branch that was pieced together', async () => {
    const repo = await project(
      put('trunk/a', text(1)),
      [mkdir('branches/y'), copy('trunk/a', 'branches/y/a')],
      put('trunk/a', text(2)),
    );
    expect((await unmerged(repo, 'trunk', 'branches/y')).slice(-2)).toMatchObject([
      { revision: 3, hasItBy: 'copy' },
      { revision: 5, hasItBy: null },
    ]);
  });

  test('lists the later changes to a part, where the branch has taken the name of the line that it was cut from', async () => {
    const repo = await project(
      [copy('trunk@2', 'branches/y'), remove('branches/y/a'), copy('branches/x/a', 'branches/y/a')],
      remove('trunk'),
      move('branches/y', 'trunk'),
    );
    const revision = repo.commit(put('trunk/a', text(1)));
    expect(numbersOf(await unmerged(repo))).toContain(revision);
  });

  test('knows what a part had under an earlier name, and is silent about what both sides have by a part', async () => {
    const repo = await project(
      put('trunk/d/b', text(1)),
      copy('trunk', 'branches/y'),
      [mkdir('tags/1.0'), copy('branches/y/a', 'tags/1.0/a'), copy('branches/y/d', 'tags/1.0/d')],
      copy('tags/1.0', 'branches/z'),
    );
    expect(await unmerged(repo, 'tags/1.0')).toMatchObject([{ revision: 3, hasItBy: null }]);
    expect(await unmerged(repo, 'branches/z', 'tags/1.0')).toEqual([]);
  });

  test('finds nothing new in branches that were only copied with their project', async () => {
    const repo = repository(
      [mkdir('old', 'old/trunk', 'old/branches'), put('old/trunk/a', text())],
      copy('old/trunk', 'old/branches/x'),
      put('old/trunk/a', text(1)),
      copy('old/trunk', 'old/branches/y'),
      move('old', 'new'),
    );
    expect(await unmerged(repo, 'new/trunk', 'new/branches/x')).toMatchObject([{ revision: 3, hasItBy: null }]);
    expect(await unmerged(repo, 'new/trunk', 'new/branches/y')).toEqual([]);
  });

  test('marks what only svnmerge.py has recorded, and leaves it out of the command', async () => {
    const repo = await project(put('trunk/a', text(1)), put('trunk/d/b', text(1)), [
      put('branches/x/a', text(1)),
      setProperty('branches/x', 'svnmerge-integrated', '/trunk:1-3'),
    ]);
    expect(await unmerged(repo)).toMatchObject([
      { revision: 3, hasItBy: 'svnmerge' },
      { revision: 4, hasItBy: null },
    ]);
    expect((await askPair(repo, 'mergePlan', 'trunk', 'branches/x')).commands).toEqual([
      "svn merge -c 4 '^/trunk@5' . --accept postpone",
    ]);
  });

  thoroughTest('offline, says what was not checked, and answers from what was read before', async () => {
    const repo = await project(put('trunk/a', text(1)), put('trunk/d/b', text(1)));
    merge(repo, 'branches/x', '-c3', '^/trunk');
    const cache = scratch();
    const run = (...args) =>
      cli(['unmerged', repo.urlOf('trunk'), repo.urlOf('branches/x'), '--json', '--cache-dir', cache, ...args]);
    await new Client(cache, { guidProperty: '' }).sync(repo.url);
    const blind = await run('--offline');
    expect(blind.json).toMatchObject([{ checked: false }, { checked: false }]);
    expect(blind.stderr).toContain('mergeinfo for 2 revisions could not be read');
    await run();
    expect((await run('--offline')).json).toMatchObject([{ revision: 4, author: 'dev', checked: true }]);
  });

  thoroughTest('takes plain branch names in a working copy, and names an unknown one', async () => {
    const repo = await project(put('trunk/a', text(1)));
    const cwd = repo.workingCopy();
    const run = (...args) => cli([...args, '--cache-dir', repo.client.cache], { cwd });
    expect((await run('unmerged', '.', 'branches/x')).stdout).toContain('branches/x is missing 1 revision from trunk.');
    expect((await run('unmerged', 'trunk', 'branches/x', '-c', '3,2')).stdout).toMatch(
      /svn merge -c 3 .\^\/trunk@3. \./,
    );
    expect(await run('compare', 'trunk', 'branches/y')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/branches\/y does not exist.*"branches"/),
    });
    expect((await run('compare', 'trunk', repository(layout).urlOf('trunk'))).stderr).toContain(
      'different repositories',
    );
  });
});

test('a rename that a shallow merge has recorded is passed over, so a later change trips', async () => {
  const repo = await project(move('trunk/d', 'trunk/e'), put('trunk/e/b', text(1)));
  merge(repo, 'branches/x', '--depth=files', '-c3', '^/trunk');
  await repo.client.sync(repo.url);
  expect(await askPair(repo, 'mergePlan', 'trunk', 'branches/x')).toMatchObject({
    conflicts: [{ kind: 'tree', path: 'e/b', reason: 'the incoming change edits it, but it is called d/b here' }],
    warnings: [expect.stringContaining('svn will skip the files that r3 added or deleted')],
  });
  const folder = repo.workingCopy('branches/x');
  expect(tryMerge(folder, '-c3', '^/trunk').trees).toEqual([]);
  expect(tryMerge(folder, '-c4', '^/trunk').trees).toEqual(['e']);
});

test('a text may conflict only where the sides differ, and a deletion after a merge is no conflict', async () => {
  const repo = await project(
    put('trunk/a', text(1)),
    put('trunk/d/b', text(1)),
    put('branches/x/d/b', text(2)),
    remove('trunk/a'),
  );
  merge(repo, 'branches/x', '-c3', '^/trunk');
  await repo.client.sync(repo.url);
  expect(await askPair(repo, 'mergePlan', 'trunk', 'branches/x')).toMatchObject({
    commands: ["svn merge -c 4-6 '^/trunk@7' . --accept postpone"],
    conflicts: [{ kind: 'text', path: 'd/b', revisions: [4] }],
  });
});

test('compare pairs by GUID, shows twins, and takes pegs', async () => {
  const repo = await project(
    [move('trunk/a', 'trunk/renamed'), move('trunk/d/b', 'trunk/b'), put('trunk/b'), put('trunk/new')],
    put('trunk/a'),
    put('branches/x/new'),
  );
  const rows = async (...sides) =>
    (await askPair(repo, 'compare', ...sides)).files.map((file) => Object.values(file).slice(0, 5).join());
  expect(await rows('branches/x', 'trunk')).toEqual([
    ',trunk/a,true,added,branches/x/a',
    'branches/x/d/b,trunk/b,true,moved,',
    'branches/x/new,,true,deleted,trunk/new',
    ',trunk/new,true,added,branches/x/new',
    'branches/x/a,trunk/renamed,false,renamed,',
  ]);
  expect(await rows('branches/x@2', 'trunk@1')).toEqual([]);
});

test('release notes count apart what a merge brought, which Unmerged has as that merge alone', async () => {
  const repo = await project(copy('trunk', 'tags/1.0'), put('branches/x/a', text(1)), put('branches/x/a', text(1, 9)));
  merge(repo, 'trunk', '-c4,5', '^/branches/x');
  await repo.client.sync(repo.url);
  expect(await askPair(repo, 'releaseNotes', 'tags/1.0', 'trunk')).toMatchObject({ count: 3, mergedCount: 2 });
  expect(numbersOf((await askPair(repo, 'unmergedRevisions', 'trunk', 'tags/1.0')).revisions)).toEqual([6]);
});

test('release notes leave out what the older tag had by a backport, and keep messages as text', async () => {
  const repo = await project(put('trunk/a', text(1)));
  repo.commit(put('trunk/d/b'), { message: '# Use <b> and [x](y)\n\nMore', author: 'a_b' });
  merge(repo, 'branches/x', '-c3', '^/trunk');
  repo.commit([copy('branches/x', 'tags/1.0'), copy('trunk', 'tags/2.0')]);
  await repo.client.sync(repo.url);
  expect((await askPair(repo, 'releaseNotes', 'tags/1.0', 'tags/2.0')).markdown).toBe(
    '## Changes from tags/1.0 to tags/2.0\n\n- \\# Use \\<b\\> and \\[x\\](y) (r4, a\\_b)\n',
  );
});
