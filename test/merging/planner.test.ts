import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runs, sample, thoroughTest } from '../support/depth';
import { merge as mergeBySvn } from '../support/merges';
import { mergingIn, spansOf } from '../support/merging';
import { askPair, numbersOf } from '../support/pairs';
import { paste, playProject, projects } from '../support/random-project';
import { cli, copy, layout, mkdir, move, put, read, remove, repository, setProperty, svn } from '../support/repository';

const text = (...changed) =>
  Array.from({ length: 30 }, (_, line) => `${changed.includes(line) ? 'changed' : 'line'} ${line}\n`).join('');
const withLine = (above, whole = text()) => whole.replace(`line ${above}\n`, `added\nline ${above}\n`);

/** The later commits begin at r3. */
const project = (...later) =>
  repository(
    [layout, mkdir('trunk/d'), put('trunk/a', text()), put('trunk/d/b', text()), put('trunk/c', text())],
    [copy('trunk', 'branches/x'), copy('trunk', 'branches/y')],
    ...later,
  );

const mergeAll = (repo, from, to, extra = {}) =>
  mergingIn(repo, repo.client, from).merge(to, { commit: true, ...extra });
const recordOf = (repo, branch) => svn(undefined, 'propget', 'svn:mergeinfo', repo.urlOf(branch)).trim();
const run = (repo, command, ...args) =>
  cli([command, repo.urlOf('trunk'), repo.urlOf('branches/x'), '--cache-dir', repo.client.cache, ...args]);

describe('a change that the target has already', () => {
  function backportedToBoth(...changes) {
    const repo = project(...changes);
    const range = `-r2:${repo.head}`;
    for (const branch of ['branches/x', 'branches/y']) mergeBySvn(repo, branch, range, '^/trunk');
    return repo;
  }

  thoroughTest('through a third branch is recorded, and its line does not come twice', async () => {
    const repo = backportedToBoth(put('trunk/a', withLine(5)));
    repo.commit(put('branches/y/a', withLine(20)));
    repo.commit(put('branches/x/c', text(1)));
    const { warnings, files } = await mergeAll(repo, 'branches/x', 'branches/y');
    expect([repo.cat('branches/y/a'), repo.cat('branches/y/c')]).toEqual([withLine(20), text(1)]);
    expect(files.map(({ path }) => path)).toEqual(['branches/y/c']);
    expect(recordOf(repo, 'branches/y')).toContain('/branches/x:2-7');
    expect(warnings).toEqual([expect.stringMatching(/already got the changes of r4 from another/)]);
  });

  thoroughTest('does not come twice with the rest of a merge that it was part of', async () => {
    const repo = project(put('trunk/a', withLine(5)), put('trunk/c', text(1)));
    mergeBySvn(repo, 'branches/x', '-r2:4', '^/trunk');
    mergeBySvn(repo, 'branches/y', '-c3', '^/trunk');
    repo.commit(put('branches/y/a', withLine(20)));
    const { warnings } = await mergeAll(repo, 'branches/x', 'branches/y');
    expect([repo.cat('branches/y/a'), repo.cat('branches/y/c')]).toEqual([withLine(20), text(1)]);
    expect(warnings).toEqual([expect.stringMatching(/r5 .* branches\/x\/a/)]);
  });

  thoroughTest('by a port by hand is no text conflict', async () => {
    const repo = project(put('trunk/a', text(5)), put('branches/x/a', text(5, 6)), put('trunk/c', text(1)));
    const { conflicts, warnings, revisions } = await mergeAll(repo, 'trunk', 'branches/x', { spans: [[3, 5]] });
    expect([conflicts, revisions, recordOf(repo, 'branches/x')]).toEqual([[], [3, 5], '/trunk:3-5']);
    expect([repo.cat('branches/x/a'), repo.cat('branches/x/c')]).toEqual([text(5, 6), text(1)]);
    expect(warnings).toEqual([expect.stringMatching(/already contain the changes of r3/)]);
  });

  test('is recorded at the root alone, also where that has a shallow range', async () => {
    const repo = project(put('trunk/a', text(5)), put('branches/x/a', text(5, 6)));
    repo.commit(setProperty('branches/x', 'svn:mergeinfo', '/branches/y:2*'));
    const cwd = repo.workingCopy('branches/x');
    await mergingIn(repo).merge(cwd, { spans: spansOf(3) });
    expect(svn(cwd, 'propget', '-R', 'svn:mergeinfo').trim().split(/\r?\n/)).toEqual([
      '. - /branches/y:2*',
      '/trunk:3',
    ]);
  });

  thoroughTest('by a backport to both sides is no tree conflict', async () => {
    const repo = backportedToBoth([put('trunk/new', text()), remove('trunk/c'), move('trunk/d', 'trunk/e')]);
    repo.commit(put('branches/x/new', text(1)));
    expect((await mergeAll(repo, 'branches/x', 'branches/y')).conflicts).toEqual([]);
    expect(repo.cat('branches/y/new')).toBe(text(1));
    expect(svn(undefined, 'propget', '-R', 'svn:mergeinfo', repo.urlOf('branches/y'))).toMatch(
      /^\S+ - \/branches\/x:2-6\s+\/trunk:3\s*$/,
    );
  });

  thoroughTest.each([
    [
      'a property',
      [setProperty('trunk/a', 'colour', 'blue')],
      (url) => svn(undefined, 'proplist', `${url}/a`),
      'colour',
    ],
    ['an empty folder', [mkdir('trunk/empty')], (url) => svn(undefined, 'list', url), 'empty/'],
    ['a rename', [move('trunk/d', 'trunk/e')], (url) => svn(undefined, 'list', url), 'e/'],
  ])('in its text still brings %s of the same revision', async (_, steps, look, expected) => {
    const repo = project([put('trunk/a', text(5)), ...steps], put('branches/x/a', text(5)));
    await mergeAll(repo, 'trunk', 'branches/x');
    expect(look(repo.urlOf('branches/x'))).toContain(expected);
  });

  test('is applied where an earlier revision of the same merge takes it out', async () => {
    const repo = project(put('trunk/a', text(5)), put('trunk/a', text(20)), put('trunk/a', text(5, 20)));
    repo.commit(put('branches/x/a', text(5)));
    expect((await mergeAll(repo, 'trunk', 'branches/x')).conflicts).toEqual([]);
    expect(repo.cat('branches/x/a')).toBe(text(5, 20));
  });

  thoroughTest('only on record, as it was blocked, comes from a branch that has it', async () => {
    const repo = project(put('trunk/a', text(5)), put('branches/x/c', text(1)));
    mergeBySvn(repo, 'branches/x', '-c3', '^/trunk');
    mergeBySvn(repo, 'branches/y', '--record-only', '-c3', '^/trunk');
    await mergeAll(repo, 'branches/x', 'branches/y');
    expect(repo.cat('branches/y/a')).toBe(text(5));
  });
});

