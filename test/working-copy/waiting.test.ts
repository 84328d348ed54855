import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { merge as mergeBySvn } from '../support/merges';
import { spansOf } from '../support/merging';
import { write } from '../support/renames';
import { cli, put, read, scratch, svn } from '../support/repository';
import { backport, conflicted, fix, text } from '../support/waiting';

describe('a merge goes on waiting', () => {
  test.each(['merge', 'block'])("through an update that brings a colleague's merge: %s", async (mode) => {
    const { repo, folder, call, resume, waiting } = backport();
    repo.commit(put('trunk/a', text({ 2: 'fix', 28: 'second' })));
    await call('merge', folder, { ...fix, mode });
    mergeBySvn(repo, 'branches/x', '-c4', '^/trunk');
    svn(folder, 'update');
    expect(await waiting()).toMatchObject([{ revisions: [3], toCommit: { editedSince: [], lacking: [] } }]);
    expect((await call('merge', folder, { ...fix, mode })).warnings).toEqual([
      expect.stringContaining('is not committed yet'),
    ]);
    expect((await resume(folder, { commit: true })).revision).toBe(6);
    expect(repo.cat('branches/x/a')).toBe(text({ 28: 'second', ...(mode === 'merge' && { 2: 'fix' }) }));
  });

  test('as a back-out without a record once its conflict is resolved, and ends when svn commits it', async () => {
    const { repo, call, waiting } = backport();
    repo.commit(put('trunk/a', text({ 2: 'refined' })));
    const folder = repo.workingCopy('trunk');
    await call('merge', folder, { ...fix, mode: 'back out' });
    write(folder, 'a', text({ 2: 'by hand' }));
    svn(folder, 'resolve', '--accept=working', 'a');
    expect(await waiting([folder])).toMatchObject([{ revisions: [-3], conflicts: [] }]);
    svn(folder, 'commit', '-m', 'By hand');
    write(folder, 'a', text({ 2: 'later' }));
    expect(await waiting([folder])).toEqual([]);
  });

  test('after the working copy is relocated', async () => {
    const { repo, folder, call, run } = backport();
    await call('merge', folder, fix);
    const moved = repo.hotCopy();
    svn(folder, 'relocate', repo.url, moved.url);
    expect((await run(['--continue', '--commit'])).stdout).toContain('Committed as r4');
    expect([moved.cat('branches/x/a'), repo.head]).toEqual([text({ 2: 'fix' }), 3]);
  });

  test('in each of two working copies of one branch, until it is reverted', async () => {
    const { repo, folder, call, waiting } = backport();
    const second = repo.workingCopy('branches/x');
    for (const target of [folder, second]) await call('merge', target, fix);
    expect(await waiting([folder, second])).toMatchObject([{ workingCopy: folder }, { workingCopy: second }]);
    svn(folder, 'revert', '-R', '.');
    expect(await waiting([folder, second])).toMatchObject([{ workingCopy: second }]);
  });

  test.skipIf(process.platform !== 'linux')('in its checkout when the usual cache folder is cleared', async () => {
    const { repo } = backport();
    const home = scratch();
    const env = { ...process.env, XDG_CACHE_HOME: join(home, 'cache'), XDG_DATA_HOME: join(home, 'data') };
    await cli(['merge', repo.urlOf('trunk'), repo.urlOf('branches/x')], { env });
    rmSync(join(home, 'cache'), { recursive: true });
    expect((await cli(['merge', '--continue', '--commit', repo.urlOf('branches/x')], { env })).stdout).toContain(
      'Committed as r4',
    );
  });
});

test('the same command with --commit commits what was reviewed', async () => {
  const { repo, run } = backport();
  await run(['^/trunk', '.', '-c3']);
  expect((await run(['^/trunk', '.', '-c3', '--commit'])).stdout).toContain('Committed as r4');
  expect(repo.cat('branches/x/a')).toBe(text({ 2: 'fix' }));
});

test("the conflict of the user's own update is shown as that, and nothing is committed over it", async () => {
  const { repo, folder, arrives, call, resume, waiting } = backport();
  await call('merge', folder, fix);
  arrives(put('branches/x/a', text({ 2: 'colleague' })));
  const conflicts = [{ kind: 'text', isFromUpdate: true, reason: expect.stringContaining('from an update') }];
  expect(await waiting()).toMatchObject([{ conflicts }]);
  expect([await resume(folder, { commit: true }), repo.head]).toMatchObject([{ conflicts, error: null }, 4]);
});

test('the revisions that are still to come are named at a conflict and after it', async () => {
  const { repo, folder, arrives, run } = backport();
  arrives(put('branches/x/a', text({ 2: 'own' })));
  repo.commit(put('trunk/a', text({ 2: 'fix', 20: 'more' })));
  expect((await run(['^/trunk', '.', '-c3,5'])).stdout).toContain('r5 will be merged once the conflicts are resolved');
  svn(folder, 'resolve', '--accept=theirs-full', 'a');
  expect(await repo.client.engine.waitingMerges({ roots: [folder] })).toMatchObject([
    { remaining: [5], conflicts: [] },
  ]);
});

test('a merge is planned anew where an update has taken the working copy past the index', async () => {
  const { repo, folder } = await conflicted().then(async (made) => (await made.undo(made.folder), made));
  repo.commit(put('trunk/b', text({ 2: 'second' })));
  await repo.client.sync(repo.url);
  mergeBySvn(repo, 'branches/x', '-c5', '^/trunk');
  svn(folder, 'update');
  const [source, target] = [
    { kind: 'url', url: repo.urlOf('trunk') },
    { kind: 'local', path: folder },
  ];
  const outcome = await repo.client.engine.merge({ source, target, mode: 'merge', spans: spansOf(5) });
  expect([outcome.revisions, outcome.warnings.join(), read(folder, 'b')]).toEqual([
    [],
    expect.stringContaining('r5'),
    text({ 2: 'second' }),
  ]);
});
