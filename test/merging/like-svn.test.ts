import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isThorough, runs, sample, thoroughTest } from '../support/depth';
import { mergingIn, spansOf, stateOf } from '../support/merging';
import { askPair, numbersOf } from '../support/pairs';
import { playProject, projects, tryMerge, WITHOUT_MOVES } from '../support/random-project';
import { svn } from '../support/repository';

const pairsOf = (items) => items.flatMap((one) => items.filter((other) => other !== one).map((other) => [one, other]));

/** Several revisions may name the one state that a conflict's left side is. */
const unlabelled = (folder) => JSON.parse(JSON.stringify(stateOf(folder)).replace(/(merge-left\.r)\d+/g, '$1'));

/** Where records have gaps or lie on subtrees, svn may choose otherwise between a reintegration and ranges. It is then told which. */
function inOurWay(folder, from, isByRanges) {
  const { stdout, stderr } = spawnSync('svn', ['merge', '--dry-run', `^/${from}`], { cwd: folder, encoding: 'utf8' });
  const reintegrates = stdout.includes('between repository URLs') || stderr.includes('E195016');
  return reintegrates === isByRanges ? [isByRanges ? '-r0:HEAD' : '--reintegrate'] : [];
}

/** The properties that a merge has changed, by path. Left out are needless records that svn tidied away where a `checkout` has nothing. */
function changedProperties(folder, checkout = folder) {
  const paths = svn(folder, 'status').match(/(?<=^.M.{6}).*/gm) ?? [];
  const listed = paths.map((path) => [path, svn(folder, 'proplist', '-v', path)]);
  const kept = listed.filter(([path, text]) => existsSync(join(checkout, path)) || text.includes('svn:mergeinfo'));
  return Object.fromEntries(kept.map(([path, text]) => [path, text.split('\n').sort()]));
}

test('where no path differs, files, properties, conflicts and mergeinfo are those of svn merge', async () => {
  const tally = { compared: 0, whole: 0, conflicts: 0 };
  const property = fc.asyncProperty(projects(WITHOUT_MOVES, 26), fc.nat(255), async (steps, mask) => {
    const { repo, branches } = playProject(steps);
    await repo.client.sync(repo.url);
    for (const [from, to] of sample(pairsOf(branches), 1, 4)) {
      const { revisions: rows, takenBack } = await askPair(repo, 'unmergedRevisions', from, to);
      const picked = numbersOf(rows).filter((_, position) => ((mask | (mask >> 3)) >> (position % 8)) & 1);
      // We leave out on purpose what svn would apply a second time.
      const isPlain = takenBack.length === 0 && rows.every(({ hasItBy }) => hasItBy === null);
      for (const spans of [...(picked.length > 0 ? [spansOf(...picked)] : []), ...(isPlain ? [undefined] : [])]) {
        const [ours, theirs] = [repo.workingCopy(to), repo.workingCopy(to)];
        const before = stateOf(ours);
        const { call, merge, undo } = mergingIn(repo, repo.client, from, true);
        const context = () =>
          `${from} ${JSON.stringify(spans)} into ${to}\n${svn(undefined, 'propget', '-R', 'svn:mergeinfo', repo.url)}${svn(undefined, 'log', '-qv', repo.url).replace(/^-+\n| \| .*|Changed paths:\n/gm, '')}`;
        repo.client.calls.length = 0;
        const { revisions, remaining, conflicts, warnings } = await merge(ours, { spans }).catch((error) => {
          error.message = `${context()}\n${error.message}`;
          throw error;
        });
        if (revisions.length + conflicts.length === 0) continue;
        const all = [...revisions, ...remaining].sort((a, b) => a - b);
        const isByRanges = repo.client.calls.some((line) => /^svn merge .* -r\d/.test(line));
        const asked = spans ? all.map((revision) => `-c${revision}`) : inOurWay(theirs, from, isByRanges);
        tryMerge(theirs, `^/${from}`, ...asked);
        // svn applies again what the target has already, and refuses to reintegrate where a subtree lacks something.
        const hasSome = warnings.some((warning) => /only the mergeinfo is updated|already has those/.test(warning));
        if (!hasSome && (spans || svn(theirs, 'status') !== '')) {
          expect(unlabelled(ours), context()).toEqual(unlabelled(theirs));
          tally[spans ? 'compared' : 'whole']++;
        }
        const { workingCopy } = await call('merge', to, { spans });
        expect(changedProperties(workingCopy), context()).toEqual(changedProperties(ours, workingCopy));
        await undo(to);
        tally.conflicts += conflicts.length;
        await undo(ours);
        expect(stateOf(ours), context()).toEqual(before);
      }
    }
  });
  await fc.assert(property, runs(5, 2, 10));
  // Each of these has shown a fault with shallow ranges, subtree records, a reintegration or a conflict in a later range.
  for (const path of isThorough ? ['14', '17', '18', '25', '22', '32', '33', '40', '74'] : [])
    await fc.assert(property, { seed: 5, path, numRuns: 1, endOnFailure: true });
  if (process.env.RUNS) console.info(tally);
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(0);
});

thoroughTest(
  'where paths are moved too, a checkout ends with the record of a whole working copy, and all is undone',
  async () => {
    let compared = 0;
    const kinds = [...WITHOUT_MOVES, 'rename', 'rename', 'rename', 'move folder'];
    const property = fc.asyncProperty(projects(kinds, 26), async (steps) => {
      const { repo, branches } = playProject(steps);
      for (const [from, to] of sample(pairsOf(branches), 1, 4)) {
        const folder = repo.workingCopy(to);
        const [before, { call, merge, undo }] = [stateOf(folder), mergingIn(repo, repo.client, from)];
        // With three free names, two files often want one.
        const outcome = await merge(folder).catch((error) => void expect(error.code, error.message).toBe('conflict'));
        if (outcome?.revisions.length > 0) {
          const { workingCopy } = await call('merge', to);
          expect(changedProperties(workingCopy)).toEqual(changedProperties(folder, workingCopy));
          await Promise.all([undo(to), undo(folder)]);
          compared++;
        }
        expect(stateOf(folder)).toEqual(before);
      }
    });
    await fc.assert(property, runs(11, 1));
    expect(compared).toBeGreaterThan(0);
  },
);
