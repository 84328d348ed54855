import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { LocalEngine } from '../../src/engine/engine';
import type { MergeRequest } from '../../src/merging/merges';
import { parseTarget } from '../../src/targets/target';
import { copy, type LocalRepository, svn } from '../lib/history-builder';
import { copyOfLineHistory } from './line-history';
import { engineMaker, type Figure, median, timed } from './measure';

interface Backport {
  /** The revision before it. */
  readonly before: number;
  readonly branch: string;
  readonly picked: readonly number[];
}

interface Replay {
  readonly isCleanWithSvn: boolean;
  readonly isClean: boolean;
  readonly hasNeeds: boolean;
  readonly isCleanWithNeeds: boolean;
  /** Whether each of its text conflicts gets a proposal that was learnt from a committed merge. */
  readonly isTaught: boolean;
  readonly ms: number;
  readonly svnMs: number;
}

function backportsIn(repository: LocalRepository): Backport[] {
  const log = svn(undefined, 'log', '-v', repository.urlOf('branches')).split(/^-{72}$/m);
  return log.flatMap((entry) => {
    const [revision, branch, named] = [/^r(\d+)/m, /M \/(branches\/[^/\s]+)$/m, /^Merge (r.*) from trunk/m].map(
      (pattern) => pattern.exec(entry)?.[1],
    );
    const picked = [...(named?.matchAll(/\d+/g) ?? [])].map(Number).sort((a, b) => a - b);
    return branch && named ? { before: Number(revision) - 1, branch, picked } : [];
  });
}

async function isTaught(engine: LocalEngine, request: MergeRequest): Promise<boolean> {
  const { workingCopy } = await engine.merge(request);
  const conflicts = await engine.conflicts({ paths: workingCopy ? [workingCopy] : [] });
  await engine.undoMerge({ target: request.target, force: true });
  return conflicts.every(({ proposal }) => proposal?.basis === 'resolved before');
}

async function replay(
  engine: LocalEngine,
  repository: LocalRepository,
  folder: string,
  { before, picked }: Backport,
): Promise<Replay> {
  const [source, url] = [repository.urlOf(`trunk@${before}`), repository.urlOf(`branches/replay-${before}`)];
  svn(folder, 'revert', '-R', '--remove-added', '.');
  svn(folder, 'cleanup', '--remove-unversioned');
  svn(folder, 'switch', '--ignore-ancestry', url);
  const bySvn = (option: string): boolean =>
    spawnSync('svn', ['merge', '--non-interactive', option, `-c${picked.join()}`, source], { cwd: folder }).status ===
    0;
  const svnMs = await timed(() => Promise.resolve(bySvn('--dry-run')));
  const isCleanWithSvn = bySvn('--accept=recommended') && !svn(folder, 'status').includes('Summary of conflicts');

  const requestFor = (revisions: readonly number[]): MergeRequest => ({
    source: parseTarget(source, folder),
    target: parseTarget(url, folder),
    spans: revisions.map((one) => [one, one] as const),
    mode: 'merge',
  });
  const started = performance.now();
  const { outcome: first } = await engine.previewMerge(requestFor(picked));
  const ms = performance.now() - started;
  let [chosen, last] = [picked, first];
  // A merge stops at its first conflict, so a later revision may name needs of its own.
  while (last.needs.some((revision) => !chosen.includes(revision)))
    last = (await engine.previewMerge(requestFor((chosen = [...chosen, ...last.needs])))).outcome;
  const [isClean, hasNeeds] = [first.conflicts.length === 0, first.needs.length > 0];
  return {
    ...{ isCleanWithSvn, isClean, hasNeeds, ms, svnMs },
    isCleanWithNeeds: hasNeeds && last.conflicts.length === 0,
    isTaught: !isClean && (await isTaught(engine, requestFor(picked))),
  };
}

/** Each backport of the line history is made again, into a copy of its branch as that was before it. */
export async function backports({ scratch }: { scratch: string }): Promise<Figure[]> {
  const repository = copyOfLineHistory(join(scratch, 'backports', 'history'));
  if (!repository) return [];
  const merges = backportsIn(repository);
  repository.commit(merges.map(({ before, branch }) => copy(`${branch}@${before}`, `branches/replay-${before}`)));
  const engine = engineMaker(scratch)(join(scratch, 'backports', 'cache'));
  await engine.sync({ target: parseTarget(repository.url, scratch) });
  const folder = repository.checkout('trunk', join(scratch, 'backports', 'work'));
  const all: Replay[] = [];
  for (const backport of merges)
    if (all.push(await replay(engine, repository, folder, backport)) % 20 === 0)
      console.error(`${all.length} of ${merges.length} backports…`);

  const count = (work: string, field?: keyof Replay): Figure => ({
    work,
    value: all.filter((one) => field === undefined || one[field]).length,
    unit: 'backports',
  });
  const time = (work: string, { ms, svnMs }: Pick<Replay, 'ms' | 'svnMs'>, target?: number): Figure => ({
    ...{ work, target, value: ms, unit: 'ms' },
    baseline: { name: '`svn merge --dry-run`', value: svnMs },
  });
  const middle = { ms: median(all.map(({ ms }) => ms)), svnMs: median(all.map(({ svnMs }) => svnMs)) };
  return [
    count('Replayed'),
    count('Clean with svn', 'isCleanWithSvn'),
    count('Clean with ours', 'isClean'),
    count('With a conflict that names needs', 'hasNeeds'),
    count('Clean with those taken along', 'isCleanWithNeeds'),
    count('With conflicts that the history has an answer to', 'isTaught'),
    time('The median preview', middle),
    time(
      'The slowest preview',
      all.reduce((a, b) => (b.ms > a.ms ? b : a)),
      10,
    ),
  ];
}
