import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseTarget } from '../../src/targets/target';
import { copy, LocalRepository, mkdir, put, svn } from '../lib/history-builder';
import { median, ROUNDS, timed, timeSvn, type Bench, type Figure } from './measure';

const BRANCHES = 30;
const TAGS_PER_BRANCH = 9;
const FILE = 'src/fixed.c';

/** Release branches that each merge a fix of their own, and two in three the fix that is asked about, between tags. */
function generate(folder: string): { repository: LocalRepository; fix: number; places: string[] } {
  const repository = LocalRepository.create(join(folder, 'repository'));
  repository.commit([mkdir('trunk', 'trunk/src', 'branches', 'tags'), put(`trunk/${FILE}`)]);
  const branches = Array.from({ length: BRANCHES }, (_, number) => `branches/${number}.x`);
  const places = [...branches];
  for (const branch of branches) repository.commit(copy('trunk', branch));
  const fix = repository.commit(put(`trunk/${FILE}`));

  for (const [number, branch] of branches.entries()) {
    const workingCopy = repository.checkout(branch, join(folder, `branch-${number}`));
    const own = repository.commit(put(`trunk/src/other-${number}.c`));
    const merges = new Map([[2, own], ...(number % 3 === 0 ? [] : [[5, fix] as const])]);
    for (let release = 0; release < TAGS_PER_BRANCH; release++) {
      if (merges.has(release)) {
        svn(workingCopy, 'update');
        svn(workingCopy, 'merge', `-c${merges.get(release)}`, '^/trunk');
        svn(workingCopy, 'commit', '-m', 'Merge a fix');
      }
      places.push(`tags/${number}.${release}`);
      repository.commit(copy(branch, `tags/${number}.${release}`));
    }
  }
  return { repository, fix, places };
}

export async function containment({ scratch, engineOn }: Bench): Promise<Figure[]> {
  const { repository, fix, places } = generate(join(scratch, 'merges'));
  const source = repository.urlOf(`trunk/${FILE}`);
  const request = { target: parseTarget(source, scratch), change: fix };
  const cache = join(scratch, 'merges', 'cache');
  const times = { loop: [] as number[], first: [] as number[], repeated: [] as number[] };
  for (let round = 0; round < ROUNDS; round++) {
    const loop = places.map((place) =>
      timeSvn('mergeinfo', '--show-revs=merged', source, repository.urlOf(`${place}/${FILE}`)),
    );
    times.loop.push(loop.reduce((sum, time) => sum + time));
    rmSync(cache, { recursive: true, force: true });
    const engine = engineOn(cache);
    await engine.sync(request);
    async function ask(): Promise<void> {
      const { rows } = await engine.contains(request);
      const merged = rows.filter(({ status }) => status === 'merged').length;
      if (merged !== BRANCHES * (2 / 3) * 5) throw new Error(`The fix was found in ${merged} places.`);
    }
    times.first.push(await timed(ask));
    times.repeated.push(await timed(ask));
  }
  const baseline = { name: `\`svn mergeinfo\` on ${places.length} branches and tags`, value: median(times.loop) };
  return [
    { work: 'Who has a change, first answer', value: median(times.first), unit: 'ms', baseline, target: 0.1 },
    { work: 'Who has a change, asked again', value: median(times.repeated), unit: 'ms', baseline, target: 0.01 },
  ];
}
