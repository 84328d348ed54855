import iconv from 'iconv-lite';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { thoroughTest } from '../support/depth';
import { revisionsTouching } from '../support/lines';
import { describe, expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpProperty, dumpRevision } from '../../scripts/lib/dump';
import { parseTarget } from '../../src/targets/target';
import { blamed, blamedBySvn, revisionsOf } from '../support/blame';
import { merge } from '../support/merges';
import {
  cli,
  Client,
  copy,
  layout,
  loaded,
  mkdir,
  move,
  put,
  repository,
  setProperty,
  svn,
} from '../support/repository';
import { login, PASSWORD, svnserve } from '../support/servers';

const text = (changes = {}) => Array.from({ length: 12 }, (_, line) => `${changes[line] ?? `line ${line}`}\n`).join('');
const branched = (...later) => repository([layout, put('trunk/a', text())], copy('trunk', 'branches/x'), ...later);

async function originsIn(repo, path, extra = {}) {
  await repo.client.sync(repo.url);
  return (await blamed(repo, path, extra)).map(({ merges, ...rest }) => ({ ...rest, merges: revisionsOf(merges) }));
}

describe('merges', () => {
  test('a line is followed through two merges and a rename', async () => {
    const repo = branched(copy('trunk', 'branches/y'), put('trunk/a', text({ 3: 'fix' })));
    const first = merge(repo, 'branches/x', '^/trunk');
    const second = merge(repo, 'branches/y', `-c${first}`, '^/branches/x');
    repo.commit(move('branches/y/a', 'branches/y/b'));
    expect((await originsIn(repo, 'branches/y/b'))[3]).toEqual({
      revision: 4,
      path: 'trunk/a',
      merges: [first, second],
      caveat: null,
    });
    expect((await originsIn(repo, 'branches/y/b', { merges: false }))[3]).toMatchObject({
      revision: second,
      path: 'branches/y/a',
      merges: [],
    });
  });

  test('a file that a merge added names that merge', async () => {
    const repo = branched(put('trunk/new', 'one\n'));
    const merged = merge(repo, 'branches/x', '^/trunk');
    expect(await originsIn(repo, 'branches/x/new')).toEqual([
      { revision: 3, path: 'trunk/new', merges: [merged], caveat: null },
    ]);
  });

  test("the merger's own lines stay with the merge, and equal lines are told apart by their neighbours", async () => {
    const repo = branched(put('trunk/a', text({ 1: 'one\n}' })), put('trunk/a', text({ 1: 'one\n}', 9: 'two\n}' })), [
      put('branches/x/a', text({ 1: 'one\n}', 5: 'own\n}', 9: 'two\n}' })),
      setProperty('branches/x', 'svn:mergeinfo', '/trunk:3-4'),
    ]);
    const origins = await originsIn(repo, 'branches/x/a');
    expect(revisionsOf(origins)).toEqual([1, 3, 3, 1, 1, 1, 5, 5, 1, 1, 1, 4, 4, 1, 1]);
    expect(origins[6].caveat).toBe('merge');
  });

  test('a reverse merge writes nothing', async () => {
    const repo = branched(put('trunk/a', text({ 3: 'fix' })));
    merge(repo, 'branches/x', '-c3', '^/trunk');
    merge(repo, 'branches/x', '-c-3', '^/trunk');
    expect(new Set(revisionsOf(await originsIn(repo, 'branches/x/a')))).toEqual(new Set([1]));
  });

  test('a merge from a path that the log does not show is marked', async () => {
    const repo = branched([
      put('branches/x/a', text({ 3: 'fix' })),
      setProperty('branches/x', 'svn:mergeinfo', '/private/trunk:2'),
    ]);
    expect((await originsIn(repo, 'branches/x/a'))[3]).toMatchObject({ revision: 3, caveat: 'unreadable' });
  });
});

