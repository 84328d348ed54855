import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sample, thoroughTest } from '../support/depth';
import { cli, Client, copy, layout, put, repository, scratch } from '../support/repository';

async function indexed() {
  const repo = repository([layout, put('trunk/a')], copy('trunk', 'tags/1'));
  await repo.client.sync(repo.url);
  const { cache } = repo.client;
  const file = join(
    cache,
    String(readdirSync(cache, { recursive: true }).find((name) => String(name).endsWith('.sqlite'))),
  );
  return { repo, cache, file, added: `${file}.added` };
}

const saved = (cache, repo) => new Client(cache, { offline: true }).fresh('log', repo.urlOf('trunk'));
const revisionsIn = async (cache, repo) => (await saved(cache, repo)).map(({ revision }) => revision);
const LONG = { message: 'x'.repeat(1_100_000) };

test('new commits and findings leave the database alone, until they are many', async () => {
  const { repo, cache, file, added } = await indexed();
  const before = readFileSync(file);
  for (let commits = 0; commits < 2; commits++) {
    repo.commit(put('trunk/a'));
    await new Client(cache).sync(repo.url);
  }
  const answer = await new Client(cache).fresh('contains', repo.url, { change: 3 });
  expect([readFileSync(file).equals(before), statSync(added).size < 1000]).toEqual([true, true]);
  rmSync(join(cache, 'texts'), { recursive: true });
  expect(await new Client(cache, { offline: true }).fresh('contains', repo.url, { change: 3 })).toEqual(answer);

  repo.commit(put('trunk/b'), LONG);
  await new Client(cache).sync(repo.url);
  expect([readFileSync(file).equals(before), existsSync(added)]).toEqual([false, false]);
  expect(await saved(cache, repo)).toEqual(await new Client().fresh('log', repo.urlOf('trunk')));
  expect((await new Client(cache, { offline: true }).fresh('contains', repo.url, { change: 3 })).rows).toEqual(
    answer.rows,
  );
});

test('every state between the steps of a save opens, and is right', async () => {
  const { repo, cache, added } = await indexed();
  repo.commit(put('trunk/a'));
  await new Client(cache).sync(repo.url);
  const old = readFileSync(added);
  writeFileSync(`${added}.123`, old.subarray(0, 20));
  expect(await revisionsIn(cache, repo)).toEqual([3, 1]);
  writeFileSync(added, old.subarray(0, -9));
  expect(await revisionsIn(cache, repo)).toEqual([1]);

  repo.commit(put('trunk/a'), LONG);
  await new Client(cache).sync(repo.url);
  writeFileSync(added, old);
  expect(await revisionsIn(cache, repo)).toEqual([4, 3, 1]);
});

thoroughTest('three processes at once, one of them killed, leave an index that is right', async () => {
  const { repo, cache } = await indexed();
  const start = scratch();
  cpSync(cache, start, { recursive: true });
  const started = performance.now();
  await cli(['index', repo.url, '--cache-dir', start]);
  const duration = 2 * (performance.now() - started);
  const shares = fc.sample(fc.noBias(fc.integer({ min: 50, max: 130 })), { seed: 21, numRuns: 30 });
  for (const [round, share] of sample(shares, 3).entries()) {
    const change = repo.commit(put('trunk/a'), round % 3 === 1 ? LONG : {});
    const args = ['contains', repo.url, `-c${change}`, '--json', '--cache-dir', cache];
    const onStart = (child) => setTimeout(() => child.kill('SIGKILL'), (duration * share) / 100);
    const [one, other] = await Promise.all([cli(args), cli(args), cli(args, { onStart })]);
    const clean = new Client();
    const { rows } = await clean.fresh('contains', repo.url, { change });
    expect([one.json, other.json]).toEqual([rows, rows]);
    expect(await saved(cache, repo)).toEqual(await clean.ask('log', repo.urlOf('trunk')));
  }
});
