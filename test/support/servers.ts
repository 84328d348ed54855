import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { APACHE } from '../../scripts/lib/system-packages';
import { svnEnvironment } from '../../src/svn/locale';
import { tool, type TestRepository } from './repository';

export const PASSWORD = 'pa55 wörd';
export const login = (username) => ({ access: { username, password: PASSWORD } });
const USERS = ['admin', 'member'];

async function listen(server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), 'close');
  return port;
}

async function daemon(program, args, port) {
  const child = spawn(program, args, {
    env: svnEnvironment(),
    stdio: 'ignore',
    detached: process.platform !== 'win32',
  });
  const exited = once(child, 'exit');
  const stop = async () => {
    if (child.exitCode === null && child.signalCode === null)
      process.kill(process.platform === 'win32' ? child.pid! : -child.pid!);
    await exited;
  };
  onTestFinished(stop);
  const accepts = () =>
    new Promise((resolve) => {
      const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy()))).on('error', () =>
        resolve(false),
      );
    });
  await expect.poll(accepts, { interval: 20 }).toBe(true);
  return stop;
}

/** With `rules`, only the users "admin" and "member" get in, as far as the rules let them. */
export async function svnserve(repo: TestRepository, rules?: string, givenPort?: number) {
  const write = (name, text) => writeFileSync(join(repo.folder, 'conf', name), text);
  write('passwd', `[users]\n${USERS.map((user) => `${user} = ${PASSWORD}`).join('\n')}\n`);
  write('authz', rules ?? '');
  write(
    'svnserve.conf',
    `[general]\n${rules === undefined ? 'anon-access = write' : 'anon-access = none\npassword-db = passwd\nauthz-db = authz'}\n`,
  );
  const port = givenPort ?? (await freePort());
  const stop = await daemon(
    'svnserve',
    ['-d', '--foreground', '--listen-host=127.0.0.1', `--listen-port=${port}`, '-r', dirname(repo.folder)],
    port,
  );
  return { url: `svn://127.0.0.1:${port}/${basename(repo.folder)}`, port, stop };
}

export async function apache(repo: TestRepository, rules: string, scheme: 'http' | 'https') {
  const home = dirname(repo.folder);
  const file = (name, text) => (writeFileSync(join(home, name), text), join(home, name));
  const port = await freePort();
  const modules = [
    'mpm_prefork',
    'authn_core',
    'authn_file',
    'authz_core',
    'authz_user',
    'auth_basic',
    'dav',
    'dav_svn',
    'authz_svn',
    'ssl',
  ];
  const [key, certificate] = [join(home, 'key.pem'), join(home, 'certificate.pem')];
  tool('openssl', [
    'req',
    '-x509',
    '-newkey',
    'ec',
    '-pkeyopt',
    'ec_paramgen_curve:prime256v1',
    '-nodes',
    '-subj',
    '/CN=127.0.0.1',
    '-keyout',
    key,
    '-out',
    certificate,
  ]);
  const passwords = USERS.map((user) => `${user}:{SHA}${createHash('sha1').update(PASSWORD).digest('base64')}\n`).join(
    '',
  );
  // Started by root, Apache serves as another user, who must be able to get to the repository.
  const isRoot = process.getuid?.() === 0;
  if (isRoot) for (const folder of [home, dirname(home)]) chmodSync(folder, 0o755);

  const configuration = `
    ${modules.map((name) => `LoadModule ${name}_module ${join(APACHE.modules, `mod_${name}.so`)}`).join('\n')}
    ServerName 127.0.0.1
    Listen 127.0.0.1:${port}
    PidFile ${home}/pid
    ErrorLog ${home}/errors
    DefaultRuntimeDir ${home}
    ${isRoot ? 'User www-data\nGroup www-data' : ''}
    ${scheme === 'https' ? `SSLEngine on\nSSLCertificateFile ${certificate}\nSSLCertificateKeyFile ${key}` : ''}
    <Location /svn>
      DAV svn
      SVNPath ${repo.folder}
      AuthType Basic
      AuthName test
      AuthUserFile ${file('passwords', passwords)}
      AuthzSVNAccessFile ${file('rules', rules)}
      Require valid-user
    </Location>`;
  if (!existsSync(APACHE.program)) throw new Error('Apache is not installed');
  const stop = await daemon(APACHE.program, ['-DFOREGROUND', '-f', file('httpd.conf', configuration)], port);
  return { url: `${scheme}://127.0.0.1:${port}/svn`, stop };
}

/** Stands in for a bad network in front of a real server. `fault` sees each chunk, and may hang or cut the line. */
export async function faultyLine(server: { url: string; port: number }) {
  const sockets = new Set<ReturnType<typeof connect>>();
  const line = {
    url: '',
    connections: 0,
    open: 0,
    mostAtOnce: 0,
    fault: undefined as undefined | ((chunk: Buffer, direction: 'up' | 'down') => 'hang' | 'cut' | undefined),
  };
  const proxy = createServer((client) => {
    const upstream = connect(server.port, '127.0.0.1');
    line.connections++;
    line.mostAtOnce = Math.max(line.mostAtOnce, ++line.open);
    client.on('close', () => line.open--);
    for (const [from, to, direction] of [
      [client, upstream, 'up'],
      [upstream, client, 'down'],
    ] as const) {
      sockets.add(from.setNoDelay());
      from.on('error', () => to.destroy()).on('close', () => to.end());
      from.on('data', (chunk) => {
        const fault = line.fault?.(chunk, direction);
        if (fault === 'cut') [from, to].forEach((socket) => socket.destroy());
        else if (!fault) to.write(chunk);
      });
    }
  });
  line.url = server.url.replace(`:${server.port}`, `:${await listen(proxy)}`);
  onTestFinished(() => {
    sockets.forEach((socket) => socket.destroy());
    proxy.close();
  });
  return line;
}
