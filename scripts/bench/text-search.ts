import { groupBy } from '../../src/common/collections';
import type { TimeLapse } from '../../src/results/blame';
import { appendFileSync, openSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { linesAt, textOfLines } from '../../src/graph/weave';
import { parseTarget } from '../../src/targets/target';
import { type LocalRepository, svn, tool } from '../lib/history-builder';
import { NetworkLine } from '../lib/network-line';
import { cliPath, run } from '../lib/project';
import { startApache, startSvnserve } from '../lib/servers';
import { apache, ensureTools } from '../lib/system-packages';
import { copyOfLineHistory } from './line-history';
import {
  engineMaker,
  type Figure,
  median,
  percentile,
  ROUND_TRIP_MS,
  ROUNDS,
  timed,
  timeLater,
  timeNode,
  timeSvn,
} from './measure';

function megabytesIn(folder: string, isCounted: (name: string) => boolean): number {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter(isCounted)
    .map((name) => statSync(join(folder, name)));
  return files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0) / 1e6;
}

/** The history of some files, as Git would hold it. */
function gitTwinOf(lapses: readonly TimeLapse[], folder: string): void {
  const commits = groupBy(
    lapses.flatMap((lapse) => lapse.steps.map(({ revision, path }, step) => ({ revision, path, lapse, step }))),
    ({ revision }) => revision,
  );
  tool('git', ['init', '--quiet', '--bare', '--initial-branch=main', folder]);
  const stream = join(folder, 'stream');
  for (const [revision, files] of [...commits].sort(([a], [b]) => a - b)) {
    appendFileSync(stream, `commit refs/heads/main\ncommitter dev <dev@example.com> ${revision} +0000\ndata 0\n`);
    for (const { path, lapse, step } of files) {
      const text = textOfLines(lapse, linesAt(lapse, step));
      appendFileSync(stream, `M 644 inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`);
    }
  }
  run('git', ['fast-import', '--quiet'], { cwd: folder, stdio: [openSync(stream, 'r'), 'ignore', 'inherit'] });
  rmSync(stream);
  tool('git', ['repack', '-adfq'], { cwd: folder });
}

async function distant(repository: LocalRepository, text: string, scratch: string): Promise<Figure[]> {
  await ensureTools(apache);
  const figures: Figure[] = [];
  for (const [name, start, target] of [
    ['`svn://`', startSvnserve, 50],
    ['HTTP', startApache, 250],
  ] as const) {
    if (name === 'HTTP' && !apache.isPresent()) continue;
    const server = await start(repository.folder);
    const line = await NetworkLine.to(server, ROUND_TRIP_MS);
    try {
      const ours = (...args: string[]): Promise<number> =>
        timeLater(process.execPath, cliPath, ...args, '--cache-dir', join(scratch, `texts-${target}`));
      await ours('index', line.url);
      const baseline = { name: '`svn info`', value: await timeLater('svn', 'info', '--non-interactive', line.url) };
      figures.push({
        work: `The first search at 50 ms, over ${name}`,
        value: await ours('log', `${line.url}/trunk`, '--text', text),
        unit: 'ms',
        baseline,
        target,
      });
    } finally {
      line.close();
      await server.stop();
    }
  }
  const [plain, http] = figures;
  if (!plain || !http) return figures;
  return [...figures, { ...http, baseline: { name: 'The same over `svn://`', value: plain.value }, target: 2 }];
}

/** The search of the text and the time-lapse, on the line history's trunk. */
export async function texts({ scratch }: { scratch: string }): Promise<Figure[]> {
  const repository = copyOfLineHistory(join(scratch, 'texts', 'history'));
  if (!repository) return [];
  const [trunk, cache, git] = [
    repository.urlOf('trunk'),
    join(scratch, 'texts', 'cache'),
    join(scratch, 'texts', 'git'),
  ];
  const sought = repository.urlOf('trunk/commit.c');
  const words = svn(undefined, 'cat', sought)
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line.length > 20)
    .slice(100);
  const search = (round: number): ReturnType<typeof timeNode> =>
    timeNode(cliPath, 'log', trunk, '--text', words[round] ?? '', '--cache-dir', cache);
  timeNode(cliPath, 'index', repository.url, '--cache-dir', cache);
  const [bySvn, first] = [timeSvn('log', '--diff', trunk), search(0)];

  const engine = engineMaker(scratch)(cache);
  await engine.sync({ target: parseTarget(trunk, scratch) });
  const lapseOf = (url: string): Promise<TimeLapse> => engine.timeLapse({ target: parseTarget(url, scratch) });
  const loading = await timed(() => lapseOf(`${trunk}/merge.c`));
  const lapse = await lapseOf(`${trunk}/merge.c`);
  const steps: number[] = [];
  for (const step of lapse.steps.keys())
    steps.push(await timed(() => Promise.resolve(textOfLines(lapse, linesAt(lapse, step)))));
  const rounds = Array.from({ length: ROUNDS }, (_, round) => round + 1);
  const cat = median(rounds.map(() => timeSvn('cat', `${trunk}/merge.c`)));

  const lapses: TimeLapse[] = [];
  for (const name of svn(undefined, 'list', trunk)
    .split('\n')
    .filter((one) => /[^/]$/.test(one)))
    lapses.push(await lapseOf(`${trunk}/${name}`));
  gitTwinOf(lapses, git);
  const [later, byGit]: [number[], number[]] = [[], []];
  for (const round of rounds) {
    later.push(search(round).ms);
    byGit.push(await timeLater('git', '-C', git, 'log', '--oneline', '-S', words[round] ?? ''));
  }
  return [
    {
      work: 'The first search of the trunk',
      value: first.ms,
      unit: 'ms',
      baseline: { name: '`svn log --diff`', value: bySvn },
      target: 0.6,
    },
    { work: 'Its peak memory', value: first.megabytes, unit: 'MB', target: 400 },
    {
      work: 'A later search',
      value: median(later),
      unit: 'ms',
      baseline: { name: '`git log -S`', value: median(byGit) },
      target: 1,
    },
    {
      work: 'The store',
      value: megabytesIn(cache, (name) => name.includes('.lines')),
      unit: 'MB',
      baseline: { name: 'The repository', value: megabytesIn(repository.folder, () => true) },
      target: 1,
    },
    { work: 'Loading the time-lapse of `merge.c`', value: loading, unit: 'ms' },
    {
      work: 'A step of it',
      value: percentile(steps, 0.95),
      unit: 'ms',
      baseline: { name: '`svn cat`', value: cat },
      target: 1,
    },
    ...(await distant(repository, words[0] ?? '', scratch)),
  ];
}
