import fc from 'fast-check';
import { expect, test } from 'vitest';
import { remember } from '../../src/common/collections';
import { isThorough, runs, sample } from '../support/depth';
import { fixHistories, playFixes } from '../support/fix-history';
import { askPair, numbersOf } from '../support/pairs';
import { svn } from '../support/repository';

function expectSummaryToFit({ summary, rows }) {
  const tags = rows.filter(({ branchKind }) => branchKind === 'tag');
  const branches = rows.filter((row) => !tags.includes(row));
  const release = tags.find(({ has }) => has);
  expect(rows.filter(({ firstRelease }) => firstRelease)).toEqual(release ? [release] : []);
  expect(summary).toContain(release ? `First released in ${release.branch}.` : 'Not in any tag.');

  const lacking = branches.filter(({ has }) => !has).map(({ branch }) => branch);
  expect(summary.includes('Every branch has it.')).toBe(lacking.length === 0);
  // A branch whose mergeinfo still has the change is named a second time, with that reason.
  const once = summary.replace(/Backed out of (?:(?!\. ).)*, although/g, '');
  const named = [...once.matchAll(/(?:Missing from|Backed out of) (.*?)(?: in r.*?)?\.(?: |$)/g)].flatMap(([, list]) =>
    list.split(/, | and /),
  );
  const moreIn = (name) => Number(/^(\d+) more$/.exec(name)?.[1] ?? 0);
  expect(lacking).toEqual(expect.arrayContaining(named.filter((name) => !moreIn(name))));
  expect(named.reduce((count, name) => count + (moreIn(name) || 1), 0)).toBe(lacking.length);
}

/** Holds unmerged, the notes and compare against the bytes, and so against each other and against contains. */
async function expectPairToAgree(repo, fixes, from, to, story) {
  const texts = new Map();
  const textIn = (root, file) => remember(texts, `${root}/${file}`, () => repo.cat(`${root}/${file}`));
  const has = (root, { file, line }) => textIn(root, file).split('\n').includes(line);
  const thorough = { checkTexts: true };
  const lacked = await askPair(repo, 'unmergedRevisions', from, to, thorough);
  const { markdown, isByRecord } = await askPair(repo, 'releaseNotes', to, from, thorough);
  const { files } = await askPair(repo, 'compare', from, to, thorough);
  const context = `${from} to ${to}\n${JSON.stringify(lacked)}\n${markdown}\n${story}`;
  expect([lacked.isByRecord, isByRecord], context).toEqual([false, false]);

  const differing = ['d/inner', 'top'].filter((file) => textIn(from, file) !== textIn(to, file));
  expect(
    files.map(({ left, differs }) => `${left} ${differs}`),
    context,
  ).toEqual(differing.map((file) => `${from}/${file} text`));

  const noted = [...markdown.matchAll(/\(r(\d+)/g)].map(([, revision]) => Number(revision));
  const lacking = numbersOf([
    ...lacked.revisions.filter(({ text, hasItBy }) => text !== 'present' && !hasItBy),
    ...lacked.refuted,
  ]);
  const adds = (revision, { line }) => svn(undefined, 'diff', `-c${revision}`, repo.url).includes(`\n+${line}\n`);
  let shipped = 0;
  for (const fix of fixes) {
    const [isNew, about] = [has(from, fix) && !has(to, fix), `r${fix.revision}, ${context}`];
    if (noted.includes(fix.revision)) expect(isNew, `noted ${about}`).toBe(true);
    if (isNew)
      expect(
        noted.some((revision) => adds(revision, fix)),
        `not noted ${about}`,
      ).toBe(true);
    if (lacking.includes(fix.revision)) expect(has(to, fix), `listed ${about}`).toBe(false);
    const row = lacked.revisions.find(({ revision }) => revision === fix.revision);
    if (row && !lacking.includes(fix.revision)) expect(has(to, fix), `marked ${about}`).toBe(true);
    const isInPast = (root) =>
      svn(undefined, 'log', '-q', repo.urlOf(`${root}/${fix.file}`)).includes(`\nr${fix.revision} |`);
    if (isNew && isInPast(from) && !isInPast(to))
      expect([...lacking, ...numbersOf(lacked.takenBack)], `not listed ${about}`).toContain(fix.revision);
    shipped += Number(isNew);
  }
  return shipped;
}

test('a branch or tag has a fix exactly where svn cat shows its line, and all questions say the same', async () => {
  const seen = new Set<string>();
  let shipped = 0;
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
    const roots = [...lines, ...tags];
    const pairs = roots.flatMap((one) => roots.filter((other) => other !== one).map((other) => [one, other]));
    for (const [from, to] of sample(pairs, 4, 20)) shipped += await expectPairToAgree(repo, fixes, from, to, story);
  });
  await fc.assert(property, runs(9, 2, 30));
  expect(shipped).toBeGreaterThan(0);
  if (isThorough)
    expect([...seen]).toEqual(
      expect.arrayContaining(['merged true', 'merged false', 'inherited false', 'missing true']),
    );
});
