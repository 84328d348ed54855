import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { remember } from '../../src/common/collections';
import { NetworkLine } from '../lib/network-line';
import { cliPath } from '../lib/project';
import { startSvnserve } from '../lib/servers';
import { type Figure, median, ROUND_TRIP_MS, timeLater } from './measure';

const MEGABITS = 10;

export class Samples {
  private readonly values = new Map<string, number[]>();

  add(name: string, value: number): void {
    remember(this.values, name, () => []).push(value);
  }

  of(name: string): number {
    return median(this.values.get(name) ?? []);
  }

  figure(work: string, baseline: string, target: number | undefined): Figure {
    return { work, value: this.of(work), unit: 'ms', baseline: { name: baseline, value: this.of(baseline) }, target };
  }
}

/** Runs commands on one repository, each time from the same index, which has no properties or texts. */
export class Runner {
  readonly cache: string;

  constructor(
    private readonly url: string,
    private readonly folder: string,
  ) {
    this.cache = join(folder, 'cache');
  }

  command(args: string): string[] {
    return [cliPath, ...args.split(' ').map((word) => word.replace('^', `${this.url}/erp`)), '--cache-dir', this.cache];
  }

  clear(): void {
    rmSync(this.cache, { recursive: true, force: true });
  }

  async reset(): Promise<void> {
    const bare = join(this.folder, 'bare');
    if (!existsSync(bare)) await timeLater(process.execPath, cliPath, 'identity', this.url, '--cache-dir', bare);
    this.clear();
    cpSync(bare, this.cache, { recursive: true });
  }
}

export async function behindSlowLink<Result>(folder: string, work: (url: string) => Promise<Result>): Promise<Result> {
  const server = await startSvnserve(folder);
  const line = await NetworkLine.to(server, ROUND_TRIP_MS, MEGABITS);
  try {
    return await work(line.url);
  } finally {
    line.close();
    await server.stop();
  }
}