describe('a branch that goes home', () => {
  thoroughTest.each([
    ['an edit', [put('trunk/a', text(5))]],
    ['a new file', [put('trunk/new')]],
    ['a deletion', [remove('trunk/a')]],
    ['a rename', [move('trunk/a', 'trunk/renamed')]],
    ['a property', [setProperty('trunk/a', 'colour', 'blue')]],
  ])('leaves in the trunk %s that it had blocked', async (_, steps) => {
    const repo = project(steps, put('trunk/d/b', text(9)), put('branches/x/c', text(1)));
    mergeBySvn(repo, 'branches/x', '--record-only', '-c3', '^/trunk');
    mergeBySvn(repo, 'branches/x', '^/trunk');
    const { revision, warnings } = await mergeAll(repo, 'branches/x', 'trunk');
    const changed = svn(undefined, 'diff', '--summarize', `-c${revision}`, repo.urlOf('trunk'));
    expect(changed.match(/trunk\S*/g).sort()).toEqual(['trunk', 'trunk/c']);
    expect(warnings).toContainEqual(expect.stringMatching(/r3\. To avoid removing those changes from trunk/));
  });

  thoroughTest(
    'leaves a change that was blocked within a sync, though a later sync changed the same file',
    async () => {
      const repo = project(put('trunk/a', text(5)), put('trunk/a', text(5, 20)), put('branches/x/c', text(1)));
      const cwd = repo.workingCopy('branches/x');
      svn(cwd, 'merge', '--record-only', '-c3', '^/trunk');
      svn(cwd, 'merge', '^/trunk');
      svn(cwd, 'commit', '-m', 'Sync');
      await mergeAll(repo, 'branches/x', 'trunk');
      expect([repo.cat('trunk/a'), repo.cat('trunk/c')]).toEqual([text(5, 20), text(1)]);
    },
  );

  thoroughTest('does not bring a second time what both got since the last sync', async () => {
    const repo = project(put('trunk/d/b', text(9)), put('branches/y/a', withLine(5)), put('branches/x/c', text(1)));
    mergeBySvn(repo, 'branches/x', '^/trunk');
    for (const branch of ['branches/x', 'trunk']) mergeBySvn(repo, branch, '-c4', '^/branches/y');
    repo.commit(put('trunk/a', withLine(20)));
    await mergeAll(repo, 'branches/x', 'trunk');
    expect([repo.cat('trunk/a'), repo.cat('trunk/c')]).toEqual([withLine(20), text(1)]);
  });

  test('takes out what it undid by a commit of its own, and says so', async () => {
    const repo = project(put('trunk/a', text(5)));
    mergeBySvn(repo, 'branches/x', '^/trunk');
    repo.commit(put('branches/x/a', text()));
    const { warnings } = await mergeAll(repo, 'branches/x', 'trunk');
    expect([repo.cat('trunk/a'), warnings]).toEqual([text(), [expect.stringMatching(/r3, .*out of trunk too/)]]);
  });

  thoroughTest('leaves a change whose merge it has backed out, with the record', async () => {
    const repo = project(put('trunk/a', text(5)), put('trunk/d/b', text(9)), put('branches/x/c', text(1)));
    for (const change of ['-c3', '-c4', '-c-3']) mergeBySvn(repo, 'branches/x', change, '^/trunk');
    await mergeAll(repo, 'branches/x', 'trunk');
    expect(['a', 'd/b', 'c'].map((file) => repo.cat(`trunk/${file}`))).toEqual([text(5), text(9), text(1)]);
  });

  thoroughTest('revision by revision does not bring back what the trunk has undone since the sync', async () => {
    const repo = project(put('trunk/d/b', text(9)), put('trunk/a', text(5)), put('branches/x/c', text(1)));
    mergeBySvn(repo, 'branches/x', '-c4', '^/trunk');
    repo.commit(put('trunk/a', text()));
    await mergeAll(repo, 'branches/x', 'trunk');
    expect([repo.cat('trunk/a'), repo.cat('trunk/c')]).toEqual([text(), text(1)]);
  });
});

