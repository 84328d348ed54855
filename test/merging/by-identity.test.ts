import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs, sample } from '../support/depth';
import { mergingIn, spansOf, stateOf } from '../support/merging';
import { KINDS, logOf, refactoredProject, throws } from '../support/refactored-project';
import { treeOf } from '../support/renames';
import { svn } from '../support/repository';

test.each(sample([...KINDS], 1))(
  'refactored projects merge as a model that knows each file by a number: %s',
  async (kind) => {
    let displaced = 0;
    const property = fc.asyncProperty(throws, fc.boolean(), async (played, isByUrl) => {
      const { repo, fixes, expected } = refactoredProject(kind, played);
      fc.pre(fixes.length > 0);
      const { merge, undo, resume } = mergingIn(repo, repo.client, 'trunk', true);
      const request = {
        spans: kind === 'whole trunk' ? undefined : spansOf(...fixes),
        guessRenames: kind === 'unrecorded',
      };
      const folder = repo.workingCopy('branches/b');
      const [target, before] = [isByUrl ? 'branches/b' : folder, stateOf(folder)];
      const log = logOf(repo);
      try {
        const outcome = await merge(target, request);
        expect(outcome.conflicts).toEqual([]);
        displaced += outcome.files.filter(({ reason }) => reason).length;
        if (!isByUrl) {
          expect(treeOf(folder)).toEqual(expected);
          await undo(folder);
          expect(stateOf(folder)).toEqual(before);
          await merge(folder, request);
        }
        expect(await resume(target, { commit: true })).toMatchObject({
          error: null,
          revision: repo.head,
          ...(isByUrl && { workingCopy: null }),
        });
        svn(folder, 'update');
        expect([treeOf(folder), svn(folder, 'status')]).toEqual([expected, '']);
        const eligible =
          svn(folder, 'mergeinfo', '-R', '--show-revs=eligible', '^/trunk').match(/\d+/g)?.map(Number) ?? [];
        expect(eligible.filter((revision) => outcome.revisions.includes(revision))).toEqual([]);
        expect(svn(folder, 'propget', '-R', 'svn:mergeinfo')).toMatch(/^\. - \/trunk:[\d,-]+\s*$/);
      } catch (error) {
        error.message = `${isByUrl ? 'URL' : 'working copy'}, ${fixes}\n${log}\n${error.message}`;
        throw error;
      }
    });
    await fc.assert(property, runs(23, 2, 10));
    expect(displaced).toBeGreaterThan(0);
  },
);
