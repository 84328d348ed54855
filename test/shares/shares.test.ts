import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dumpOf, dumpProperty, dumpRevision } from '../../scripts/lib/dump';
import { KeptEdits } from '../../src/working-copy/kept-edits';
import { WorkingFiles } from '../../src/working-copy/working-files';
import { WorkingCopy } from '../../src/working-copy/working-copy';
import { mergeThreeWays } from '../../src/texts/three-way';
import { thoroughTest } from '../support/depth';
import {
  cli,
  Client,
  environmentOf,
  copy,
  layout,
  loaded,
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
import { change, externals, LINES, withLine } from '../support/shares';

thoroughTest('the examples of the shared files proposal, seen from a second, plain checkout', async () => {
  const repo = repository(mkdir('prj1', 'prj2'), put('prj1/f1', LINES), put('prj1/f2'));
  const [mine, theirs] = [repo.workingCopy(''), repo.workingCopy('')];
  const run = (...args) => cli([...args, '--json', '--cache-dir', repo.client.cache], { cwd: mine });
  const commit = async (...args) => (await run(...args, '-m', args.join(' '))).json?.revision;
  const lists = async () =>
    (await run('shares', '.')).json.map(({ root, secondaries }) => [root, ...secondaries.map(({ path }) => path)]);
  function expectEverywhere(text, ...paths) {
    for (let twice = 0; twice < 2; twice++) svn(theirs, 'update');
    for (const path of paths) expect([read(mine, path), read(theirs, path)], path).toEqual([text, text]);
    expect(svn(mine, 'status', '--quiet').replace(/^ {4}X.*\r?\n/gm, '')).toBe('');
  }

  expect(await commit('share', 'prj1/f1', 'prj2/f1')).toBe(4);
  expectEverywhere(LINES, 'prj2/f1');
  expect(await run('share', 'prj1/f1', 'prj3/f1', '-m', 'no directory')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not a folder in the repository'),
  });

  repo.commit(mkdir('prj3'));
  svn(mine, 'update');
  expect([await commit('share', 'prj1/f1', 'prj3/second'), await commit('share', 'prj2/f1', 'prj1/third')]).toEqual([
    6, 7,
  ]);
  expect(await lists()).toEqual([['prj1/f1', 'prj2/f1', 'prj3/second', 'prj1/third']]);
  expectEverywhere(LINES, 'prj3/second', 'prj1/third');

  expect(await commit('unshare', 'prj3/second')).toBe(8);
  expect((await repo.identity('prj3/second')).copiedFrom).toMatchObject({ path: 'prj1/f1', revision: 7 });
  expectEverywhere(LINES, 'prj3/second');

  expect(await commit('unshare', 'prj1/f1')).toBe(9);
  expect(await lists()).toEqual([['prj2/f1', 'prj1/third']]);
  expect((await repo.identity('prj2/f1')).copiedFrom).toMatchObject({ path: 'prj1/f1', revision: 8 });
  expectEverywhere(LINES, 'prj1/f1', 'prj2/f1', 'prj1/third');

  writeFileSync(join(mine, 'prj1/third'), withLine(1, 'first'));
  writeFileSync(join(mine, 'prj2/f1'), withLine(5, 'last'));
  const merged = withLine(1, 'first', withLine(5, 'last'));
  expect(await commit('commit-shares', '.')).toBe(10);
  expectEverywhere(merged, 'prj2/f1', 'prj1/third');
  expectEverywhere(LINES, 'prj1/f1');

  repo.commit(copy('prj1', 'prj4'));
  svn(mine, 'update');
  expect((await run('shares', 'prj4/third')).json[0].warnings).toEqual([
    expect.stringContaining('still points to prj2/f1'),
  ]);
  expect(await commit('pin', 'prj4/third')).toBe(12);
  writeFileSync(join(mine, 'prj1/third'), withLine(3, 'later', merged));
  expect(await commit('commit-shares', 'prj1/third')).toBe(13);
  expectEverywhere(withLine(3, 'later', merged), 'prj2/f1', 'prj1/third');
  expectEverywhere(merged, 'prj4/third');

  writeFileSync(join(mine, 'prj4/third'), withLine(2, 'own', merged));
  expect(await commit('commit-shares', 'prj4/third')).toBe(14);
  expect((await repo.identity('prj4/third')).copiedFrom).toMatchObject({ path: 'prj2/f1', revision: 10 });
  expectEverywhere(withLine(2, 'own', merged), 'prj4/third');
  expect(readdirSync(join(repo.client.cache, 'kept-edits'))).toEqual([]);
});

