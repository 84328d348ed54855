import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { connectAgent } from '../../scripts/lib/agent';
import { ensureDemo } from '../../scripts/lib/demo';
import { NetworkLine } from '../../scripts/lib/network-line';
import { cliPath } from '../../scripts/lib/project';
import { startSvnserve } from '../../scripts/lib/servers';
import { thoroughTest } from '../support/depth';
import { cli, lastingScratch, layout, put, repository, scratch, svn } from '../support/repository';

const call = (client, name, given, options?) => client.callTool({ name, arguments: given }, options);

async function answer(client, name, given) {
  const { isError, content, structuredContent } = await call(client, name, given);
  expect(isError, content[0].text).toBeFalsy();
  expect(content[0].text.startsWith(structuredContent.summary)).toBe(true);
  expect(Math.max(content[0].text.length, JSON.stringify(structuredContent).length)).toBeLessThanOrEqual(20_000);
  return structuredContent;
}

async function refusal(client, name, given) {
  const { isError, content } = await call(client, name, given);
  expect(isError, content[0].text).toBe(true);
  return content[0].text;
}

async function agentFor(...targets) {
  const client = await connectAgent([...targets, '--cache-dir', scratch()]);
  onTestFinished(() => client.close());
  return client;
}

async function served(repo) {
  const server = await startSvnserve(repo.folder);
  const line = await NetworkLine.to(server);
  onTestFinished(() => {
    line.close();
    return server.stop();
  });
  return line;
}

describe('in the demo', () => {
  let demo, client, cache;
  beforeAll(async () => {
    [demo, cache] = [ensureDemo(join(lastingScratch(), 'demo')), lastingScratch()];
    client = await connectAgent(['--cache-dir', cache], demo.workingCopy);
  });
  afterAll(() => client.close());

  const CALLS = [
    ['log', { target: 'src/parser.c', limit: 5, useMergeHistory: true }, 'src/parser.c -l 5 -g'],
    ['log', { target: '.', text: 'export_r.f', regex: true }, '. --text export_r.f --regex'],
    ['blame', { target: 'src/parser.c', lines: '2-4', noMerges: true }, 'src/parser.c --lines 2-4 --no-merges'],
    ['contains', { search: 'INK-42' }, '--search INK-42'],
    ['unmerged', { from: 'trunk', to: 'branches/1.3.x', checkTexts: true }, 'trunk branches/1.3.x --check-texts'],
    ['compare', { left: '^/tags/1.4.2', right: '.' }, '^/tags/1.4.2 .'],
    ['branches', {}, ''],
    ['status', {}, ''],
    ['tickets', { from: 'trunk', search: 'INK-42' }, 'trunk --search INK-42'],
    ['find', { target: '.', text: 'rtf' }, '. rtf'],
    ['identity', { target: 'src/parser.c', revision: 10 }, 'src/parser.c -r 10'],
    ['diff', { change: 12 }, '-c 12'],
    ['cat', { target: 'src/parser.c', revision: '3' }, 'src/parser.c -r 3'],
  ];

  test('every tool is read-only, and answers as its command does', async () => {
    const { tools } = await client.listTools();
    expect(new Set(tools.map(({ name }) => name))).toEqual(new Set(CALLS.map(([name]) => name)));
    for (const { annotations, description } of tools) {
      expect(annotations).toMatchObject({ readOnlyHint: true, destructiveHint: false });
      expect(description).toContain('Use it');
    }
    for (const [name, given, typed] of CALLS) {
      const { result, summary } = await answer(client, name, given);
      const args = [name, ...typed.split(' ').filter(Boolean), '--json', '--cache-dir', cache];
      expect(result, name).toEqual((await cli(args, { cwd: demo.workingCopy })).json);
      expect(result.length === 0, name).toBe(name === 'status');
      expect(summary).toMatch(/\.$/);
    }
  });

  test('one call each tells the releases of a ticket, who removed a function, and an old name', async () => {
    const { result: rows } = await answer(client, 'contains', { search: 'INK-42' });
    expect(rows.find(({ branch }) => branch === 'branches/1.3.x').has).toBe(false);
    expect((await answer(client, 'contains', { change: 12 })).summary).toContain('First released in tags/1.4.2');

    const { result: commits, caveats } = await answer(client, 'log', { target: '.', text: 'export_rtf' });
    expect(commits[0]).toMatchObject({ revision: 8, author: 'core-team', matches: [{ change: 'removed' }] });
    expect(caveats).toContain('Searched r1 to r30.');

    const { result } = await answer(client, 'identity', { target: 'src/parser.c' });
    expect(result.paths.find(({ branch }) => branch === 'branches/1.3.x').path).toBe('src/parse.c');
  });

  test.each([
    ['log', {}, /target/],
    ['log', { target: '.', cacheDir: 'elsewhere' }, /cacheDir/],
    ['log', { target: '.', limit: 'many' }, /'limit' argument 'many' is invalid. Give a number/],
    ['log', { target: '.', regex: true }, /^regex works only with text/],
    ['log', { target: '--help' }, /--help/],
    ['log', { target: '.', page: 9 }, /has 1 page/],
    ['blame', { target: 'src/parser.c', lines: 900 }, /The file has \d+ lines/],
    ['cat', { target: 'src/gone.c' }, /gone\.c/],
    ['diff', { change: 999 }, /newest known revision is r30/],
  ])('%s with %j names the mistake, and the next call works', async (name, given, cause) => {
    expect(await refusal(client, name, given)).toMatch(cause);
    await answer(client, 'log', { target: '.', limit: 1 });
  });
});

