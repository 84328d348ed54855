import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs, sample, thoroughTest } from '../support/depth';
import { playProject, projects } from '../support/random-project';
import { Client, cli, copy, layout, mkdir, put, remove, repository, svn } from '../support/repository';

const numbers = (count) => Array.from({ length: count }, (_, number) => number + 1);

/** A tag of every branch as it was in every revision, some of one folder, and some of the whole project. */
function tagEverything(repo, branches) {
  const { head } = repo;
  const tags = numbers(head).flatMap((revision) => {
    const listed = svn(undefined, 'list', '-R', `${repo.url}@${revision}`).split(/\r?\n/);
    const sources = [...branches, ...(revision % 3 === 0 ? ['trunk/d'] : [])].filter((path) =>
      listed.includes(`${path}/`),
    );
    return sources.map((path) => copy(`${path}@${revision}`, `tags/${path.replace('/', '-')}-${100 + revision}`));
  });
  repo.commit(mkdir('tags'));
  repo.commit(tags);
  return head;
}

thoroughTest('on random projects, the judge agrees with one that asks every tag about every file', async () => {
  const seen = new Set();
  const property = fc.asyncProperty(projects(), async (steps) => {
    const { repo, branches } = playProject(steps);
    const last = tagEverything(repo, branches);
    await repo.client.sync(repo.url);
    const story = svn(undefined, 'log', '-qv', `-r1:${last}`, repo.url);
    const queries = [...sample(numbers(last), 7).map((revision) => [[revision, revision]]), [[3, last]]];
    for (const [position, ranges] of queries.entries()) {
      const target = repo.urlOf(['', 'trunk', 'trunk/d@1'][position % 3]);
      const ask = (shortcuts) =>
        repo.client.ask('contains', target, { ranges, allBranches: true, shortcuts }).catch((error) => {
          if (error.code !== 'not-found') throw error;
          return { rows: [], summary: error.message };
        });
      // What one question found in the texts, the next knows without having to read them.
      await ask({ forTags: false });
      const [fast, naive, inBulk] = [await ask({}), await ask({ forTags: false }), await ask({ bulkPaths: 2 })];
      const context = `${JSON.stringify(ranges)} of ${target}\n${story}`;
      for (const [row, expected] of naive.rows.entries())
        expect(fast.rows[row], `${expected.branch} for ${context}`).toEqual(expected);
      expect([fast.rows.length, fast.summary], context).toEqual([naive.rows.length, naive.summary]);
      const recordOf = ({ rows }) => rows.map(({ branch, status }) => `${branch} ${status}`);
      expect(recordOf(inBulk), context).toEqual(recordOf(naive));
      for (const { branchKind, status } of fast.rows) seen.add(`${branchKind} ${status}`);
    }
  });
  await fc.assert(property, runs(21, 2));
  expect([...seen]).toEqual(expect.arrayContaining(['tag inherited', 'tag missing', 'tag merged']));
});

test('a bulk commit is answered by the record, in which a file with a story of its own still counts', async () => {
  const files = numbers(8).map((number) => `trunk/f${number}`);
  const repo = repository(
    [layout, ...files.map((file) => put(file))],
    files.map((file) => put(file)),
    copy('trunk', 'tags/whole'),
    [remove('trunk/f5'), copy('trunk/f5@1', 'trunk/f5')],
    [copy('trunk@1', 'tags/before')],
  );
  await repo.client.sync(repo.url);
  repo.client.calls = [];
  const { rows, warnings } = await repo.ask('contains', 'trunk', { change: 2, shortcuts: { bulkPaths: 4 } });
  expect(rows.map(({ branch, has, partial }) => [branch, has, partial])).toEqual([
    ['trunk', false, true],
    ['tags/whole', true, false],
    ['tags/before', false, false],
  ]);
  expect([warnings, repo.client.textsFetched]).toEqual([[expect.stringContaining('based on mergeinfo alone')], 0]);
});

test('build tags are folded in text, and the first real release is named too', async () => {
  const builds = (from, to) =>
    numbers(to)
      .slice(from - 1)
      .map((number) => copy('trunk', `tags/build-${number}`));
  const repo = repository(
    [layout, put('trunk/a')],
    builds(1, 9),
    put('trunk/a'),
    builds(10, 30),
    copy('trunk', 'tags/2.0'),
  );
  const run = async (...args) => (await cli([...args, '--cache-dir', repo.client.cache])).stdout;
  const asked = ['contains', repo.urlOf('trunk/a'), '-c3'];
  const folded = await run(...asked);
  expect(folded).toContain(
    'First tagged in tags/build-10. The first tag that has it and is named like a release is tags/2.0.',
  );
  expect(folded).toMatch(/tags\/build-11 to build-30 \(20 tags\) +inherited/);
  expect((await run(...asked, '--all')).match(/^tags\//gm)).toHaveLength(31);
  expect(await run('identity', repo.urlOf('trunk/a'))).toContain('tags/build-1 to build-30 (30 tags)');
  expect((await run('identity', repo.urlOf('trunk/a'), '--all')).match(/^tags\//gm)).toHaveLength(31);
  expect((await repo.ask('lineage', 'trunk/a')).releases).toEqual(['tags/2.0']);

  for (const releaseTags of [['!BUILD-*'], [' "*.*" '], ['^/tags/2*/']]) {
    const { rows, summary } = await new Client(repo.client.cache, { releaseTags }).fresh('contains', asked[1], {
      change: 3,
    });
    expect(rows.filter(({ firstRelease }) => firstRelease).map(({ branch }) => branch)).toEqual(['tags/2.0']);
    expect(summary).toBe('First released in tags/2.0. Every branch has it.');
  }
  expect(await run(...asked, '--release-tag', 'v*')).toContain('No tag matches');
});