const shared = (content = LINES, ...more) =>
  repository(
    [layout, mkdir('trunk/d'), put('trunk/a', content), put('trunk/other'), ...more],
    externals('trunk/d', '^/trunk/a s', '^/trunk/a t'),
  );

test("a secondary has its root's identity, by path and by URL, and a badge", async () => {
  const repo = shared();
  const root = repo.workingCopy();
  const guid = await repo.guidOf('trunk/a');
  expect([await repo.guidOf('trunk/d/s'), (await repo.client.fresh('identity', join(root, 'd/s'))).guid]).toEqual([
    guid,
    guid,
  ]);
  const hovers = await repo.client.engine.hovers({ paths: ['a', 'd/s', 'other'].map((path) => join(root, path)) });
  expect(hovers.map(({ isShared }) => isShared)).toEqual([true, true, false]);
  expect(hovers[1].text).toContain('• trunk/a (original)\n• trunk/d/s\n• trunk/d/t');
});

thoroughTest('a moved root is offered a repoint, and a deleted one a pin', async () => {
  const repo = shared();
  const root = repo.workingCopy();
  repo.commit(move('trunk/a', 'trunk/b'));
  expect((await repo.ask('shares', 'trunk/b'))[0].fixes[0]).toMatchObject({
    share: 'trunk/d/s',
    action: 'repoint',
    label: 'Repoint to trunk/b',
  });
  await change(repo.client, 'repoint', join(root, 'd/s'));
  expect(svn(root, 'propget', 'svn:externals', 'd').trim()).toBe('../b s\n^/trunk/a t');

  repo.commit(remove('trunk/b'));
  expect((await repo.ask('shares', 'trunk/d/t'))[0].fixes).toMatchObject([{ action: 'pin', label: 'Pin to r4' }]);
  for (const name of ['s', 't']) await change(repo.client, 'pin', join(root, 'd', name));
  expect(read(repo.workingCopy(), 'd/t')).toBe(LINES);
});

test('a tag is frozen at the revision that was copied, without a working copy of it', async () => {
  const repo = shared();
  repo.commit(put('trunk/a', 'newer'));
  repo.commit(copy('trunk@2', 'tags/1'));
  for (const name of ['s', 't']) await change(repo.client, 'pin', repo.urlOf(`tags/1/d/${name}`));
  expect([read(repo.workingCopy('tags/1'), 'd/s'), (await repo.ask('shares', 'tags/1'))[0].warnings]).toEqual([
    LINES,
    [],
  ]);
});

test("a new share inside a branch follows each copy's own file, and a rename makes none dangle", async () => {
  const repo = shared();
  const root = repo.workingCopy();
  await change(repo.client, 'share', join(root, 'other'), { destination: join(root, 'd', "-r it's@1") });
  expect(read(root, "d/-r it's@1")).toBe(read(root, 'other'));
  repo.commit(copy('trunk', 'tags/1'));
  expect(await repo.ask('shares', 'tags/1/other')).toMatchObject([
    { secondaries: [{ path: "tags/1/d/-r it's@1" }], warnings: [] },
  ]);
  repo.commit(move('trunk/d', 'trunk/e'));
  expect((await repo.ask('shares', 'trunk/e/s'))[0].fixes.map(({ share }) => share)).toEqual([
    'tags/1/d/s',
    'tags/1/d/t',
  ]);
});

