import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sample, thoroughTest } from '../support/depth';
import { svnThat } from '../support/faulty-svn';
import { mergingIn, spansOf, stateOf } from '../support/merging';
import { statusOf, treeOf, write } from '../support/renames';
import {
  cli,
  Client,
  copy,
  layout,
  mkdir,
  move,
  put,
  read,
  remove,
  repository,
  runThere,
  scratch,
  setProperty,
  svn,
} from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';

const lines = (first = 'first', last = 'last') => `${first}\n${'filler\n'.repeat(5)}${last}\n`;

/** r4 edits a file that the branch has renamed, moves a folder, deletes one and adds a file. r5 edits that folder. */
function project() {
  const files = ['a.c', 'other.c', 'lib/b.c', 'old/c.c'].map((path) => put(`trunk/${path}`, lines()));
  const repo = repository(
    [layout, mkdir('trunk/lib', 'trunk/old'), ...files],
    copy('trunk', 'branches/b'),
    move('branches/b/a.c', 'branches/b/x.c'),
  );
  repo.commit([
    put('trunk/a.c', lines('fixed')),
    move('trunk/lib', 'trunk/core'),
    remove('trunk/old'),
    put('trunk/new.c', 'new\n'),
  ]);
  repo.commit([put('trunk/core/b.c', lines('second')), put('trunk/new.c', 'newer\n')]);
  return { repo, folder: repo.workingCopy('branches/b'), ...mergingIn(repo) };
}
const fix = { spans: spansOf(4) };

