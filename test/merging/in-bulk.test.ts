import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sample, thoroughTest } from '../support/depth';
import { svnThat } from '../support/faulty-svn';
import { mergingIn, spansOf, stateOf } from '../support/merging';
import { write } from '../support/renames';
import { cli, Client, copy, layout, mkdir, move, put, read, repository, setProperty, svn } from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';

const nine = Array.from({ length: 9 }, (_, number) => number);

describe('a merge that moves many files', () => {
  const MOVES = [
    ...nine.map((number) => [`a/f${number}`, `a/renamed${number}`]),
    ...nine.map((number) => [`b/f${number}`, `c/f${number}`]),
    ['a/x@1', 'c/x@1'],
    ['b/F0', 'a/F0'],
  ];

  function project() {
    const repo = repository(
      [
        layout,
        mkdir('trunk/a', 'trunk/b', 'trunk/c'),
        ...MOVES.map(([from]) => put(`trunk/${from.replace('@1', '')}`)),
      ],
      // The helpers would read @1 as a revision.
      ({ url }) => ['mv', `${url}/trunk/a/x`, `${url}/trunk/a/x@1`],
      copy('trunk', 'branches/b'),
      ({ url }) => MOVES.flatMap(([from, to]) => ['mv', `${url}/trunk/${from}`, `${url}/trunk/${to}`]),
    );
    const folder = repo.workingCopy('branches/b');
    write(folder, 'b/f3', 'mine\n');
    return { repo, folder };
  }

  test('records each move, with a call for each new name only, and is undone', async () => {
    const { repo, folder } = project();
    const before = stateOf(folder);
    const { merge, undo } = mergingIn(repo, repo.client, 'trunk', false);
    expect((await merge(folder, { spans: spansOf(4), allowLocalEdits: true })).conflicts).toEqual([]);
    const moved = [...svn(folder, 'status').matchAll(/^D +(.+)\r?\n +> moved to (.+?)\r?$/gm)];
    expect(moved.map(([, ...ends]) => ends.map((end) => end.replaceAll('\\', '/'))).sort()).toEqual(MOVES.toSorted());
    expect([read(folder, 'c/f3'), readdirSync(folder).sort()]).toEqual(['mine\n', ['.svn', 'a', 'b', 'c']]);
    expect(repo.client.calls.filter((call) => call.startsWith('svn move')).length).toBeLessThan(MOVES.length);
    await undo(folder);
    expect(stateOf(folder)).toEqual(before);
  });

  thoroughTest('is finished or undone after a kill at any step', async () => {
    const { repo, folder } = project();
    const run = (...args) => cli(['merge', ...args, '--cache-dir', repo.client.cache], { cwd: folder });
    const start = (...more) => run('^/trunk', '.', '-c4', '--allow-local-edits', ...more);
    const killedAt = (step) => svnThat('kill -9 $PPID', step, 'add|move|merge|resolve|delete');
    const [before, counter] = [stateOf(folder), killedAt(0)];
    await start(...counter.options);
    const after = stateOf(folder);
    await run('--undo');
    const steps = Array.from({ length: counter.calls() }, (_, step) => step + 1);
    for (const step of sample(steps, 1)) {
      const way = step % 3 === 0 ? '--continue' : '--undo';
      expect((await start(...killedAt(step).options)).status).toBe('SIGKILL');
      expect((await run(way)).status).toBe(0);
      expect(stateOf(folder), `${way} after step ${step}`).toEqual(way === '--undo' ? before : after);
      if (way === '--continue') await run('--undo');
    }
  });
});

describe('a merge into a URL on a server', () => {
  const FOLDERS = ['src', 'src/a b', 'src/a b/deep', 'src/a b/deep/er', 'src/é', 'src/é/old', 'doc'];

  /** r4 edits deep files and a folder's property, moves a file and adds one. */
  const project = () =>
    repository(
      [
        layout,
        mkdir(...FOLDERS.map((path) => `trunk/${path}`)),
        ...FOLDERS.flatMap((path) => [put(`trunk/${path}/f`, 'old\n'), put(`trunk/${path}/g`, 'other\n')]),
        setProperty('trunk/src/a b', 'own', 'stays'),
      ],
      copy('trunk', 'branches/b'),
      setProperty('branches/b/src/a b', 'svn:mergeinfo', '/elsewhere:1'),
      [
        put('trunk/src/a b/deep/er/f', 'new\n'),
        put('trunk/src/a b/deep/added', 'added\n'),
        setProperty('trunk/src/a b/deep', 'own', 'set'),
        move('trunk/src/é/old/f', 'trunk/doc/moved'),
      ],
    );
  const committedIn = (repo) => svn(undefined, 'diff', `-c${repo.head}`, repo.urlOf('branches/b'));
  const mergeThrough = (url, cache, ...more) =>
    cli(['merge', `${url}/trunk`, `${url}/branches/b`, '-c4', '--commit', '--cache-dir', cache, ...more]);

  test('checks out its folders at once, and commits what a merge in a local repository does', async () => {
    const [near, far] = [project(), project()];
    expect((await mergeThrough(near.url, near.client.cache)).status).toBe(0);
    const line = await faultyLine(await svnserve(far));
    const { status, stderr } = await mergeThrough(line.url, new Client().cache, '--verbose');
    expect(status, stderr).toBe(0);
    expect(committedIn(far)).toEqual(committedIn(near));
    expect(committedIn(far)).toContain('+added');
    expect([stderr.includes('svn upgrade'), stderr.includes('svn checkout')]).toEqual([true, false]);
  });

  thoroughTest.each([1, 2])(
    'goes on after a kill at call %i of its checkout, and a commit by a colleague',
    async (step) => {
      const [near, far] = [project(), project()];
      const { url } = await svnserve(far);
      const killer = svnThat('kill -9 $PPID', step, 'upgrade|update');
      expect((await mergeThrough(url, far.client.cache, ...killer.options)).status).toBe('SIGKILL');
      for (const repo of [near, far]) repo.commit(put('branches/b/src/a b/deep/g', 'theirs\n'));
      const { status, stderr } = await mergeThrough(url, far.client.cache);
      expect(status, stderr).toBe(0);
      await mergeThrough(near.url, near.client.cache);
      expect(committedIn(far)).toEqual(committedIn(near));
    },
  );
});
