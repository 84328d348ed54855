import { expect, test } from 'vitest';
import { merge } from '../support/merges';
import { cli, copy, layout, mkdir, move, put, repository } from '../support/repository';

function project() {
  const repo = repository(
    [layout, put('trunk/a', 'one\n'), put('trunk/b', 'one\n')],
    put('trunk/b', 'two\n'),
    copy('trunk', 'branches/x'),
    put('trunk/a', 'two\n'),
    put('trunk/a', 'three\n'),
    put('trunk/b', 'three\n'),
  );
  const said = async (cwd, ...args) => {
    const { stdout, stderr } = await cli([...args, '--cache-dir', repo.client.cache], { cwd });
    return stderr + stdout;
  };
  return { repo, said };
}

test('a working copy that is behind its own branch is told to update, and two revisions of a branch have two names', async () => {
  const { repo, said } = project();
  const folder = repo.workingCopy('trunk');
  expect(await said(folder, 'unmerged', '^/trunk', '.')).toBe('Your working copy has every revision of trunk.\n');
  repo.commit(put('trunk/c'));
  repo.commit(put('trunk/d'));
  expect(await said(folder, 'unmerged', '^/trunk', '.')).toMatch(
    /^Your working copy is 2 revisions behind trunk\. Update to get them\./,
  );
  expect(await said(folder, 'unmerged', '^/trunk', '.@4')).toMatch(/^trunk@4 is missing 4 revisions from trunk@8\./);
});

test('a revision that a merge skips is said to be inherited, merged or blocked, and when', async () => {
  const { repo, said } = project();
  const merged = merge(repo, 'branches/x', '-c4', '^/trunk');
  const folder = repo.workingCopy('branches/x');
  expect(await said(folder, 'merge', '^/trunk', '-c6', '--block', '--commit')).toMatch(
    /^Blocked r6 in branches\/x\. No files changed\. Committed as r8\./,
  );
  expect((await said(folder, 'merge', '^/trunk', '-c2,4,6')).split('\n')).toEqual([
    'warning: r2 is already part of the history of branches/x.',
    `warning: r4 was merged into branches/x in r${merged}.`,
    'warning: r6 was blocked on branches/x in r8.',
    'There is nothing to merge into branches/x.',
    '',
  ]);
  await said(folder, 'merge', '^/trunk', '-c5');
  expect(await said(folder, 'merge', '^/trunk', '-c4,5')).not.toContain('in r9');
});

test('a skipped revision that changed two branches is explained by its part on the source', async () => {
  const { repo, said } = project();
  repo.commit(copy('trunk', 'branches/y'));
  const both = repo.commit([put('trunk/on-trunk'), put('branches/y/on-y')]);
  merge(repo, 'branches/x', `-c${both}`, '^/trunk');
  const blocked = merge(repo, 'branches/x', `-c${both}`, '--record-only', '^/branches/y');
  expect(await said(repo.workingCopy('branches/x'), 'merge', '^/branches/y', `-c${both}`)).toContain(
    `r${both} was blocked on branches/x in r${blocked}.`,
  );
});

test('a conflict names the revision whose lines it changes', async () => {
  const { repo, said } = project();
  expect(await said(repo.workingCopy('branches/x'), 'merge', '^/trunk', '-c5', '--dry-run')).toContain(
    'r5 conflicts because it changes lines from r4, which is not in branches/x. To merge them together, use -c 4,5',
  );
});

test('where the file has another name on a branch, a block is still called one, and a wrong name gets the right one', async () => {
  const { repo, said } = project();
  repo.commit(move('trunk/b', 'trunk/c'));
  const fix = repo.commit(put('trunk/c', 'four\n'));
  const folder = repo.workingCopy('branches/x');
  expect(await said(folder, 'contains', `r${fix}`)).not.toMatch(/blocked/i);
  await said(folder, 'merge', '^/trunk', `-c${fix}`, '--block', '--commit');
  expect(await said(folder, 'contains', `r${fix}`)).toMatch(
    /Blocked in branches\/x[^]*branches\/x +blocked: recorded as merged in r9,/,
  );
  expect(await said(folder, 'cat', '^/branches/x/c')).toContain('On that branch, the file is called branches/x/b.');
  expect(await said(folder, 'cat', '^/branches/x/nothing')).toContain('Check the spelling');
});

test('a checkout of one folder is compared with that folder of the other branch, and is not called a copy', async () => {
  const { repo, said } = project();
  repo.commit([mkdir('trunk/lib'), put('trunk/lib/c')]);
  repo.commit(copy('trunk', 'branches/y'));
  expect(await said(repo.workingCopy('trunk/lib'), 'merge', '^/branches/y', '--dry-run')).toContain(
    'trunk/lib corresponds to the subfolder "lib", not to a whole branch, so the comparison uses branches/y/lib instead of branches/y.',
  );
});
