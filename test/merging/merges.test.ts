import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { thoroughTest } from '../support/depth';
import { merge as mergeBySvn } from '../support/merges';
import { mergingIn, spansOf } from '../support/merging';
import { source, statusOf, write } from '../support/renames';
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
  scratch,
  setProperty,
  svn,
} from '../support/repository';
import { apache, login } from '../support/servers';

const lines = (first = 'first', last = 'last') => `${first}\n${'filler\n'.repeat(5)}${last}\n`;
const start = () => [
  [layout, mkdir('trunk/d'), put('trunk/a.c', lines()), put('trunk/d/b.c', lines())],
  copy('trunk', 'branches/b'),
];
const mergeinfoOf = (repo, path = 'branches/b') =>
  svn(undefined, 'propget', '-R', 'svn:mergeinfo', repo.urlOf(path)).replaceAll(repo.urlOf(path), '.').trim();

thoroughTest('after our merge, svn merges the rest, and blame and contains see through it', async () => {
  const repo = repository(...start(), move('branches/b/a.c', 'branches/b/x.c'));
  repo.commit(put('trunk/a.c', lines('fixed')), { message: 'Fix it (APP-7)\r\n\r\nAt length', author: 'fixer' });
  repo.commit(put('trunk/d/b.c', lines('later')));
  const outcome = await mergingIn(repo).merge('branches/b', { search: 'app-7', commit: true });
  expect(outcome).toMatchObject({
    revision: 6,
    message: 'Merge r4 from trunk (APP-7)\n\nr4: Fix it (APP-7)\n\n  At length',
    files: [
      { path: 'branches/b/x.c', from: 'trunk/a.c', action: 'modified', reason: 'it has another name on this branch' },
    ],
  });
  mergeBySvn(repo, 'branches/b', '^/trunk');
  expect([repo.cat('branches/b/d/b.c'), mergeinfoOf(repo)]).toEqual([lines('later'), '. - /trunk:2-6']);
  expect((await repo.ask('contains', 'trunk', { change: 4 })).rows).toContainEqual(
    expect.objectContaining({ branch: 'branches/b', has: true, status: 'merged' }),
  );
  expect(JSON.stringify(await repo.ask('blame', 'branches/b/x.c'))).toContain('fixer');
});

test('a fix is merged where its file lives on, though the source has deleted it since', async () => {
  const repo = repository(...start(), put('trunk/a.c', lines('fixed')), remove('trunk/a.c'));
  expect((await mergingIn(repo).merge('branches/b', { spans: spansOf(3), commit: true })).revisions).toEqual([3]);
  expect(repo.cat('branches/b/a.c')).toBe(lines('fixed'));
});

thoroughTest.each([
  ['the source takes back a merge', [setProperty('trunk', 'svn:mergeinfo', null)], '/other:1', '. - /trunk:4'],
  ['the target has a shallow range', [], '/other:1*', '. - /other:1*\n/trunk:4'],
  ['a property of a folder changes', [setProperty('trunk/d', 'colour', 'blue')], '/other:1', '. - /other:1\n/trunk:4'],
])('a checkout of a few paths ends with the record of a whole one where %s', async (_, steps, earlier, record) => {
  const [first, branching] = start();
  const repo = repository(first, setProperty('trunk', 'svn:mergeinfo', earlier), branching);
  repo.commit([...steps, put('trunk/d/b.c', lines('fixed'))]);
  const whole = repo.workingCopy('branches/b');
  svn(whole, 'merge', '-c4', '^/trunk');
  const { workingCopy } = await mergingIn(repo).merge('branches/b', { spans: spansOf(4) });
  const recordIn = (folder) => svn(folder, 'propget', '-R', 'svn:mergeinfo').split(/\r?\n/).filter(Boolean).sort();
  expect(recordIn(workingCopy)).toEqual(recordIn(whole));
  expect(recordIn(whole)).toEqual(expect.arrayContaining(record.split('\n')));
});

test('a checkout records for the whole branch a range in which a file came and went', async () => {
  const repo = repository(...start(), put('trunk/d/brief.c'), remove('trunk/d/brief.c'));
  await mergingIn(repo).merge('branches/b', { commit: true });
  expect(mergeinfoOf(repo)).toBe('. - /trunk:2-4');
});

