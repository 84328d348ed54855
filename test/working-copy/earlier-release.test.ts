import { cpSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot } from '../../scripts/lib/project';
import { thoroughTest } from '../support/depth';
import { svnThat } from '../support/faulty-svn';
import { stateOf } from '../support/merging';
import { statusOf, write } from '../support/renames';
import { move, put, read, runThere, svn } from '../support/repository';
import { backport, text } from '../support/waiting';

const SAMPLES = join(projectRoot, 'test', 'formats', 'merges-0.3.0');

/**
 * Leaves the working copy as 0.3.0 did: the same merges, with the journal that it wrote. With RELEASE_CLI, that release's
 * dist/cli.js makes the merges, and its journal becomes the sample.
 */
async function asLeftBy030({ repo, folder, run }, name, ...merges) {
  const [home, sample] = [join(folder, '.svn', 'svn-lineage-merges'), join(SAMPLES, name)];
  const release = process.env.RELEASE_CLI;
  const respell = (top, from, to) => {
    const file = join(top, readdirSync(top)[0], 'journal.json');
    writeFileSync(
      file,
      read(file)
        .replaceAll(from, to)
        .replace(/"pid":\d+/, '"pid":0'),
    );
  };
  for (const args of merges)
    await (release
      ? runThere('node', [release, 'merge', '^/trunk', '.', ...args, '--cache-dir', repo.client.cache], { cwd: folder })
      : run(['^/trunk', '.', ...args]));
  if (release) {
    cpSync(home, sample, { recursive: true });
    return respell(sample, repo.url, 'ROOT');
  }
  rmSync(join(folder, '.svn', 'svn-lineage'), { recursive: true });
  cpSync(sample, home, { recursive: true });
  respell(home, 'ROOT', repo.url);
}

async function twoMerges() {
  const made = backport({ with: [move('trunk/d', 'trunk/e')] });
  made.repo.commit([put('trunk/e/c', text({ 2: 'second' })), put('trunk/new', 'new\n')]);
  made.edit('a', 15, 'mine');
  write(made.folder, 'd/notes', 'mine\n');
  const before = stateOf(made.folder);
  await asLeftBy030(made, 'two', ['-c3', '--allow-local-edits'], ['-c4']);
  return { ...made, before };
}

test('merges that 0.3.0 left waiting are listed, and undone in turn', async () => {
  const { folder, before, waiting, undo } = await twoMerges();
  expect(await waiting()).toMatchObject([
    { revisions: [3, 4], toCommit: { editedBefore: ['branches/x/a'], editedSince: [], lacking: [] } },
  ]);
  await undo(folder);
  expect([read(folder, 'e/c'), existsSync(join(folder, '.svn', 'svn-lineage-merges'))]).toEqual([text(), false]);
  await undo(folder);
  expect(stateOf(folder)).toEqual(before);
});

test('they are committed, also after an update', async () => {
  const { repo, folder, arrives, resume } = await twoMerges();
  arrives(put('branches/x/a', text({ 28: 'colleague' })));
  expect(await resume(folder, { commit: true, force: true })).toMatchObject({
    revision: 6,
    message: expect.stringMatching(/^Merge r3[^]*Merge r4/),
  });
  expect([repo.cat('branches/x/a'), repo.cat('branches/x/e/c')]).toEqual([
    text({ 2: 'fix', 15: 'mine', 28: 'colleague' }),
    text({ 2: 'second' }),
  ]);
});

thoroughTest("after an update, undoing them needs force, and does not reverse the colleague's commit", async () => {
  const { folder, arrives, undo } = await twoMerges();
  arrives(put('branches/x/a', text({ 28: 'colleague' })));
  await expect(undo(folder, { all: true })).rejects.toMatchObject({ facts: { paths: ['a'] } });
  const { warnings } = await undo(folder, { all: true, force: true });
  expect([read(folder, 'a'), statusOf(folder)]).toEqual([text({ 28: 'colleague' }), ['? d/notes']]);
  expect(read(/is in (.*)\.$/.exec(warnings.at(-1))![1], 'a')).toContain('mine');
});

thoroughTest('one that stopped at a conflict goes on', async () => {
  const made = backport();
  const { repo, folder, resume } = made;
  made.arrives(put('branches/x/a', text({ 2: 'own' })));
  repo.commit(put('trunk/b', text({ 20: 'more' })));
  await asLeftBy030(made, 'conflict', ['-c3,5']);
  expect(await resume(folder)).toMatchObject({ conflicts: [{ path: 'branches/x/a' }], remaining: [5] });
  write(folder, 'a', text({ 2: 'both' }));
  svn(folder, 'resolve', '--accept=working', 'a');
  expect(await resume(folder, { commit: true })).toMatchObject({ revisions: [3, 5], revision: 6 });
  expect([repo.cat('branches/x/a'), repo.cat('branches/x/b')]).toEqual([text({ 2: 'both' }), text({ 20: 'more' })]);
});

test.skipIf(process.platform === 'win32')('one that was killed is finished', async () => {
  const made = backport({ with: [move('trunk/d', 'trunk/e')] });
  made.edit('d/c', 15, 'mine');
  await asLeftBy030(made, 'killed', ['-c3', '--allow-local-edits', ...svnThat('kill -9 $PPID', 1).options]);
  expect((await made.resume(made.folder)).revisions).toEqual([3]);
  expect([read(made.folder, 'a'), read(made.folder, 'e/c')]).toEqual([text({ 2: 'fix' }), text({ 15: 'mine' })]);
});

test('the journal of a newer release is left alone', async () => {
  const { folder, run } = backport();
  write(folder, '.svn/svn-lineage/journal.json', '{"version":99}');
  expect((await run(['^/trunk', '.'])).stderr).toContain('A newer version of SVN Lineage');
  expect([statusOf(folder), read(folder, '.svn/svn-lineage/journal.json')]).toEqual([[], '{"version":99}']);
});
