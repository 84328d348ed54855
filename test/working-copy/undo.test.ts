import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { thoroughTest } from '../support/depth';
import { merge as mergeBySvn } from '../support/merges';
import { spansOf, stateOf } from '../support/merging';
import { statusOf, treeOf, write } from '../support/renames';
import { mkdir, move, put, read, remove, scratch, setProperty, svn } from '../support/repository';
import { backport, conflicted, fix, text } from '../support/waiting';

const into = { ...fix, allowLocalEdits: true };
const copiesIn = ({ warnings }) => treeOf(/is in (.*)\.$/.exec(warnings.at(-1))![1]);

describe('undoing a merge takes out its own change, and keeps', () => {
  thoroughTest.each([
    ['a plain file', [], (lines) => lines],
    [
      'one with keywords and CRLF',
      [setProperty('trunk/a', 'svn:eol-style', 'CRLF'), setProperty('trunk/a', 'svn:keywords', 'Rev')],
      (lines) => lines.replaceAll('\n', '\r\n'),
    ],
  ])("the user's edits from before and after it, and a colleague's commit, in %s", async (_, first, spelled) => {
    const { folder, edit, arrives, call, undo } = backport({ first, spelled });
    arrives(put('branches/x/a', spelled(text({ 20: '$Rev$' }))));
    edit('a', 10, 'before');
    await call('merge', folder, into);
    arrives(put('branches/x/a', spelled(text({ 20: '$Rev$', 28: 'colleague' }))));
    edit('a', 15, 'after');
    await undo(folder);
    const keyword = first.length > 0 ? '$Rev: 5 $' : '$Rev$';
    expect(read(folder, 'a')).toBe(spelled(text({ 10: 'before', 15: 'after', 20: keyword, 28: 'colleague' })));
    expect(statusOf(folder)).toEqual(['M a']);
  });

  test("the record of a colleague's merge, and the same fix once a colleague has committed it", async () => {
    const { repo, folder, call, undo, waiting } = backport();
    repo.commit(put('trunk/b', text({ 2: 'second' })));
    await call('merge', folder, { spans: spansOf(3, 4) });
    mergeBySvn(repo, 'branches/x', '-c3', '^/trunk');
    svn(folder, 'update');
    await undo(folder);
    expect([statusOf(folder), read(folder, 'a'), await waiting()]).toEqual([[], text({ 2: 'fix' }), []]);
  });

  test('the edits and additions that were made in a folder which it moved', async () => {
    const { folder, edit, call, undo } = backport({ with: [move('trunk/d', 'trunk/e')] });
    await call('merge', folder, fix);
    edit('e/c', 5, 'later');
    write(folder, 'e/new', 'new\n');
    svn(folder, 'add', 'e/new');
    svn(folder, 'move', 'a', 'e/a');
    await undo(folder);
    expect(statusOf(folder).sort()).toEqual(['A + d/a', 'A d/new', 'D a', 'M d/c']);
    expect([read(folder, 'd/a'), read(folder, 'd/c')]).toEqual([text(), text({ 5: 'later' })]);
  });

  test('a rename that an update brought, although svn carried the merged text along', async () => {
    const { folder, arrives, call, undo } = backport();
    await call('merge', folder, fix);
    arrives(move('branches/x/a', 'branches/x/renamed'));
    expect(statusOf(folder)).toEqual(['M .', 'M renamed']);
    await undo(folder);
    expect(statusOf(folder)).toEqual([]);
  });

  thoroughTest('the externals of a folder that it moved', async () => {
    const definitions = setProperty('trunk/d', 'svn:externals', '^/shared lib\n^/shared/s file');
    const { folder, call, undo } = backport({
      first: [mkdir('shared'), put('shared/s', 'shared\n'), definitions],
      with: [move('trunk/d', 'trunk/e')],
    });
    write(folder, 'd/lib/s', 'mine\n');
    const before = [treeOf(folder), svn(folder, 'status')];
    await call('merge', folder, fix);
    await undo(folder);
    expect([treeOf(folder), svn(folder, 'status')]).toEqual(before);
    write(folder, 'd/file', 'mine too\n');
    await expect(call('merge', folder, into)).rejects.toThrow(
      /d\/file is a file external that you have edited.*left unchanged/,
    );
    expect(read(folder, 'd/file')).toBe('mine too\n');
    svn(folder, 'revert', 'd/file');
    expect((await call('merge', folder, { ...fix, commit: true })).revision).toBe(4);
    svn(folder, 'update');
    expect([read(folder, 'e/file'), read(folder, 'e/lib/s')]).toEqual(['shared\n', 'mine\n']);
  });
});

