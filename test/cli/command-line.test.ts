import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ensureDemo } from '../../scripts/lib/demo';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { openDatabase, select } from '../../src/index/sqlite';
import { findSvn } from '../../src/svn/executable';
import { elementsNamed } from '../../src/svn/xml';
import { thoroughTest } from '../support/depth';
import { cli, isUnderWine, lastingScratch, layout, loaded, put, repository, scratch, svn } from '../support/repository';

let demo, cache;
const run = (...args) => cli([...args, '--cache-dir', cache], { cwd: demo.workingCopy });
const json = async (...args) => (await run(...args, '--json')).json;

beforeAll(() => {
  demo = ensureDemo(join(lastingScratch(), 'demo'));
  cache = lastingScratch();
});

describe('JSON', () => {
  test('index counts what this run fetched', async () => {
    const own = ['index', demo.workingCopy, '--json', '--cache-dir', scratch()];
    expect((await cli(own)).json).toMatchObject({
      uuid: expect.stringMatching(/^[\da-f-]{36}$/),
      revision: 30,
      fetched: 30,
    });
    expect((await cli(own)).json).toMatchObject({ revision: 30, fetched: 0 });
    expect((await cli([...own, '--rebuild'])).json).toMatchObject({ revision: 30, fetched: 30 });
  });

  thoroughTest('identity takes a path or a URL, with a peg', async () => {
    const identity = await json('identity', 'src/parser.c');
    expect(identity).toMatchObject({
      path: 'trunk/src/parser.c',
      branch: 'trunk',
      kind: 'file',
      oldUri: null,
      nodeId: 'r2:trunk/src/parse.c',
      copyId: 'r24:trunk/src/parser.c',
      changedRevision: 25,
    });
    expect(identity.paths[0]).toMatchObject({
      branch: 'trunk',
      path: 'src/parse.c',
      firstRevision: 2,
      lastRevision: 15,
    });
    for (const target of ['src/parse.c@5', 'src/parse.c@{2012-02-01}', `${demo.repository.url}/trunk/src/parse.c@r5`]) {
      expect(await json('identity', target)).toMatchObject({ guid: identity.guid, changedRevision: 5 });
    }
  });

  thoroughTest('ls, log, find, contains and shares have their fields', async () => {
    const guid = expect.stringMatching(/^urn:uuid:/);
    expect(await json('ls', 'src')).toContainEqual({
      path: 'trunk/src/render.c',
      branch: 'trunk',
      kind: 'file',
      guid,
      nodeId: 'r2:trunk/src/render.c',
      copyId: '0',
      changedRevision: 2,
    });
    expect((await json('log', 'src/parser.c')).at(-2)).toEqual({
      revision: 3,
      path: 'trunk/src/parse.c',
      author: 'core-team',
      date: '2011-05-17T10:30:00.000000Z',
      message: 'Parse headings',
    });
    expect(await json('find', '.', 'RTF')).toMatchObject([
      { guid, path: 'trunk/src/rtf_export.c', status: 'deleted', deleted: { revision: 8, author: 'core-team' } },
    ]);
    expect(await json('contains', 'src/parser.c', '--change', 'r12')).toContainEqual(
      expect.objectContaining({ branch: 'tags/1.4.2', path: 'tags/1.4.2/src/parse.c', status: 'merged' }),
    );
    expect(await json('shares', 'NOTICE.txt')).toMatchObject([
      {
        root: 'trunk/NOTICE.txt',
        secondaries: [{ path: 'trunk/docs/NOTICE.txt', pinnedRevision: null }, {}, {}],
        warnings: [expect.stringContaining('can still change')],
      },
    ]);
  });
});

test('export writes the flat tables', async () => {
  const file = join(scratch(), 'out.sqlite');
  await run('export', '.', '--out', file);
  const database = await openDatabase(readFileSync(file));
  const { guid, paths } = await json('identity', 'src/parser.c');
  const sql = `SELECT b.path, p.path, first_revnum, last_revnum FROM file_path p JOIN branch b ON b.id = branch_id
    JOIN file_guid g ON g.id = guid_id WHERE uri = ? AND NOT is_dir AND NOT custom_uri AND old_uri IS NULL ORDER BY first_revnum`;
  expect(select(database, sql, guid)).toEqual(
    paths.map((row) => [row.branch, row.path, row.firstRevision, row.lastRevision]),
  );
  expect(
    select(
      database,
      `SELECT kind FROM branch WHERE path = 'tags/1.0.0' UNION ALL SELECT committed_at FROM revision WHERE revnum = 3`,
    ).flat(),
  ).toEqual(['tag', '2011-05-17T10:30:00.000000Z']);
});