test("a shallow range that comes with the source's record stays shallow in a checkout", async () => {
  const repo = repository(...start(), put('trunk/a.c', lines('later')), copy('trunk@2', 'branches/f'));
  repo.commit([setProperty('branches/f', 'svn:mergeinfo', '/trunk:3*'), put('branches/f/d/b.c', lines('fixed'))]);
  await mergingIn(repo, repo.client, 'branches/f').merge('branches/b', { spans: spansOf(5), commit: true });
  expect(mergeinfoOf(repo).replaceAll('\r', '')).toBe('. - /branches/f:5\n/trunk:3*');
});

thoroughTest('a folder is moved below a record with shallow ranges, which stay', async () => {
  const repo = repository(...start(), setProperty('branches/b', 'svn:mergeinfo', '/other:1-2*\n/trunk:3-5*'));
  repo.commit(move('trunk/d', 'trunk/e'));
  repo.commit(put('branches/b/d/b.c', lines('ours')));
  const folder = repo.workingCopy('branches/b');
  const { conflicts } = await mergingIn(repo).merge(folder, { spans: spansOf(4), commit: true });
  expect([conflicts, repo.cat('branches/b/e/b.c')]).toEqual([[], lines('ours')]);
  expect(mergeinfoOf(repo).replaceAll('\r', '')).toBe('. - /other:1-2*\n/trunk:3*,4,5*');
});

test("a subtree's shallow ranges stay too, with all that it shared with the top", async () => {
  const repo = repository(...start(), move('trunk/d/b.c', 'trunk/d/c.c'));
  repo.commit([
    setProperty('branches/b', 'svn:mergeinfo', '/other:1'),
    setProperty('branches/b/d', 'svn:mergeinfo', '/other/d:1,2*'),
  ]);
  const folder = repo.workingCopy('branches/b');
  await mergingIn(repo).merge(folder, { spans: spansOf(3) });
  expect(svn(folder, 'propget', 'svn:mergeinfo', 'd').trim().split(/\r?\n/)).toEqual(['/other/d:1,2*', '/trunk/d:3']);
});

describe('an edit and a tree conflict at one path', () => {
  const renamed = () => repository(...start(), move('branches/b/a.c', 'branches/b/x.c'));
  const [fix, rival] = [put('trunk/a.c', lines('fixed')), put('trunk/x.c', 'another\n')];

  thoroughTest.each([
    ['the edit first', [fix, rival], lines('fixed'), []],
    ['in one revision', [[fix, rival]], lines('fixed'), []],
    ['the edit last', [rival, fix], lines(), [5]],
  ])('both come, with %s', async (_, commits, text, left) => {
    const repo = renamed();
    for (const commit of commits) repo.commit(commit);
    const [folder, { merge, resume }] = [repo.workingCopy('branches/b'), mergingIn(repo)];
    const { conflicts, remaining } = await merge(folder);
    expect(conflicts).toMatchObject([{ kind: 'tree', path: 'branches/b/x.c' }]);
    expect([read(folder, 'x.c'), remaining]).toEqual([text, left]);
    svn(folder, 'resolve', '--accept=working', 'x.c');
    await resume(folder, { commit: true, force: true });
    expect(repo.cat('branches/b/x.c')).toBe(lines('fixed'));
  });

  thoroughTest('where the edit has a conflict too, the two come in turn', async () => {
    const repo = renamed();
    for (const commit of [put('branches/b/x.c', lines('ours')), fix, rival]) repo.commit(commit);
    const [folder, { merge, resume }] = [repo.workingCopy('branches/b'), mergingIn(repo)];
    expect(await merge(folder)).toMatchObject({ conflicts: [{ kind: 'text' }], remaining: [6] });
    svn(folder, 'resolve', '--accept=theirs-full', 'x.c');
    expect((await resume(folder)).conflicts).toMatchObject([{ kind: 'tree', path: 'branches/b/x.c' }]);
  });

  thoroughTest('two conflicts of one revision are refused, and all stays as it was', async () => {
    const repo = renamed();
    for (const commit of [put('branches/b/x.c', lines('ours')), [fix, rival]]) repo.commit(commit);
    const folder = repo.workingCopy('branches/b');
    await expect(mergingIn(repo).call('merge', folder)).rejects.toThrow(
      /conflicts in x\.c.*Rename that path.*left unchanged/,
    );
    expect(statusOf(folder)).toEqual([]);
  });
});