test('lines from a folder that the user may not read are marked', async () => {
  const repo = repository(
    [layout, mkdir('private'), put('private/a', text())],
    copy('private/a', 'trunk/a'),
    put('trunk/a', text({ 3: 'fix' })),
  );
  const server = await svnserve(repo, '[/]\n* = r\n[/private]\nmember =\n');
  const { origins, lines, warnings } = await new Client(undefined, login('member')).fresh(
    'blame',
    `${server.url}/trunk/a`,
  );
  expect([origins[lines[0]], origins[lines[3]]]).toMatchObject([
    { revision: 2, caveat: 'unreadable' },
    { revision: 3, caveat: null },
  ]);
  expect(warnings).toEqual([expect.stringContaining('11 lines may be older than shown')]);
});

test('what was unreadable is forgotten once access is given and the index is rebuilt', async () => {
  const repo = branched(put('branches/x/a', text({ 3: 'fix' })));
  merge(repo, 'trunk', '^/branches/x');
  const { url } = await svnserve(repo, '[/]\n* = r\n[/branches]\nmember =\n');
  const client = new Client(undefined, login('member'));
  async function writerOfFix() {
    await client.sync(url, { rebuild: true });
    const { origins, lines } = await client.ask('blame', `${url}/trunk/a`);
    return origins[lines[3]];
  }
  expect(await writerOfFix()).toMatchObject({ revision: 4, caveat: 'unreadable' });
  writeFileSync(join(repo.folder, 'conf', 'authz'), '[/]\n* = r\n');
  expect(await writerOfFix()).toMatchObject({ revision: 3, caveat: null });
});

thoroughTest.each(['[/]\n* = r\n[/trunk]\n* =\n', '[/]\n* =\n'])(
  'a readable file in an unreadable folder is answered: %j',
  async (rules) => {
    const repo = branched(put('trunk/a', text({ 3: 'fix' })));
    const { url } = await svnserve(repo, `${rules}[/trunk/a]\n* = r\n`);
    const access = ['--username', 'member', '--password-from-stdin', '--cache-dir', repo.client.cache];
    for (const flags of [['--no-merges'], []]) {
      const { json, stderr } = await cli(['blame', `${url}/trunk/a`, '--json', ...flags, ...access], {
        input: PASSWORD,
      });
      expect(json && revisionsOf(json), stderr).toEqual(blamedBySvn(repo.urlOf('trunk/a')));
    }
  },
);

test('thousands of equal lines are followed through a merge, and too many lines are refused', async () => {
  const table = Array.from({ length: 3000 }, (_, row) => `<row>\n  <id>${row}</id>\n`).join('');
  const repo = branched(put('branches/x/a', table), put('trunk/long', '1\n'.repeat(300_001)));
  merge(repo, 'trunk', '^/branches/x');
  expect(new Set(revisionsOf(await originsIn(repo, 'trunk/a')))).toEqual(new Set([3]));
  await expect(originsIn(repo, 'trunk/long')).rejects.toThrow('more than 300,000 lines');
});

test('a blame that is cancelled stops, and spoils no later one', async () => {
  const repo = branched(put('trunk/a', text({ 3: 'fix' })));
  await repo.client.sync(repo.url);
  const controller = new AbortController();
  const blaming = repo.client.engine.blame(
    { target: parseTarget(repo.urlOf('trunk/a'), '/') },
    { signal: controller.signal },
  );
  controller.abort();
  await expect(blaming).rejects.toThrow('Cancelled');
  expect((await originsIn(repo, 'trunk/a'))[3].revision).toBe(3);
});

