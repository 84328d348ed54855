import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { thoroughTest } from '../support/depth';
import { stateOf } from '../support/merging';
import { statusOf, treeOf, write } from '../support/renames';
import { cli, copy, layout, mkdir, move, put, read, remove, repository, scratch, svn } from '../support/repository';
import { backport, text } from '../support/waiting';

describe('the habits of svn merge', () => {
  /** r3 and r4 change the trunk. */
  function twoFixes() {
    const made = backport();
    made.repo.commit(put('trunk/b', text({ 9: 'second' })));
    return made;
  }

  test('a source alone merges into this folder, and --list shows what waits', async () => {
    const { folder, run } = twoFixes();
    expect((await run(['--list'])).stdout).toBe('There are no uncommitted merges.\n');
    expect((await run(['^/trunk', '-r', '3:HEAD'])).status).toBe(0);
    expect(statusOf(folder)).toEqual(['M .', 'M b']);
    expect((await run(['--list', '--json'])).json).toMatchObject([
      { mode: 'merge', revisions: [4], workingCopy: folder },
    ]);
  });

  thoroughTest.each([
    [[]],
    [['-r2:3']],
    [['-r', 'r2:r4']],
    [['--record-only', '-c3']],
    [['--record-only']],
    [['-c3', '-r3:4']],
  ])('merge ^/trunk %j leaves what svn does', async (args) => {
    const { repo, folder, run } = twoFixes();
    const theirs = repo.workingCopy('branches/x');
    svn(theirs, 'merge', '^/trunk', ...args);
    expect((await run(['^/trunk', ...args])).status).toBe(0);
    expect(stateOf(folder)).toEqual(stateOf(theirs));
  });

  thoroughTest.each([[['--unblock', '-c3']], [['--record-only', '-r3:2']]])(
    '%j takes a block off the record, and both have their names',
    async (args) => {
      const { repo, folder, run } = twoFixes();
      expect((await run(['^/trunk', '--block', '-c3', '--commit'])).stdout).toContain(
        'Blocked r3 in branches/x. No files changed.',
      );
      svn(folder, 'update');
      expect((await run(['^/trunk', ...args, '--commit'])).stdout).toContain('Unblocked r3 in');
      expect(svn(folder, 'log', '-rHEAD', '^/')).toContain('Unblock r3 from trunk');
      expect([
        svn(folder, 'mergeinfo', '--show-revs=eligible', '^/trunk', '^/branches/x'),
        repo.cat('branches/x/a'),
      ]).toEqual([expect.stringMatching(/r3\s+r4/), text()]);
    },
  );

  thoroughTest.each([[['--ignore-whitespace']], [['-x', '-w']], [['-x', '-b --ignore-eol-style']]])(
    '%j passes over white space, also through a rename',
    async (args) => {
      const { folder, arrives, run } = backport({ spelled: (lines) => lines.replaceAll('\n', ' ;\n') });
      arrives([move('branches/x/a', 'branches/x/z'), put('branches/x/z', text().replaceAll('\n', '   ;\n'))]);
      expect((await run(['^/trunk', '-c3', '--dry-run'])).stdout).toContain('1 conflict');
      expect((await run(['^/trunk', '-c3', ...args])).status).toBe(0);
      expect(read(folder, 'z')).toMatch(/^1 {3};\nfix ;\n3 {3};/);
    },
  );

  thoroughTest('a range that is none, and a source in another repository, are refused by their cause', async () => {
    const [{ repo, folder, run }, other] = [backport(), backport()];
    expect((await run(['^/trunk', '-r3'])).stderr).toContain('use -c 3');
    expect((await run(['^/trunk', '-r3:3'])).stderr).toContain('is an empty range');
    for (const target of [folder, repo.urlOf('branches/x')])
      expect((await run([other.repo.urlOf('trunk'), target])).stderr).toContain('are in different repositories');
    expect(statusOf(folder)).toEqual([]);
  });
});

describe('two vendor drops are merged through our own renames', () => {
  const FIRST = { a: text(), b: text(), old: 'old\n' };
  const files = (top, all) => Object.entries(all).map(([path, content]) => put(`${top}/${path}`, content));
  const imported = (name, all) => [mkdir(`vendor/${name}`), ...files(`vendor/${name}`, all)];
  const SECOND = { a: text({ 2: 'vendor' }), b: text(), fresh: 'new\n' };
  const ours = [
    copy('vendor/1.0', 'trunk/lib'),
    [move('trunk/lib/a', 'trunk/lib/ours'), put('trunk/lib/ours', text({ 20: 'patched' }))],
  ];
  async function merged(repo, ...drops) {
    const folder = repo.workingCopy();
    const { stderr } = await cli(['merge', ...drops, 'lib', '--commit', '--cache-dir', repo.client.cache], {
      cwd: folder,
    });
    expect([stderr, statusOf(folder)]).toEqual(['', []]);
    return treeOf(join(folder, 'lib'));
  }
  const UPGRADED = { ours: text({ 2: 'vendor', 20: 'patched' }), b: text(), fresh: 'new\n' };

  thoroughTest.each([
    ['^/vendor/1.0', '^/vendor/2.0'],
    ['^/vendor/current@1', '^/vendor/current@6'],
  ])('where they are states of one folder: %s %s', async (...drops) => {
    const repo = repository(
      [layout, mkdir('vendor'), ...imported('current', FIRST)],
      copy('vendor/current', 'vendor/1.0'),
      ...ours,
    );
    repo.commit([...files('vendor/current', SECOND), remove('vendor/current/old')]);
    repo.commit(copy('vendor/current', 'vendor/2.0'));
    expect(await merged(repo, ...drops)).toEqual(UPGRADED);
  });

  test('where each was imported by itself, also for a second time', async () => {
    const repo = repository([layout, mkdir('vendor'), ...imported('1.0', FIRST)], ...ours, imported('2.0', SECOND));
    expect(await merged(repo, '^/vendor/1.0', '^/vendor/2.0')).toEqual(UPGRADED);
    repo.commit(imported('3.0', { ...SECOND, a: text({ 2: 'vendor', 9: 'again' }) }));
    expect(await merged(repo, '^/vendor/2.0', '^/vendor/3.0')).toEqual({
      ...UPGRADED,
      ours: text({ 2: 'vendor', 9: 'again', 20: 'patched' }),
    });
  });
});

