import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dailyIn, wholeStateOf } from '../support/daily';
import { runs, sample } from '../support/depth';
import { logOf, throws, workInRefactoredProject } from '../support/refactored-project';
import { treeOf } from '../support/renames';
import { svn } from '../support/repository';

/** `isInFull`, it is also foreseen, undone and committed. */
async function check(kind, way, played, isInFull) {
  const { repo, folder, expected, trunk } = workInRefactoredProject(
    kind,
    played,
    way === 'update' ? 'trunk' : 'branches/b',
  );
  const [{ call, update, commit }, before] = [dailyIn(repo, folder), isInFull && wholeStateOf(folder)];
  const story = `${logOf(repo)}\n${svn(folder, 'status')}`;
  try {
    const request = { branch: way === 'update' ? undefined : 'trunk' };
    if (way === 'shelf') {
      await call('shelve', { name: 'work' });
      expect(svn(folder, 'status')).toBe('');
      svn(folder, 'switch', '^/trunk');
    }
    const outcome = await (way === 'shelf'
      ? call('unshelve', { name: 'work' })
      : isInFull
        ? update(request)
        : call('update', request));
    expect([outcome.conflicts, outcome.warnings, treeOf(folder)]).toEqual([[], [], expected]);
    expect(svn(folder, 'status')).not.toMatch(/^[?!~C]|^.{6}C/m);
    const followed = outcome.files.filter(({ action }) => action === 'moved').length;
    if (!isInFull) return followed;
    if (way !== 'shelf') {
      await call('undoUpdate');
      expect(wholeStateOf(folder)).toEqual(before);
      await call('update', request);
    }
    await commit();
    expect([treeOf(repo.workingCopy()), svn(folder, 'status')]).toEqual([expected, '']);
    svn(folder, 'update', `-r${outcome.revision}`);
    expect(treeOf(folder)).toEqual(trunk);
    return followed;
  } catch (error) {
    error.message = `${story}\n${svn(folder, 'status')}\n${error.message}`;
    throw error;
  }
}

test.each(
  sample(
    [
      ['update', 'whole trunk', 50],
      ['update', 'edits', 50],
      ['switch', 'edits', 50],
      ['switch', 'whole trunk', 50],
      ['shelf', 'whole trunk', 20],
    ],
    2,
  ),
)('uncommitted work goes where a model that knows each file by a number has it: %s, %s', async (way, kind, most) => {
  let [followed, count] = [0, 0];
  const property = fc.asyncProperty(
    throws,
    async (played) => void (followed += await check(kind, way, played, count++ % 4 === 0)),
  );
  await fc.assert(property, runs(way.length + kind.length, 1, most));
  expect(followed).toBeGreaterThan(0);
});
