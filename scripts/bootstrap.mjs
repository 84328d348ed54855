// Installs the npm packages if they are missing or stale, then runs scripts/NAME.ts.
// It is JavaScript because it runs straight after `git clone`, before anything can compile TypeScript.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @returns {boolean} */
function packagesAreCurrent() {
  /** @type {{ packages: Record<string, { version?: string, optional?: boolean }> }} */
  const lock = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  return Object.entries(lock.packages).every(([folder, { version, optional }]) => {
    if (folder === '' || optional) return true;
    const manifest = join(root, folder, 'package.json');
    return existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version;
  });
}

/** @returns {void} */
function installPackages() {
  console.error('Installing npm packages…');
  // Under `npm install --global` or `npm pack --dry-run`, these settings would send the packages elsewhere.
  const inherited = /^npm_config_(global|prefix|location|dry_run|json|omit)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  const command = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund';
  if (spawnSync(command, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] }).status === 0) return;
  console.error('npm could not install the packages. Check your connection, then run "npm ci".');
  process.exit(1);
}

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 15)) {
  console.error(`SVN Lineage needs Node.js 20.15 or later, and this is ${process.version}. Install a newer one.`);
  process.exit(1);
}
if (!packagesAreCurrent()) installPackages();

const [name] = process.argv.splice(2, 1);
const require = createRequire(import.meta.url);
require('tsx/cjs');
require(`./${name}.ts`);