test('a file that one pick adds goes with the folder that a later pick deletes', async () => {
  const repo = repository(...start(), put('trunk/d/new.c'), put('trunk/a.c', lines('left out')), remove('trunk/d'));
  const folder = repo.workingCopy('branches/b');
  const { revisions, conflicts } = await mergingIn(repo).merge(folder, { spans: spansOf(3, 5) });
  expect([revisions, conflicts, statusOf(folder)]).toEqual([[3, 5], [], ['M .', 'D d']]);
});

test('every change that svn passes over as merged in part is named', async () => {
  const repo = repository(...start(), put('trunk/c.c', lines()), [remove('branches/b/a.c')]);
  repo.commit(['a.c', 'c.c', 'd/b.c'].map((path) => put(`trunk/${path}`, lines('fixed'))));
  repo.commit(setProperty('branches/b', 'svn:mergeinfo', '/trunk:5*'));
  const { warnings, files } = await mergingIn(repo).merge(repo.workingCopy('branches/b'), { spans: spansOf(5) });
  expect(warnings.map((warning) => /trunk\/([^\s,]+).* svn did not report this/.exec(warning)?.[1])).toEqual([
    'a.c',
    'c.c',
  ]);
  expect(files.map(({ path }) => path)).toEqual(['branches/b/d/b.c']);
});

describe('a conflict names what it needs', () => {
  thoroughTest('the revisions that wrote its lines, and theirs in other files, and no others', async () => {
    const repo = repository(
      ...start(),
      put('trunk/d/b.c', lines('b one')),
      [put('trunk/a.c', lines('a one')), put('trunk/d/b.c', lines('b two'))],
      put('trunk/a.c', lines('a one', 'apart')),
      put('trunk/a.c', lines('a two', 'apart')),
    );
    const { merge, undo } = mergingIn(repo);
    expect(await merge('branches/b', { spans: spansOf(6) })).toMatchObject({
      needs: [3, 4],
      conflicts: [{ kind: 'text', path: 'branches/b/a.c' }],
    });
    expect((await undo('branches/b')).workingCopy).toBe(null);
    expect((await merge('branches/b', { spans: spansOf(3, 4, 6) })).conflicts).toEqual([]);
  });

  thoroughTest('a reformat of the whole project, whose other files are not read', async () => {
    const others = (text) => Array.from({ length: 70 }, (_, file) => put(`trunk/d/${file}.c`, lines(text)));
    const [first, branching] = start();
    const repo = repository([...first, ...others('old')], branching, [
      put('trunk/a.c', lines('tidy')),
      ...others('tidy'),
    ]);
    repo.commit(put('trunk/a.c', lines('fixed')));
    const { needs, warnings } = await mergingIn(repo, repo.client, 'trunk', true).merge('branches/b', {
      spans: spansOf(4),
    });
    expect([needs, warnings]).toEqual([[3], [expect.stringContaining('unmerged revisions that are not listed')]]);
    expect(repo.client.textsFetched).toBeLessThan(20);
  });

  test('the revisions that made its file and its folder', async () => {
    const repo = repository(
      ...start(),
      mkdir('trunk/e'),
      put('trunk/e/n.c', lines()),
      put('trunk/e/n.c', lines('fixed')),
    );
    expect(await mergingIn(repo).merge('branches/b', { spans: spansOf(5) })).toMatchObject({
      needs: [3, 4],
      conflicts: [{ kind: 'tree', path: 'branches/b/e' }],
    });
  });
});