describe('what is kept', () => {
  test('a tag costs no text once its branch is known, and both work offline', async () => {
    const repo = branched(put('trunk/a', text({ 3: 'fix' })));
    merge(repo, 'branches/x', '^/trunk');
    repo.commit(copy('branches/x', 'tags/1.0'));
    const origins = await originsIn(repo, 'branches/x/a');
    repo.client.calls = [];
    expect(await originsIn(repo, 'tags/1.0/a')).toEqual(origins);
    expect(repo.client.calls.filter((call) => !/^svn (info|log)/.test(call))).toEqual([]);

    const offline = new Client(repo.client.cache, { offline: true });
    expect(revisionsOf(await blamed(repo, 'tags/1.0/a', {}, offline))).toEqual(revisionsOf(origins));
    await expect(blamed(repo, 'trunk/a', {}, offline)).rejects.toThrow('Try again when the server can be reached');
    const folder = join(repo.client.cache, 'texts');
    if (process.platform !== 'win32') expect(statSync(join(folder, readdirSync(folder)[0])).mode & 0o777).toBe(0o600);

    for (const name of readdirSync(folder)) writeFileSync(join(folder, name), 'damaged');
    expect(await originsIn(repo, 'tags/1.0/a')).toEqual(origins);
  });

  test('offline, a merge that was not followed is marked, and is followed later', async () => {
    const repo = branched(put('trunk/a', text({ 3: 'fix' })));
    const merged = merge(repo, 'branches/x', '^/trunk');
    await originsIn(repo, 'branches/x/a', { merges: false });
    const offline = new Client(repo.client.cache, { offline: true });
    expect((await blamed(repo, 'branches/x/a', {}, offline))[3]).toMatchObject({
      revision: merged,
      caveat: 'unchecked',
    });
    expect((await originsIn(repo, 'branches/x/a'))[3]).toMatchObject({ revision: 3, caveat: null });
  });
});

describe('files as users save them', () => {
  const encoded =
    (encoding, addBOM = false) =>
    (lines) =>
      iconv.encode(lines, encoding, { addBOM });
  const kinds: Record<string, [string, (lines: string) => string | Buffer, string[]?]> = {
    CRLF: ['x', (lines) => lines.replaceAll('\n', '\r\n')],
    CR: ['x', (lines) => lines.replaceAll('\n', '\r')],
    'mixed line ends': ['x', (lines) => lines.replace('\n', '\r\n').replace('5\n', '5\r')],
    'a BOM': ['é', encoded('utf8', true)],
    'UTF-16 with line ends in its letters': [
      '上不',
      (lines) => encoded('utf16le', true)(lines.replaceAll('\n', '\r\n')),
    ],
    'big-endian UTF-16': ['上不', encoded('utf16be', true)],
    GBK: ['修复', encoded('gbk')],
    'Shift-JIS': ['表示', encoded('shift_jis')],
    'Windows-1251': ['правка', encoded('windows-1251')],
    'no final newline': ['x', (lines) => lines.trimEnd()],
    'XML with its MIME type': ['<a/>', String, ['svn:mime-type', 'application/xml']],
    'JSON with its MIME type': ['{}', String, ['svn:mime-type', 'application/json']],
  };
  test.each(Object.entries(kinds))('%s', async (_, [word, save, property]) => {
    const fixed = save(text({ 0: word, 6: `fix ${word}` }));
    const repo = repository(
      [layout, put('trunk/a', save(text({ 0: word }))), ...(property ? [setProperty('trunk/a', ...property)] : [])],
      copy('trunk', 'branches/x'),
      put('trunk/a', fixed),
      [put('branches/x/a', fixed), setProperty('branches/x', 'svn:mergeinfo', '/trunk:3')],
    );
    expect(revisionsOf(await originsIn(repo, 'branches/x/a'))).toEqual([1, 1, 1, 1, 1, 1, 3, 1, 1, 1, 1, 1]);
  });

  test('mixed line ends under svn:eol-style, which only a converted history has', async () => {
    const styled = dumpProperty('a', 'svn:eol-style', 'native').replace('Node-kind: dir', 'Node-kind: file');
    const repo = loaded(
      dumpOf([
        dumpRevision(1, [dumpNode('a', 'add', { kind: 'file', text: 'one\r\ntwo\n' })]),
        dumpRevision(2, [dumpNode('a', 'change', { kind: 'file', text: 'one\r\ntwo\nthree\n' })]),
        dumpRevision(3, [styled]),
        dumpRevision(4, [dumpNode('a', 'change', { kind: 'file', text: 'one\r\ntwo\nthree\nfour\r\n' })]),
      ]),
    );
    expect(() => repo.cat('a')).toThrow('E135000');
    expect(revisionsOf(await originsIn(repo, 'a'))).toEqual(blamedBySvn(repo.urlOf('a')));
    const { content } = await repo.ask('blame', 'a');
    expect(String(content).split(/\r?\n/)).toEqual(['one', 'two', 'three', 'four', '']);
  });

  test('white space counts only if asked for, and line ends never', async () => {
    const repo = repository(put('a', 'one\ntwo\n'), put('a', 'one\r\n  two\r\n'));
    expect(revisionsOf(await originsIn(repo, 'a'))).toEqual([1, 1]);
    expect(revisionsOf(await originsIn(repo, 'a', { whitespace: true }))).toEqual([1, 2]);
  });

  test('a binary file, a large one and a directory are refused', async () => {
    const repo = repository([
      layout,
      put('trunk/a', Buffer.from([1, 0, 0, 2, 0])),
      put('trunk/b', 'line\n'.repeat(1_100_000)),
    ]);
    await expect(originsIn(repo, 'trunk/a')).rejects.toThrow('is a binary file');
    await expect(originsIn(repo, 'trunk/b')).rejects.toThrow('larger than 5 MB');
    await expect(originsIn(repo, 'trunk')).rejects.toThrow('is a folder');
  });
});

