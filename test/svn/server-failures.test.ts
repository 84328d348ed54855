import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { cliPath } from '../../scripts/lib/project';
import { apache as apacheTool } from '../../scripts/lib/system-packages';
import { sample, thoroughTest } from '../support/depth';
import { cli, Client, layout, mkdir, put, repository, scratch, svn } from '../support/repository';
import { apache, svnserve } from '../support/servers';
import { change } from '../support/shares';

const withApache = test.skipIf(!apacheTool.isPresent());
const failureOf = async (url, options = {}) => (await cli(['index', url, '--cache-dir', scratch()], options)).stderr;

describe('the cause of a failed connection is passed on', () => {
  test('for a repository that is too new', async () => {
    const repo = repository(layout);
    const format = join(repo.folder, 'db', 'format');
    chmodSync(format, 0o644);
    writeFileSync(format, readFileSync(format, 'utf8').replace(/^\d+/, '99'));
    expect(await failureOf(repo.url)).toMatch(/99.*Install a newer version/);
  });

  test('for a server without that repository, and for a closed port', async () => {
    const { url, stop } = await svnserve(repository());
    expect(await failureOf(`${url}-other`)).toMatch(/There is no repository at .* \(.+\)\. Check the URL/);
    await stop();
    expect(await failureOf(url)).toMatch(/Could not reach .* \(.*127\.0\.0\.1.*\)\. Check the URL and your connection/);
  });

  test.skipIf(process.platform === 'win32')('for a key that ssh is refused', async () => {
    // A stand-in for ssh, which opens no connection.
    const ssh = join(scratch(), 'ssh');
    writeFileSync(ssh, '#!/bin/sh\necho "dev@127.0.0.1: Permission denied (publickey)." >&2\nexit 255\n', {
      mode: 0o755,
    });
    expect(await failureOf('svn+ssh://dev@127.0.0.1/repo', { env: { ...process.env, SVN_SSH: ssh } })).toMatch(
      /\(dev@127.0.0.1: Permission denied \(publickey\)\).*key or agent/,
    );
  });
});

withApache.each(['permanent', 'temp'])('a URL with a %s redirect works, and then works offline', async (kind) => {
  const repo = repository([layout, put('trunk/a')]);
  const moved = await apache(repo);
  const { url } = await apache(repository(), undefined, 'http', { site: `Redirect ${kind} /old ${moved.url}` });
  const target = url.replace('/svn', '/old/trunk/a');
  const [guid, cache] = [await repo.guidOf('trunk/a'), scratch()];
  for (const offline of [false, false, true]) {
    const client = new Client(cache, { offline });
    expect([(await client.fresh('identity', target)).guid, client.warnings]).toEqual([guid, []]);
  }
});

withApache('a working copy whose server now redirects is answered, but not changed until it is relocated', async () => {
  const repo = repository([layout, put('trunk/a')]);
  const [root, moved] = [scratch(), await apache(repo.hotCopy())];
  const flag = join(repo.folder, 'moved');
  const site = `<If "-f '${flag}'">\nRedirectMatch permanent ^/svn(.*) ${moved.url}$1\n</If>`;
  svn(undefined, 'checkout', `${(await apache(repo, undefined, 'http', { site })).url}/trunk`, root);
  writeFileSync(flag, '');
  const client = new Client();
  expect((await client.fresh('identity', join(root, 'a'))).repository).toMatchObject({
    rootUrl: moved.url,
    verified: true,
  });
  await expect(change(client, 'share', join(root, 'a'), { destination: join(root, 'b') })).rejects.toThrow(
    'svn relocate',
  );
});

test('a share in a sparse directory comes with a note, before the commit, that it will not appear there', async () => {
  const repo = repository([layout, put('trunk/a')]);
  const root = repo.workingCopy('trunk', '--depth=immediates');
  const { json } = await cli(['share', 'a', 'b', '--dry-run', '--json', '--cache-dir', scratch()], { cwd: root });
  expect(json.notes[0]).toMatch(/a sparse checkout.*svn update --set-depth infinity/);
  await change(repo.client, 'share', join(root, 'a'), { destination: join(root, 'b') });
  expect(existsSync(join(root, 'b'))).toBe(false);
  svn(root, 'update', '--set-depth=infinity');
  expect(existsSync(join(root, 'b'))).toBe(true);
});

describe.skipIf(!existsSync('/usr/share/i18n/charmaps'))('under a locale that is not UTF-8', () => {
  thoroughTest.each(
    sample(
      [
        ['ISO-8859-1', 'größe'],
        ['GBK', '共享'],
        ['EUC-JP', '表示'],
      ],
      2,
    ),
  )('a working copy that was made in %s can be asked about and changed', async (encoding, name) => {
    const repo = repository([layout, mkdir(`trunk/${name}`), put(`trunk/${name}/${name}.c`, 'old\n'), put('trunk/a')]);
    const home = scratch();
    spawnSync('localedef', ['-c', '-i', 'C', '-f', encoding, join(home, 'legacy')]);
    const env = {
      ...process.env,
      LOCPATH: home,
      LC_ALL: 'legacy',
      NODE: process.execPath,
      CLI: cliPath,
      URL: repo.url,
    };
    // Only a shell can pass arguments that are not UTF-8.
    const sh = (script) =>
      execFileSync('sh', ['-e'], {
        cwd: home,
        env,
        stdio: 'pipe',
        input: iconv.encode(`L() { "$NODE" "$CLI" "$@" --cache-dir "$LOCPATH/cache"; }\n${script}`, encoding),
      });
    sh('svn checkout "$URL/trunk" wc; svn move wc/a wc/b');
    expect(readdirSync(join(home, 'wc'), 'buffer')).toContainEqual(iconv.encode(name, encoding));

    expect(JSON.parse(sh('L identity wc/b --json')).path).toBe('trunk/b');
    expect(JSON.parse(sh(`cd wc/${name}; L identity ${name}.c --json`)).path).toBe(`trunk/${name}/${name}.c`);
    expect(iconv.decode(sh(`L identity wc/${name}`), encoding)).toContain(`trunk/${name}@1`);
    const share = `wc/${name}/${name}.h`;
    sh(
      `L share wc/${name}/${name}.c ${share} -m ${name}; echo new >${share}; L commit-shares wc -m Edit; echo mine >${share}; L unshare ${share} -m Own`,
    );
    expect([String(sh(`cat wc/${name}/${name}.c ${share}`)), repo.cat(`trunk/${name}/${name}.h`)]).toEqual([
      'new\nmine\n',
      'new\n',
    ]);
  });
});
