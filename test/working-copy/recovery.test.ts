import { spawnSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isThorough, sample, thoroughTest } from '../support/depth';
import { svnThat, svnWith } from '../support/faulty-svn';
import { stateOf } from '../support/merging';
import { renameIn, statusOf, treeOf, write } from '../support/renames';
import { cli, move, put, read, remove, runThere, scratch, svn } from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';
import { backport, text } from '../support/waiting';

const refactoring = { with: [move('trunk/d', 'trunk/e'), put('trunk/new', 'new\n'), remove('trunk/b')] };

describe.skipIf(process.platform === 'win32')('a commit whose answer is lost', () => {
  async function served() {
    const made = backport(refactoring);
    const line = await faultyLine(await svnserve(made.repo));
    const folder = join(scratch(), 'wc');
    await runThere('svn', ['checkout', `${line.url}/branches/x`, folder]);
    const run = (...args) => made.run(args, { cwd: folder });
    return { ...made, line, folder, run };
  }

  thoroughTest.each(['.', '^/branches/x'])('is found to have landed, and %s knows it', async (target) => {
    const { repo, folder, run } = await served();
    // The hook's parent is the process of svnserve that serves this one connection.
    repo.hook('post-commit', 'kill -9 $PPID');
    const { status, stdout } = await run('^/trunk', target, '-c3', '--commit');
    expect([status, stdout]).toEqual([0, expect.stringContaining('Committed as r4')]);
    expect([statusOf(folder), svn(undefined, 'list', repo.urlOf('branches/x'))]).toEqual([[], 'a\ne/\nnew\n']);
    repo.hook('post-commit', 'exit 0');
    repo.commit(put('trunk/new', 'newer\n'));
    expect((await run('^/trunk', target, '-c5', '--commit')).stdout).toContain('Committed as r6');
  });

  thoroughTest('is found once the server is back, and what was edited meanwhile stays', async () => {
    const { repo, line, folder, run } = await served();
    line.fault = () => (repo.head > 3 ? 'cut' : undefined);
    const cut = await run('^/trunk', '.', '-c3', '--commit');
    expect([cut.status, cut.stderr]).toEqual([1, expect.stringContaining('may not have reached the repository')]);
    expect(cut.stdout).not.toContain('Nothing is committed');
    write(folder, 'a', text({ 2: 'fix', 20: 'later' }));
    write(folder, 'e/notes', 'later\n');
    line.fault = undefined;
    repo.commit(put('branches/x/a', text({ 2: 'fix', 28: 'colleague' })));
    expect((await run('--continue', '--commit')).stdout).toContain('Committed as r4');
    expect([statusOf(folder), read(folder, 'a'), repo.head]).toEqual([
      ['M a', '? e/notes'],
      text({ 2: 'fix', 20: 'later' }),
      5,
    ]);
  });

  test('is found not to have landed, and is then made', async () => {
    const { repo, run } = await served();
    repo.hook('pre-commit', 'kill -9 $PPID');
    expect(await run('^/trunk', '.', '-c3', '--commit')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('Nothing is committed'),
    });
    repo.hook('pre-commit', 'exit 0');
    expect((await run('--continue', '--commit')).stdout).toContain('Committed as r4');
  });
});

describe.skipIf(process.platform === 'win32')('after a kill', () => {
  const hasStrace = spawnSync('strace', ['true']).status === 0;

  // The renaming of the file, and the calls that end the transactions of svn's database.
  const POINTS = ['rename:1', ...[1, 2, 3, 5, 4].map((count) => `ftruncate:${count}`)];
  function killedAt(point, call) {
    const injection = point.replace(':', ':signal=KILL:when=');
    return svnWith(`strace -o /dev/null -e inject=${injection} svn "$@"; kill -9 $PPID`, call, 'move').options;
  }

  test.skipIf(!isThorough || !hasStrace).each([1, 2])(
    'at any point inside svn move %i, the merge can be undone',
    async (call) => {
      const { folder, edit, run } = backport({ with: [move('trunk/b', 'trunk/d/moved')] });
      edit('b', 15, 'mine');
      const before = stateOf(folder);
      for (const point of sample(POINTS, 3)) {
        const killed = await run(['^/trunk', '.', '-c3', '--allow-local-edits', ...killedAt(point, call)]);
        expect([killed.status, await run(['--undo'])], point).toMatchObject(['SIGKILL', { status: 0 }]);
        expect(stateOf(folder), point).toEqual(before);
      }
    },
  );

  test.skipIf(!isThorough || !hasStrace)(
    'at any point inside the svn move of a repair, the next one records a true move',
    async () => {
      for (const point of sample(POINTS, 3)) {
        const { repo, folder } = backport();
        renameIn(folder, 'd', 'e');
        const repair = (...more) => cli(['repair-moves', '--cache-dir', repo.client.cache, ...more], { cwd: folder });
        await repair(...killedAt(point, 1));
        expect([(await repair()).status, svn(folder, 'status')], point).toEqual([
          0,
          expect.stringContaining('moved from d'),
        ]);
        svn(folder, 'revert', '-R', '.');
      }
    },
  );

  test("and an update, taking the merge back keeps the colleague's commit", async () => {
    const { folder, edit, arrives, run } = backport();
    edit('a', 15, 'mine');
    await run(['^/trunk', '.', '-c3', '--allow-local-edits', ...svnThat('kill -9 $PPID', 1).options]);
    arrives(put('branches/x/a', text({ 28: 'colleague' })));
    await run(['--undo', '--force']);
    expect([read(folder, 'a'), statusOf(folder)]).toEqual([text({ 15: 'mine', 28: 'colleague' }), ['M a']]);
  });

  test.each(['KILL', 'HUP'])(
    'by %s and later edits of its files, the merge is taken back only by force, with a copy',
    async (signal) => {
      const { folder, edit, run } = backport();
      await run(['^/trunk', '.', '-c3', ...svnThat(`kill -${signal} $PPID`, 1).options]);
      edit('a', 15, 'later');
      const later = new Date(Date.now() + 60_000);
      utimesSync(join(folder, 'a'), later, later);
      for (const args of [['^/trunk', '.'], ['--undo']])
        expect(await run(args)).toMatchObject({
          status: 1,
          stderr: expect.stringContaining('you have since edited a'),
        });
      const { stderr } = await run(['--continue', '--force']);
      expect([read(folder, 'a'), treeOf(/is in (.*)\.$/m.exec(stderr)![1]).a]).toEqual([
        text({ 2: 'fix' }),
        text({ 2: 'fix', 15: 'later' }),
      ]);
    },
  );
});

test.skipIf(process.platform === 'win32')(
  'an undoing that fails halfway is finished by the next, and no other is undone',
  async () => {
    const { repo, folder, edit, run } = backport();
    repo.commit(put('trunk/b', text({ 2: 'second' })));
    edit('b', 15, 'mine');
    for (const revision of [3, 4]) await run(['^/trunk', '.', `-c${revision}`, '--allow-local-edits']);
    const full = svnThat('echo "svn: E000028: No space left on device" >&2', 1).options;
    expect((await run(['--undo', ...full])).stderr).toContain('only partly undone');
    expect((await run(['--undo'])).status).toBe(0);
    expect([read(folder, 'a'), read(folder, 'b')]).toEqual([text({ 2: 'fix' }), text({ 15: 'mine' })]);
  },
);