thoroughTest('an occupied name, a dry run, a changed plan and an untrusted workspace commit nothing', async () => {
  const repo = shared();
  const root = repo.workingCopy();
  for (const name of ['other', 'OTHER', 'd/s']) {
    await expect(
      change(repo.client, 'share', join(root, 'a'), { destination: join(root, name) }),
    ).rejects.toMatchObject({ code: 'occupied' });
  }
  const { stdout } = await cli(['unshare', 'd/s', '--dry-run', '--cache-dir', repo.client.cache], { cwd: root });
  expect(stdout).toMatch(/Turn trunk\/d\/s into an ordinary file[^]*"svn update" twice/);
  await expect(change(new Client(undefined, { trusted: false }), 'unshare', join(root, 'd/s'))).rejects.toMatchObject({
    code: 'untrusted',
  });

  const request = { action: 'unshare', target: { kind: 'local', path: join(root, 'd/s') }, message: 'Unshare' };
  const { fingerprint } = await repo.client.engine.planShares(request);
  repo.commit(put('trunk/other'));
  expect((await repo.client.engine.planShares(request)).fingerprint).toBe(fingerprint);
  repo.commit(put('trunk/a'));
  await expect(repo.client.engine.commitShares({ ...request, fingerprint })).rejects.toMatchObject({
    code: 'out-of-date',
  });
  expect(repo.head).toBe(4);
});

test('a name that Windows cannot have is not created, by sharing or by unsharing', async () => {
  const repo = shared();
  repo.commit([put('trunk/d/T'), externals('trunk/d', '^/trunk/a aux.c', '^/trunk/a t')]);
  const root = repo.workingCopy('trunk', '--ignore-externals');
  await expect(change(repo.client, 'share', join(root, 'a'), { destination: join(root, 'what?.c') })).rejects.toThrow(
    'Windows does not allow ? in a name',
  );
  await expect(change(repo.client, 'unshare', repo.urlOf('trunk/d/aux.c'))).rejects.toThrow(
    'AUX is a reserved device name',
  );
  await expect(change(repo.client, 'unshare', repo.urlOf('trunk/d/t'))).rejects.toThrow('treat t as the same name');
  expect(repo.head).toBe(3);
});

test('definitions that are not UTF-8 are not written back', async () => {
  const repo = shared();
  const dump = dumpOf([dumpRevision(1, [dumpProperty('trunk', 'svn:externals', '# caf?\n')])]);
  loaded(Buffer.from(dump.toString().replace('?', '\xe9'), 'latin1'), repo);
  const root = repo.workingCopy();
  await expect(change(repo.client, 'share', join(root, 'a'), { destination: join(root, 'b') })).rejects.toThrow(
    'is not UTF-8, so nothing was committed',
  );
  expect(repo.head).toBe(3);
});

test('an update keeps every edit that it can reach, even when the path of the working copy is mistaken', async () => {
  const repo = shared();
  const root = repo.workingCopy();
  for (const path of ['d/s', 'other']) writeFileSync(join(root, path), `my ${path}`);
  repo.commit(externals('trunk/d', '^/trunk/a t'));
  const files = await new WorkingCopy(environmentOf(), root).withLock('shares', {}, async (writer) => {
    const own = new WorkingFiles(
      writer.at({ rootUrl: repo.url }),
      new KeptEdits(repo.client.cache, scratch()),
      async () => true,
    );
    await own.updateDirectory(root);
    return own;
  });
  expect([existsSync(join(root, 'd/s')), [...files.copies.values()].map((copy) => read(copy))]).toEqual([
    false,
    ['my d/s', 'my other'],
  ]);
});

test("unsharing keeps the user's edit uncommitted, and commits none of their other changes", async () => {
  const repo = shared();
  const root = repo.workingCopy();
  for (const path of ['d/s', 'd/t', 'other']) writeFileSync(join(root, path), `my ${path}`);
  svn(root, 'propset', 'mine', 'yes', 'd');
  await change(repo.client, 'unshare', join(root, 'd/s'));
  expect(['d/s', 'd/t', 'other'].map((path) => read(root, path))).toEqual(['my d/s', 'my d/t', 'my other']);
  expect([repo.cat('trunk/d/s'), svn(root, 'status', 'd/s').trim()]).toEqual([LINES, `M       ${join('d', 's')}`]);
  expect(svn(root, 'proplist', '^/trunk/d')).not.toContain('mine');
  expect(repo.client.warnings).toEqual([]);
});

