import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { join } from 'node:path';
import envPaths from 'env-paths';

export const projectRoot = join(__dirname, '..', '..');
export const cliPath = join(projectRoot, 'dist', 'cli.js');
export const demoFolder = join(projectRoot, '.demo');

/** Large downloads live here, outside the checkout. */
export const toolCache = process.env.SVN_LINEAGE_TOOL_CACHE ?? envPaths('svn-lineage-tools', { suffix: '' }).cache;

/** Runs a program with its output on the terminal, and throws if it fails. */
export function run(program: string, args: readonly string[], options: SpawnSyncOptions = {}): void {
  const { status, error } = spawnSync(program, args, { stdio: 'inherit', ...options });
  if (error) throw new Error(`Could not run ${program}: ${error.message}`);
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed.`);
}

export function runTests(args: readonly string[], env: NodeJS.ProcessEnv): void {
  const vitest = join(projectRoot, 'node_modules', 'vitest', 'vitest.mjs');
  run(process.execPath, [vitest, 'run', ...args], { cwd: projectRoot, env: { ...process.env, ...env } });
}

/** npm is a batch file on Windows, which only a shell can start. */
export function npm(command: string, cwd: string): void {
  run(`npm ${command}`, [], { cwd, shell: true, stdio: ['ignore', 2, 2] });
}

/** Runs a script's main function, and reports a failure without a stack trace. */
export function script(main: () => Promise<void>): void {
  main().catch((error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  });
}
