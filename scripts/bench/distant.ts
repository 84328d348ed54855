import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { LocalRepository, put, svn } from '../lib/history-builder';
import { NetworkLine } from '../lib/network-line';
import { cliPath } from '../lib/project';
import { startApache, startSvnserve, type Served } from '../lib/servers';
import { apache } from '../lib/system-packages';
import { copyOfLineHistory } from './line-history';
import { median, ROUND_TRIP_MS, ROUNDS, seededSample, timeLater, type Figure } from './measure';

interface Measurement {
  readonly ms: number;
  readonly connections: number;
  readonly requests: number | undefined;
}

/** A different one for each round, from all that trunk's merge.c had before 1.9.x was made. */
function changesToAsk(repository: LocalRepository): string[] {
  const revisionsIn = (xml: string): string[] => xml.match(/(?<=revision=")\d+/g) ?? [];
  const branched = revisionsIn(
    svn(undefined, 'log', '--xml', '-q', '--stop-on-copy', repository.urlOf('branches/1.9.x')),
  ).at(-1);
  const earlier = revisionsIn(
    svn(undefined, 'log', '--xml', '-q', '--stop-on-copy', `-r${branched}:1`, repository.urlOf('trunk/merge.c')),
  );
  return seededSample(earlier, ROUNDS, 1);
}

async function measure(
  repository: LocalRepository,
  server: Served & { requests?: () => string[] },
  cache: string,
): Promise<Figure[]> {
  const line = await NetworkLine.to(server, ROUND_TRIP_MS);
  const isHttp = server.requests !== undefined;
  async function run(program: string, ...args: string[]): Promise<Measurement> {
    const [connections, requests] = [line.connections, server.requests?.().length ?? 0];
    const ms = await timeLater(program, ...args);
    return {
      ms,
      connections: line.connections - connections,
      requests: server.requests && server.requests().length - requests,
    };
  }
  const ask = (...args: string[]): Promise<Measurement> =>
    run(process.execPath, cliPath, ...args, '--cache-dir', cache);
  const identity = (): Promise<Measurement> => ask('identity', `${line.url}/trunk/commit.c`);
  const works: [string, number, (change: string) => Promise<Measurement>][] = [
    ['`index`', 8, () => ask('index', line.url)],
    ['`identity`', 2.5, identity],
    ['`contains`', 16, (change) => ask('contains', `${line.url}/trunk/merge.c`, '--change', change)],
    ['`shares`', 6, () => ask('shares', `${line.url}/trunk/commit.c`)],
    ['`identity` after a commit', 4, () => (repository.commit(put('trunk/add.c')), identity())],
  ];

  const units: number[] = [];
  const results = works.map((): Measurement[] => []);
  try {
    for (const change of changesToAsk(repository)) {
      rmSync(cache, { recursive: true, force: true });
      units.push((await run('svn', 'info', '--non-interactive', line.url)).ms);
      for (const [position, [, , work]] of works.entries()) results[position]?.push(await work(change));
    }
  } finally {
    line.close();
    await server.stop();
  }

  const baseline = { name: '`svn info`', value: median(units) };
  return works.flatMap(([name, target], position) => {
    const sorted = results[position]?.toSorted((a, b) => a.ms - b.ms) ?? [];
    const figure = (label: string, { ms, connections, requests }: Measurement): Figure => ({
      work: `${isHttp ? 'HTTP' : 'svn://'}: ${label} (${connections} connections${isHttp ? `, ${requests} requests` : ''})`,
      value: ms,
      unit: 'ms',
      baseline,
      target: isHttp ? undefined : target,
    });
    const [middle, slowest] = [sorted[ROUNDS >> 1], sorted.at(-1)];
    return [
      middle && figure(name, middle),
      slowest && name === '`contains`' && figure(`${name}, the slowest`, slowest),
    ].filter((row) => typeof row === 'object');
  });
}

/** Whole command-line processes, in the order of a first day's use, against a server at the end of a slow line. */
export async function distant({ scratch }: { scratch: string }): Promise<Figure[]> {
  const repository = copyOfLineHistory(join(scratch, 'distant', 'history'));
  if (!repository) return [];
  const cache = join(scratch, 'distant', 'cache');
  const figures = await measure(repository, await startSvnserve(repository.folder), cache);
  return apache.isPresent()
    ? [...figures, ...(await measure(repository, await startApache(repository.folder), cache))]
    : figures;
}
