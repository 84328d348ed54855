import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { findOnPath } from '../../src/svn/executable';

export const winePrefix =
  process.env.SVN_LINEAGE_WINE_PREFIX ?? join(homedir(), '.cache', 'svn-lineage-windows', 'wine');

const inPrefix = (...names: string[]): string => join(winePrefix, 'drive_c', 'Program Files', ...names);
export const WINE_PROGRAMS = { node: inPrefix('nodejs', 'node.exe'), svn: inPrefix('SlikSvn', 'bin', 'svn.exe') };

/** Wine takes its code page from the locale. */
export const LOCALES: Record<string, string> = { 1251: 'ru_RU', 936: 'zh_CN', 1252: 'en_US', 932: 'ja_JP' };

export function hasWine(): boolean {
  return findOnPath('wine') !== undefined && Object.values(WINE_PROGRAMS).every((program) => existsSync(program));
}

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Node.js for Windows cannot use a pipe of Linux, so input and output go through files. */
export async function runUnderWine(
  program: string,
  args: readonly string[],
  { cwd = tmpdir(), input = '' }: { cwd?: string; input?: string | Buffer } = {},
): Promise<Outcome> {
  const folder = mkdtempSync(join(tmpdir(), 'streams-'));
  const [stdin, stdout, stderr] = [join(folder, 'in'), join(folder, 'out'), join(folder, 'err')];
  writeFileSync(stdin, input);
  const stdio = [openSync(stdin, 'r'), openSync(stdout, 'w'), openSync(stderr, 'w')];
  const env = {
    ...process.env,
    WINEPREFIX: winePrefix,
    WINEDEBUG: '-all',
    LOCPATH: process.env.TEST_WINE_LOCALES,
    LC_ALL: process.env.TEST_WINE_LOCALE,
  };
  try {
    const [status] = (await once(spawn('wine', [program, ...args], { cwd, env, stdio }), 'exit')) as [number | null];
    return { status, stdout: readFileSync(stdout, 'utf8'), stderr: readFileSync(stderr, 'utf8') };
  } finally {
    stdio.forEach((descriptor) => closeSync(descriptor));
    rmSync(folder, { recursive: true });
  }
}
