import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mergeReportOf } from '../../src/svn/reports';
import { isThorough } from '../support/depth';
import { renameIn, statusOf, write } from '../support/renames';
import { cli, mkdir, move, put, read, scratch, setProperty, svn } from '../support/repository';
import { backport, text } from '../support/waiting';

test.skipIf(!isThorough || process.platform !== 'linux')('svn may speak German', async ({ skip }) => {
  const { repo, folder, arrives, run } = backport();
  const locales = scratch();
  spawnSync('localedef', ['-i', 'de_DE', '-f', 'UTF-8', join(locales, 'C.UTF-8')]);
  spawnSync('localedef', ['-i', 'de_DE', '-f', 'UTF-8', join(locales, 'de_DE.UTF-8')]);
  const env = { ...process.env, LOCPATH: locales, LC_ALL: 'de_DE.UTF-8', LANGUAGE: 'de' };
  arrives([move('branches/x/a', 'branches/x/z'), put('branches/x/z', text({ 2: 'own' }))]);
  if (!spawnSync('svn', ['info'], { cwd: folder, env, encoding: 'utf8' }).stdout.includes('Pfad')) skip();
  expect((await run(['^/trunk', '.', '-c3'], { env })).stdout).toContain('1 conflict');
  svn(folder, 'resolve', '--accept=working', 'z');
  expect((await run(['--continue', '--commit'], { env })).stderr).toContain('conflict markers');
  write(folder, 'z', text({ 2: 'both' }));
  expect([(await run(['--continue', '--commit', '--json'], { env })).json[0].revision, repo.head]).toEqual([5, 5]);
});

test.each([
  ['-- Zusammenführen von r4 in ».«:', 'Fehlendes Ziel: »b« übersprungen', 'Konfliktübersicht:'],
  ["--- r4 を '.' にマージしています:", '行方不明の対象ファイルは飛ばしました: b', '冲突概要：'],
])('a path that svn passes over is told from a heading in any language: %s', (heading, skipped, summary) => {
  const output = [heading, skipped, 'U    a', summary, '  x: 1', ''].join('\n');
  expect(mergeReportOf(output, (path) => path)).toMatchObject({ changed: ['a'], skipped: [skipped] });
});

test.skipIf(process.platform === 'win32')(
  "a hook's number is not taken for the revision, and its words are passed on",
  async () => {
    const { repo, run } = backport();
    repo.hook('post-commit', 'printf "No mail server.\\n\\nTried port 25.\\n" >&2; exit 1');
    const { json, stderr } = await run(['^/trunk', '.', '--commit', '--json']);
    expect([json[0].revision, stderr]).toEqual([4, expect.stringMatching(/No mail server[^]*port 25/)]);
  },
);

test('^/ is the repository of the other arguments, wherever the command is run', async () => {
  const { repo, folder, run } = backport();
  const elsewhere = backport().folder;
  expect((await run(['^/trunk', repo.urlOf('branches/x'), '--dry-run'], { cwd: scratch() })).stdout).toContain(
    'Would merge r3',
  );
  expect(
    (await cli(['unmerged', '^/trunk', folder, '--cache-dir', repo.client.cache], { cwd: scratch() })).status,
  ).toBe(0);
  await run(['^/trunk', folder], { cwd: elsewhere });
  expect(read(folder, 'a')).toBe(text({ 2: 'fix' }));
});

test('a range that runs backwards is a reverse merge, as in svn', async () => {
  const { repo, run } = backport();
  repo.commit(put('trunk/b', text({ 2: 'second' })));
  const [ours, theirs] = [repo.workingCopy(), repo.workingCopy()];
  svn(theirs, 'merge', '-c4-3', '^/trunk');
  expect((await run(['^/trunk', ours, '-c4-3'])).stdout).toContain('Backed out r4 and r3');
  expect([statusOf(ours), read(ours, 'a')]).toEqual([statusOf(theirs), text()]);
  expect(await run(['^/trunk', '.', '-c', '4-3,5'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not both'),
  });
  expect(await cli(['unmerged', '^/trunk', '.', '-c4-3'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('backward range'),
  });
});

test('the rename of a folder that holds a share is recorded, unless the share is edited', async () => {
  const first = [
    mkdir('shared'),
    put('shared/s', 'shared\n'),
    setProperty('trunk/d', 'svn:externals', '^/shared/s file'),
  ];
  const { repo, folder } = backport({ first });
  const { engine } = repo.client;
  const record = async () =>
    engine.recordMoves(await engine.checkRenames({ renames: [{ from: join(folder, 'd'), to: join(folder, 'e') }] }));
  renameIn(folder, 'd', 'e');
  write(folder, 'e/file', 'mine\n');
  expect([(await record()).warnings, read(folder, 'e/file')]).toEqual([
    [expect.stringContaining('file external that you have edited')],
    'mine\n',
  ]);
  write(folder, 'e/file', 'shared\n');
  expect((await record()).hasFailed).toBe(false);
  expect([statusOf(folder), existsSync(join(folder, 'e/file'))]).toEqual([['D d', 'A + e'], false]);
  svn(folder, 'commit', '-m', 'Rename');
  svn(folder, 'update');
  expect(read(folder, 'e/file')).toBe('shared\n');
});

test.each([
  ['a', 'a', 'both the old name and the new one'],
  ['b', './b', 'both the old name and the new one'],
  ['d', 'e/c', 'not both files'],
  ['a', 'e', 'not both files'],
])('repair-moves refuses %s onto %s', async (from, to, message) => {
  const { repo, folder } = backport();
  renameIn(folder, 'd', 'e');
  renameIn(folder, 'a', 'z');
  const before = statusOf(folder);
  const { status, stderr } = await cli(['repair-moves', from, to, '--cache-dir', repo.client.cache], { cwd: folder });
  expect([status, stderr, statusOf(folder)]).toEqual([1, expect.stringContaining(message), before]);
});
