import { describe, expect, test } from 'vitest';
import { cli, copy, layout, mkdir, move, put, repository, scratch, setProperty, svn } from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';
import { FOREIGN, hasWindows, NATIVE, there } from '../support/windows';

const numbers = (count) => Array.from({ length: count }, (_, number) => number);

async function served(repo) {
  const line = await faultyLine(await svnserve(repo));
  const cache = there(scratch());
  async function run(...args) {
    const before = line.connections;
    const { status, stderr, json } = await cli([...args, '--json', '--cache-dir', cache]);
    expect(status, stderr).toBe(0);
    return { json, connections: line.connections - before };
  }
  return { url: line.url, run };
}

describe.skipIf(!hasWindows)('on Windows', () => {
  test('the texts and records of many branches come together, whatever their names', async () => {
    const text = (own, middle) => `${own}\n${'filler\n'.repeat(3)}${middle}\nend\n`;
    const branches = numbers(24).map((number) => `branches/${number % 2 === 0 ? NATIVE : FOREIGN}${number}`);
    const file = (branch) => `${branch}/${FOREIGN}.txt`;
    const repo = repository(
      [layout, put(file('trunk'), text('trunk', 'bug')), setProperty(file('trunk'), 'svn:eol-style', 'native')],
      branches.map((branch) => copy('trunk', branch)),
      put(file('trunk'), text('trunk', 'fix')),
      branches.flatMap((branch, number) => [
        put(file(branch), text(branch, number % 3 === 0 ? 'fix' : 'bug')),
        setProperty(file(branch), 'svn:mergeinfo', `/${file('trunk')}:${number % 4 === 0 ? 3 : 2}`),
      ]),
    );
    const { url, run } = await served(repo);
    await run('identity', `${url}/trunk`);
    const { json, connections } = await run('contains', `${url}/trunk`, '-c3');
    const verdicts = (rows) => rows.map(({ branch, status, text: finding }) => [branch, status, finding]);
    expect(verdicts(json)).toEqual(verdicts((await repo.ask('contains', 'trunk', { change: 3 })).rows));
    expect(connections).toBeLessThan(branches.length);
  });

  test('a merge into a URL moves many files in deep folders', async () => {
    const folders = ['src', `src/${NATIVE}`, `src/${NATIVE}/deep`, 'lib'];
    const repo = repository(
      [
        layout,
        mkdir(...folders.map((path) => `trunk/${path}`)),
        ...numbers(9).map((number) => put(`trunk/${folders[2]}/${NATIVE}${number}`)),
      ],
      copy('trunk', 'branches/b'),
      numbers(9).map((number) => move(`trunk/${folders[2]}/${NATIVE}${number}`, `trunk/lib/${NATIVE}${number}`)),
    );
    const { url, run } = await served(repo);
    await run('merge', `${url}/trunk`, `${url}/branches/b`, '-c3', '--commit');
    const [trunk, branch] = ['trunk', 'branches/b'].map((path) => svn(undefined, 'list', '-R', repo.urlOf(path)));
    expect(branch).toEqual(trunk);
  });
});
