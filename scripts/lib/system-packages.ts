import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { findOnPath } from '../../src/svn/executable';
import { run } from './project';

export interface SystemTool {
  readonly name: string;
  readonly isPresent: () => boolean;
  readonly debianPackages: readonly string[];
  /** The command for systems without apt. A tool without one is optional there. */
  readonly elsewhere?: { readonly darwin: string; readonly win32: string; readonly other: string };
}

export const APACHE = { program: '/usr/sbin/apache2', modules: '/usr/lib/apache2/modules' };

export function findBrowser(): string | undefined {
  const installed = [
    process.env.SVN_LINEAGE_BROWSER,
    ...['chromium', 'google-chrome', 'chromium-browser'].map((name) => findOnPath(name)),
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    join(process.env.ProgramFiles ?? '', 'Google/Chrome/Application/chrome.exe'),
    join(process.env['ProgramFiles(x86)'] ?? '', 'Microsoft/Edge/Application/msedge.exe'),
  ];
  return installed.find((path) => path !== undefined && existsSync(path));
}

export const subversion: SystemTool = {
  name: 'Subversion',
  isPresent: () => ['svn', 'svnadmin', 'svnmucc'].every((name) => findOnPath(name)),
  debianPackages: ['subversion'],
  elsewhere: {
    darwin: 'brew install subversion',
    win32: 'winget install Slik.Subversion',
    other: 'sudo dnf install subversion subversion-tools',
  },
};

export const chromium: SystemTool = {
  name: 'Chromium',
  isPresent: () => findBrowser() !== undefined,
  debianPackages: ['chromium'],
  elsewhere: {
    darwin: 'brew install --cask google-chrome',
    win32: 'winget install Google.Chrome',
    other: 'sudo dnf install chromium',
  },
};

export const apache: SystemTool = {
  name: 'Apache with mod_dav_svn',
  isPresent: () => existsSync(APACHE.program) && existsSync(join(APACHE.modules, 'mod_dav_svn.so')),
  debianPackages: ['apache2', 'libapache2-mod-svn', 'openssl'],
};

export const locales: SystemTool = {
  name: 'the sources of locales',
  isPresent: () => existsSync('/usr/share/i18n/charmaps'),
  debianPackages: ['locales'],
};

export const strace: SystemTool = {
  name: 'strace (to kill svn at a chosen point)',
  isPresent: () => process.platform !== 'linux' || findOnPath('strace') !== undefined,
  debianPackages: ['strace'],
};

export const ripgrep: SystemTool = {
  name: 'ripgrep (for Ctrl+P and the search in VS Code for the browser)',
  isPresent: () => findOnPath('rg') !== undefined,
  debianPackages: ['ripgrep'],
  elsewhere: {
    darwin: 'brew install ripgrep',
    win32: 'winget install BurntSushi.ripgrep.MSVC',
    other: 'sudo dnf install ripgrep',
  },
};

export const compiler: SystemTool = {
  name: 'a C++ compiler (to build VS Code for the browser)',
  isPresent: () => ['c++', 'make', 'python3'].every((name) => findOnPath(name)),
  debianPackages: ['g++', 'make', 'python3'],
  elsewhere: {
    darwin: 'xcode-select --install',
    win32: 'winget install Microsoft.VisualStudioCode',
    other: 'sudo dnf install gcc-c++ make python3',
  },
};

/** Installs what is missing with apt, asking first unless run as root. Elsewhere it names the command to run. */
export async function ensureTools(...tools: SystemTool[]): Promise<void> {
  const missing = tools.filter((tool) => !tool.isPresent());
  if (missing.length === 0) return;
  const names = missing.map((tool) => tool.name).join(', ');

  if (!findOnPath('apt-get')) {
    const system = process.platform === 'darwin' || process.platform === 'win32' ? process.platform : 'other';
    const commands = missing.flatMap((tool) => tool.elsewhere?.[system] ?? []);
    if (commands.length > 0)
      throw new Error(`Missing: ${names}. Run this, then try again:\n\n  ${commands.join(' && ')}`);
    return;
  }

  const packages = missing.flatMap((tool) => tool.debianPackages);
  const isRoot = process.getuid?.() === 0;
  if (!isRoot && !(await agrees(`Missing: ${names}. Install with sudo apt-get? [y/N] `))) {
    throw new Error(`Missing: ${names}. Run this, then try again:\n\n  sudo apt-get install ${packages.join(' ')}`);
  }
  for (const args of [['update'], ['install', '--yes', '--no-install-recommends', ...packages]]) {
    const command = ['DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args];
    run(isRoot ? 'env' : 'sudo', isRoot ? command : ['env', ...command], { stdio: ['inherit', 'ignore', 'inherit'] });
  }
}

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(question);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
