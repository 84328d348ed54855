import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { unique } from '../../src/common/collections';
import { nameOf } from '../../src/common/paths';
import { compareVersions, releaseIn } from '../../src/common/versions';
import { urlOf } from '../../src/svn/urls';
import { parseTarget, type Target } from '../../src/targets/target';
import { NetworkLine } from '../lib/network-line';
import { startSvnserve } from '../lib/servers';
import { copyOfLineHistory } from './line-history';
import {
  median,
  percentile,
  ROUND_TRIP_MS,
  ROUNDS,
  seededSample,
  timed,
  timeLater,
  timeSvn,
  type Bench,
  type Figure,
} from './measure';

const SEARCHES = 100;

const at = (url: string, path: string): Target => parseTarget(urlOf(url, path), '/');

/** Each round starts a new engine, so that nothing has been worked out yet. */
async function onLargeHistory({ url, cache, workingCopy, engineOn }: Bench): Promise<Figure[]> {
  const times = { log: [] as number[], graph: [] as number[] };
  const open = async (): Promise<{ engine: ReturnType<Bench['engineOn']>; target: Target }> => {
    const engine = engineOn(cache);
    await engine.sync({ target: at(url, '') });
    return { engine, target: await engine.resolve({ target: parseTarget(workingCopy, '/') }) };
  };
  const { engine, target } = await open();
  const live = (await engine.branches({ target })).filter(({ lastRevision }) => lastRevision === null);
  const trunk = live.find(({ kind }) => kind === 'trunk')?.path ?? '';
  const versionOf = (path: string): string => releaseIn(nameOf(path)) ?? '';
  const releases = live
    .flatMap(({ kind, path }) => (kind === 'branch' && /^\d/.test(nameOf(path)) && versionOf(path) ? path : []))
    .sort((a, b) => compareVersions(versionOf(a), versionOf(b)));
  const compared = unique(
    [releases.at(-1), releases[releases.length >> 1], releases[0]].map((path) => path ?? trunk),
  ).map((release) => ({ release, diff: new Array<number>(), compare: new Array<number>() }));
  for (let round = 0; round < ROUNDS; round++) {
    times.log.push(timeSvn('log', '-v', '--xml', url));
    const first = await open();
    times.graph.push(await timed(() => first.engine.projectLineage({ target })));
    for (const { release, diff, compare } of compared) {
      diff.push(timeSvn('diff', '--summarize', urlOf(url, trunk), urlOf(url, release)));
      const { engine: fresh } = await open();
      compare.push(await timed(() => fresh.compare({ target: at(url, trunk), other: at(url, release) })));
    }
  }

  const messages = (await engine.log({ target, limit: 2000 })).flatMap(({ message }) => message?.match(/\S+/g) ?? []);
  const words = seededSample([...new Set(messages)], SEARCHES, 1).map((word, position) =>
    word.slice(0, 1 + (position % 8)),
  );
  const search = (text: string): Promise<number> => timed(() => engine.searchLog({ target, text, wholeProject: true }));
  const firstSearch = await search('first');
  const searches: number[] = [];
  for (const word of words) searches.push(await search(word));
  const searching = {
    name: '`svn log --search`',
    value: median(words.slice(0, ROUNDS).map((word) => timeSvn('log', `--search=${word}`, url))),
  };
  return [
    {
      work: "The branch graph's data",
      value: median(times.graph),
      unit: 'ms',
      baseline: { name: '`svn log -v --xml`', value: median(times.log) },
      target: 0.1,
    },
    {
      work: 'A search of the log, 95th percentile',
      value: percentile(searches, 0.95),
      unit: 'ms',
      baseline: searching,
      target: 0.05,
    },
    { work: 'The first search, which reads all messages', value: firstSearch, unit: 'ms', baseline: searching },
    ...compared.map(({ release, diff, compare }): Figure => ({
      work: `\`compare\` with ${release}`,
      value: median(compare),
      unit: 'ms',
      baseline: { name: '`svn diff --summarize`', value: median(diff) },
      target: 1,
    })),
  ];
}

async function onLineHistory({ scratch, engineOn }: Bench): Promise<Figure[]> {
  const repository = copyOfLineHistory(join(scratch, 'project', 'history'));
  if (!repository) return [];
  const cache = join(scratch, 'project', 'cache');
  async function askTwice(url: string): Promise<[number, number]> {
    rmSync(cache, { recursive: true, force: true });
    const engine = engineOn(cache);
    const pair = { target: at(url, 'trunk'), other: at(url, 'branches/1.9.x') };
    await engine.sync({ target: pair.target });
    return [await timed(() => engine.unmergedRevisions(pair)), await timed(() => engine.unmergedRevisions(pair))];
  }

  const server = await startSvnserve(repository.folder);
  const line = await NetworkLine.to(server, ROUND_TRIP_MS);
  const times = { eligible: [] as number[], again: [] as number[], info: [] as number[], first: [] as number[] };
  try {
    for (let round = 0; round < ROUNDS; round++) {
      times.eligible.push(
        timeSvn(
          'mergeinfo',
          '-R',
          '--show-revs=eligible',
          repository.urlOf('trunk'),
          repository.urlOf('branches/1.9.x'),
        ),
      );
      times.again.push((await askTwice(repository.url))[1]);
      times.info.push(await timeLater('svn', 'info', '--non-interactive', line.url));
      times.first.push((await askTwice(line.url))[0]);
    }
  } finally {
    line.close();
    await server.stop();
  }
  return [
    {
      work: '`unmerged`, asked again',
      value: median(times.again),
      unit: 'ms',
      baseline: { name: '`svn mergeinfo -R`', value: median(times.eligible) },
      target: 0.5,
    },
    {
      work: '`unmerged`, first, of a distant server',
      value: median(times.first),
      unit: 'ms',
      baseline: { name: '`svn info`', value: median(times.info) },
      target: 4,
    },
  ];
}

export async function project(bench: Bench): Promise<Figure[]> {
  return [...(await onLargeHistory(bench)), ...(await onLineHistory(bench))];
}