describe('neither the language of a message nor the number of files decides', () => {
  const files = (count, branch, content) =>
    Array.from({ length: count }, (_, file) => put(`${branch}/f${file}`, `${file} ${content}\n`));
  const many = (count, ...later) =>
    repository([layout, ...files(count, 'trunk', 'one')], copy('trunk', 'branches/x'), ...later);

  thoroughTest.each([
    ['Revert r3', false],
    ['回滚', false],
    ['Revert r3', true],
    ['回滚3', true],
  ])('a revision goes with the one that undid it: "%s", with another between: %s', async (message, isApart) => {
    const repo = many(45, files(45, 'trunk', 'two\n\n\nend'));
    const last = isApart ? 'other end' : 'end';
    if (isApart) repo.commit(files(45, 'trunk', `two\n\n\n${last}`));
    const undoing = repo.commit(files(45, 'trunk', isApart ? `one\nnew` : 'one'), { message });
    const { outcome } = await mergingIn(repo).call('previewMerge', 'branches/x', { spans: spansOf(3) });
    expect([...outcome.revisions, ...outcome.remaining]).toEqual([3, undoing]);
  });

  thoroughTest('a port by hand of many files is recorded', async () => {
    const repo = many(45, files(45, 'trunk', 'two'), files(45, 'branches/x', 'two\nand more'));
    expect(await mergeAll(repo, 'trunk', 'branches/x')).toMatchObject({ conflicts: [], files: [], revisions: [3] });
  });

  thoroughTest('where the texts run out, the revision is applied and a warning says so', async () => {
    const repo = many(150, files(150, 'trunk', 'two'), files(150, 'branches/x', 'two'));
    const { warnings } = await mergingIn(repo).call('merge', 'branches/x');
    expect(warnings).toContainEqual(expect.stringMatching(/Some files could not be read.*r3/));
    expect(warnings.join()).not.toContain('only the mergeinfo is updated');
  });
});

test.each(['merge', 'unmerged'])('%s refuses revisions past the head', async (command) => {
  const repo = project(put('trunk/a', text(1)));
  for (const revisions of ['3-99', '3,99'])
    expect(await run(repo, command, '-c', revisions)).toMatchObject({
      status: 1,
      stdout: expect.not.stringContaining('svn merge'),
    });
  const { stdout, stderr } = await run(repo, command, '-c', '3-99');
  expect(stdout + stderr).toContain('There is no r99: the newest known revision is r3.');
});

