import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { required } from '../../src/common/errors';
import { parseTarget } from '../../src/targets/target';
import { copy, LocalRepository, put, svn, tool } from '../lib/history-builder';
import { behindSlowLink, Runner, Samples } from './company-runner';
import { copyOfLineHistory } from './line-history';
import { engineMaker, type Figure, timeLater, timeNode, timeSvn } from './measure';

const ROUNDS = 3;
const SYNCED = 200;
const RELEASES = ['8.0', '7.0', '6.0'].map((version) => `^/branches/release-${version}`);

function revisionsOf(repository: LocalRepository, path: string, limit: number): number[] {
  return [...svn(undefined, 'log', '-q', `-l${limit}`, repository.urlOf(path)).matchAll(/^r(\d+)/gm)].map(
    ([, number]) => Number(number),
  );
}

/** The newest revisions of the trunk that all three releases take without a conflict. */
function cleanFixes(repository: LocalRepository, runner: Runner): number[] {
  const fixes: number[] = [];
  for (const revision of revisionsOf(repository, 'erp/trunk', SYNCED)) {
    const args = runner.command(`merge ^/trunk ${RELEASES.join(' ')} -c ${revision} --dry-run`);
    const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    if (status === 0 && stdout.match(/: [2-9] paths/g)?.length === RELEASES.length) fixes.push(revision);
    if (fixes.length === ROUNDS) return fixes;
  }
  throw new Error('The trunk has too few fixes that merge cleanly.');
}

/** It has twenty files of its own, and lacks the trunk's last revisions. */
function featureBranch(repository: LocalRepository): string {
  const cut = required(revisionsOf(repository, 'erp/trunk', SYNCED + 1).at(-1), 'revision');
  const path = 'erp/branches/feature-to-sync';
  repository.commit(copy(`erp/trunk@${cut}`, path));
  repository.commit(Array.from({ length: 20 }, (_, file) => put(`${path}/src/Feature${file}.java`)));
  return path;
}

async function againstSvn(
  runner: Runner,
  source: string,
  folder: string,
  work: string,
  args: readonly string[],
): Promise<Figure> {
  const samples = new Samples();
  for (let round = 0; round < ROUNDS; round++) {
    samples.add('`svn merge`', timeSvn('merge', '--accept=postpone', ...args, source, folder));
    const made = svn(folder, 'status');
    svn(folder, 'revert', '-R', '--remove-added', '.');
    await runner.reset();
    samples.add(work, timeNode(...runner.command('merge ^/trunk'), folder, ...args).ms);
    if (!made.includes('A ') && svn(folder, 'status') !== made) throw new Error(`${work} differs from svn's.`);
    execFileSync(process.execPath, [...runner.command('merge --undo'), folder]);
  }
  return samples.figure(work, '`svn merge`', 2);
}

/** Whole command-line processes, on a copy of the company's history. */
export async function merging({ scratch }: { scratch: string }): Promise<Figure[]> {
  const original = process.env.SVN_LINEAGE_COMPANY_HISTORY;
  if (!original) {
    console.error('Merging is skipped: set SVN_LINEAGE_COMPANY_HISTORY to its repository.');
    return [];
  }
  const repository = new LocalRepository(join(scratch, 'merged'));
  tool('svnadmin', ['hotcopy', original, repository.folder]);
  writeFileSync(join(repository.folder, 'conf', 'svnserve.conf'), '[general]\nanon-access = write\n');
  const feature = featureBranch(repository);
  const [runner, trunk] = [new Runner(repository.url, join(scratch, 'merging')), repository.urlOf('erp/trunk')];
  await runner.reset();
  const fixes = cleanFixes(repository, runner);
  const checkedOut = (path: string, name: string): string =>
    repository.checkout(path, join(scratch, name), '--ignore-externals');
  const figures = [
    await againstSvn(
      runner,
      trunk,
      checkedOut('erp/branches/release-8.0', 'release'),
      'One fix into a full working copy',
      [`-c${fixes[0]}`],
    ),
    await againstSvn(runner, trunk, checkedOut(feature, 'feature'), `A sync of ${SYNCED} revisions`, []),
  ];
  const [samples, work] = [new Samples(), 'One fix into three release URLs, committed'];
  await behindSlowLink(repository.folder, async (url) => {
    const distant = new Runner(url, join(scratch, 'merging-distant'));
    for (const fix of fixes) {
      await distant.reset();
      samples.add('`svn info`', await timeLater('svn', 'info', '--non-interactive', url));
      samples.add(
        work,
        await timeLater(process.execPath, ...distant.command(`merge ^/trunk ${RELEASES.join(' ')} -c ${fix} --commit`)),
      );
    }
  });
  return [...figures, samples.figure(work, '`svn info`', 40)];
}

