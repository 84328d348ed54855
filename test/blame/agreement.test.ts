import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { blamed, blamedBySvn, filesIn, revisionsOf } from '../support/blame';
import { corpus, dumpNamed, someOf } from '../support/corpus';
import { runs, sample, thoroughTest } from '../support/depth';
import { playProject, projects } from '../support/random-project';
import { Client, layout, loaded, move, put, repository, svn } from '../support/repository';

thoroughTest('without merges it equals svn blame, afresh and when carried on from an earlier answer', async () => {
  const line = fc.tuple(
    fc.constantFrom('', ' ', '\t'),
    fc.constantFrom('', '}', 'a', 'b', 'a b', '@@ -1 +1 @@'),
    fc.constantFrom('\n', '\n', '\r\n', '\r'),
  );
  const edit = fc.record({
    at: fc.nat(30),
    removed: fc.nat(2),
    added: fc.array(line, { maxLength: 5 }),
    isCut: fc.boolean(),
    isAsked: fc.boolean(),
  });
  const property = fc.asyncProperty(
    fc.array(edit, { minLength: 12, maxLength: 12 }),
    fc.boolean(),
    async (edits, whitespace) => {
      const repo = repository(layout);
      const lines = ['first\n'];
      let path = 'trunk/a';
      async function check(client) {
        await client.sync(repo.url);
        expect(revisionsOf(await blamed(repo, path, { merges: false, whitespace }, client))).toEqual(
          blamedBySvn(repo.urlOf(path), whitespace ? '--ignore-eol-style' : undefined),
        );
      }
      for (const [step, { at, removed, added, isCut, isAsked }] of edits.entries()) {
        lines.splice(at % (lines.length + 1), removed, ...added.map((parts) => parts.join('')));
        const renaming = step === 6 ? [move(path, (path = 'trunk/b'))] : [];
        repo.commit([...renaming, put(path, isCut ? lines.join('').trimEnd() : lines.join(''))]);
        if (isAsked || step === 0 || step === 11) await check(repo.client);
      }
      expect(repo.client.calls.filter((call) => call.startsWith('svn blame'))).toHaveLength(1);
      await check(new Client());
    },
  );
  await fc.assert(property, runs(15, 3));
});

thoroughTest(
  'on random projects with real merges, renames and conflicts, each line goes to the commit that wrote it',
  async () => {
    const kinds = [
      'edit',
      'edit',
      'edit',
      'edit',
      'edit',
      'edit',
      'add',
      'rename',
      'move folder',
      'branch',
      'pick',
      'pick',
      'pick',
      'sync',
      'sync',
      'subtree',
      'record',
      'reverse',
    ];
    const tally = { lines: 0, merged: 0, mergedTwice: 0, byMerger: 0 };
    const property = fc.asyncProperty(projects(kinds, 28), async (steps) => {
      const { repo } = playProject(steps);
      await repo.client.sync(repo.url);
      for (const path of filesIn(repo)) {
        const origins = await blamed(repo, path);
        const writers = [...repo.cat(path).matchAll(/ of r(\d+)\n/g)].map(([, revision]) => Number(revision));
        const log = (): string => svn(undefined, 'log', '-qvg', repo.urlOf(path));
        if (String(revisionsOf(origins)) !== String(writers))
          expect(revisionsOf(origins), `${path}\n${log()}`).toEqual(writers);
        tally.lines += origins.length;
        tally.merged += origins.filter(({ merges }) => merges.length > 0).length;
        tally.mergedTwice += origins.filter(({ merges }) => merges.length > 1).length;
        tally.byMerger += origins.filter(({ caveat }) => caveat === 'merge').length;
      }
    });
    await fc.assert(property, runs(15, 2));
    if (process.env.RUNS) console.info(tally);
    expect(tally.merged).toBeGreaterThan(0);
  },
);

describe.skipIf(corpus.length === 0)('without merges it equals svn blame on the corpus', () => {
  test.each(someOf(corpus, 4))('%s', async (name) => {
    const repo = loaded(dumpNamed(name));
    await repo.client.sync(repo.url);
    for (const path of sample(filesIn(repo), 4, 25)) {
      const pegged = `${path}@${repo.head}`;
      const ours = await blamed(repo, pegged, { merges: false }).catch(
        (error) => void expect(error.code).toBe('binary'),
      );
      if (ours) expect(revisionsOf(ours), path).toEqual(blamedBySvn(repo.urlOf(pegged)));
    }
  });
});
