import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isThorough, runs, sample } from '../support/depth';
import { mergingIn, spansOf, stateOf } from '../support/merging';
import { askPair, numbersOf } from '../support/pairs';
import { playProject, projects, tryMerge, WITHOUT_MOVES } from '../support/random-project';
import { svn } from '../support/repository';

const pairsOf = (items) => items.flatMap((one) => items.filter((other) => other !== one).map((other) => [one, other]));

/** Several revisions may name the one state that a conflict's left side is. */
const unlabelled = (folder) => JSON.parse(JSON.stringify(stateOf(folder)).replace(/(merge-left\.r)\d+/g, '$1'));

function reintegrates(folder, from) {
  const { stdout, stderr } = spawnSync('svn', ['merge', '--dry-run', `^/${from}`], { cwd: folder, encoding: 'utf8' });
  return stdout.includes('between repository URLs') || stderr.includes('E195016');
}

/** The properties that a merge has changed, by path. A checkout of a few paths has all of them. */
function changedProperties(folder) {
  const paths = svn(folder, 'status').match(/(?<=^.M.{6}).*/gm) ?? [];
  return Object.fromEntries(paths.map((path) => [path, svn(folder, 'proplist', '-v', path).split('\n').sort()]));
}

test('where no path differs, files, properties, conflicts and mergeinfo are those of svn merge', async () => {
  const tally = { compared: 0, whole: 0, conflicts: 0 };
  const property = fc.asyncProperty(projects(WITHOUT_MOVES, 26), fc.nat(255), async (steps, mask) => {
    const { repo, branches } = playProject(steps);
    await repo.client.sync(repo.url);
    for (const [from, to] of sample(pairsOf(branches), 2, 4)) {
      const { revisions: rows, takenBack } = await askPair(repo, 'unmergedRevisions', from, to);
      const picked = numbersOf(rows).filter((_, position) => ((mask | (mask >> 3)) >> (position % 8)) & 1);
      // We leave out on purpose what svn would apply a second time.
      const isPlain = takenBack.length === 0 && rows.every(({ hasItBy }) => hasItBy === null);
      for (const spans of [...(picked.length > 0 ? [spansOf(...picked)] : []), ...(isPlain ? [undefined] : [])]) {
        const [ours, theirs] = [repo.workingCopy(to), repo.workingCopy(to)];
        const before = stateOf(ours);
        const { call, merge, undo } = mergingIn(repo, repo.client, from);
        const context = () =>
          `${from} ${JSON.stringify(spans)} into ${to}\n${svn(undefined, 'propget', '-R', 'svn:mergeinfo', repo.url)}${svn(undefined, 'log', '-qv', repo.url).replace(/^-+\n| \| .*|Changed paths:\n/gm, '')}`;
        repo.client.calls.length = 0;
        const { revisions, remaining, conflicts } = await merge(ours, { spans }).catch((error) => {
          error.message = `${context()}\n${error.message}`;
          throw error;
        });
        if (revisions.length + conflicts.length === 0) continue;
        const all = [...revisions, ...remaining].sort((a, b) => a - b);
        // Where svn would reintegrate past a gap or past what is on record, we take the revisions, as it does if told to.
        const isByRanges = repo.client.calls.some((line) => /^svn merge .* -r\d/.test(line));
        const asked = spans
          ? all.map((revision) => `-c${revision}`)
          : isByRanges && reintegrates(theirs, from)
            ? ['-r0:HEAD']
            : [];
        tryMerge(theirs, `^/${from}`, ...asked);
        // svn refuses to reintegrate where a subtree lacks something.
        if (spans || svn(theirs, 'status') !== '') {
          expect(unlabelled(ours), context()).toEqual(unlabelled(theirs));
          tally[spans ? 'compared' : 'whole']++;
        }
        const { workingCopy } = await call('merge', to, { spans });
        expect(changedProperties(workingCopy), context()).toEqual(changedProperties(ours));
        await undo(to);
        tally.conflicts += conflicts.length;
        await undo(ours);
        expect(stateOf(ours), context()).toEqual(before);
      }
    }
  });
  await fc.assert(property, runs(5, 1));
  // An old shallow range, a reintegration past a block, a shallow range over a deleted folder, one that is merged in,
  // a reintegration past the record, and a conflict in the last of several ranges.
  for (const path of isThorough ? ['14', '17', '18', '25', '22', '32'] : [])
    await fc.assert(property, { seed: 5, path, numRuns: 1, endOnFailure: true });
  if (process.env.RUNS) console.info(tally);
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(0);
});