describe('the plan', () => {
  test('expects no conflict at a rename that the merge follows', async () => {
    const repo = project(move('branches/x/a', 'branches/x/new'), put('trunk/a', text(1)));
    expect((await run(repo, 'unmerged', '-c', '4')).stdout).toContain('No tree conflicts are expected.');
    expect((await run(repo, 'unmerged', '-c', '4', '--json')).json.conflicts).toMatchObject([
      { kind: 'tree', path: 'a', isSvnOnly: true },
    ]);
  });

  test('says so where the merge would be refused', async () => {
    const repo = project(put('branches/x/new'), move('trunk/a', 'trunk/new'));
    const { status, json } = await run(repo, 'unmerged', '--plan', '--json');
    expect([status, json.refusal]).toEqual([
      0,
      expect.stringContaining('new, but this branch already has a different file there'),
    ]);
    expect((await run(repo, 'unmerged', '--plan')).stdout).not.toContain('No tree conflict');
  });

  test('is made offline, and says which texts it could not compare', async () => {
    const repo = project(put('branches/x/a', text(1)), remove('trunk/a'));
    await repo.client.sync(repo.url);
    expect((await run(repo, 'unmerged', '--plan', '--json', '--offline')).json).toMatchObject({
      conflicts: [{ kind: 'tree', path: 'a', isSvnOnly: false }],
      warnings: expect.arrayContaining([expect.stringContaining('not compared')]),
    });
  });

  test.skipIf(process.platform === 'win32')('has commands that only record a port by hand', async () => {
    const repo = project(put('trunk/a', text(5)), put('branches/x/a', text(5, 6)), put('trunk/c', text(1)));
    const { script, conflicts } = (await run(repo, 'unmerged', '--plan', '--json')).json;
    const cwd = repo.workingCopy('branches/x');
    writeFileSync(join(cwd, 'd/b'), 'my work\n');
    for (const line of script) paste(cwd, line);
    expect([conflicts, ...['a', 'c', 'd/b'].map((file) => read(cwd, file))]).toEqual([
      [],
      text(5, 6),
      text(1),
      'my work\n',
    ]);
    expect(svn(cwd, 'mergeinfo', '--show-revs=eligible', '^/trunk')).toBe('');
  });

  test('foretells the tree conflicts of the real merge, on random projects', async () => {
    const tally = { merges: 0, conflicts: 0, svnOnly: 0, refused: 0 };
    const property = fc.asyncProperty(projects(), fc.nat(255), async (steps, mask) => {
      const { repo, branches } = playProject(steps);
      await repo.client.sync(repo.url);
      const pairs = branches.flatMap((one) => branches.filter((other) => other !== one).map((other) => [one, other]));
      for (const [from, to] of sample(pairs, 2, 6)) {
        const all = numbersOf((await askPair(repo, 'unmergedRevisions', from, to)).revisions);
        const picked = all.filter((_, position) => ((mask | (mask >> 3)) >> (position % 8)) & 1);
        for (const revisions of picked.length > 0 ? [picked, undefined] : [undefined]) {
          const plan = await askPair(repo, 'mergePlan', from, to, { revisions });
          const context = `${from} ${revisions ?? 'all'} into ${to}: ${JSON.stringify(plan)}\n${svn(undefined, 'log', '-qv', repo.url).replace(/^-+\n| \| .*|Changed paths:\n/gm, '')}`;
          const outcome = await mergingIn(repo, repo.client, from)
            .call('merge', repo.workingCopy(to), { spans: revisions && spansOf(...revisions) })
            .catch((error) => {
              expect(error.code, error.message).toBe('conflict');
              // Some merges fail only as svn runs, and are taken back.
              if (!error.message.includes('left unchanged')) expect(plan.refusal, context).not.toBe(null);
              tally.refused++;
            });
          if (!outcome) continue;
          const trees = plan.conflicts.filter(({ kind }) => kind === 'tree');
          // The merge stops at its first conflicts, and what comes after them depends on how they are resolved.
          const foretold = trees.filter(
            (one) => !one.isSvnOnly && one.revisions.some((revision) => outcome.revisions.includes(revision)),
          );
          const met = outcome.conflicts.filter(({ kind }) => kind === 'tree');
          expect([plan.refusal, new Set(foretold.map(({ path }) => `${to}/${path}`))], context).toEqual([
            null,
            new Set(met.map(({ path }) => path)),
          ]);
          tally.merges++;
          tally.conflicts += met.length;
          tally.svnOnly += trees.filter(({ isSvnOnly }) => isSvnOnly).length;
        }
      }
    });
    await fc.assert(property, runs(14, 2));
    if (process.env.RUNS) console.info(tally);
    expect(Math.min(tally.merges, tally.conflicts)).toBeGreaterThan(0);
  }, 1_800_000);
});
