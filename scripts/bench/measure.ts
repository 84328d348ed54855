import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import type { createEngine, LocalEngine } from '../../src/engine/engine';
import { parseSettings } from '../../src/settings/settings';
import { svnEnvironment } from '../../src/svn/locale';
import { copySqliteTo } from '../lib/bundle';
import { projectRoot } from '../lib/project';

export interface Bench {
  /** The repository's root. */
  readonly url: string;
  readonly scratch: string;
  /** Holds a complete index of it. */
  readonly cache: string;
  /** A working copy of its trunk. */
  readonly workingCopy: string;
  readonly engineOn: (cacheDirectory: string) => LocalEngine;
}

export interface Figure {
  readonly work: string;
  readonly value: number;
  readonly unit: 'ms' | 'MB' | 'elements' | 'backports' | 'updates' | 'files';
  readonly baseline?: { readonly name: string; readonly value: number };
  /** The most that is allowed: a multiple of the baseline if there is one, else a value. */
  readonly target?: number;
}

export const ROUNDS = 5;
/** To a distant server. */
export const ROUND_TRIP_MS = 50;
/** Loaded with --require. With --import, Node.js would first parse the program as a module, which users do not wait for. */
const REPORT_MEMORY = join(__dirname, 'report-memory.cjs');

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? NaN;
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Leaves this process free meanwhile, as it carries the line to a distant server. */
export function timeLater(program: string, ...args: string[]): Promise<number> {
  return timed(() => promisify(execFile)(program, args, { maxBuffer: 2 ** 28 }));
}

function timeProcess(program: string, args: readonly string[]): { ms: number; report: string } {
  const started = performance.now();
  const { status, stderr, output } = spawnSync(program, args, {
    env: svnEnvironment(),
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  const ms = performance.now() - started;
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed: ${String(stderr)}`);
  return { ms, report: String(output[3]) };
}

/** With its output going to the null device. */
export function timeSvn(...args: string[]): number {
  return timeProcess('svn', ['--non-interactive', ...args]).ms;
}

/** From start to exit, with the peak resident memory of the Node.js process. */
export function timeNode(...args: string[]): { ms: number; megabytes: number } {
  const { ms, report } = timeProcess(process.execPath, ['--require', REPORT_MEMORY, ...args]);
  return { ms, megabytes: (Number(report) * 1024) / 1e6 };
}

/** The same items for the same seed, on any machine. */
export function seededSample(items: readonly string[], count: number, seed: number): string[] {
  return items
    .map((item) => ({ item, key: createHash('sha256').update(`${seed}:${item}`).digest('hex') }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .slice(0, count)
    .map(({ item }) => item);
}

/** Bundles a module as the product is bundled. The loader that runs these scripts would slow every closure of it. */
export function bundled(source: string, scratch: string): string {
  const outfile = join(scratch, `${source.replace(/\W/g, '-')}.cjs`);
  buildSync({ entryPoints: [join(projectRoot, source)], outfile, bundle: true, platform: 'node', target: 'node20' });
  copySqliteTo(scratch);
  return outfile;
}

export function engineMaker(scratch: string): Bench['engineOn'] {
  const engine = createRequire(__filename)(bundled('src/engine/engine.ts', scratch)) as {
    createEngine: typeof createEngine;
  };
  return (cacheDirectory) =>
    engine.createEngine({ settings: parseSettings({ cacheDirectory }), offline: false, trusted: true });
}

export function describeFigure({ work, value, unit, baseline, target }: Figure): string {
  const shown = (number: number): string =>
    `${Number(number.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 4 })}`;
  const judged = baseline ? value / baseline.value : value;
  const verdict =
    target === undefined
      ? ''
      : `at most ${target}${baseline ? '×' : ` ${unit}`}: ${judged <= target ? 'met' : 'MISSED'}`;
  const against = baseline ? `${baseline.name}: ${shown(baseline.value)} ${unit}` : '';
  return `| ${work} | ${shown(value)} ${unit} | ${against} | ${baseline ? `${shown(judged)}×` : ''} | ${verdict} |`;
}
