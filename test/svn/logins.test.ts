import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { apache as apacheTool } from '../../scripts/lib/system-packages';
import { promptAnswerer } from '../../src/svn/access';
import { isThorough } from '../support/depth';
import {
  cli,
  Client,
  copy,
  layout,
  mkdir,
  move,
  put,
  read,
  remove,
  repository,
  scratch,
  svn,
} from '../support/repository';
import { apache, login, PASSWORD, svnserve } from '../support/servers';
import { change, externals, LINES } from '../support/shares';

const EVERYONE = '[/]\nadmin = rw\nmember = rw\n';
const withApache = test.skipIf(!isThorough || !apacheTool.isPresent());
const UNTRUSTED = '--trust-server-cert-failures=unknown-ca,cn-mismatch,other';

function checkout(url, username = 'admin', ...more) {
  const root = scratch();
  svn(
    undefined,
    'checkout',
    `--username=${username}`,
    `--password=${PASSWORD}`,
    '--no-auth-cache',
    UNTRUSTED,
    ...more,
    url,
    root,
  );
  return root;
}

/** The same login would work on both servers, so each user name in the second one's log is a leak. */
const usersSeenBy = (server) => server.requests().filter((line) => !line.startsWith('- '));

describe('a login reaches only its own server', () => {
  withApache(
    'in every operation that commits or updates, beside an external and an external of an external',
    async () => {
      const other = await apache(repository(put('lib.c')), EVERYONE);
      const repo = repository(
        [layout, mkdir('lib', 'trunk/d', 'trunk/gone'), put('trunk/a', LINES), put('trunk/gone/f')],
        [
          externals('lib', `${other.url} nested`),
          externals('trunk', `${other.url} vendor`),
          externals('trunk/d', '^/lib lib'),
        ],
        [externals('trunk/gone', `${other.url} vendor`)],
        remove('trunk/gone'),
      );
      const { url } = await apache(repo, EVERYONE);
      const root = checkout(`${url}/trunk`, 'admin', '--ignore-externals');
      const client = new Client(undefined, login('admin'));

      for (const name of ['s', 'd/t'])
        await change(client, 'share', join(root, 'a'), { destination: join(root, name) });
      writeFileSync(join(root, 's'), 'edited\n');
      await change(client, 'commit', root);
      expect(['a', 's', 'd/t'].map((path) => read(root, path))).toEqual(Array(3).fill('edited\n'));
      await change(client, 'pin', join(root, 'd/t'), { revision: 1 });
      repo.commit(move('trunk/a', 'trunk/b'));
      await change(client, 'repoint', join(root, 's'));
      writeFileSync(join(root, 's'), 'mine');
      await change(client, 'unshare', join(root, 's'));
      await client.ask('restore', `${url}/trunk/gone@3`, { workingCopy: root });

      expect([read(root, 's'), read(root, 'd/t'), existsSync(join(root, 'gone/f'))]).toEqual(['mine', LINES, true]);
      expect([other.requests().length > 0, usersSeenBy(other)]).toEqual([true, []]);
      expect(client.warnings.filter((warning) => !warning.includes('needs a separate login'))).toEqual([]);
    },
  );

  withApache("and so does the trust in a certificate, while a public server's external is still fetched", async () => {
    const [untrusted, open] = [
      await apache(repository(put('f')), undefined, 'https'),
      await svnserve(repository(put('f'))),
    ];
    const repo = repository(
      [layout, put('trunk/a')],
      externals('trunk', `${untrusted.url} untrusted`, `${open.url} open`),
    );
    const root = checkout(`${(await apache(repo, EVERYONE, 'https')).url}/trunk`, 'admin', '--ignore-externals');
    const client = new Client(undefined, { access: { ...login('admin').access, trustCertificate: true } });
    await change(client, 'share', join(root, 'a'), { destination: join(root, 's') });
    expect(['s', 'open/f', 'untrusted/f'].map((path) => existsSync(join(root, path)))).toEqual([true, true, false]);
    expect(untrusted.requests()).toEqual([]);
  });

  withApache('when that redirects to another', async () => {
    const other = await apache(repository(layout), EVERYONE);
    const { url } = await apache(repository(), undefined, 'http', { site: `Redirect permanent /old ${other.url}` });
    const args = [
      'index',
      url.replace('/svn', '/old'),
      '--username=admin',
      '--password-from-stdin',
      '--cache-dir',
      scratch(),
    ];
    expect(await cli(args, { input: PASSWORD })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`login for ${other.url}`),
    });
    expect([other.requests().length > 0, usersSeenBy(other)]).toEqual([true, []]);
  });

  test('whatever another server calls its realm', () => {
    const answer = promptAnswerer('https://own/svn', { password: 'secret' });
    const prompt = (realm) => `Authentication realm: ${realm}\nPassword for 'ana': `;
    expect(answer(prompt('<https://other:443> x\n<https://own:443> svn'))).toBeUndefined();
    expect(
      answer("Error validating server certificate for 'https://own:443':\n(R)eject or accept (t)emporarily? "),
    ).toBeUndefined();
    expect([answer(prompt('<https://own:443> svn'))?.trim(), answer(prompt('<https://own:443> svn'))]).toEqual([
      'secret',
      undefined,
    ]);
  });
});