describe('uncommitted work', () => {
  thoroughTest('elsewhere is left alone, and stays out of the commit', async () => {
    const { repo, folder, merge } = project();
    write(folder, 'other.c', 'mine\n');
    write(folder, 'notes.txt', 'mine\n');
    write(folder, 'lib/scratch.txt', 'mine\n');
    expect(await merge(folder, { ...fix, commit: true })).toMatchObject({ revision: 6, error: null });
    expect([statusOf(folder), repo.cat('branches/b/x.c')]).toEqual([
      ['? core/scratch.txt', '? notes.txt', 'M other.c'],
      lines('fixed'),
    ]);
  });

  thoroughTest(
    'in what the merge touches stops it by name, unless told to go on; undo brings it back exactly',
    async () => {
      const { folder, merge, undo, resume } = project();
      write(folder, 'x.c', lines('first', 'mine'));
      write(folder, 'lib/added.c', 'mine\n');
      svn(folder, 'add', 'lib/added.c');
      svn(folder, 'move', 'lib/b.c', 'lib/mine.c');
      svn(folder, 'propset', 'colour', 'blue', 'x.c');
      svn(folder, 'propset', 'svn:ignore', '*.tmp', 'old');
      svn(folder, 'changelist', 'work', 'x.c');
      write(folder, 'old/build.tmp', 'ignored\n');
      const before = stateOf(folder);
      await expect(merge(folder, fix)).rejects.toThrow(/you have edited.*lib\/added\.c.*x\.c/);
      await expect(merge(folder, { ...fix, allowLocalEdits: true, commit: true })).rejects.toThrow(
        'would also include your own edits',
      );
      expect(stateOf(folder)).toEqual(before);

      const { conflicts } = await merge(folder, { ...fix, allowLocalEdits: true });
      expect(conflicts.map(({ path }) => path)).toEqual(['branches/b/old']);
      expect([read(folder, 'x.c'), read(folder, 'core/mine.c')]).toEqual([lines('fixed', 'mine'), lines()]);
      svn(folder, 'resolve', '--accept=working', 'old');
      expect(await resume(folder, { commit: true })).toMatchObject({
        revision: null,
        toCommit: { lacking: ['branches/b/old'], editedBefore: expect.arrayContaining(['branches/b/x.c']) },
      });
      await undo(folder);
      expect(stateOf(folder)).toEqual(before);
    },
  );

  test('that is saved while the merge is being planned stops it too', async () => {
    const { repo, folder, call } = project();
    // The planning reads this record, after the status.
    repo.commit(setProperty('branches/b', 'svn:mergeinfo', '/trunk:2'));
    svn(folder, 'update');
    repo.client.log.push = (line) => {
      if (/^svn proplist .*branches\/b@/.test(line)) write(folder, 'x.c', lines('first', 'mine'));
      return 1;
    };
    await expect(call('merge', folder, fix)).rejects.toThrow(/you have edited.*x\.c/);
    expect(statusOf(folder)).toEqual(['M x.c']);
  });

  /** Does something as the first `svn merge` starts. */
  function meanwhile(repo, act) {
    let isDone = false;
    repo.client.log.push = (line) => {
      if (!isDone && /^svn merge /.test(line)) act((isDone = true));
      return 1;
    };
  }

  /** svn writes records in `own`, which the fix does not touch, and fails at the deleted file. */
  function failing() {
    const made = project();
    const { repo, folder } = made;
    repo.commit([
      mkdir('branches/b/own'),
      put('branches/b/own/a.c'),
      put('branches/b/own/m.c'),
      put('branches/b/own/z.c'),
    ]);
    repo.commit(setProperty('branches/b/own', 'svn:mergeinfo', '/other:1,2*'));
    svn(folder, 'update');
    svn(folder, 'delete', 'own/m.c');
    return made;
  }

  test('that svn cannot merge beside was left unchanged afterwards, with no stray record', async () => {
    const { folder, call } = failing();
    write(folder, 'own/a.c', 'mine\n');
    svn(folder, 'propset', 'colour', 'red', 'own/z.c');
    const before = stateOf(folder);
    await expect(call('merge', folder, fix)).rejects.toThrow(/Commit your own moves and deletions.*left unchanged/);
    expect(stateOf(folder)).toEqual(before);
  });

  test('that is done while a merge fails stays where the merge does not go, and is copied where it does', async () => {
    const { repo, folder, call } = failing();
    repo.commit(put('trunk/other.c', lines('fixed')));
    const work = () => ['own', 'own/a.c', 'own/z.c'].map((path) => svn(folder, 'propset', 'colour', 'blue', path));
    work();
    const expected = stateOf(folder);
    svn(folder, 'revert', 'own/a.c', 'own/z.c');
    svn(folder, 'propdel', 'colour', 'own');
    meanwhile(repo, () => {
      work();
      write(folder, 'other.c', lines('first', 'mine'));
      svn(folder, 'propset', 'shade', 'dark', '.');
    });
    const { message } = await call('merge', folder, { spans: spansOf(8) }).catch((error) => error);
    expect(stateOf(folder)).toEqual(expected);
    const copies = /is in (.*)\.$/.exec(message)![1];
    expect(read(copies, 'other.c')).toMatch(/\nmine\n$/);
    expect(read(copies, 'svn-lineage-properties.patch')).toMatch(/Added: shade\s+##.*\s+\+dark/);
  });

  thoroughTest.each(['committed', 'undone'])(
    'that is done elsewhere while a merge runs is not %s with it',
    async (end) => {
      const { repo, folder, call, undo, resume } = project();
      meanwhile(repo, () => svn(folder, 'propset', 'colour', 'blue', 'other.c'));
      await call('merge', folder, fix);
      await (end === 'undone' ? undo(folder) : resume(folder, { commit: true }));
      expect(svn(folder, 'status').trim()).toMatch(/^M\s+other\.c$/);
      expect(svn(folder, 'propget', 'colour', 'other.c').trim()).toBe('blue');
    },
  );

  thoroughTest('gets back the record that svn tidied away beside it', async () => {
    const { repo, folder, call, undo } = project();
    repo.commit(setProperty('branches/b/other.c', 'svn:mergeinfo', '/trunk/other.c:4'));
    svn(folder, 'update');
    write(folder, 'other.c', 'mine\n');
    const before = stateOf(folder);
    await call('merge', folder, fix);
    expect(svn(folder, 'proplist', 'other.c')).toBe('');
    await undo(folder);
    expect(stateOf(folder)).toEqual(before);
  });

  thoroughTest(
    'that was made since follows its folder back; where it overlaps the merge, only force undoes that, with a copy',
    async () => {
      const { folder, merge, undo } = project();
      write(folder, 'lib/later.txt', 'later\n');
      const expected = stateOf(folder);
      rmSync(join(folder, 'lib/later.txt'));
      await merge(folder, fix);
      write(folder, 'core/later.txt', 'later\n');
      write(folder, 'x.c', 'later\n');
      const edited = stateOf(folder);
      await expect(undo(folder)).rejects.toThrow(/was not undone, because later changes to x\.c overlap/);
      expect(stateOf(folder)).toEqual(edited);
      const { warnings } = await undo(folder, { force: true });
      expect(stateOf(folder)).toEqual(expected);
      expect(treeOf(/is in (.*)\.$/.exec(warnings[0])![1])).toEqual({ 'x.c': 'later\n' });
    },
  );

  thoroughTest.each(['working copy', 'URL'])(
    'of our own takes a second fix, and each is undone in turn: %s',
    async (kind) => {
      const { repo, folder: own, merge, undo, resume } = project();
      const target = kind === 'URL' ? 'branches/b' : own;
      const { workingCopy: folder } = await merge(target, fix);
      const between = stateOf(folder);
      expect((await merge(target, fix)).warnings).toEqual([expect.stringMatching(/r4.*is not committed yet/)]);
      expect(await merge(target, { spans: spansOf(5) })).toMatchObject({
        conflicts: [],
        message: expect.stringMatching(/^Merge r4[^]*Merge r5/),
      });
      expect([read(folder, 'core/b.c'), read(folder, 'new.c')]).toEqual([lines('second'), 'newer\n']);
      await undo(target);
      expect(stateOf(folder)).toEqual(between);
      await merge(target, { spans: spansOf(5) });
      expect((await resume(target, { commit: true })).revision).toBe(6);
      expect([repo.cat('branches/b/core/b.c'), existsSync(folder)]).toEqual([lines('second'), kind !== 'URL']);
      await expect(undo(target)).rejects.toThrow('There is no uncommitted SVN Lineage merge');
    },
  );

  thoroughTest('keeps a checkout from being dropped', async () => {
    const { merge, resume } = project();
    const { workingCopy } = await merge('branches/b', fix);
    write(workingCopy, 'notes.txt', 'mine\n');
    expect(await resume('branches/b', { commit: true })).toMatchObject({ revision: 6, workingCopy });
    await merge('branches/b', { spans: spansOf(5), commit: true });
    expect(read(workingCopy, 'notes.txt')).toBe('mine\n');
  });

  thoroughTest('is not taken for a merge that svn has committed since', async () => {
    const { folder, merge, undo } = project();
    await merge(folder, fix);
    svn(folder, 'commit', '-m', 'By hand');
    write(folder, 'x.c', 'later\n');
    await expect(undo(folder, { force: true })).rejects.toThrow('no uncommitted');
  });
});

describe('a working copy that is not plain', () => {
  thoroughTest.each([
    [
      'an unversioned file in the way',
      (folder) => write(folder, 'new.c', 'mine\n'),
      /unversioned file.*is in the way.*new\.c/,
    ],
    [
      'an unversioned file in a folder that goes',
      (folder) => write(folder, 'old/mine', 'mine\n'),
      /unversioned file.*is in the way.*old\/mine/,
    ],
    ['out of date', (folder) => svn(folder, 'update', '-r2'), /out of date.*x\.c.*svn update/],
    [
      'of mixed revisions in a folder that moves',
      (folder) => svn(folder, 'update', '-r3', 'lib/b.c'),
      /out of date.*lib.*svn update/,
    ],
    ['sparse', (folder) => svn(folder, 'update', '--set-depth=exclude', 'lib'), /sparse.*lib.*--set-depth infinity/],
    ['switched', (folder) => svn(folder, 'switch', '^/trunk/other.c', 'other.c'), /switched.*other\.c.*svn switch/],
    ['a missing file', (folder) => rmSync(join(folder, 'other.c')), /missing.*other\.c.*svn update/],
  ])('is refused with the step that mends it: %s', async (_, spoil, message) => {
    const { folder, call } = project();
    spoil(folder);
    const before = stateOf(folder);
    for (const operation of ['previewMerge', 'merge'])
      await expect(call(operation, folder, fix)).rejects.toThrow(message);
    expect(stateOf(folder)).toEqual(before);
  });

  test('is merged where only the rest is old, mixed or left out', async () => {
    const { repo, folder, merge } = project();
    repo.commit([mkdir('branches/b/docs'), put('branches/b/docs/guide')]);
    svn(folder, 'update', '--set-depth=empty', 'docs');
    repo.commit(put('branches/b/other.c', 'theirs\n'));
    svn(folder, 'update', '-r3', 'x.c');
    await expect(merge(folder, { ...fix, commit: true })).rejects.toThrow('svn update');
    expect((await merge(folder, fix)).conflicts).toEqual([]);
    expect([read(folder, 'x.c'), svn(folder, 'propget', '-R', 'svn:mergeinfo').trim()]).toEqual([
      lines('fixed'),
      '. - /trunk:4',
    ]);
  });

  thoroughTest('of the whole project is merged at its branch', async () => {
    const { repo, merge, undo } = project();
    const root = repo.workingCopy('');
    await merge(join(root, 'branches', 'b'), fix);
    expect(read(root, 'branches/b/x.c')).toBe(lines('fixed'));
    await undo(root);
    expect(statusOf(root)).toEqual([]);
  });
});

describe('each of these gets a clear message', () => {
  test('a tag, another project, a revision of no use, and no trust', async () => {
    const { repo, folder, merge } = project();
    repo.commit([copy('trunk', 'tags/1.0'), mkdir('site', 'site/trunk'), put('site/trunk/index.html')]);
    await expect(merge('tags/1.0')).rejects.toThrow('tags/1.0 is a tag');
    await expect(merge('site/trunk')).rejects.toThrow('no files in common');
    await expect(merge('trunk')).rejects.toThrow('both the source and the target');
    await expect(merge(folder, { spans: spansOf(3) })).rejects.toThrow('r3 did not change trunk');
    await expect(merge(folder, { search: 'X-1' })).rejects.toThrow('No change on trunk matches "X-1"');
    await expect(mergingIn(repo, new Client(scratch(), { trusted: false })).merge(folder, fix)).rejects.toThrow(
      'untrusted workspace',
    );
  });

  thoroughTest("a lock, a hook's refusal and a commit in between, after which the merge still waits", async () => {
    const { repo, merge, resume } = project();
    svn(undefined, 'lock', '--username=other', repo.urlOf('branches/b/x.c'));
    expect((await merge('branches/b', { ...fix, commit: true })).error.message).toContain('is locked');
    svn(undefined, 'unlock', '--force', repo.urlOf('branches/b/x.c'));
    repo.commit(put('branches/b/other.c', 'theirs\n'));
    expect((await resume('branches/b', { commit: true })).error.message).toContain(
      'someone else has committed to branches/b in the meantime',
    );
    repo.hook(
      'pre-commit',
      process.platform === 'win32'
        ? 'echo No ticket: <add one>1>&2\nexit 1'
        : 'echo "No ticket: <add one>" >&2; exit 1',
    );
    expect((await resume('branches/b', { commit: true })).error.message).toContain('No ticket: <add one>');
    repo.hook('pre-commit', 'exit 0');
    expect(await resume('branches/b', { commit: true, message: 'Mine' })).toMatchObject({
      revision: 7,
      workingCopy: null,
    });
  });
});

describe.skipIf(process.platform === 'win32')('a merge that is cut short', () => {
  async function edited() {
    const made = project();
    write(made.folder, 'x.c', lines('first', 'mine'));
    write(made.folder, 'lib/scratch.txt', 'mine\n');
    const run = (...args) => cli(['merge', ...args, '--cache-dir', made.repo.client.cache], { cwd: made.folder });
    const start = (...more) => run('^/trunk', '.', '-c4', '--allow-local-edits', ...more);
    const [before, counter] = [stateOf(made.folder), svnThat(':', 0)];
    await start(...counter.options);
    const after = stateOf(made.folder);
    await run('--undo');
    return {
      ...made,
      run,
      start,
      before,
      after,
      steps: Array.from({ length: counter.calls() }, (_, step) => step + 1),
    };
  }

  thoroughTest('by a kill after any step says so, and is then finished, undone or run again', async () => {
    const { folder, run, start, before, after, steps } = await edited();
    expect(steps.length).toBeGreaterThan(5);
    for (const step of sample(steps, 1)) {
      for (const way of ['--undo', '--continue', 'again']) {
        expect((await start(...svnThat('kill -9 $PPID', step).options)).status).toBe('SIGKILL');
        expect(await (way === 'again' ? start() : run(way))).toMatchObject({
          status: 0,
          stderr: expect.stringContaining('was interrupted'),
        });
        expect(stateOf(folder), `${way} after step ${step}`).toEqual(way === '--undo' ? before : after);
        if (way === '--continue') await run('--undo');
      }
      // The undo is killed in its turn.
      await run('--undo', ...svnThat('kill -9 $PPID', 1).options);
      await run('--undo');
      expect(stateOf(folder)).toEqual(before);
    }
  });

  test.each([
    ['Ctrl+C', 'kill -INT $PPID; sleep 1'],
    ['a full disk', 'echo "svn: E000028: No space left on device" >&2'],
  ])('by %s leaves the working copy as it was', async (_, action) => {
    const { folder, start, before, steps } = await edited();
    for (const step of sample(steps.slice(1, -1), 1)) {
      expect(await start(...svnThat(action, step).options)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('was left unchanged'),
      });
      expect(stateOf(folder)).toEqual(before);
    }
  });

  thoroughTest('by a kill leaves no record outside the merge once it is undone', async () => {
    const { repo } = project();
    repo.commit([put('trunk/other.c', lines('third')), setProperty('branches/b/old', 'svn:mergeinfo', '/trunk/old:6')]);
    const folder = repo.workingCopy('branches/b');
    const run = (...args) => cli(['merge', ...args, '--cache-dir', repo.client.cache], { cwd: folder });
    expect((await run('^/trunk', '.', '-c6', ...svnThat('kill -9 $PPID', 1).options)).status).toBe('SIGKILL');
    expect(svn(folder, 'status')).toMatch(/M\s+old/);
    await run('--undo');
    expect(svn(folder, 'status')).toBe('');
  });

  thoroughTest('by the server going away does too', async () => {
    const { repo } = project();
    const line = await faultyLine(await svnserve(repo));
    const folder = join(scratch(), 'wc');
    await runThere('svn', ['checkout', `${line.url}/branches/b`, folder]);
    const before = [treeOf(folder), statusOf(folder)];
    line.fault = () => (existsSync(join(folder, 'core')) ? 'cut' : undefined);
    const { status, stderr } = await cli(['merge', '^/trunk', '.', '-c4', '--cache-dir', scratch()], { cwd: folder });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/connection.*was left unchanged/s)]);
    expect([treeOf(folder), statusOf(folder)]).toEqual(before);
  });
});