thoroughTest(
  'the command line blames a working file with its edits, keywords, shares and uncommitted moves',
  async () => {
    const repo = repository(
      [layout, put('trunk/a', '$Id$\ntwo\nthree\n'), setProperty('trunk/a', 'svn:keywords', 'Id')],
      [put('trunk/a', '$Id$\ntwo\n\x1b[2Jlast\n'), setProperty('trunk', 'svn:externals', '^/trunk/a shared')],
    );
    const cwd = repo.workingCopy();
    const blame = (...args) => cli(['blame', ...args, '--cache-dir', repo.client.cache], { cwd });
    expect(revisionsOf((await blame('shared', '--json')).json)).toEqual([1, 1, 2]);
    expect(revisionsOf((await blame('a', '-r1', '--json')).json)).toEqual([1, 1, 1]);
    svn(cwd, 'move', 'a', 'b');
    writeFileSync(join(cwd, 'b'), '$Id: a 2 dev $\nmine\ntwo\n\x1b[2Jlast\n');
    const { json } = await blame('b', '--json');
    expect(revisionsOf(json)).toEqual([1, null, 1, 2]);
    expect(json[3]).toEqual({
      line: 4,
      revision: 2,
      author: 'dev',
      date: expect.stringMatching(/^20/),
      path: 'trunk/a',
      merges: [],
      caveat: null,
    });
    expect((await blame('b')).stdout).toMatch(/\(uncommitted\) +\| mine\n.*\nr2 +dev .*\| \\u001b\[2Jlast\n$/);
  },
);

test('the history of some lines has their rewrites and deletions, through a rename, and no other change', async () => {
  const changes = {};
  const edit = (path, line, words) => put(path, text(Object.assign(changes, { [line]: words })));
  const repo = repository(put('a', text()));
  const touching = [1];
  for (let step = 0; step < 24; step++) {
    const path = step < 12 ? 'a' : 'b';
    if (step === 12) repo.commit(move('a', 'b'));
    const inside = { 2: [5, 'first try'], 7: [6, 'line 6\nshort-lived'], 14: [5, 'second try'], 19: [6, 'line 6'] }[
      step
    ];
    const revision = repo.commit(edit(path, ...(inside ?? [step % 2 ? 1 : 10, `step ${step}`])));
    if (inside) touching.unshift(revision);
  }
  expect(await revisionsTouching(repo, 'b', 4, 7)).toEqual(touching);
});