describe('where it cannot, it changes nothing; by force it keeps a copy', () => {
  test("and never reverses a colleague's commit that conflicted with the merge", async () => {
    const { folder, edit, arrives, call, undo } = backport();
    edit('a', 15, 'mine');
    await call('merge', folder, into);
    arrives(put('branches/x/a', text({ 2: 'colleague' })));
    const before = stateOf(folder);
    await expect(undo(folder)).rejects.toMatchObject({ facts: { reason: 'edited since', paths: ['a'] } });
    expect(stateOf(folder)).toEqual(before);
    expect(copiesIn(await undo(folder, { force: true })).a).toContain('<<<<<<<');
    expect([read(folder, 'a'), statusOf(folder)]).toEqual([text({ 2: 'colleague', 15: 'mine' }), ['M a']]);
  });

  test('for an edit in a file that it added', async () => {
    const { folder, call, undo } = backport({ with: [put('trunk/new', 'new\n')] });
    await call('merge', folder, fix);
    write(folder, 'new', 'new\nmine\n');
    await expect(undo(folder)).rejects.toThrow('later changes to new');
    expect([copiesIn(await undo(folder, { force: true })), statusOf(folder)]).toEqual([{ new: 'new\nmine\n' }, []]);
  });

  test('for a new file under a name that comes back', async () => {
    const { folder, call, undo } = backport({ with: [move('trunk/b', 'trunk/moved')] });
    await call('merge', folder, fix);
    write(folder, 'b', 'mine\n');
    await expect(undo(folder)).rejects.toThrow('later changes to b');
    expect([copiesIn(await undo(folder, { force: true })), read(folder, 'b')]).toEqual([{ b: 'mine\n' }, text()]);
  });

  test("for their side of a property's conflict, whatever diff program the user has set", async () => {
    const set = (branch) => setProperty(`${branch}/a`, 'colour', branch);
    const { folder, resolve, run } = await conflicted({ with: [set('trunk')] }, [set('branches/x')]);
    await resolve('property', 'theirs');
    const home = scratch();
    write(home, '.subversion/config', '[helpers]\ndiff-cmd = diff\ndiff-extensions = --side-by-side\n');
    const env = { ...process.env, HOME: home };
    expect((await run(['--undo'], { env })).status).toBe(1);
    expect((await run(['--undo', '--force'], { env })).status).toBe(0);
    expect(statusOf(folder)).toEqual([]);
  });

  test.each([
    ['emptied', (file) => writeFileSync(file, '')],
    ['missing', (file) => rmSync(file)],
  ])('for a backup that is %s', async (_, damage) => {
    const { folder, edit, call, undo } = backport();
    edit('a', 15, 'mine');
    await call('merge', folder, into);
    const backups = join(folder, '.svn', 'svn-lineage', 'backups');
    for (const name of readdirSync(backups))
      if (read(backups, name) === text({ 15: 'mine' })) damage(join(backups, name));
    await expect(undo(folder)).rejects.toMatchObject({ code: 'damaged-backup' });
    expect(read(folder, 'a')).toBe(text({ 2: 'fix', 15: 'mine' }));
    expect(copiesIn(await undo(folder, { force: true })).a).toBe(text({ 2: 'fix', 15: 'mine' }));
    expect(existsSync(backups)).toBe(false);
  });
});

thoroughTest.each(['open', 'resolved'])(
  'a file that it moved goes back whole from a conflict that is %s',
  async (state) => {
    const { repo, folder, arrives, call, resume, undo } = backport();
    repo.commit(move('trunk/a', 'trunk/moved'));
    arrives(put('branches/x/a', text({ 2: 'own' })));
    expect((await call('merge', folder)).conflicts).toMatchObject([{ kind: 'text', path: 'branches/x/moved' }]);
    if (state === 'resolved') {
      write(folder, 'moved', text({ 2: 'both' }));
      svn(folder, 'resolve', '--accept=working', 'moved');
      expect((await resume(folder)).toCommit.lacking).toEqual([]);
    }
    await undo(folder, { force: state === 'resolved' });
    expect([statusOf(folder), read(folder, 'a')]).toEqual([[], text({ 2: 'own' })]);
  },
);

describe.each([
  ['moved elsewhere', move('branches/x/b', 'branches/x/f')],
  ['deleted', remove('branches/x/b')],
])('where a colleague has %s the file that a merge moved', (_, theirs) => {
  async function stranded() {
    const made = backport({ with: [move('trunk/b', 'trunk/e'), put('trunk/e', text({ 2: 'fix' }))] });
    await made.call('merge', made.folder, fix);
    made.repo.commit(theirs);
    svn(made.folder, 'update', '--accept=postpone');
    return made;
  }

  thoroughTest('a forced undo leaves no copy of it and no conflict', async () => {
    const { folder, undo } = await stranded();
    await expect(undo(folder)).rejects.toMatchObject({ facts: { paths: ['e'] } });
    expect(copiesIn(await undo(folder, { force: true }))).toMatchObject({ e: text({ 2: 'fix' }) });
    expect(statusOf(folder)).toEqual([]);
  });

  thoroughTest('a commit asks first', async () => {
    const { folder, resume } = await stranded();
    expect(await resume(folder, { commit: true })).toMatchObject({ revision: null, conflicts: [{ kind: 'tree' }] });
    svn(folder, 'resolve', '--accept=working', '-R', '.');
    expect((await resume(folder, { commit: true })).error).toMatchObject({ facts: { reason: 'change lacking' } });
  });
});

thoroughTest('a forced undo takes out the edit in a folder whose move a colleague has committed', async () => {
  const { repo, folder, call, undo } = backport({
    with: [move('trunk/d', 'trunk/e'), put('trunk/e/c', text({ 2: 'fix' }))],
  });
  await call('merge', folder, fix);
  repo.commit([move('branches/x/d', 'branches/x/e'), put('branches/x/e/c', text({ 9: 'colleague' }))]);
  svn(folder, 'update', '--accept=postpone');
  await expect(undo(folder)).rejects.toMatchObject({ facts: { paths: expect.arrayContaining(['e']) } });
  await undo(folder, { force: true });
  expect([statusOf(folder), read(folder, 'e/c')]).toEqual([[], text({ 9: 'colleague' })]);
});

test("undoing keeps a colleague's file that the merge had added too, and that its copy has replaced", async () => {
  const { folder, merge, undo, arrives } = backport({ with: [put('trunk/new', 'new\n')] });
  await merge(folder, fix);
  arrives(put('branches/x/new', 'theirs\n'));
  svn(folder, 'resolve', '--accept=working', 'new');
  await undo(folder, { force: true });
  expect([statusOf(folder), read(folder, 'new')]).toEqual([[], 'theirs\n']);
});
