import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { layout, mkdir, put, remove, repository, svn } from '../support/repository';

test("incoming are a colleague's commits and not one's own, each with the edited files that it touches", async () => {
  const repo = repository([layout, mkdir('trunk/d'), ...['a', 'b', 'gone', 'd/c'].map((name) => put(`trunk/${name}`))]);
  const root = repo.workingCopy();
  repo.commit(put('trunk/b'));
  writeFileSync(join(root, 'a'), 'mine\n');
  svn(root, 'delete', 'gone');
  svn(root, 'commit', '-m', 'Mine');
  repo.commit([put('trunk/new'), put('branches/elsewhere')]);
  repo.commit(remove('trunk/d'));
  repo.commit(put('branches/elsewhere'));
  for (const name of ['b', 'd/c']) writeFileSync(join(root, name), 'edited\n');
  const listed = async () =>
    (await repo.client.fresh('incoming', root)).commits.map(({ revision, edited }) => [revision, ...edited]);
  expect(await listed()).toEqual([[5, 'trunk/d/c'], [4], [2, 'trunk/b']]);
  svn(root, 'revert', '-R', '.');
  svn(root, 'update', '-r4');
  expect(await listed()).toEqual([[5]]);
  svn(root, 'update');
  expect(await listed()).toEqual([]);
});
