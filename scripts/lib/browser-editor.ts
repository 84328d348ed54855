import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { required } from '../../src/common/errors';
import { findOnPath } from '../../src/svn/executable';
import { npm, run, toolCache } from './project';
import { compiler, ensureTools, ripgrep } from './system-packages';

/** VS Code 1.100.3, the last build of code-server for Node.js 20. */
const VERSION = '4.100.3';
const home = join(toolCache, `code-server-${VERSION}`);
const packageFolder = join(home, 'node_modules', 'code-server');

/** VS Code 1.114, as conda-forge builds it, with a Node.js of its own. */
const RECENT_VERSION = '4.114.0';
const recentHome = join(toolCache, `code-server-${RECENT_VERSION}`);
const recentEntry = join(recentHome, 'share', 'code-server', 'out', 'node', 'entry.js');

const [node, entry] = process.env.RECENT_EDITOR
  ? [join(recentHome, 'bin', 'node'), recentEntry]
  : [process.execPath, join(packageFolder, 'out', 'node', 'entry.js')];

export interface BrowserEditor {
  readonly url: string;
  readonly exited: Promise<void>;
  stop(): Promise<void>;
}

export interface BrowserEditorOptions {
  /** Holds the editor's settings and extensions. */
  readonly profile: string;
  /** Without one anybody on this machine can connect, which only tests may allow. */
  readonly password?: string;
  readonly asksForTrust?: boolean;
  /** The display language, whose pack must be installed. */
  readonly locale?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** Its own install script builds native modules that we do not need and that download things, so these are by hand. */
export async function installBrowserEditor(): Promise<void> {
  const marker = join(home, 'installed');
  if (existsSync(marker)) return;
  if (process.platform === 'win32') {
    throw new Error(
      'VS Code for the browser does not run on Windows. Run:\n\n  winget install Microsoft.VisualStudioCode',
    );
  }
  await ensureTools(compiler);
  console.error(`Installing VS Code for the browser in ${home}. This takes a minute or two, once.`);
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, 'package.json'), JSON.stringify({ private: true }));

  const install = 'install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error';
  const vscode = join(packageFolder, 'lib', 'vscode');
  npm(`${install} code-server@${VERSION}`, home);
  npm('rebuild argon2 --build-from-source --loglevel=error', home);
  npm(install, vscode);
  npm('rebuild @vscode/spdlog native-watchdog --loglevel=error', vscode);
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  npm(install, join(vscode, 'extensions'));
  writeFileSync(marker, '');
}

/** Its terminal needs a native module, and its search for files needs ripgrep, which its own script would download. */
export async function completeBrowserEditor(): Promise<void> {
  await installBrowserEditor();
  await ensureTools(compiler, ripgrep);
  const vscode = join(packageFolder, 'lib', 'vscode');
  if (!existsSync(join(vscode, 'node_modules', 'node-pty', 'build', 'Release', 'pty.node')))
    // Its script for after the build would fetch a node-gyp of its own.
    npm('explore node-pty -- node-gyp rebuild --loglevel=error', vscode);
  const link = join(vscode, 'node_modules', '@vscode', 'ripgrep', 'bin', 'rg');
  if (existsSync(link)) return;
  rmSync(link, { force: true });
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(required(findOnPath('rg'), 'ripgrep'), link);
}

/** Gives false where it cannot be had. */
export function installRecentEditor(): boolean {
  const marker = join(recentHome, 'installed');
  if (existsSync(marker)) return true;
  if (process.platform === 'win32' || !findOnPath('micromamba')) return false;
  rmSync(recentHome, { recursive: true, force: true });
  run('micromamba', ['create', '-y', '-q', '-p', recentHome, '-c', 'conda-forge', `code-server=${RECENT_VERSION}`]);
  writeFileSync(marker, '');
  return true;
}

function profileArguments(profile: string): string[] {
  const config = join(profile, 'config.yaml');
  mkdirSync(profile, { recursive: true });
  writeFileSync(config, 'cert: false\n');
  return [
    '--config',
    config,
    '--user-data-dir',
    join(profile, 'data'),
    '--extensions-dir',
    join(profile, 'extensions'),
  ];
}

export function installInBrowserEditor(profile: string, vsix: string): void {
  run(node, [entry, ...profileArguments(profile), '--install-extension', vsix, '--force'], {
    env: { ...process.env, EXTENSIONS_GALLERY: '{}' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

/** Starts the editor's server on a free loopback port. */
export function startBrowserEditor(options: BrowserEditorOptions): Promise<BrowserEditor> {
  const args = [
    ...profileArguments(options.profile),
    ...['--bind-addr', '127.0.0.1:0', '--auth', options.password ? 'password' : 'none'],
    ...['--session-socket', join(options.profile, 'ipc.sock')],
    ...['--disable-telemetry', '--disable-update-check', '--disable-getting-started-override', '--disable-proxy'],
    ...(options.locale ? ['--locale', options.locale] : []),
    ...(options.asksForTrust ? [] : ['--disable-workspace-trust']),
  ];
  const server = spawn(node, [entry, ...args], {
    env: { ...process.env, ...options.env, EXTENSIONS_GALLERY: '{}', PASSWORD: options.password, PORT: undefined },
    stdio: ['ignore', 'pipe', 'pipe'],
    // Its own process group, so that stopping it also stops its extension hosts.
    detached: true,
  });
  const exited = new Promise<void>((resolve) => server.on('exit', () => resolve()));
  const kill = (): void => {
    if (server.pid !== undefined && server.exitCode === null && server.signalCode === null) process.kill(-server.pid);
  };
  process.once('exit', kill);
  const stop = async (): Promise<void> => {
    process.off('exit', kill);
    kill();
    await exited;
  };

  return new Promise((resolve, reject) => {
    let output = '';
    const read = (chunk: Buffer): void => {
      output = output.slice(-4000) + chunk.toString();
      const url = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(output)?.[1];
      if (url) resolve({ url, exited, stop });
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    void exited.then(() => reject(new Error(`VS Code for the browser did not start:\n${output}`)));
  });
}
