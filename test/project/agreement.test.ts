import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { copyOfLineHistory } from '../../scripts/bench/line-history';
import { corpus, dumpNamed, someOf } from '../support/corpus';
import { runs, sample, thoroughTest } from '../support/depth';
import { askPair, compareWithDiff, compareWithEligible, numbersOf } from '../support/pairs';
import { outcomeOf, paste, playProject, projects } from '../support/random-project';
import { loaded, scratch, svn, TestRepository } from '../support/repository';

const pairsOf = (items) => items.flatMap((one) => items.filter((other) => other !== one).map((other) => [one, other]));
const within = (path, top) => path === top || path.startsWith(`${top}/`);

thoroughTest(
  'on random projects, unmerged, compare and the conflicts foreseen agree with svn',
  async () => {
    const tally = { unmerged: 0, modified: 0, raised: 0, foreseen: 0, falseAlarms: 0 };
    const property = fc.asyncProperty(projects(), fc.nat(255), async (steps, mask) => {
      const { repo, branches } = playProject(steps);
      await repo.client.sync(repo.url);
      for (const [from, to] of sample(pairsOf(branches), 4, 6)) {
        const [eligible, compared] = [await compareWithEligible(repo, from, to), await compareWithDiff(repo, from, to)];
        expect([...eligible.differences, ...compared.differences]).toEqual([]);
        tally.unmerged += eligible.agreed;
        tally.modified += compared.agreed;

        const all = numbersOf((await askPair(repo, 'unmergedRevisions', from, to)).revisions);
        const revisions = all.filter((_, position) => ((mask | (mask >> 3)) >> (position % 8)) & 1);
        const { commands, conflicts, refusal } = await askPair(repo, 'mergePlan', from, to, { revisions });
        // The plan says that it does not know all conflicts of a merge that is refused.
        if (commands.length === 0 || refusal !== null) continue;
        // svn stops at a conflict until that is resolved, and is then run again.
        const [folder, raised] = [repo.workingCopy(to), new Set<string>()];
        for (const [, span] of commands[0].matchAll(/-c (\S+)/g)) {
          for (let tries = 0; tries < 10; tries++) {
            const ofSpan = commands[0].replace(/(-c \S+ )+/, `-c ${span} `);
            const { trees, hasStopped } = outcomeOf(folder, () => paste(folder, ofSpan));
            for (const path of trees) raised.add(path);
            svn(folder, 'resolve', '--accept=working', '--recursive', '.');
            if (!hasStopped) break;
          }
        }
        const foreseen = new Set<string>(conflicts.filter(({ kind }) => kind === 'tree').map(({ path }) => path));
        const missed = [...raised].filter(
          (victim) => ![...foreseen].some((path) => within(path, victim) || within(victim, path)),
        );
        expect(
          missed,
          `${commands[0]} into ${to}: ${JSON.stringify(conflicts)}\n${svn(undefined, 'log', '-qv', repo.url)}`,
        ).toEqual([]);
        tally.raised += raised.size;
        tally.foreseen += foreseen.size;
        tally.falseAlarms += [...foreseen].filter(
          (path) => ![...raised].some((victim) => within(path, victim) || within(victim, path)),
        ).length;
      }
    });
    await fc.assert(property, runs(14, 2));
    if (process.env.RUNS) console.info(tally);
    expect(Math.min(tally.unmerged, tally.modified, tally.raised)).toBeGreaterThan(0);
  },
  1_800_000,
);

test.skipIf(!process.env.THOROUGH)('on the line history', { timeout: 1_800_000 }, async ({ skip }) => {
  const repo = new TestRepository(copyOfLineHistory(join(scratch(), 'history'))?.folder ?? skip());
  const branches = (await repo.ask('branches', ''))
    .filter(({ kind, lastRevision }) => kind === 'branch' && lastRevision === null)
    .map(({ path }) => path);
  const tally = { pairs: 0, unmerged: 0, modified: 0 };
  for (const [from, to] of pairsOf(['trunk', ...branches]).filter((pair) => pair.includes('trunk'))) {
    const [eligible, compared] = [await compareWithEligible(repo, from, to), await compareWithDiff(repo, from, to)];
    expect([...eligible.differences, ...compared.differences]).toEqual([]);
    tally.pairs++;
    tally.unmerged += eligible.agreed;
    tally.modified += compared.agreed;
  }
  console.info(tally);
  expect(Math.min(tally.unmerged, tally.modified)).toBeGreaterThan(0);
});

describe.skipIf(corpus.length === 0)('on the corpus', () => {
  const branched = corpus.filter((name) => /Node-path: (.*\/)?branches\//.test(dumpNamed(name).toString('latin1')));
  test.each(someOf(branched, 4))('%s', async (name) => {
    const repo = loaded(dumpNamed(name));
    const live = (await repo.ask('branches', ''))
      .filter(({ lastRevision }) => lastRevision === null)
      .map(({ path }) => path);
    const differences: string[] = [];
    for (const [one, other] of sample(pairsOf(live), 4, 12)) {
      const sides = await askPair(repo, 'compare', one, other).catch(
        (error) => void expect(error.code).toBe('unrelated'),
      );
      if (!sides) continue;
      differences.push(...(await compareWithEligible(repo, sides.left.path, sides.right.path)).differences);
      differences.push(...(await compareWithDiff(repo, one, other)).differences);
    }
    expect(differences).toEqual([]);
  });
});
