import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copy, move, put } from '../../scripts/lib/history-builder';
import { cli, Client, layout, repository } from '../support/repository';

const indexesIn = (cache) => readdirSync(cache, { recursive: true }).filter((name) => String(name).endsWith('.sqlite'));

function renamedOnBranch() {
  const repo = repository(
    [layout, put('trunk/a', 'one\n'), put('trunk/other')],
    put('trunk/a', 'one\ntwo\n'),
    put('trunk/other'),
    copy('trunk', 'branches/x'),
    move('branches/x/a', 'branches/x/b'),
    [put('branches/x/b', 'one\ntwo\nthree\n'), put('branches/x/beside.h')],
    move('branches/x/b', 'branches/x/a'),
    put('branches/x/a', 'zero\none\ntwo\nthree\n'),
  );
  return { repo, file: repo.urlOf('branches/x/a') };
}

test('without an index, the log and the plain blame are those that the index gives', async () => {
  const { repo, file } = renamedOnBranch();
  await repo.client.sync(repo.url);
  const root = repo.workingCopy('branches/x', '-r7');
  const direct = new Client();
  const asked = [
    ['log', file, {}],
    ['log', file, { limit: 3 }],
    ['log', file, { ranges: [[2, 6]] }],
    ['log', file, { search: ['path:*.h'] }],
    ['log', `${repo.urlOf('branches/x/b')}@6`, {}],
    ['log', join(root, 'a'), {}],
    ['log', join(root, 'a'), { ranges: [['BASE', 'HEAD']] }],
    ['blame', file, { merges: false }],
    ['blame', join(root, 'a'), { merges: false }],
  ];
  for (const [operation, target, extra] of asked) {
    const answers = [
      await direct.ask(operation, target, { ...extra, direct: true }),
      await repo.client.ask(operation, target, extra),
    ];
    const [early, later] = answers.map((answer) => (operation === 'log' ? answer : { ...answer, repository: null }));
    expect(early, JSON.stringify([operation, target, extra])).toEqual(later);
  }
  expect(indexesIn(direct.cache)).toEqual([]);

  direct.calls = [];
  const previous = await direct.ask('previous', `${repo.urlOf('branches/x/b')}@6`, { direct: true });
  expect([previous, direct.calls]).toEqual([{ path: 'branches/x/b', revision: 5 }, []]);
});

test('the command line answers first and indexes afterwards, unless it is told not to', async () => {
  const { repo, file } = renamedOnBranch();
  const run = (...args) => cli([...args, '--verbose', '--cache-dir', repo.client.cache]);
  mkdirSync(repo.client.cache, { recursive: true });
  const alone = await run('blame', file, '--no-merges', '--no-index', '-r', '6');
  expect([alone.stdout.match(/^r\d/gm), indexesIn(repo.client.cache)]).toEqual([['r1', 'r2', 'r6'], []]);
  for (const args of [
    ['log', repo.url],
    ['log', file, '-g'],
    ['blame', file],
  ])
    expect(await run(...args, '--no-index')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Leave out --no-index'),
    });

  const first = await run('log', file);
  expect(first.stderr).toMatch(/--stop-on-copy[^]*svn log .*--verbose/);
  expect(indexesIn(repo.client.cache)).toHaveLength(1);
  const second = await run('log', file);
  expect([second.stdout, second.stderr.includes('--stop-on-copy')]).toEqual([first.stdout, false]);
});
