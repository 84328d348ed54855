import { expect, test } from 'vitest';
import { thoroughTest } from '../support/depth';
import { statusOf } from '../support/renames';
import { cli, copy, layout, mkdir, move, put, repository, runThere, scratch, setProperty } from '../support/repository';
import { svnserve } from '../support/servers';

const lines = (first) => `${first}\n${'filler\n'.repeat(5)}`;
const NAME = { 1251: 'отчёт', 936: '报告' }[process.env.TEST_CODE_PAGE!] ?? 'résumé';

async function project() {
  const file = `my dir/${NAME} @2.c`;
  const files = [
    mkdir('trunk/my dir'),
    put(`trunk/${file}`, lines('first')),
    setProperty(`trunk/${file}`, 'svn:eol-style', 'native'),
    put('trunk/-x.c', lines('first')),
  ];
  const repo = repository(
    [layout, ...files],
    ['1', '2', '3'].map((name) => copy('trunk', `branches/${name}.x`)),
  );
  repo.commit([
    move(`branches/1.x/${file}`, `branches/1.x/${NAME}.c`),
    move('branches/1.x/-x.c', 'branches/1.x/-X.c'),
    put(`branches/2.x/${file}`, lines('theirs')),
  ]);
  repo.commit([put(`trunk/${file}`, lines('fixed')), put('trunk/-x.c', lines('fixed'))], {
    message: `Fix ${NAME} (APP-7)`,
  });
  const [{ url }, cache] = [await svnserve(repo), scratch()];
  return { repo, url, file, run: (args, options = {}) => cli(['merge', ...args, '--cache-dir', cache], options) };
}

thoroughTest("one fix goes to three releases, and one's conflict does not hold up the others", async () => {
  const { repo, url, file, run } = await project();
  const targets = ['1.x', '2.x', '3.x', '4.x'].map((name) => `${url}/branches/${name}`);
  const { status, stdout } = await run([`${url}/trunk`, ...targets, '--search', 'APP-7', '--commit', '--json']);
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    [
      {
        target: 'branches/1.x',
        workingCopy: null,
        revisions: [4],
        conflicts: [],
        revision: expect.any(Number),
        message: expect.stringContaining(NAME),
      },
      {
        conflicts: [{ kind: 'text', path: `branches/2.x/${file}` }],
        needs: [],
        revision: null,
        workingCopy: expect.any(String),
      },
      {
        files: [{ path: 'branches/3.x/-x.c', from: 'trunk/-x.c', action: 'modified' }, {}],
        revision: expect.any(Number),
      },
      { error: { code: 'not-found' } },
    ],
  ]);
  expect([repo.cat(`branches/1.x/${NAME}.c`), repo.cat('branches/1.x/-X.c')]).toEqual([lines('fixed'), lines('fixed')]);
  expect((await run(['--undo', targets[1]])).stdout).toContain('Its temporary checkout was removed');
});

thoroughTest(
  'a working copy is previewed, merged with a change of case, undone, committed and backed out',
  async () => {
    const { repo, url, run } = await project();
    repo.commit(move('trunk/my dir', 'trunk/My Dir'));
    const cwd = scratch();
    await runThere('svn', ['checkout', `${url}/branches/1.x`, '.'], { cwd });
    const here = (...args) => run(args, { cwd });
    expect((await here('trunk', '.', '--dry-run')).stdout).toMatch(
      /^Would merge r4 and r5 from trunk into branches\/1\.x: 3 paths, no conflict/,
    );
    expect((await here('trunk', '.')).stdout).toMatch(/moved +My Dir +was my dir[^]*Nothing is committed/);
    expect((await here('--undo')).stdout).toContain('Undid the merge of r4 and r5');
    expect(statusOf(cwd)).toEqual([]);
    await here('trunk', '.');
    expect((await here('--continue', '--commit', '-m', 'Mine')).stdout).toContain('Committed as r6');
    await runThere('svn', ['update'], { cwd });
    expect((await here('^/trunk', '.', '-c', '-4', '--commit')).stdout).toContain('Backed out r4 in branches/1.x');
    expect(repo.cat('branches/1.x/-X.c')).toBe(lines('first'));
  },
);

test.each([
  [['a', 'b', '-c', '4,-5'], 'cannot both merge and back out'],
  [['a', 'b', '--block'], 'Name the revisions to block'],
  [['a', 'b', '--force'], 'works only with --undo'],
  [['a', 'b', '--merge-message', '{ticket}'], 'placeholders'],
])('merge %j is wrong usage', async (args, message) => {
  expect(await cli(['merge', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
