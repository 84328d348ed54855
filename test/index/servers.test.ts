import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { apache as apacheTool } from '../../scripts/lib/system-packages';
import { thoroughTest } from '../support/depth';
import { cli, Client, copy, mkdir, move, put, repository, scratch, svn } from '../support/repository';
import { apache, faultyLine, login, PASSWORD, svnserve } from '../support/servers';

const RULES = '[/]\nadmin = rw\n[/app]\nadmin = rw\nmember = rw\n';

/** A project whose library was copied in from a place that "member" cannot read. */
function company() {
  return repository(
    [mkdir('secret', 'secret/lib'), put('secret/lib/old.c')],
    [mkdir('app', 'app/trunk', 'app/branches', 'app/tags'), put('app/trunk/own.c')],
    copy('secret/lib', 'app/trunk/lib'),
    put('secret/lib/old.c'),
    copy('app/trunk', 'app/tags/1.0'),
    move('app/trunk/own.c', 'app/trunk/renamed.c'),
  );
}

function filesBelow(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => join(folder, String(name)))
    .filter((path) => statSync(path).isFile());
}

const SERVERS = { svnserve: (repo) => svnserve(repo, RULES), Apache: (repo) => apache(repo, RULES, 'http') };

describe.each(Object.keys(SERVERS))('%s', (name) => {
  const served = test.skipIf(name === 'Apache' && !apacheTool.isPresent());

  served('needs a login, which stays out of arguments, logs and the index', async () => {
    const repo = company();
    const { url } = await SERVERS[name](repo);
    const cache = scratch();
    const args = ['identity', `${url}/app/trunk/renamed.c`, '--json', '--verbose', '--cache-dir', cache];
    const signedIn = [...args, '--username', 'admin', '--password-from-stdin'];
    expect(await cli(args)).toMatchObject({ status: 1, stderr: expect.stringContaining('needs a valid login') });
    expect(await cli(signedIn, { input: 'wrong' })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs a valid login'),
    });

    const { json, stderr } = await cli(signedIn, { input: `\uFEFF${PASSWORD}\r\n` });
    expect(json.guid).toBe(await repo.guidOf('app/trunk/renamed.c'));
    expect(stderr).toContain('svn log');
    for (const text of [stderr, ...filesBelow(cache).map((file) => readFileSync(file, 'utf8'))])
      expect(text).not.toContain(PASSWORD);
  });

  served('gives a user who can read one project that project, and says where history is hidden', async () => {
    const repo = company();
    const { url } = await SERVERS[name](repo);
    const client = new Client(undefined, login('member'));
    expect(await client.sync(`${url}/app/trunk`)).toMatchObject({ scope: 'app', revision: 6 });
    const own = await client.ask('identity', `${url}/app/tags/1.0/own.c`);
    expect(own).toMatchObject({ guid: await repo.guidOf('app/trunk/renamed.c'), warnings: [] });
    const hidden = await client.ask('identity', `${url}/app/trunk/lib/old.c`);
    expect(hidden).toMatchObject({
      paths: [{ branch: 'app/trunk' }, { branch: 'app/tags/1.0' }],
      warnings: [expect.stringContaining('earlier history cannot be shown')],
    });
    expect(await new Client(client.cache, login('member')).sync(`${url}/app/trunk`)).toMatchObject({
      fetched: 0,
      verified: true,
    });
  });
});

test('a readable root with a hidden corner still gives every visible file an identity', async () => {
  const { url } = await svnserve(company(), '[/]\nadmin = rw\nmember = r\n[/secret]\nadmin = rw\nmember =\n');
  const member = new Client(undefined, login('member'));
  expect((await member.fresh('identity', `${url}/app/trunk/lib/old.c`)).warnings).toEqual([
    expect.stringContaining('earlier history cannot be shown'),
  ]);
  const admin = new Client(member.cache, login('admin'));
  expect((await admin.fresh('identity', `${url}/app/trunk/lib/old.c`)).nodeId).toBe('r1:secret/lib/old.c');
  expect(admin.warnings).toEqual([expect.stringContaining('hid when it was indexed')]);
});

test.skipIf(process.platform !== 'linux')('credentials that svn has cached are used', async () => {
  const repo = company();
  const { url, port } = await svnserve(repo, RULES);
  const home = scratch();
  const realm = `<svn://127.0.0.1:${port}> ${(await repo.client.sync(repo.url)).uuid}`;
  vi.stubEnv('HOME', home);
  try {
    svn(undefined, 'info', repo.url);
    // Debian's client reads a plain-text password from its cache, but will not write one.
    const entries = Object.entries({
      passtype: 'simple',
      password: PASSWORD,
      'svn:realmstring': realm,
      username: 'admin',
    });
    const record = entries
      .map(([key, value]) => `K ${key.length}\n${key}\nV ${Buffer.byteLength(value)}\n${value}\n`)
      .join('');
    writeFileSync(
      join(home, '.subversion/auth/svn.simple', createHash('md5').update(realm).digest('hex')),
      `${record}END\n`,
    );
    expect(await new Client().sync(url)).toMatchObject({ verified: true, revision: 6 });
  } finally {
    vi.unstubAllEnvs();
  }
});

