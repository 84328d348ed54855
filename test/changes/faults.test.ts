import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dailyIn, project } from '../support/daily';
import { sample, thoroughTest } from '../support/depth';
import { svnThat, svnWith } from '../support/faulty-svn';
import { statusOf, treeOf, write } from '../support/renames';
import { cli, Client, move, put, read, runThere, scratch } from '../support/repository';
import { apache, faultyLine, login, svnserve } from '../support/servers';
import { text } from '../support/waiting';

const WRITES = 'update|switch|move|revert|add|delete|merge';

function meetingRenames() {
  const made = project();
  made.edit('d/c', { 2: 'mine' });
  made.here('mv', 'a', 'd/mine');
  write(made.folder, 'd/notes', 'unversioned');
  made.colleague(
    move('trunk/d', 'trunk/e'),
    put('trunk/e/c', text({ 20: 'theirs' })),
    put('trunk/a', text({ 9: 'fix' })),
  );
  return made;
}

const CARRIED = {
  ...{ b: text(), e: null, 'e/notes': 'unversioned' },
  ...{ 'e/c': text({ 2: 'mine', 20: 'theirs' }), 'e/mine': text({ 9: 'fix' }) },
};

describe.skipIf(process.platform === 'win32')('a fault', () => {
  test.each(sample([1, 5, 4, 3, 2], 1))(
    'such as a kill after step %i of an update is mended by the next one',
    async (call) => {
      const { folder, run } = meetingRenames();
      const { options } = svnThat('kill -9 $PPID', call, WRITES);
      expect((await run(['update', ...options])).status).toBe(call === 5 ? 0 : 'SIGKILL');
      expect(await run(['update'])).toMatchObject({ status: 0 });
      expect([treeOf(folder), statusOf(folder)]).toEqual([CARRIED, ['D a', 'M e/c', 'A + e/mine', '? e/notes']]);
    },
  );

  thoroughTest.each([1, 2, 3])('such as a full disk in step %i of an update loses nothing', async (call) => {
    const { folder, run } = meetingRenames();
    const { options } = svnWith('echo "svn: E000028: No space left on device" >&2', call, WRITES);
    expect(await run(['update', ...options])).toMatchObject({ status: 1, stderr: expect.stringContaining('No space') });
    await run(['update']);
    expect(treeOf(folder)).toEqual(CARRIED);
  });

  thoroughTest.each(['shelve', 'unshelve', 'revert'])(
    'such as a kill in %s leaves the work within reach',
    async (command) => {
      const { folder, run } = meetingRenames();
      const before = treeOf(folder);
      if (command === 'unshelve') await run(['shelve', 'work']);
      const { options } = svnThat('kill -9 $PPID', 1, WRITES);
      expect((await run([command, command === 'revert' ? '.' : 'work', ...options])).status).toBe('SIGKILL');
      if (command === 'unshelve') await run(['update', '-r2']);
      else
        expect(await run(command === 'shelve' ? ['unshelve', 'work'] : ['revert', '--undo'])).toMatchObject({
          status: 0,
        });
      expect(treeOf(folder)).toEqual(before);
    },
  );

  thoroughTest.each([[[]], [['a', '--lines', '2']]])(
    'such as a lost reply never sends a commit twice: %s',
    async (args) => {
      const { repo } = project();
      const line = await faultyLine(await svnserve(repo));
      const folder = scratch();
      await runThere('svn', ['checkout', `${line.url}/trunk`, folder]);
      const run = () => cli(['commit', ...args, '-m', 'Fix', '--cache-dir', repo.client.cache], { cwd: folder });
      write(folder, 'a', text({ 2: 'fix' }));
      line.fault = () => (repo.head > 2 ? 'cut' : undefined);
      expect(await run()).toMatchObject({ status: 1, stderr: expect.stringContaining('may not have reached') });
      line.fault = undefined;
      write(folder, 'a', text({ 2: 'fix', 20: 'later' }));
      expect((await run()).stdout).toContain('Committed r3');
      expect([repo.head, statusOf(folder), read(folder, 'a')]).toEqual([3, ['M a'], text({ 2: 'fix', 20: 'later' })]);
    },
  );

  thoroughTest.each([svnserve, apache])(
    'such as a missing login is named, and with one the whole loop runs: %o',
    async (serve) => {
      const { repo, colleague } = project();
      const { url } = await serve(repo, '[/]\nadmin = rw\n');
      const [folder, client] = [join(scratch(), 'work'), new Client(undefined, login('admin'))];
      const { call, update, commit } = dailyIn(repo, folder, client);
      await call('checkOut', { url: `${url}/trunk` });
      await call('makeBranch', { kind: 'branch', name: 'y', target: { kind: 'local', path: folder } });
      write(folder, 'a', text({ 2: 'mine', 9: 'later' }));
      await update({ branch: 'y' });
      await call('shelve', { name: 'work' });
      colleague(move('branches/y/a', 'branches/y/m'));
      await expect(dailyIn(repo, folder).call('update')).rejects.toMatchObject({ code: 'login' });
      await update();
      await call('unshelve', { name: 'work' });
      colleague(move('branches/y/m', 'branches/y/z'));
      await update();
      await call('doChore', { action: 'lock', paths: ['b'] });
      await commit(['z'], { lines: [[2, 2]] });
      await commit();
      expect([repo.cat('branches/y/z'), statusOf(folder)]).toEqual([text({ 2: 'mine', 9: 'later' }), []]);
    },
  );
});