/** Each backport of the line history is made again, into a copy of its branch as that was before it. */
export async function backports({ scratch }: { scratch: string }): Promise<Figure[]> {
  const repository = copyOfLineHistory(join(scratch, 'backports', 'history'));
  if (!repository) return [];
  const log = svn(undefined, 'log', '-v', repository.urlOf('branches')).split(/^-{72}$/m);
  const merges = log.flatMap((entry) => {
    const [revision, branch, named] = [/^r(\d+)/m, /M \/(branches\/[^/\s]+)$/m, /^Merge (r.*) from trunk/m].map(
      (pattern) => pattern.exec(entry)?.[1],
    );
    return branch && named
      ? { before: Number(revision) - 1, branch, picked: [...named.matchAll(/\d+/g)].map(Number) }
      : [];
  });
  repository.commit(merges.map(({ before, branch }) => copy(`${branch}@${before}`, `branches/replay-${before}`)));
  const engine = engineMaker(scratch)(join(scratch, 'backports', 'cache'));
  await engine.sync({ target: parseTarget(repository.url, scratch) });
  const folder = repository.checkout('trunk', join(scratch, 'backports', 'work'));
  const tally = {
    Replayed: 0,
    'Clean with svn': 0,
    'Clean with ours': 0,
    'With a conflict that names needs': 0,
    'Clean with those taken along': 0,
  };
  let slowest = 0;
  for (const { before, picked } of merges) {
    const [source, url] = [repository.urlOf(`trunk@${before}`), repository.urlOf(`branches/replay-${before}`)];
    svn(folder, 'revert', '-R', '--remove-added', '.');
    svn(folder, 'cleanup', '--remove-unversioned');
    svn(folder, 'switch', '--ignore-ancestry', url);
    const { status } = spawnSync(
      'svn',
      ['merge', '--non-interactive', '--accept=recommended', `-c${picked.toSorted((a, b) => a - b).join()}`, source],
      { cwd: folder },
    );
    tally.Replayed++;
    if (status === 0 && !svn(folder, 'status').includes('Summary of conflicts')) tally['Clean with svn']++;
    const tried = async (revisions: readonly number[]): Promise<{ isClean: boolean; needs: readonly number[] }> => {
      const request = {
        source: parseTarget(source, scratch),
        target: parseTarget(url, scratch),
        spans: revisions.map((one) => [one, one] as const),
      };
      const started = performance.now();
      const { outcome } = await engine.previewMerge({ ...request, mode: 'merge' });
      slowest = Math.max(slowest, performance.now() - started);
      return { isClean: outcome.conflicts.length === 0, needs: outcome.needs };
    };
    let [chosen, result] = [picked, await tried(picked)];
    if (result.isClean) tally['Clean with ours']++;
    if (tally.Replayed % 20 === 0) console.error(`${tally.Replayed} of ${merges.length} backports…`);
    if (result.needs.length === 0) continue;
    tally['With a conflict that names needs']++;
    // A merge stops at its first conflict, so a later revision may name needs of its own.
    while (result.needs.some((revision) => !chosen.includes(revision)))
      result = await tried((chosen = [...chosen, ...result.needs]));
    if (result.isClean) tally['Clean with those taken along']++;
  }
  return [
    ...Object.entries(tally).map(([work, value]): Figure => ({ work, value, unit: 'backports' })),
    { work: 'The slowest preview', value: slowest, unit: 'ms' },
  ];
}
