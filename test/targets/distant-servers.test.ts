import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { apache as apacheTool } from '../../scripts/lib/system-packages';
import { PARALLEL_CALLS } from '../../src/svn/client';
import { thoroughTest } from '../support/depth';
import {
  cli,
  Client,
  copy,
  layout,
  loaded,
  mkdir,
  put,
  repository,
  scratch,
  setProperty,
  svn,
} from '../support/repository';
import { apache, faultyLine, svnserve } from '../support/servers';
import { externals } from '../support/shares';

const numbers = (count) => Array.from({ length: count }, (_, number) => number);
const withApache = test.skipIf(!apacheTool.isPresent());

/** Each question is a new start of the program, and says how many connections it made. */
async function behindLine(repo, roundTripMs = 0) {
  const line = await faultyLine(await svnserve(repo), roundTripMs);
  const cache = scratch();
  async function run(...args) {
    const before = line.connections;
    const outcome = await cli([...args, '--json', '--cache-dir', cache]);
    expect(outcome.status, outcome.stderr).toBe(0);
    return { ...outcome, connections: line.connections - before };
  }
  async function checkout(path) {
    const root = scratch();
    // The line runs in this process, which a blocking call would stop.
    await promisify(execFile)('svn', ['checkout', '--quiet', `${line.url}/${path}`, root]);
    return root;
  }
  return { line, run, checkout };
}

const withEolStyle = (paths) => paths.flatMap((path) => [put(path), setProperty(path, 'svn:eol-style', 'native')]);

describe('connections', () => {
  thoroughTest(
    'a working file takes two, and one more after a commit, however many files have properties',
    async () => {
      const repo = repository([layout, ...withEolStyle(numbers(120).map((number) => `trunk/f${number}`))]);
      const { run, checkout } = await behindLine(repo);
      const file = join(await checkout('trunk'), 'f1');
      const first = await run('identity', file, '--verbose');
      expect([first.json.warnings, first.connections <= 6, first.stderr.includes('--recursive')]).toEqual([
        [],
        true,
        false,
      ]);
      expect((await run('identity', file)).connections).toBe(2);
      repo.commit(put('trunk/f2'));
      expect(await run('identity', file)).toMatchObject({ connections: 3, json: { repository: { revision: 2 } } });
    },
  );

  thoroughTest('more new revisions than the first log holds are all fetched', async () => {
    const repo = repository([layout, put('trunk/a')]);
    const { line, run } = await behindLine(repo);
    await run('index', line.url);
    loaded(
      dumpOf(
        numbers(350).map((number) =>
          dumpRevision(number + 1, [dumpNode(`trunk/f${number}`, 'add', { kind: 'file', text: '' })]),
        ),
      ),
      repo,
    );
    expect((await run('index', line.url)).json).toMatchObject({ revision: 351, fetched: 350 });
    expect((await run('ls', `${line.url}/trunk`)).json).toHaveLength(351);
  });

  thoroughTest("the working copy's own properties count only as they were checked out", async () => {
    const repo = repository([
      layout,
      ...withEolStyle(['trunk/a', 'trunk/b', 'trunk/c']),
      setProperty('trunk/c', 'daizu:guid', 'urn:x:c'),
    ]);
    const { run, checkout } = await behindLine(repo);
    const root = await checkout('trunk');
    svn(root, 'propset', 'daizu:guid', 'urn:x:uncommitted', 'a');
    repo.commit(setProperty('trunk/b', 'daizu:guid', 'urn:x:newer'));
    const guids = (await run('ls', root)).json.map(({ guid }) => guid);
    expect(guids).toEqual([await repo.guidOf('trunk/a'), 'urn:x:newer', 'urn:x:c']);
  });

  thoroughTest('the records of thirty tags come over one, and are not fetched again', async () => {
    const repo = repository([layout, put('trunk/a', 'bug\n')], copy('trunk', 'branches/x'), put('trunk/a', 'fix\n'));
    repo.commit(
      numbers(30).flatMap((number) => [
        copy('branches/x', `tags/${number}`),
        setProperty(`tags/${number}`, 'svn:mergeinfo', `/trunk:${number % 2 === 0 ? 3 : 2}`),
      ]),
    );
    const { line, run } = await behindLine(repo);
    await run('index', line.url);
    const ask = () => run('contains', `${line.url}/trunk/a`, '-c', '3');
    const { json, connections } = await ask();
    expect([json.filter(({ status }) => status === 'merged').length, connections <= 6]).toEqual([15, true]);
    expect(await ask()).toMatchObject({ json, connections: 3 });
  });

  thoroughTest('calls go side by side, up to the limit', async () => {
    // Windows cannot hold such names, so each is asked for by itself.
    const files = numbers(30).map((number) => `trunk/f:${number}`);
    const { line, run } = await behindLine(repository([layout, ...withEolStyle(files)]), 40);
    await run('ls', `${line.url}/trunk`);
    expect([line.mostAtOnce > 1, line.mostAtOnce <= PARALLEL_CALLS]).toEqual([true, true]);
  });

  thoroughTest("shares are looked for in the file's project, and in others only when that is asked for", async () => {
    const others = numbers(60).map((number) => `other/d${number}`);
    const repo = repository(
      [
        mkdir('app', 'app/trunk', 'other', ...others),
        put('app/trunk/a'),
        put('other/file'),
        ...others.map((path) => setProperty(path, 'svn:ignore', 'x')),
      ],
      [externals('app/trunk', '^/app/trunk/a near'), externals('other/d7', '^/app/trunk/a far')],
    );
    const { line, run, checkout } = await behindLine(repo);
    const file = join(await checkout('app/trunk'), 'a');
    await run('identity', file);
    const secondaries = ({ json }) => json[0].secondaries.map(({ path }) => path);
    const near = await run('shares', file);
    expect([secondaries(near), near.connections, near.stderr]).toEqual([
      ['app/trunk/near'],
      2,
      expect.stringContaining('Only this project was searched'),
    ]);
    await run('shares', line.url);
    const all = await run('shares', file);
    expect([secondaries(all), all.stderr]).toEqual([['app/trunk/near', 'other/d7/far'], '']);
  });

  test('a hover is answered while the server hangs', async () => {
    const { line, checkout } = await behindLine(
      repository([layout, ...withEolStyle(['trunk/a'])], setProperty('trunk', 'svn:ignore', 'x')),
    );
    const root = await checkout('trunk');
    const client = new Client();
    await client.sync(root, { forOffline: false });
    line.fault = () => 'hang';
    expect((await client.engine.hovers({ paths: [join(root, 'a')] }))[0].text).toContain('GUID');
  });
});