describe('--verify', () => {
  /** A command that runs some JavaScript in the target. */
  function script(code) {
    const folder = scratch();
    write(folder, 'check.js', `const fs = require('fs'); ${code}`);
    return `"${process.execPath}" "${join(folder, 'check.js')}"`;
  }

  test('commits only the targets that pass, in whole checkouts that are kept and brought up to date', async () => {
    const { repo, run } = backport();
    repo.commit([copy('branches/x', 'branches/y'), put('branches/y/b', 'broken\n')]);
    const check = script(
      `console.log('output'); fs.writeFileSync('built', ''); process.exit(fs.readFileSync('b', 'utf8') === 'broken\\n' ? 3 : 0)`,
    );
    const outcome = await run([
      '^/trunk',
      '^/branches/x',
      '^/branches/y',
      '-c3',
      '--commit',
      '--verify',
      check,
      '--json',
    ]);
    const [x, y] = JSON.parse(outcome.stdout);
    expect([outcome.status, x, y]).toMatchObject([
      1,
      { revision: 5, isVerified: true },
      {
        revision: null,
        isVerified: false,
        error: { code: 'verify-failed', message: expect.stringContaining('exit status 3') },
      },
    ]);
    expect([existsSync(join(x.workingCopy, 'd', 'c')), repo.cat('branches/y/a')]).toEqual([true, text()]);

    const untested = await run(['--continue', y.workingCopy, '--commit']);
    expect([untested.status, untested.stderr, repo.head]).toEqual([
      1,
      expect.stringContaining('not passed its test'),
      5,
    ]);
    expect((await run(['--list'])).stdout).toMatch(/not passed its test[^]*To commit it anyway/);

    repo.commit(put('branches/y/b', 'mended\n'), { author: 'colleague' });
    expect((await run(['--continue', y.workingCopy, '--commit', '--verify', check])).stdout).toMatch(
      /The test passed[^]*Committed as r7/,
    );
    repo.commit([put('trunk/d/c', text({ 9: 'second' })), put('branches/x/b', 'broken\n')]);
    const [again] = JSON.parse(
      (await run(['^/trunk', '^/branches/x', '-c8', '--commit', '--verify', check, '--json'])).stdout,
    );
    expect([again.workingCopy, again.isVerified, repo.head]).toEqual([x.workingCopy, false, 8]);
  });

  test('counts for a later commit only while the files are those that passed', async () => {
    const { repo, folder, run } = backport();
    const commit = async (...more) => (await run(['--continue', '--commit', ...more])).status;
    expect((await run(['^/trunk', '-c3', '--verify', script('process.exit(1)')])).status).toBe(1);
    expect(await commit()).toBe(1);
    expect((await run(['--continue', '--verify', script('')])).status).toBe(0);
    const passed = read(folder, 'a');
    writeFileSync(join(folder, 'a'), `${passed}more\n`);
    expect([await commit(), repo.head]).toEqual([1, 3]);
    writeFileSync(join(folder, 'a'), passed);
    expect([await commit(), repo.head]).toEqual([0, 4]);
  });

  thoroughTest('sends nothing that the command has changed, nor what a colleague has overtaken meanwhile', async () => {
    const { repo, folder, run } = backport();
    const rewriting = await run(['^/trunk', '-c3', '--commit', '--verify', script(`fs.appendFileSync('a', 'more')`)]);
    expect([rewriting.stderr, repo.head]).toEqual([expect.stringContaining('changed while the test was running'), 3]);
    const overtaking = await run([
      '--continue',
      '--commit',
      '--verify',
      `svn mkdir -m Other "${repo.urlOf('branches/x/e')}"`,
    ]);
    expect([overtaking.stderr, repo.head]).toEqual([expect.stringContaining('someone else has committed'), 4]);
    expect(statusOf(folder)).toEqual(['M .', 'M a']);
  });

  thoroughTest('does not run at a conflict, and is part of the command that is printed', async () => {
    const { arrives, run } = backport();
    arrives(put('branches/x/a', text({ 2: 'own' })));
    const { stdout, stderr } = await run(['^/trunk', '-c3', '--commit', '--verify', 'echo tested']);
    expect([stderr, stdout]).toEqual([
      '',
      expect.stringMatching(/--continue .* --commit --verify ['"]echo tested['"]/),
    ]);
  });
});