test.skipIf(!apacheTool.isPresent())('a self-signed certificate is refused until that server is trusted', async () => {
  const { url } = await apache(company(), RULES, 'https');
  const client = new Client(undefined, login('admin'));
  const trust = (server) =>
    client.engine.setAccess({ server, access: { ...login('admin').access, trustCertificate: true } });
  await trust('https://127.0.0.1:1');
  await expect(client.sync(url)).rejects.toMatchObject({ code: 'certificate' });
  await trust(new URL(url).origin);
  expect(await client.sync(url)).toMatchObject({ verified: true, fetched: 6 });
});

test.skipIf(process.platform === 'win32')(
  'svn+ssh works through a tunnel, but not from an untrusted workspace',
  async () => {
    const repo = company();
    const tunnel = join(scratch(), 'ssh');
    writeFileSync(tunnel, `#!/bin/sh\nexec svnserve -t -r '${dirname(repo.folder)}'\n`, { mode: 0o755 });
    vi.stubEnv('SVN_SSH', tunnel);
    try {
      const url = 'svn+ssh://dev@127.0.0.1/repo/app/trunk/renamed.c';
      expect((await new Client().fresh('identity', url)).guid).toBe(await repo.guidOf('app/trunk/renamed.c'));
      await expect(new Client(undefined, { trusted: false }).sync(url)).rejects.toMatchObject({ code: 'untrusted' });
    } finally {
      vi.unstubAllEnvs();
    }
  },
);

thoroughTest('when the server hangs or is gone, answers come from the index and say as of when', async () => {
  const repo = company();
  const server = await svnserve(repo);
  const line = await faultyLine(server);
  const args = [
    'identity',
    `${line.url}/app/trunk/renamed.c`,
    '--json',
    '--server-timeout=2',
    '--cache-dir',
    scratch(),
  ];
  const { guid } = (await cli(args)).json;
  const stale = (cause) => ({
    json: { guid, repository: { verified: false } },
    stderr: expect.stringMatching(new RegExp(`${cause}[^]*as of r6`)),
  });
  line.fault = () => 'hang';
  expect(await cli(args)).toMatchObject(stale('did not answer for 2 s'));
  line.fault = undefined;
  await server.stop();
  expect(await cli(args)).toMatchObject(stale('Could not reach'));
  expect(await cli([...args, '--offline', '--verbose'])).toMatchObject({
    json: { guid },
    stderr: 'Using the saved index, as of r6.\n',
  });
});

describe('scope', () => {
  test('a project is followed back through its own move', async () => {
    const repo = company();
    repo.commit(move('app', 'product'));
    repo.commit(put('product/trunk/renamed.c'));
    const client = new Client(undefined, { scope: 'project' });
    const target = repo.urlOf('product/trunk/renamed.c');
    expect(await client.sync(target)).toMatchObject({ scope: 'product', fetched: 6 });
    const { guid, paths } = await repo.identity('product/trunk/renamed.c');
    expect(await client.ask('identity', target)).toMatchObject({ guid, paths });
  });

  test('past a limit the project is indexed by itself, and that is remembered', async () => {
    const repo = company();
    const limits = { revisions: 5, changedPaths: 100 };
    const atRoot = (call) => call.startsWith('svn log') && call.includes(`${repo.url}@`);
    for (const passed of [limits, { revisions: 100, changedPaths: 12 }]) {
      const client = new Client(undefined, { limits: passed });
      expect(await client.sync(repo.urlOf('app/trunk'))).toMatchObject({ scope: 'app', fetched: 4 });
      expect(client.warnings).toEqual([expect.stringContaining('too large to index as a whole')]);
      expect(client.calls.some(atRoot)).toBe(passed !== limits);
      const again = new Client(client.cache, { limits: passed });
      expect(await again.sync(repo.urlOf('app/trunk'))).toMatchObject({ scope: 'app', fetched: 0 });
      expect([again.warnings, again.calls.some(atRoot)]).toEqual([[], false]);
    }
    await expect(new Client(undefined, { limits, scope: 'repository' }).sync(repo.urlOf('app/trunk'))).rejects.toThrow(
      /more than 5 revisions.*To index only your project/,
    );
    expect(await new Client(undefined, { limits, scope: 'project' }).sync(repo.urlOf('app/trunk'))).toMatchObject({
      fetched: 4,
    });
    await expect(new Client(undefined, { limits: { revisions: 100, changedPaths: 5 } }).sync(repo.url)).rejects.toThrow(
      'more than 5 changed paths',
    );
  });
});