withApache('a connection that is cut in the middle of an HTTP answer is like being offline', async () => {
  const repo = repository([layout, put('trunk/a')]);
  const line = await faultyLine(await apache(repo));
  const args = ['identity', `${line.url}/trunk/a`, '--json', '--cache-dir', scratch()];
  await cli(args);
  repo.commit(put('trunk/a'));
  line.fault = (chunk) => (chunk.includes('<S:log-item') ? 'truncate' : undefined);
  expect(await cli(args)).toMatchObject({
    json: { revision: 1 },
    stderr: expect.stringMatching(/was lost[^]*as of r1/),
  });
  line.fault = undefined;
  expect(await cli(args)).toMatchObject({ json: { revision: 2 }, stderr: '' });
});

describe('many files', () => {
  const files = numbers(60).map((number) => `trunk/src/${number % 3}/f ${number}`);
  const folders = mkdir('trunk/src', ...numbers(3).map((number) => `trunk/src/${number}`));

  test('their GUIDs take a few connections, and an override among them shows', async () => {
    const repo = repository([
      layout,
      folders,
      ...withEolStyle(files),
      setProperty(files[7], 'daizu:guid', 'urn:x:seven'),
    ]);
    const { line, run } = await behindLine(repo);
    await run('identity', `${line.url}/trunk`);
    const { json, connections } = await run('ls', `${line.url}/trunk/src`);
    expect(json).toEqual(await repo.ask('list', 'trunk/src'));
    expect(json.filter(({ guid }) => guid === 'urn:x:seven').map(({ path }) => path)).toEqual([files[7]]);
    expect(connections).toBeLessThan(10);
  });

  thoroughTest('a bulk commit is not fetched again by each command, and an edited message still shows', async () => {
    const added = numbers(700).map((number) => dumpNode(`f${number}`, 'add', { kind: 'file', text: '' }));
    const repo = loaded(dumpOf([dumpRevision(1, added)]));
    const { line, run } = await behindLine(repo);
    await run('index', line.url);
    let bytes = 0;
    line.fault = (chunk) => void (bytes += chunk.length);
    await run('index', line.url);
    repo.commit(put('f1'));
    expect((await run('index', line.url)).json.fetched).toBe(1);
    expect(bytes).toBeLessThan(10_000);
    repo.setRevisionProperty(1, 'svn:log', 'Reworded');
    expect((await run('log', `${line.url}/f2`)).json[0].message).toBe('Reworded');
  });
});
