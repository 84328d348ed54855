import { appendFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runs } from '../support/depth';
import { askPair } from '../support/pairs';
import { paste, playProject, projects } from '../support/random-project';
import { cli, copy, layout, mkdir, move, put, read, repository, svn } from '../support/repository';

const text = (...changed) =>
  Array.from({ length: 20 }, (_, line) => `${changed.includes(line) ? 'changed' : 'line'} ${line}\n`).join('');

const project = (...later) =>
  repository(
    [layout, mkdir('trunk/d'), put('trunk/a', text()), put('trunk/d/b', text()), put('trunk/d/c', text())],
    copy('trunk', 'branches/x'),
    ...later,
  );

/** Runs what the command line prints, with svn's default settings. */
async function follow(repo, cwd = repo.workingCopy('branches/x'), ...options) {
  const args = ['unmerged', '^/trunk', '.', '--plan', '--cache-dir', repo.client.cache, ...options];
  const { stdout, stderr } = await cli(args, { cwd });
  for (const line of stdout.match(/^ *svn .*/gm)) paste(cwd, line);
  expect(svn(cwd, 'status')).not.toContain('Summary of conflicts');
  return { stdout, stderr, cwd };
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => !path.startsWith('.svn') && statSync(join(folder, path)).isFile())
    .sort();
}

describe.skipIf(process.platform === 'win32')('the printed commands', () => {
  test.each(["it's new", 'new@x'])('get past a rename on the target, to %s', async (name) => {
    const repo = project(put('trunk/a', text(1)), move('branches/x/a', `branches/x/${name}`));
    const { stdout, cwd } = await follow(repo);
    expect(stdout).toContain(`a: the incoming change edits it, but it is called ${name} here (r3)`);
    svn(cwd, 'commit', '-m', 'Merge');
    expect(read(cwd, name)).toBe(text(1));
  });

  test('apply a change once where svn could follow the rename by itself', async () => {
    const limit = (value) => put('trunk/a', text().replace('line 5', `limit = ${value}`));
    const repo = project(move('branches/x/a', 'branches/x/new'), limit(20), limit(30));
    expect(read((await follow(repo)).cwd, 'new')).toBe(text().replace('line 5', 'limit = 30'));
  });

  test('go on with the spans after the one that met the rename', async () => {
    const repo = project(move('branches/x/a', 'branches/x/new'), put('trunk/a', text(1)), put('trunk/d/c', text(1)), [
      put('trunk/a', text(1, 15)),
      put('trunk/d/b', text(9)),
    ]);
    const { cwd } = await follow(repo, undefined, '-c', '4,6');
    expect(['new', 'd/b', 'd/c'].map((file) => read(cwd, file))).toEqual([text(1, 15), text(9), text()]);
  });

  test('get past a rename on the source, with the changes before and after it', async () => {
    const repo = project(
      put('trunk/d/b', text(1)),
      [move('trunk/d', 'trunk/e'), put('trunk/e/b', text(1, 5))],
      move('trunk/e', 'trunk/f'),
      put('branches/x/d/b', text(15)),
    );
    const { stdout, cwd } = await follow(repo, undefined, '-c', '3-4');
    expect(stdout).toContain('d: the incoming change renames it to e, but it has different contents here (r4)');
    svn(cwd, 'commit', '-m', 'Merge');
    expect(repo.cat('branches/x/e/b')).toBe(text(1, 5, 15));
    expect(svn(cwd, 'list', '^/branches/x')).toBe('a\ne/\n');
  });

  test('keep the uncommitted work in a folder that was renamed, and say where it is', async () => {
    const repo = project(move('trunk/d', 'trunk/e'), put('branches/x/d/b', text(15)));
    const cwd = repo.workingCopy('branches/x');
    for (const file of ['d/notes', 'd/c']) appendFileSync(join(cwd, file), 'my work\n');
    expect((await follow(repo, cwd)).stderr).toContain('These commands leave d on disk');
    expect(filesIn(cwd).filter((file) => read(cwd, file).includes('my work'))).toEqual(['d/c', 'd/notes']);
    expect(read(cwd, 'e/b')).toBe(text(15));
  });

  test('delete nothing if the merge before has failed', async () => {
    const repo = project(move('trunk/d', 'trunk/e'), put('branches/x/d/b', text(15)));
    await repo.client.sync(repo.url);
    const { script } = await askPair(repo, 'mergePlan', 'trunk', 'branches/x');
    const cwd = repo.workingCopy('branches/x');
    expect(() => paste(cwd, script[1])).toThrow();
    expect(svn(cwd, 'status')).toBe('');
  });

  test('lose nothing in random working copies with uncommitted edits and unversioned files', async () => {
    const tally = { remedies: 0, marks: 0 };
    const kinds = ['edit', 'edit', 'edit', 'add', 'delete', 'rename', 'rename', 'move folder', 'move folder'];
    const property = fc.asyncProperty(projects(kinds, 10), fc.nat(4095), async (steps, mask) => {
      const { repo, branches } = playProject(steps);
      await repo.client.sync(repo.url);
      for (const [from, to] of [branches, branches.toReversed()]) {
        const { script } = await askPair(repo, 'mergePlan', from, to);
        const cwd = repo.workingCopy(to);
        const files = filesIn(cwd).flatMap((file) => [file, `${file}.notes`]);
        const dirty = files.filter((_, position) => (mask >> (position % 12)) & 1);
        for (const file of dirty) appendFileSync(join(cwd, file), `my work in <${file}>\n`);
        // People paste all lines at once, so a failure stops nothing.
        paste(cwd, [...script, 'true'].join('\n'));
        const all = filesIn(cwd)
          .map((file) => read(cwd, file))
          .join('');
        expect(
          dirty.filter((file) => !all.includes(`my work in <${file}>`)),
          script.join('\n'),
        ).toEqual([]);
        tally.remedies += script.filter((line) => line.includes('svn delete')).length;
        tally.marks += dirty.length;
      }
    });
    await fc.assert(property, runs(19, 2, 30));
    expect(Math.min(tally.remedies, tally.marks)).toBeGreaterThan(0);
  });
});