thoroughTest(
  'another repository is refused by URL, path, link and nested checkout, and is never connected to',
  async () => {
    const [own, other] = [repository([layout, put('trunk/a')]), repository([layout, put('trunk/secret')])];
    const [folder, line] = [own.workingCopy(), await served(other)];
    const elsewhere = other.workingCopy();
    svn(folder, 'checkout', '-q', `${other.url}/trunk`, 'nested');
    symlinkSync(elsewhere, join(folder, 'link'), 'junction');
    const climbing = (dots) => `${own.url}/${dots}/${dots}/${other.url.split('/').slice(-2).join('/')}`;
    const foreign = [line.url, other.url, `${own.url}2`, climbing('..'), climbing('%2e%2E'), '^/..', elsewhere];
    for (const [home, local] of [
      [folder, ['..', 'nested/secret', 'link/secret']],
      [`${own.url}/trunk`, [folder]],
    ]) {
      const client = await agentFor(home);
      for (const target of [...foreign, ...local])
        expect(await refusal(client, 'log', { target }), target).toContain('outside what this server was started for');
      expect(await refusal(client, 'compare', { left: '^/trunk', right: line.url })).toContain('outside');
      for (const target of ['a', '^/trunk/a', `${own.url}/trunk/a`])
        expect((await answer(client, 'identity', { target })).result.path).toBe('trunk/a');
    }
    expect(line.connections).toBe(0);
  },
);

thoroughTest(
  'it reports a first index, and outlives a cancelled call, a new commit and a vanished server',
  async () => {
    const repo = repository([layout, put('trunk/a', 'one\n')], put('trunk/a', 'two\n'));
    const line = await served(repo);
    const client = await agentFor(`${line.url}/trunk`);
    const cancelling = new AbortController();
    line.fault = () => (cancelling.abort(), 'hang');
    await expect(call(client, 'identity', { target: 'a' }, { signal: cancelling.signal })).rejects.toThrow(/abort/i);
    await expect.poll(() => line.open, { timeout: 10_000 }).toBe(0);

    line.fault = undefined;
    const progress = [];
    await call(client, 'identity', { target: 'a' }, { onprogress: ({ message }) => progress.push(message) });
    expect(progress[0]).toMatch(/^Indexing r\d of 2/);
    repo.commit(put('trunk/a', 'three\n'));
    expect((await answer(client, 'log', { target: 'a' })).summary).toBe('3 revisions: r3, r2 and r1.');

    line.fault = () => 'cut';
    expect((await answer(client, 'log', { target: 'a' })).caveats).toContain('Using the saved index, as of r3.');
    expect(await refusal(client, 'cat', { target: 'a' })).toMatch(/127\.0\.0\.1/);
    line.fault = undefined;
    expect((await answer(client, 'cat', { target: 'a' })).result.text).toBe('three\n');
  },
);

thoroughTest('the pages of a long answer make the whole, whatever is committed between them', async () => {
  const text = Array.from({ length: 900 }, (_, line) => `${line} "言葉" \\ ${'x'.repeat(40)}\n`).join('');
  const repo = repository([layout, put('trunk/a', text)]);
  const client = await agentFor(repo.url);
  async function whole(name, afterFirst = () => {}) {
    const pages = [await answer(client, name, { target: 'trunk/a' })];
    afterFirst();
    while (pages.at(-1).nextPage)
      pages.push(await answer(client, name, { target: 'trunk/a', page: pages.at(-1).nextPage }));
    expect(pages.length).toBeGreaterThan(2);
    return pages.map(({ result }) => result);
  }
  expect((await whole('blame')).flat().map(({ line }) => line)).toEqual(Array.from({ length: 900 }, (_, at) => at + 1));
  const parts = await whole('cat', () => repo.commit(put('trunk/a', 'new\n')));
  expect(parts.map((part) => part.text).join('')).toBe(text);
});

thoroughTest('it writes the protocol alone, ends with its client, and takes no password', async () => {
  const repo = repository([layout, put('trunk/a')]);
  const server = spawn(process.execPath, [cliPath, 'mcp', repo.url, '--verbose', '--cache-dir', scratch()]);
  let output = '';
  server.stdout.on('data', (chunk) => (output += chunk));
  const send = (message) => server.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const clientInfo = { name: 'test', version: '1' };
  send({ id: 1, method: 'initialize', params: { protocolVersion: '2025-06-18', capabilities: {}, clientInfo } });
  send({ method: 'notifications/initialized' });
  send({ id: 2, method: 'tools/call', params: { name: 'identity', arguments: { target: 'trunk/a' } } });
  await expect.poll(() => output).toContain('"id":2');
  server.stdin.end();
  expect(await once(server, 'exit')).toEqual([0, null]);
  expect(
    output
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).id),
  ).toEqual([1, 2]);

  expect(await cli(['mcp', repo.url, '--password-from-stdin'])).toMatchObject({ status: 2, stdout: '' });
  expect((await cli(['mcp', scratch()])).stderr).toContain('is not in a Subversion working copy');
});