describe("what cannot be decided is a conflict of svn's own", () => {
  test.each([
    [
      'both renamed it',
      [move('branches/b/a.c', 'branches/b/x.c')],
      [move('trunk/a.c', 'trunk/y.c')],
      'to trunk/y.c, but this branch moved it to x.c',
      ['a.c'],
      'x.c',
    ],
    [
      'one deleted what the other renamed and edited',
      [move('branches/b/a.c', 'branches/b/x.c'), put('branches/b/x.c', lines('mine'))],
      [remove('trunk/a.c')],
      'x.c has different contents here',
      ['a.c'],
      'x.c',
    ],
    [
      'another file has its name',
      [remove('branches/b/a.c'), move('branches/b/d/b.c', 'branches/b/a.c')],
      [put('trunk/a.c', lines('fixed'))],
      'but it does not exist here',
      ['a.c'],
      'a.c',
    ],
  ])('%s', async (_, ours, theirs, reason, victims, kept) => {
    const repo = repository(...start(), ours, theirs);
    const folder = repo.workingCopy('branches/b');
    const before = read(folder, kept);
    const { conflicts } = await mergingIn(repo).merge(folder);
    expect(conflicts).toMatchObject([{ kind: 'tree', reason: expect.stringContaining(reason) }]);
    expect([statusOf(folder).flatMap((line) => /C (.*)/.exec(line)?.[1] ?? []), read(folder, kept)]).toEqual([
      victims,
      before,
    ]);
  });

  test('or else nothing is changed', async () => {
    const repo = repository(...start(), put('branches/b/y.c'), move('trunk/a.c', 'trunk/y.c'));
    const folder = repo.workingCopy('branches/b');
    await expect(mergingIn(repo).call('merge', folder)).rejects.toThrow(
      /y\.c, but this branch already has a different file there.*nothing was changed/,
    );
    expect(statusOf(folder)).toEqual([]);
  });

  thoroughTest('and after it the merge goes on with its other revisions', async () => {
    const binary = (text) => Buffer.from(`\0${text}`);
    const repo = repository(
      [...start()[0], put('trunk/p.png', binary('')), setProperty('trunk/p.png', 'svn:mime-type', 'image/png')],
      start()[1],
      [
        move('branches/b/a.c', 'branches/b/x.c'),
        put('branches/b/x.c', lines('mine')),
        put('branches/b/p.png', binary('mine')),
      ],
    );
    repo.commit([put('trunk/a.c', lines('theirs')), put('trunk/p.png', binary('theirs'))]);
    repo.commit(put('trunk/a.c', lines('theirs', 'more')));
    const { merge, resume } = mergingIn(repo);
    const { conflicts, workingCopy, ...outcome } = await merge('branches/b', { spans: spansOf(4, 5), commit: true });
    expect([outcome, conflicts]).toMatchObject([
      { revisions: [4], remaining: [5], revision: null },
      [{ isBinary: true }, { isBinary: false }],
    ]);
    expect(read(conflicts[1].versions.theirs)).toBe(lines('theirs'));
    const resolve = (name, choice) =>
      repo.client.engine.resolveConflict({ path: join(workingCopy, name), kind: 'text', choice });
    await expect(resolve('x.c', 'working')).rejects.toThrow('still conflict markers in x.c');
    await resolve('p.png', 'theirs');
    expect((await resume(workingCopy, { commit: true })).conflicts).toHaveLength(1);
    write(workingCopy, 'x.c', lines('both'));
    svn(workingCopy, 'resolve', '--accept=working', 'x.c');
    expect(await resume(workingCopy, { commit: true })).toMatchObject({
      revisions: [4, 5],
      revision: 6,
      message: expect.stringContaining('Merge r4-5 from trunk\n'),
    });
    expect([repo.cat('branches/b/x.c'), repo.cat('branches/b/p.png'), mergeinfoOf(repo)]).toEqual([
      lines('both', 'more'),
      '\0theirs',
      '. - /trunk:4-5',
    ]);
  });
});

thoroughTest('a deletion reaches a file under its other name, also after merged edits', async () => {
  const repo = repository(
    ...start(),
    move('branches/b/a.c', 'branches/b/x.c'),
    put('trunk/a.c', lines('fixed')),
    remove('trunk/a.c'),
  );
  const { merge } = mergingIn(repo);
  await merge('branches/b', { spans: spansOf(4), commit: true });
  expect(await merge('branches/b', { commit: true })).toMatchObject({
    conflicts: [],
    files: [{ path: 'branches/b/x.c', action: 'deleted' }],
  });
});

