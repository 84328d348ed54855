import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { NetworkLine } from '../../scripts/lib/network-line';
import { startApache, startSvnserve } from '../../scripts/lib/servers';
import { tool, type TestRepository } from './repository';

export const PASSWORD = 'pa55 wörd';
export const login = (username) => ({ access: { username, password: PASSWORD } });
const USERS = ['admin', 'member'];

/** With `rules`, only the users "admin" and "member" get in, as far as the rules let them, unless it `isPublic`. */
export async function svnserve(
  repo: TestRepository,
  rules?: string,
  { port = undefined, isPublic = false, password = PASSWORD } = {},
) {
  const write = (name, text) => writeFileSync(join(repo.folder, 'conf', name), text);
  write('passwd', `[users]\n${USERS.map((user) => `${user} = ${password}`).join('\n')}\n`);
  write('authz', rules ?? '');
  const guarded = `anon-access = ${isPublic ? 'read' : 'none'}\npassword-db = passwd\nauthz-db = authz`;
  write('svnserve.conf', `[general]\n${rules === undefined ? 'anon-access = write' : guarded}\n`);
  const server = await startSvnserve(repo.folder, port);
  onTestFinished(server.stop);
  return server;
}

function certified(home) {
  const [key, certificate] = [join(home, 'key.pem'), join(home, 'certificate.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=127.0.0.1'.split(' ');
  tool('openssl', [...request, '-keyout', key, '-out', certificate]);
  return `SSLEngine on\nSSLCertificateFile ${certificate}\nSSLCertificateKeyFile ${key}`;
}

/** The same, over HTTP. `site` has further directives. */
export async function apache(
  repo: TestRepository,
  rules?: string,
  scheme = 'http',
  { isPublic = false, site = '' } = {},
) {
  const home = dirname(repo.folder);
  const file = (name, text) => (writeFileSync(join(home, name), text), join(home, name));
  const digest = createHash('sha1').update(PASSWORD).digest('base64');
  const guarded = () => `
    AuthType Basic
    AuthName test
    AuthUserFile ${file('passwords', USERS.map((user) => `${user}:{SHA}${digest}\n`).join(''))}
    AuthzSVNAccessFile ${file('rules', rules)}
    ${isPublic ? 'Satisfy Any' : ''}
    Require valid-user`;
  if (process.getuid?.() === 0) tool('chmod', ['-R', 'a+rwX', repo.folder]);
  const server = await startApache(repo.folder, {
    scheme,
    site: `${site}\n${scheme === 'https' ? certified(home) : ''}`,
    location: rules === undefined ? '' : guarded(),
  });
  onTestFinished(server.stop);
  return server;
}

export async function faultyLine(server: { url: string; port: number }, roundTripMs = 0, megabits = Infinity) {
  const line = await NetworkLine.to(server, roundTripMs, megabits);
  onTestFinished(() => line.close());
  return line;
}
