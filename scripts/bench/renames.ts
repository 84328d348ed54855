import { createHash } from 'node:crypto';
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { LocalRepository, mkdir, put, remove, tool } from '../lib/history-builder';
import { NetworkLine } from '../lib/network-line';
import { cliPath } from '../lib/project';
import { startSvnserve } from '../lib/servers';
import { median, ROUND_TRIP_MS, ROUNDS, timeLater, timeNode, type Bench, type Figure } from './measure';

const REPLACED = 200;
const FOLDERS = 10;

const numbersUpTo = (count: number): number[] => Array.from({ length: count }, (_, number) => number);
const wordFor = (seed: string): string => createHash('sha1').update(seed).digest('hex').slice(0, 12);
const pathOf = (number: number, age: 'old' | 'new'): string => `trunk/${number % FOLDERS}/${wordFor(age + number)}.c`;

/** A head that all files share, and 20 to 219 lines of its own. */
function textOf(number: number): string {
  const lines = numbersUpTo(20 + ((number * 37) % 200)).map((line) => `int ${wordFor(`${number} ${line}`)}(void);\n`);
  return `/* The licence of all files. */\n#include <stdio.h>\n${lines.join('')}`;
}

function repositoryWith(folder: string, count: number): LocalRepository {
  const repository = LocalRepository.create(folder);
  const folders = mkdir('trunk', ...numbersUpTo(FOLDERS).map((number) => `trunk/${number}`));
  repository.commit([folders, ...numbersUpTo(count).map((number) => put(pathOf(number, 'old'), textOf(number)))]);
  return repository;
}

/** Every name changes, so that only sizes and contents can tell. */
async function guessing(scratch: string): Promise<Figure> {
  const repository = repositoryWith(join(scratch, 'replaced'), REPLACED);
  repository.commit(
    numbersUpTo(REPLACED).flatMap((number) => [
      remove(pathOf(number, 'old')),
      put(pathOf(number, 'new'), `${textOf(number)}int more;\n`),
    ]),
  );
  const server = await startSvnserve(repository.folder);
  const line = await NetworkLine.to(server, ROUND_TRIP_MS);
  const [cache, units, times] = [join(scratch, 'cache'), new Array<number>(), new Array<number>()];
  try {
    for (let round = 0; round < ROUNDS; round++) {
      rmSync(cache, { recursive: true, force: true });
      units.push(await timeLater('svn', 'info', '--non-interactive', line.url));
      await timeLater(process.execPath, cliPath, 'index', line.url, '--cache-dir', cache);
      const args = [
        cliPath,
        'identity',
        `${line.url}/${pathOf(round * 41, 'new')}`,
        '--guess-renames',
        '--cache-dir',
        cache,
      ];
      times.push(await timeLater(process.execPath, ...args));
      if (!tool(process.execPath, [...args, '--offline']).includes('Probably renamed'))
        throw new Error('The rename was not found');
    }
  } finally {
    line.close();
    await server.stop();
  }
  const baseline = { name: '`svn info`', value: median(units) };
  return {
    work: `A guess among ${REPLACED} replaced files, of a distant server`,
    value: median(times),
    unit: 'ms',
    baseline,
    target: 12,
  };
}

function timeDryRun(scratch: string, count: number): number {
  const root = repositoryWith(join(scratch, `moved-${count}`), count).checkout('', join(scratch, `work-${count}`));
  for (const number of numbersUpTo(count))
    renameSync(join(root, pathOf(number, 'old')), join(root, pathOf(number, 'new')));
  const args = [cliPath, 'repair-moves', root, '--dry-run', '--cache-dir', join(scratch, 'cache')];
  if ((JSON.parse(tool(process.execPath, [...args, '--json'])) as unknown[]).length !== count)
    throw new Error('Not every move was found');
  return median(numbersUpTo(ROUNDS).map(() => timeNode(...args).ms));
}

export async function renames(bench: Bench): Promise<Figure[]> {
  const scratch = join(bench.scratch, 'renames');
  const baseline = { name: '100 files', value: timeDryRun(scratch, 100) };
  return [
    await guessing(scratch),
    {
      work: '`repair-moves --dry-run`, 1,000 files',
      value: timeDryRun(scratch, 1000),
      unit: 'ms',
      baseline,
      target: 12,
    },
  ];
}
