import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  Client,
  layout,
  move,
  put,
  repository,
  repositoryAt,
  scratch,
  setProperty,
  svn,
  TestRepository,
  tool,
} from '../support/repository';

const history = () => repository([layout, put('trunk/a')], put('trunk/a'));
const messages = async (client, repo, path = 'trunk/a') =>
  (await client.fresh('log', repo.urlOf(path))).map(({ message }) => message);

function restore(repo, backup) {
  rmSync(repo.folder, { recursive: true });
  backup.hotCopy(repo.folder);
}

test('a relocated repository, a mirror and a second checkout share one index', async () => {
  const repo = history();
  const { client } = repo;
  const workingCopy = repo.workingCopy();
  const { guid } = await client.fresh('identity', join(workingCopy, 'a'));
  const [mirror, second] = [repo.hotCopy(), repo.workingCopy()];
  expect((await client.sync(second)).fetched).toBe(0);

  const moved = new TestRepository(`${repo.folder}-moved`);
  renameSync(repo.folder, moved.folder);
  svn(workingCopy, 'relocate', `${moved.url}/trunk`);
  for (const target of [join(workingCopy, 'a'), mirror.urlOf('trunk/a')]) {
    const restarted = new Client(client.cache);
    expect(await restarted.sync(target)).toMatchObject({ fetched: 0, verified: true });
    expect([(await restarted.ask('identity', target)).guid, restarted.warnings]).toEqual([guid, []]);
  }
});

test('a server that is behind is answered as of its own revision, and the index keeps the rest', async () => {
  const repo = history();
  const lagging = repo.hotCopy();
  repo.commit(move('trunk/a', 'trunk/b'));
  const { client } = repo;
  await client.sync(repo.url);
  expect(await client.sync(lagging.url)).toMatchObject({ revision: 2, fetched: 0 });
  expect((await client.ask('identity', lagging.urlOf('trunk/a'))).paths).toMatchObject([
    { path: 'a', lastRevision: null },
  ]);
  expect(client.warnings).toEqual([expect.stringContaining('a mirror that is behind')]);
  expect(await new Client(client.cache).sync(repo.url)).toMatchObject({ revision: 3, fetched: 0 });
});

test.each([
  ['other paths', [put('trunk/one')], [put('trunk/other')]],
  ['the same paths', [put('trunk/a', 'one')], [put('trunk/a', 'other')]],
  ['the same property', [setProperty('trunk/a', 'p', 'one')], [setProperty('trunk/a', 'p', 'other')]],
  [
    'the same paths, after a revision that differs',
    [put('trunk/one'), put('trunk/a', 'same')],
    [put('trunk/other'), put('trunk/a', 'same')],
  ],
])('twins whose newest revisions change %s are told apart, and neither is fetched twice', async (_, ones, others) => {
  const one = history();
  const other = one.hotCopy();
  for (const step of ones) one.commit(step, { message: 'one' });
  for (const step of others) other.commit(step, { message: 'other' });
  const { client } = one;
  await client.sync(one.url);
  await client.sync(other.url);
  expect(client.warnings).toEqual([expect.stringMatching(/same UUID.*r3 is a different commit/)]);

  for (const user of [client, new Client(client.cache)]) {
    for (const [twin, message] of [
      [one, 'one'],
      [other, 'other'],
      [one, 'one'],
    ]) {
      expect((await user.sync(twin.url)).fetched).toBe(0);
      expect((await messages(user, twin, 'trunk'))[0]).toBe(message);
    }
  }
});

test('a backup that is restored and committed to is noticed, even with the same path and message', async () => {
  const repo = history();
  const backup = repo.hotCopy();
  repo.commit(put('trunk/a', 'lost'), { author: 'before' });
  const original = repo.hotCopy();
  const { client } = repo;
  await client.sync(repo.url);

  restore(repo, backup);
  repo.commit(put('trunk/a', 'new'), { author: 'after' });
  expect((await repo.ask('log', 'trunk/a'))[0].author).toBe('after');
  expect(client.warnings).toEqual([expect.stringContaining('is a different commit')]);

  restore(repo, original);
  expect((await client.sync(repo.url)).fetched).toBe(0);
  expect((await repo.ask('log', 'trunk/a'))[0].author).toBe('before');
});

test('another repository at the same URL gets its own index, and its old working copy keeps the old one', async () => {
  const repo = history();
  const file = join(repo.workingCopy(), 'a');
  const { client } = repo;
  const before = (await client.fresh('identity', file)).guid;
  rmSync(repo.folder, { recursive: true });
  repositoryAt(repo.folder, [layout, put('trunk/a')]);

  expect(await repo.guidOf('trunk/a')).not.toBe(before);
  expect(client.warnings).toEqual([expect.stringMatching(/is now a different repository.*IDs \(GUIDs\)/)]);
  expect(await client.sync(file)).toMatchObject({ verified: false, problem: { code: 'other-repository' } });
  expect((await client.ask('identity', file)).guid).toBe(before);
});

test('the same content under a new UUID has other GUIDs, and a message says why', async () => {
  const repo = history();
  const renamed = repo.hotCopy(join(scratch(), 'renamed'));
  tool('svnadmin', ['setuuid', renamed.folder]);
  const before = await repo.guidOf('trunk/a');
  expect((await repo.client.fresh('identity', renamed.urlOf('trunk/a'))).guid).not.toBe(before);
  expect(repo.client.warnings).toEqual([expect.stringMatching(/indexed earlier under the UUID.*new IDs \(GUIDs\)/)]);
});

test('an edited message, author or date is no divergence, and a rebuild picks it up', async () => {
  const repo = history();
  await repo.client.sync(repo.url);
  for (const [name, value] of [
    ['svn:log', 'Edited'],
    ['svn:author', 'editor'],
    ['svn:date', '2001-01-01T00:00:00.000000Z'],
  ]) {
    for (const revision of [1, 2]) repo.setRevisionProperty(revision, name, value);
    expect((await repo.client.sync(repo.url)).fetched).toBe(0);
  }
  expect((await repo.client.sync(repo.url, { rebuild: true })).fetched).toBe(2);
  expect(await messages(new Client(repo.client.cache, { offline: true }), repo)).toEqual(['Edited', 'Edited']);
  expect(repo.client.warnings).toEqual([]);
});
