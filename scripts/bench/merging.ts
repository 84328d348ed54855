import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { required } from '../../src/common/errors';
import { copy, LocalRepository, put, svn, tool } from '../lib/history-builder';
import { behindSlowLink, Runner, Samples } from './company-runner';
import { type Figure, timeLater, timeNode, timeSvn } from './measure';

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
  target: number,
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
  return samples.figure(work, '`svn merge`', target);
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
      2.5,
    ),
    await againstSvn(runner, trunk, checkedOut(feature, 'feature'), `A sync of ${SYNCED} revisions`, [], 2),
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
  return [...figures, samples.figure(work, '`svn info`', 20)];
}
