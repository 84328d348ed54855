import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { runTests, script } from './lib/project';
import { apache, chromium, compiler, ensureTools, locales, subversion } from './lib/system-packages';

/** The editor comes from npm and the rest from the system, so a second process installs it meanwhile. */
async function installEverything(): Promise<void> {
  if (process.platform === 'win32') return ensureTools(subversion, chromium);
  await ensureTools(compiler);
  const installer = spawn(process.execPath, [join(__dirname, 'bootstrap.mjs'), 'install-editor'], {
    stdio: ['ignore', 2, 2],
  });
  const installed = once(installer, 'exit');
  await ensureTools(subversion, chromium, apache, locales).finally(() => installed);
  if (installer.exitCode !== 0) throw new Error('VS Code for the browser could not be installed. See above.');
}

script(async () => {
  await installEverything();
  const args = process.argv.slice(2);
  runTests(
    args.filter((word) => word !== '--all'),
    args.includes('--all') ? { THOROUGH: '1' } : {},
  );
});
