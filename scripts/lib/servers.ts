import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Server } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { svnEnvironment } from '../../src/svn/locale';
import { APACHE } from './system-packages';

/** A server on loopback. `url` is that of the repository. */
export interface Served {
  readonly url: string;
  readonly port: number;
  readonly stop: () => Promise<void>;
}

const APACHE_MODULES =
  'mpm_prefork authn_core authn_file authz_core authz_user auth_basic access_compat alias dav dav_svn authz_svn ssl';

export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

async function freePort(): Promise<number> {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), 'close');
  return port;
}

function accepts(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy()))).on('error', () =>
      resolve(false),
    );
  });
}

async function daemon(program: string, args: readonly string[], port: number): Promise<Served['stop']> {
  const isWindows = process.platform === 'win32';
  const child = spawn(program, args, { env: svnEnvironment(), stdio: 'ignore', detached: !isWindows });
  const exited = once(child, 'exit');
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
  while (!(await accepts(port))) {
    if (!isRunning()) throw new Error(`${program} did not start.`);
    await pause(20);
  }
  return async () => {
    if (isRunning() && child.pid !== undefined) process.kill(isWindows ? child.pid : -child.pid);
    await exited;
  };
}

export async function startSvnserve(repository: string, givenPort?: number): Promise<Served> {
  const port = givenPort ?? (await freePort());
  const args = ['-d', '--foreground', '--listen-host=127.0.0.1', `--listen-port=${port}`, '-r', dirname(repository)];
  return { url: `svn://127.0.0.1:${port}/${basename(repository)}`, port, stop: await daemon('svnserve', args, port) };
}

/** `site` and `location` are further directives. Each request is logged as its user, method and path. */
export async function startApache(
  repository: string,
  { scheme = 'http', site = '', location = '' }: { scheme?: string; site?: string; location?: string } = {},
): Promise<Served & { readonly requests: () => string[] }> {
  if (!existsSync(APACHE.program)) throw new Error('Apache is not installed');
  const home = dirname(repository);
  const port = await freePort();
  const own = (name: string): string => join(home, `${name}-${port}`);
  // Started by root, Apache serves as another user, who must be able to get to the repository.
  const isRoot = process.getuid?.() === 0;
  if (isRoot) for (const folder of [home, dirname(home)]) chmodSync(folder, 0o755);
  const modules = APACHE_MODULES.split(' ').map(
    (name) => `LoadModule ${name}_module ${join(APACHE.modules, `mod_${name}.so`)}`,
  );
  writeFileSync(
    own('httpd'),
    `${modules.join('\n')}
    ServerName 127.0.0.1
    Listen 127.0.0.1:${port}
    PidFile ${own('pid')}
    ErrorLog ${own('errors')}
    CustomLog ${own('requests')} "%u %m %U"
    DefaultRuntimeDir ${home}
    StartServers 16
    MaxSpareServers 40
    ${isRoot ? 'User www-data\nGroup www-data' : ''}
    ${site}
    <Location /svn>
      DAV svn
      SVNPath ${repository}
      ${location}
    </Location>`,
  );
  const stop = await daemon(APACHE.program, ['-DFOREGROUND', '-f', own('httpd')], port);
  const requests = (): string[] => readFileSync(own('requests'), 'utf8').split('\n').slice(0, -1);
  return { url: `${scheme}://127.0.0.1:${port}/svn`, port, stop, requests };
}