test('an edited share whose definition a colleague removed survives the update that follows', async () => {
  const repo = shared();
  const root = repo.workingCopy();
  writeFileSync(join(root, 'd/t'), 'mine');
  repo.commit(externals('trunk/d', '^/trunk/a s'));
  await change(repo.client, 'unshare', join(root, 'd/s'));
  expect([read(root, 'd/t'), repo.client.warnings]).toEqual([
    'mine',
    [expect.stringMatching(/no longer a shared file.*A copy of your edits is in/)],
  ]);
});

test.each([
  ['text', LINES, withLine(2, 'one'), withLine(2, 'other'), 'conflict at line 2'],
  ['binary', `\0${LINES}`, `\0${withLine(1, 'one')}`, `\0${withLine(5, 'other')}`, 'binary files cannot be merged'],
])('a %s conflict leaves every file as it was', async (_, base, one, other, message) => {
  const repo = shared(base);
  const root = repo.workingCopy();
  writeFileSync(join(root, 'd/s'), one);
  writeFileSync(join(root, 'd/t'), other);
  await expect(change(repo.client, 'commit', join(root, 'a'))).rejects.toThrow(message);
  expect([repo.head, ...['a', 'd/s', 'd/t'].map((path) => read(root, path))]).toEqual([2, base, one, other]);

  writeFileSync(join(root, 'd/t'), one);
  await change(repo.client, 'commit', join(root, 'a'));
  expect([repo.cat('trunk/a'), read(root, 'a'), svn(root, 'status').match(/^[MC]/m)]).toEqual([one, one, null]);
});

test('keywords, line ends and a legacy encoding make no conflict, and are stored as svn would', async () => {
  const repo = shared(
    `$Id$\n${LINES}`,
    setProperty('trunk/a', 'svn:keywords', 'Id'),
    setProperty('trunk/a', 'svn:eol-style', 'native'),
  );
  const root = repo.workingCopy();
  const working = read(root, 'd/s').replaceAll('\r', '');
  writeFileSync(join(root, 'd/s'), withLine(2, 'caf\xe9', working).replaceAll('\n', '\r\n'), 'latin1');
  writeFileSync(join(root, 'd/t'), withLine(6, 'end', working));
  await change(repo.client, 'commit', root);
  const stored = await repo.ask('content', 'trunk/a', { keywords: 'bare' });
  expect(stored.toString('latin1').replaceAll('\r', '')).toBe(`$Id$\n${withLine(1, 'caf\xe9', withLine(5, 'end'))}`);
  expect([
    read(root, 'd/s'),
    read(root, 'd/t'),
    svn(root, 'status').match(/^([MC!]| {4}S)/m),
    existsSync(join(root, 'd/s.mine')),
  ]).toEqual([read(root, 'a'), read(root, 'a'), null, false]);
});

test('text that only looks like a keyword is committed as it was', async () => {
  const script = `# $Id$\nopen(F, "$dir$name")\n  or die "$dir: cannot open $name";\n${LINES}`;
  const repo = shared(script, setProperty('trunk/a', 'svn:keywords', 'Id'));
  const root = repo.workingCopy();
  writeFileSync(join(root, 'd/s'), withLine(4, 'first', read(root, 'd/s')));
  writeFileSync(join(root, 'd/t'), withLine(8, 'last', read(root, 'd/t')));
  await change(repo.client, 'commit', root);
  expect(svn(undefined, 'cat', '--ignore-keywords', repo.urlOf('trunk/a'))).toBe(
    withLine(4, 'first', withLine(8, 'last', script)),
  );
});

test('edits in UTF-16 text are merged by line, in either byte order', () => {
  for (const order of [(bytes) => bytes, (bytes) => bytes.swap16()]) {
    const [base, ours, theirs, merged] = [
      LINES,
      withLine(1, '上'),
      withLine(5, 'last'),
      withLine(1, '上', withLine(5, 'last')),
    ].map((text) => order(Buffer.from(`\ufeff${text}`, 'utf16le')));
    expect(mergeThreeWays(base, ours, theirs, false)).toEqual({ merged });
  }
});
