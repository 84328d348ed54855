import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { remember } from '../../src/common/collections';
import { copy, LocalRepository, mkdir, put, setProperty, svn } from '../lib/history-builder';
import { NetworkLine } from '../lib/network-line';
import { cliPath } from '../lib/project';
import { startSvnserve } from '../lib/servers';
import { copyOfLineHistory } from './line-history';
import { median, ROUND_TRIP_MS, ROUNDS, timeLater, timeNode, timeSvn, type Bench, type Figure } from './measure';

const FILE = 'branches/1.9.x/merge.c';

const ROWS = [
  ['first', 'Blame, first, `--no-merges`', '`svn blame`', 1.15],
  ['first', 'The same, against the same options', '`svn blame -x -w`', undefined],
  ['merges', 'Blame, first, through merges', '`svn blame -g`', 1.5],
  ['again', 'Blame, again', '`svn blame`', 0.06],
  ['later', 'Blame, after one more commit', '`svn blame`', 0.3],
  ['distant', 'Blame of `commit.c`, first, of a distant server', '`svn info`', 10],
  ['long', 'Blame through a merge, 130,000 lines', '13,000 lines', 15],
] as const;

/** A table that came by a merge. Half of its lines are equal, which is the worst case for finding them in the source. */
function mergedTable(folder: string, lines: number): string {
  const repository = LocalRepository.create(folder);
  const table = Array.from({ length: lines / 2 }, (_, row) => `<row>\n  <id>${row}</id>\n`).join('');
  repository.commit([mkdir('trunk', 'branches'), put('trunk/table', '')]);
  repository.commit(copy('trunk', 'branches/x'));
  repository.commit(put('branches/x/table', table));
  repository.commit([put('trunk/table', table), setProperty('trunk', 'svn:mergeinfo', '/branches/x:2-3')]);
  return repository.urlOf('trunk/table');
}

/** Whole command-line processes. "First" has the index, and nothing that an earlier blame fetched. */
export async function blame({ scratch }: Bench): Promise<Figure[]> {
  const repository = copyOfLineHistory(join(scratch, 'blame', 'history'));
  if (!repository) return [];
  const [cache, url] = [join(scratch, 'blame', 'cache'), repository.urlOf(FILE)];
  const times = new Map<string, number[]>();
  const note = (name: (typeof ROWS)[number][0 | 2], ms: number): unknown => remember(times, name, () => []).push(ms);
  const command = (...args: string[]): string[] => [cliPath, ...args, '--cache-dir', cache];
  async function startAfresh(root: string): Promise<void> {
    rmSync(cache, { recursive: true, force: true });
    await timeLater(process.execPath, ...command('index', root));
  }

  const [short = '', long = ''] = [13_000, 130_000].map((lines) =>
    mergedTable(join(scratch, 'blame', `${lines}`), lines),
  );
  const server = await startSvnserve(repository.folder);
  const line = await NetworkLine.to(server, ROUND_TRIP_MS);
  try {
    for (let round = 0; round < ROUNDS; round++) {
      note('`svn blame`', timeSvn('blame', url));
      await startAfresh(repository.url);
      note('first', timeNode(...command('blame', url, '--no-merges')).ms);
      note('`svn blame -x -w`', timeSvn('blame', '-x', '-w --ignore-eol-style', url));
      note('`svn blame -g`', timeSvn('blame', '-g', url));
      await startAfresh(repository.url);
      note('merges', timeNode(...command('blame', url)).ms);
      note('again', timeNode(...command('blame', url)).ms);
      repository.commit(put(FILE, `line of round ${round}\n${svn(undefined, 'cat', url)}`));
      note('later', timeNode(...command('blame', url)).ms);
      for (const [name, table] of [
        ['13,000 lines', short],
        ['long', long],
      ] as const) {
        await startAfresh(table);
        note(name, timeNode(...command('blame', table)).ms);
      }

      note('`svn info`', await timeLater('svn', 'info', '--non-interactive', line.url));
      await startAfresh(line.url);
      note('distant', await timeLater(process.execPath, ...command('blame', `${line.url}/branches/1.9.x/commit.c`)));
    }
  } finally {
    line.close();
    await server.stop();
  }
  const timeOf = (name: string): number => median(times.get(name) ?? []);
  return ROWS.map(([key, work, name, target]) => ({
    work,
    value: timeOf(key),
    unit: 'ms',
    baseline: { name, value: timeOf(name) },
    target,
  }));
}