thoroughTest(
  'a change is backed out through a rename, and blocked for a whole branch from a sparse checkout',
  async () => {
    const repo = repository(
      ...start(),
      put('trunk/a.c', lines('bad')),
      put('trunk/d/b.c', lines('unwanted')),
      setProperty('branches/b/d', 'svn:mergeinfo', '/branches/old/d:1'),
    );
    const { merge } = mergingIn(repo);
    await merge('branches/b', { spans: spansOf(3), commit: true });
    repo.commit([move('branches/b/a.c', 'branches/b/x.c'), move('trunk/a.c', 'trunk/y.c')]);
    for (const target of ['branches/b', 'trunk'])
      expect(await merge(target, { spans: spansOf(3), mode: 'back out', commit: true })).toMatchObject({
        revisions: [-3],
        message: expect.stringMatching(/^Back out r3/),
      });
    expect([repo.cat('branches/b/x.c'), repo.cat('trunk/y.c')]).toEqual([lines(), lines()]);
    expect((await merge('branches/b', { spans: spansOf(4), mode: 'back out' })).warnings[0]).toContain(
      'has not merged r4',
    );

    expect((await merge('branches/b', { spans: spansOf(4), mode: 'block', commit: true })).files).toEqual([]);
    expect([
      repo.cat('branches/b/d/b.c'),
      mergeinfoOf(repo)
        .split(/\s*\n\s*/)
        .sort(),
    ]).toEqual([lines(), ['. - /trunk:4', './d - /branches/old/d:1', '/trunk/d:4']]);
  },
);

thoroughTest(
  'a feature branch goes back with its resolved conflicts, into a trunk that renamed its file since',
  async () => {
    const repo = repository(...start(), put('branches/b/a.c', lines('feature')), put('trunk/a.c', lines('trunk')));
    const folder = repo.workingCopy('branches/b');
    svn(folder, 'merge', '--accept=mine-conflict', '^/trunk');
    svn(folder, 'commit', '-m', 'Sync');
    repo.commit(put('branches/b/a.c', lines('feature', 'done')));
    repo.commit(move('trunk/a.c', 'trunk/d/y.c'));
    expect((await mergingIn(repo, repo.client, 'branches/b').merge('trunk', { commit: true })).conflicts).toEqual([]);
    expect([repo.cat('trunk/d/y.c'), mergeinfoOf(repo, 'trunk')]).toEqual([
      lines('feature', 'done'),
      '. - /branches/b:2-7',
    ]);
  },
);

thoroughTest('a rename without svn move is followed only when asked, and is called a guess', async () => {
  const repo = repository(
    [layout, put('trunk/a.c', source('a'))],
    copy('trunk', 'branches/b'),
    [remove('branches/b/a.c'), put('branches/b/x.c', source('a'))],
    put('trunk/a.c', source('a', 1)),
  );
  const { call, merge } = mergingIn(repo);
  expect((await call('previewMerge', 'branches/b')).outcome.conflicts).toMatchObject([{ kind: 'tree' }]);
  expect((await merge('branches/b', { guessRenames: true })).files).toMatchObject([
    { path: 'branches/b/x.c', isGuess: true },
  ]);
});

test.skipIf(process.platform !== 'linux')('it works over HTTP with a login, and with a template', async () => {
  const repo = repository(...start(), move('branches/b/d', 'branches/b/e'), [
    put('trunk/d/b.c', lines('fixed')),
    put('trunk/d/n.c'),
  ]);
  const { url } = await apache(repo, '[/]\nadmin = rw\n');
  const client = new Client(scratch(), { ...login('admin'), mergeMessage: '[{target}] {revisions}\\n$& {source}' });
  await client.sync(url);
  const [from, target] = ['trunk', 'branches/b'].map((path) => ({ kind: 'url', url: `${url}/${path}` }));
  expect(await client.engine.merge({ source: from, target, mode: 'merge', commit: true })).toMatchObject({
    revision: 5,
    message: '[branches/b] r4\n$& trunk',
  });
  expect(repo.cat('branches/b/e/b.c')).toBe(lines('fixed'));
});
