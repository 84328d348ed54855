import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../support/depth';
import { fixHistories, playFixes } from '../support/fix-history';
import { svn } from '../support/repository';

function expectSummaryToFit({ summary, rows }) {
  const tags = rows.filter(({ branchKind }) => branchKind === 'tag');
  const branches = rows.filter((row) => !tags.includes(row));
  const release = tags.find(({ has }) => has);
  expect(rows.filter(({ firstRelease }) => firstRelease)).toEqual(release ? [release] : []);
  expect(summary).toContain(release ? `First released in ${release.branch}.` : 'Not in any tag.');

  const lacking = branches.filter(({ has }) => !has).map(({ branch }) => branch);
  expect(summary.includes('Every live branch has it.')).toBe(lacking.length === 0);
  const named = /Missing from (.*?)\.(?: |$)/.exec(summary)?.[1].split(/, | and /) ?? [];
  const more = Number(/^(\d+) more$/.exec(named.at(-1) ?? '')?.[1] ?? 0);
  const names = more > 0 ? named.slice(0, -1) : named;
  expect(lacking).toEqual(expect.arrayContaining(names));
  expect(names.length + more).toBe(lacking.length);
}

test('a branch or tag has a fix exactly where svn cat shows its line, and the summary says the same', async () => {
  const seen = new Set<string>();
  const property = fc.asyncProperty(fixHistories, async (history) => {
    const { repo, lines, tags, fixes } = playFixes(history);
    await repo.client.sync(repo.url);
    const story = `${svn(undefined, 'log', '-v', '-r1:HEAD', repo.url).replace(/^(-+|Changed paths:|)\n/gm, '')}`;
    for (const [number, { line, file, branch, revision }] of fixes.entries()) {
      const target = [`${branch}/${file}`, branch, ''][number % 3];
      const answer = await repo.client.ask('contains', repo.urlOf(target), { change: revision, allBranches: true });
      const rowOf = (root) =>
        answer.rows.find((row) => root === row.branch || (root === lines[0] && row.branchKind === 'trunk'));
      const roots = [...lines, ...tags];
      expect(answer.rows).toHaveLength(roots.length);
      expect(
        roots.map((root) => `${root} ${rowOf(root)?.has}`),
        `r${revision} in\n${story}`,
      ).toEqual(roots.map((root) => `${root} ${repo.cat(`${root}/${file}`).split('\n').includes(line)}`));
      expectSummaryToFit(answer);
      for (const { status, has } of answer.rows) seen.add(`${status} ${has}`);
    }
  });
  await fc.assert(property, runs(9, 5));
  expect([...seen]).toEqual(expect.arrayContaining(['merged true', 'merged false', 'inherited false', 'missing true']));
});