test('lineage draws a tree, and the same graph as an SVG that needs no theme', async () => {
  const file = join(scratch(), 'graph.svg');
  const { stdout } = await run('lineage', 'src/parser.c', '--svg', file);
  expect(stdout).toContain('─ trunk/src/parser.c  r16–r22  renamed from src/parse.c, deleted in r23');
  expect(elementsNamed(readFileSync(file), 'text').map(({ text }) => text)).toContain('tables-math');
  expect(readFileSync(file, 'utf8')).not.toContain('var(');
});

describe('bad input', () => {
  test.each([
    [['identity', 'src/parse.c@20'], 1, 'does not exist in r20'],
    [['identity', 'src/parser.c@99'], 1, 'There is no r99'],
    [
      ['identity', isUnderWine || process.platform !== 'linux' ? '^/trunk/SRC/Parser.c' : 'SRC/Parser.c@28'],
      1,
      'Did you mean trunk/src/parser.c',
    ],
    [['identity', '..'], 1, 'not in a Subversion working copy'],
    [['contains', 'src/parser.c', '--change', '8'], 1, 'r8 did not change'],
    [['identity', '.', '--svn-path', 'no/such/svn'], 1, 'There is no svn program'],
    [['identity'], 2, 'missing required argument'],
    [['contains', '.', '--change', 'soon'], 2, 'whole number'],
    [['identity', '.', '--guid-entity', 'example.com'], 2, '--guid-entity is "example.com", but it must be a domain'],
    [['unshare', 'docs/NOTICE.txt'], 2, 'Give a log message'],
  ])('%j ends with status %i', async (args, status, message) => {
    expect(await run(...args)).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  });

  thoroughTest('an unversioned file, a newly added file and an empty repository are named as such', async () => {
    const workingCopy = repository(layout).workingCopy();
    const file = join(workingCopy, 'new');
    writeFileSync(file, '');
    expect((await run('identity', file)).stderr).toContain('not under version control');
    svn(workingCopy, 'add', 'new');
    expect((await run('identity', file)).stderr).toContain('newly added');
    const empty = repository();
    expect(await json('index', empty.url)).toMatchObject({ revision: 0, fetched: 0 });
    expect((await run('identity', `${empty.url}/a`)).stderr).toContain('repository is empty');
  });

  test.skipIf(existsSync('/usr/local/bin/svn') || process.platform !== 'linux' || isUnderWine)(
    'without svn it says how to get it, and writes nothing',
    async () => {
      const own = scratch();
      const { status, stderr } = await cli(['index', demo.workingCopy, '--cache-dir', own], { env: { PATH: own } });
      expect([status, readdirSync(own)]).toEqual([1, []]);
      expect(stderr).toMatch(/svn command was not found.*apt install subversion.*--svn-path/);
    },
  );

  test('the svn path may be the program or its folder, in quotes or not', () => {
    const program = findSvn('');
    for (const typed of [program, ` "${program}" `, dirname(program), `'${dirname(program)}/'`])
      expect(findSvn(typed)).toBe(program);
  });
});

thoroughTest('awkward names work in the C locale', async () => {
  const names = ['two words', 'at@sign', 'a@1', '100%25', '#hash', '-dash', '文件.txt'];
  const repo = repository([layout, ...names.map((name) => put(`trunk/${name}`.replace('@1', '\u00a7')))]);
  const cwd = repo.workingCopy();
  svn(cwd, 'move', 'a\u00a7', 'a@1');
  svn(cwd, 'commit', '-m', 'A name that looks like a peg');
  for (const name of names) {
    const { json, stderr } = await cli(
      ['identity', '--json', '--cache-dir', cache, '--', name.includes('@') ? `${name}@` : name],
      { cwd, env: { ...process.env, LC_ALL: 'C' } },
    );
    expect(json?.path, stderr).toBe(`trunk/${name}`);
  }
});

test('old log entries are read whatever they lack, and control characters do not reach the terminal', async () => {
  const add = (path) => [dumpNode(path, 'add', { kind: 'dir' })];
  const repo = loaded(
    dumpOf([
      dumpRevision(1, add('a'), { 'svn:log': Buffer.from('\x93caf\xe9\x94 \x80', 'latin1') }),
      dumpRevision(2, add('a/b'), { 'svn:log': null, 'svn:author': null, 'svn:date': null }),
      dumpRevision(3, add('a/c'), { 'svn:log': 'red \x1b[31m \u009b31m' }),
      dumpRevision(4, add('a/d'), { 'svn:date': 'some day' }),
    ]),
  );
  expect(await json('log', `${repo.url}/a`)).toMatchObject([
    { date: 'some day' },
    {},
    { author: null, date: null, message: null },
    { message: '“café” €' },
  ]);
  expect((await run('log', `${repo.url}/a`)).stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});
