import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { completeBrowserEditor, installRecentEditor } from './lib/browser-editor';
import { runTests, script } from './lib/project';
import { apache, chromium, compiler, ensureTools, locales, strace, subversion } from './lib/system-packages';

/** The usual run leaves these files out, to stay within a few minutes. They run when they are named. */
const SLOW_FILES = [
  'verdicts/who-has-agreement',
  'record/mergeinfo-agreement',
  'texts/encodings',
  'lineage/corpus',
  'renames/repair',
  'renames/guesses',
  'working-copy/set-ups',
  'index/durability',
  'index/servers',
  'index/repository-identity',
  'cli/svn-spellings',
  'cli/typing',
  'files/direct',
  'blame/further',
  'merging/printed-commands',
  'cli/releases',
  'editor/panel',
  'blame/blame',
  'blame/text-search',
  'verdicts/who-has',
  'renames/ordinary-renames',
  'mcp/server',
  'project/project',
  'shares/share-failures',
  'externals/definitions',
  'index/first-index',
  'graph/long-history',
  'svn/server-failures',
];

/** The editor comes from npm and the rest from the system, so a second process installs it meanwhile. */
async function installEverything(): Promise<void> {
  if (process.platform === 'win32') return ensureTools(subversion, chromium);
  await ensureTools(compiler);
  const installer = spawn(process.execPath, [join(__dirname, 'bootstrap.mjs'), 'install-editor'], {
    stdio: ['ignore', 2, 2],
  });
  const installed = once(installer, 'exit');
  await ensureTools(subversion, chromium, apache, locales, strace).finally(() => installed);
  if (installer.exitCode !== 0) throw new Error('VS Code for the browser could not be installed. See above.');
}

script(async () => {
  await installEverything();
  const args = process.argv.slice(2);
  const names = args.filter((word) => word !== '--all');
  if (args.length === 0)
    return runTests(
      SLOW_FILES.map((name) => `--exclude=test/${name}.test.ts`),
      {},
    );
  if (names.length === args.length) return runTests(names, {});
  if (process.platform !== 'win32') await completeBrowserEditor();
  runTests(names, { THOROUGH: '1' });
  const inEditor = names.length === 0 ? ['test/editor'] : names.filter((name) => name.includes('editor'));
  if (inEditor.length === 0) return;
  if (installRecentEditor()) runTests(inEditor, { THOROUGH: '1', RECENT_EDITOR: '1' });
  else console.error('Skipped: the tests in a recent VS Code. They need micromamba on the PATH, on Linux or macOS.');
});
