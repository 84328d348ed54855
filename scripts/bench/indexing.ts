import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { svn } from '../lib/history-builder';
import { cliPath } from '../lib/project';
import { median, ROUNDS, timeNode, timeSvn, type Bench, type Figure } from './measure';
import { sampleFiles } from './questions';

function megabytesIn(folder: string): number {
  const sizes = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => statSync(join(folder, name)));
  return sizes.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0) / 1e6;
}

/** The baseline and the work take turns, so that a change in the machine's load meets both. */
export function indexing(bench: Bench): Figure[] {
  const cache = join(bench.scratch, 'first');
  const rounds = sampleFiles(bench)
    .slice(0, ROUNDS)
    .map((file) => {
      rmSync(cache, { recursive: true, force: true });
      return {
        log: timeSvn('log', '-v', '--xml', bench.url),
        index: timeNode(cliPath, 'index', bench.url, '--cache-dir', cache),
        byPath: timeNode(cliPath, 'identity', `${file}@`, '--cache-dir', cache),
        byUrl: timeNode(
          cliPath,
          'identity',
          `${svn(undefined, 'info', '--show-item=url', `${file}@`).trim()}@`,
          '--cache-dir',
          cache,
        ),
      };
    });
  const baseline = { name: '`svn log -v --xml`', value: median(rounds.map(({ log }) => log)) };
  return [
    { work: 'First index', value: median(rounds.map(({ index }) => index.ms)), unit: 'ms', baseline, target: 0.9 },
    {
      work: 'Its peak memory',
      value: Math.max(...rounds.map(({ index }) => index.megabytes)),
      unit: 'MB',
      target: 200,
    },
    { work: 'Its size on disk', value: megabytesIn(cache), unit: 'MB', target: 60 },
    ...(['byUrl', 'byPath'] as const).map((way): Figure => ({
      work: `Start, open the index, answer \`identity\` for ${way === 'byUrl' ? 'a URL' : 'a working file'}`,
      value: median(rounds.map((round) => round[way].ms)),
      unit: 'ms',
      baseline,
      target: 0.1,
    })),
  ];
}
