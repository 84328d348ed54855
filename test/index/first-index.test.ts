import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { historyTarget, parseTarget } from '../../src/targets/target';
import { Client, lastingScratch, loaded, repositoryAt } from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';

let repo;

beforeAll(() => {
  const folders = ['lib', 'lib/trunk', 'app', 'app/trunk', 'app/tags'].map((path) =>
    dumpNode(path, 'add', { kind: 'dir' }),
  );
  const file = (path, action = 'add', text = 'one\n') => dumpNode(path, action, { kind: 'file', text });
  const records = [
    [...folders, file('lib/trunk/moved'), file('app/trunk/own')],
    [dumpNode('app/trunk/moved', 'add', { kind: 'file', from: { path: 'lib/trunk/moved', revision: 1 } })],
    [file('app/trunk/own', 'change', 'one\ntwo\n')],
    [dumpNode('app/tags/1.0', 'add', { kind: 'dir', from: { path: 'app/trunk', revision: 3 } })],
    ...Array.from({ length: 1100 }, (_, number) => [file(`lib/trunk/f${number}`)]),
  ];
  repo = loaded(
    dumpOf(records.map((own, at) => dumpRevision(at + 1, own))),
    repositoryAt(join(lastingScratch(), 'repo')),
  );
});

test("the project's log answers first, as the whole index does later, and shows no GUID until then", async () => {
  const { url } = await svnserve(repo);
  const client = new Client();
  const [own, moved] = ['own', 'moved'].map((name) => `${url}/app/trunk/${name}`);
  const early = await client.ask('resolve', own, { direct: true });
  const answers = async (asking) => ({
    log: await asking.engine.log({ target: early }),
    rows: (await asking.ask('contains', own, { change: 3 })).rows,
    identity: await asking.ask('identity', moved),
  });
  const stop = new AbortController();
  const context = { signal: stop.signal, onProgress: ({ standIn }) => standIn && stop.abort() };
  const request = { target: parseTarget(own, '/'), projectFirst: true };
  await expect(client.engine.sync(request, context)).rejects.toMatchObject({ code: 'cancelled' });
  const restarted = new Client(client.cache, { offline: true });
  expect((await restarted.ask('identity', moved)).guid).toBe('');

  let meanwhile;
  const onProgress = ({ standIn }) => standIn && (meanwhile ??= client.ask('identity', moved));
  expect(await client.engine.sync({ target: parseTarget(own, '/'), projectFirst: true }, { onProgress })).toMatchObject(
    { scope: '' },
  );
  const identity = await meanwhile;
  expect(identity).toMatchObject({ guid: '', repository: { scope: 'app', standsIn: true } });
  expect(identity.warnings.join()).toContain('will show once the rest');

  const later = await answers(client);
  const { guid } = await repo.identity('lib/trunk/moved');
  expect(later.identity.guid).toBe(guid);
  expect((await client.engine.identity({ target: historyTarget(identity.repository, identity) })).guid).toBe(guid);
  const first = await answers(restarted);
  expect(first.log).toEqual(later.log);
  expect(first.rows.map(({ branch, has }) => [branch, has])).toEqual(
    later.rows.map(({ branch, has }) => [branch, has]),
  );
  expect((await answers(new Client(client.cache, { offline: true }))).identity.guid).toBe(guid);
});

test('a history that is bound to pass the limit on paths is given up early', async () => {
  const client = new Client(undefined, { limits: { revisions: 5000, changedPaths: 600 } });
  const line = await faultyLine(await svnserve(repo));
  // The limit itself is only reached after the place where the line hangs.
  let hangs = false;
  line.fault = (chunk) =>
    client.warnings.length === 0 && (hangs ||= chunk.includes('/f550 ')) && chunk.includes('/lib/trunk/f')
      ? 'hang'
      : undefined;
  expect(await client.sync(`${line.url}/app/trunk`)).toMatchObject({ scope: 'app' });
});
