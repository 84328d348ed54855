import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { FORMAT_VERSION } from '../../src/index/schema';
import { isThorough, thoroughTest } from '../support/depth';
import { cli, Client, lastingScratch, loaded, repositoryAt, scratch } from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';

const REVISIONS = 1200;
let repo, clean;

const answers = async (client, url = repo.url) => [await client.fresh('list', url), await client.ask('log', url)];
const indexFiles = (cache) =>
  readdirSync(cache, { recursive: true })
    .map((name) => join(cache, String(name)))
    .filter((path) => path.endsWith('.sqlite'));

async function indexed() {
  const client = new Client();
  await client.sync(repo.url);
  return { cache: client.cache, file: indexFiles(client.cache)[0] };
}

beforeAll(async () => {
  const records = (revision) =>
    revision % 3 === 0
      ? [
          dumpNode(`f${revision}`, 'add', { kind: 'file', from: { path: `f${revision - 1}`, revision: revision - 1 } }),
          dumpNode(`f${revision - 1}`, 'delete'),
        ]
      : [dumpNode(`f${revision}`, 'add', { kind: 'file', text: 'x' })];
  const revisions = Array.from({ length: REVISIONS }, (_, index) => dumpRevision(index + 1, records(index + 1)));
  repo = loaded(dumpOf(revisions), repositoryAt(join(lastingScratch(), 'repo')));
  clean = await answers(repo.client);
});

thoroughTest('indexing that is killed at seeded points ends with the answers of a clean run', async () => {
  const args = (cache) => ['index', repo.url, '--cache-dir', cache];
  const started = performance.now();
  await cli(args(scratch()));
  const duration = performance.now() - started;
  let killed = 0;
  for (const [position, fraction] of fc
    .sample(fc.noBias(fc.integer({ min: 20, max: 95 })), { seed: 2006, numRuns: isThorough ? 20 : 8 })
    .entries()) {
    const cache = scratch();
    // SIGTERM lets it save what it has; SIGKILL does not.
    const signal = position % 4 === 0 ? 'SIGTERM' : 'SIGKILL';
    const { status } = await cli(args(cache), {
      onStart: (child) => setTimeout(() => child.kill(signal), (duration * fraction) / 100),
    });
    if (status !== 0) killed++;
    const client = new Client(cache);
    expect(await answers(client)).toEqual(clean);
    expect(client.warnings).toEqual([]);
  }
  expect(killed).toBeGreaterThan(0);
});

test('a first index that loses its server resumes where it stopped', async () => {
  const line = await faultyLine(await svnserve(repo));
  line.fault = (chunk) => (chunk.includes('/f700 ') ? 'cut' : undefined);
  const client = new Client();
  await expect(client.sync(line.url)).rejects.toMatchObject({ code: 'unreachable' });
  line.fault = undefined;
  const resumed = new Client(client.cache);
  expect((await resumed.sync(line.url)).fetched).toBeLessThan(REVISIONS - 100);
  expect(await answers(resumed, line.url)).toEqual(clean);
});

test('a cancelled first index keeps what it has', async () => {
  const client = new Client();
  const controller = new AbortController();
  const context = { signal: controller.signal, onProgress: ({ revision }) => revision > 0 && controller.abort() };
  await expect(client.engine.sync({ target: { kind: 'url', url: repo.url } }, context)).rejects.toMatchObject({
    code: 'cancelled',
  });
  expect((await client.sync(repo.url)).fetched).toBeLessThan(REVISIONS);
  expect(await answers(client)).toEqual(clean);
});

test.each([
  ['truncated', (bytes) => bytes.subarray(0, bytes.length / 2)],
  ['emptied', () => ''],
  ['overwritten', (bytes) => Buffer.alloc(bytes.length, 'junk')],
  ['changed in one bit', (bytes) => bytes.map((byte, offset) => (offset === bytes.length - 5000 ? byte ^ 1 : byte))],
])('an index file that is %s is reported and fetched again', async (_, damage) => {
  const { cache, file } = await indexed();
  writeFileSync(file, damage(readFileSync(file)));
  await expect(new Client(cache, { offline: true }).sync(repo.url)).rejects.toMatchObject({ code: 'damaged-index' });
  const client = new Client(cache);
  expect(await answers(client)).toEqual(clean);
  expect(client.warnings).toEqual([expect.stringContaining('is damaged')]);
});

test('when the index cannot be written it still answers, and is saved once it can be', async () => {
  const { cache, file } = await indexed();
  const folder = join(file, '..');
  rmSync(folder, { recursive: true });
  writeFileSync(folder, 'in the way');
  const client = new Client(cache);
  expect((await client.sync(repo.url)).problem).toMatchObject({ code: 'write-failed' });
  expect(await answers(client)).toEqual(clean);
  rmSync(folder);
  mkdirSync(folder);
  expect((await client.sync(repo.url)).problem).toBeNull();
  expect(await answers(new Client(cache, { offline: true }))).toEqual(clean);
});

test('two processes at once leave one whole index', async () => {
  const cache = scratch();
  const runs = await Promise.all([1, 2].map(() => cli(['ls', repo.url, '--json', '--cache-dir', cache])));
  expect(runs.map(({ json }) => json)).toEqual([clean[0], clean[0]]);
  expect(indexFiles(cache)).toHaveLength(1);
  expect(await answers(new Client(cache, { offline: true }))).toEqual(clean);
});

test('an index from a newer release is left untouched, with a message', async () => {
  const { cache, file } = await indexed();
  const newer = readFileSync(file);
  newer.writeInt32BE(FORMAT_VERSION + 1, 60);
  writeFileSync(file, newer);
  const client = new Client(cache);
  expect(await answers(client)).toEqual(clean);
  expect(client.warnings).toEqual([expect.stringContaining('saved by a newer version of SVN Lineage')]);
  expect(readFileSync(file).equals(newer)).toBe(true);
});

test.skipIf(process.platform === 'win32')('only its owner can read an index', async () => {
  const { file } = await indexed();
  expect([file, join(file, '..')].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o700]);
});
