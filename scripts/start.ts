import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { completeBrowserEditor, installInBrowserEditor, startBrowserEditor } from './lib/browser-editor';
import { bundle } from './lib/bundle';
import { ensureDemo } from './lib/demo';
import { cliPath, demoFolder, projectRoot, run, script, toolCache } from './lib/project';
import { ensureTools, subversion } from './lib/system-packages';
import { packExtension } from './lib/vsix';

function findDesktopEditor(): string | undefined {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, process.platform === 'win32' ? 'code.cmd' : 'code'));
  return [...onPath, '/Applications/Visual Studio Code.app/Contents/Resources/app/bin/code'].find((path) =>
    existsSync(path),
  );
}

function openOnDesktop(code: string, folder: string): boolean {
  const args = ['--new-window', `--extensionDevelopmentPath=${projectRoot}`, folder];
  // On Windows it is a batch file, which only a shell can start.
  const started =
    process.platform === 'win32'
      ? spawnSync([code, ...args].map((word) => `"${word}"`).join(' '), { shell: true, stdio: 'inherit' })
      : spawnSync(code, args, { stdio: 'inherit' });
  return started.status === 0;
}

async function openInBrowser(folder: string): Promise<void> {
  await completeBrowserEditor();
  const profile = join(toolCache, 'profile');
  installInBrowserEditor(profile, packExtension(join(toolCache, 'svn-lineage.vsix')));
  const settings = join(profile, 'data', 'User', 'settings.json');
  mkdirSync(dirname(settings), { recursive: true });
  // The editor's own welcome page would take half of the panel's room.
  if (!existsSync(settings)) writeFileSync(settings, JSON.stringify({ 'workbench.startupEditor': 'none' }));
  const password = randomBytes(12).toString('base64url');
  const editor = await startBrowserEditor({ profile, password, asksForTrust: true });
  console.log(
    `\nVS Code is running for your browser. Press Ctrl+C to stop it.\n\n  Address   ${editor.url}/?folder=${encodeURIComponent(folder)}\n  Password  ${password}\n`,
  );
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => void editor.stop());
  await editor.exited;
}

script(async () => {
  const given = process.argv[2];
  // npm runs scripts in the project's folder, and says where the user was.
  const own = given === undefined ? undefined : resolve(process.env.INIT_CWD ?? '.', given);
  if (own !== undefined && !statSync(own, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`${own} is not a folder. Give the folder of a working copy.`);
  await ensureTools(subversion);
  await bundle();

  const demo = own === undefined ? ensureDemo(demoFolder) : undefined;
  if (demo) {
    run(process.execPath, [cliPath, 'identity', demo.showpiece]);
    console.log(`\nThe demo's working copy is ${demo.workingCopy}.`);
    console.log('In VS Code, right-click src/parser.c and choose "Show File Identity".');
  }
  const folder = demo?.workingCopy ?? own ?? '.';
  const code = findDesktopEditor();
  if (code === undefined || !openOnDesktop(code, folder)) await openInBrowser(folder);
});