withApache('a wrong password is tried once, even with a saved index', async () => {
  const server = await apache(repository(layout), EVERYONE);
  const client = new Client(undefined, login('admin'));
  await client.sync(server.url);
  const wrong = new Client(client.cache, { access: { username: 'member', password: 'wrong' } });
  expect((await wrong.sync(`${server.url}/trunk`)).problem.code).toBe('login');
  expect(wrong.calls.filter((call) => call.includes('--password-from-stdin'))).toHaveLength(1);
});

describe('a public root', () => {
  const RULES = '[/]\n* = r\n[/app]\n* =\nmember = rw\n[/public/trunk/private]\n* =\nmember = rw\n';
  const company = () =>
    repository(
      [mkdir('public', 'public/trunk'), put('public/trunk/readme')],
      [mkdir('app', 'app/trunk', 'app/tags'), put('app/trunk/a')],
      copy('app/trunk', 'app/tags/1'),
      [mkdir('public/trunk/private'), put('public/trunk/private/b')],
    );

  withApache(
    "does not hide the user's private project, online or offline, and the public part still answers",
    async () => {
      const repo = company();
      const { url } = await apache(repo, RULES, 'http', { isPublic: true });
      const file = join(checkout(`${url}/app/trunk`, 'member'), 'a');
      const client = new Client(undefined, login('member'));
      const expected = {
        guid: await repo.guidOf('app/trunk/a'),
        paths: [{ branch: 'app/trunk' }, { branch: 'app/tags/1' }],
      };
      expect([await client.fresh('identity', file), client.warnings]).toMatchObject([expected, []]);

      await client.sync(`${url}/public`);
      for (const user of [client, new Client(client.cache, { offline: true })]) {
        expect(await user.ask('identity', file)).toMatchObject(expected);
        expect((await user.ask('identity', `${url}/public/trunk/readme`)).path).toBe('public/trunk/readme');
      }
    },
  );

  withApache('says once that its log lacks the private parts, to a user who has a login', async () => {
    const { url } = await apache(company(), RULES, 'http', { isPublic: true });
    const [member, visitor] = [new Client(undefined, login('member')), new Client()];
    for (const client of [member, member, visitor]) await client.sync(`${url}/public/trunk`);
    expect([member.warnings, visitor.warnings]).toEqual([[expect.stringContaining('allows anonymous access')], []]);
    expect((await member.fresh('identity', `${url}/public/trunk/private/b`)).path).toBe('public/trunk/private/b');
  });

  test('on svnserve, which gives nobody the log of a private project, names the setting to change', async () => {
    const { url } = await svnserve(company(), RULES, { isPublic: true });
    await expect(new Client(undefined, login('member')).sync(`${url}/app/trunk`)).rejects.toThrow('anon-access = none');
  });
});
