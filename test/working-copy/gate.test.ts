import { describe, expect, test } from 'vitest';
import { lacksIncoming } from '../../src/working-copy/undo/incoming';
import { statusOf, write } from '../support/renames';
import { move, put, read, remove, setProperty, svn } from '../support/repository';
import { backport, conflicted, fix, text } from '../support/waiting';

const commit = { commit: true };
const reasonOf = ({ error }) => error?.facts.reason;

describe('a commit is refused', () => {
  test.each([
    ['all of them', (marked) => marked],
    ['one line of them', () => text({ 2: 'own\n=======\nfix' })],
  ])('while conflict markers are left, even by force: %s', async (_, left) => {
    const { repo, folder, resume } = await conflicted();
    write(folder, 'a', left(read(folder, 'a')));
    svn(folder, 'resolve', '--accept=working', 'a');
    expect([reasonOf(await resume(folder, { ...commit, force: true })), repo.head]).toEqual(['markers', 4]);
  });

  test('but not for such lines that the repository has, or that the merge brings', async () => {
    const sample = '<<<<<<< .mine\n=======\n>>>>>>> .r4';
    const { repo, folder, call } = backport({
      with: [put('trunk/b', text({ 5: sample })), put('trunk/new', `${sample}\n`)],
    });
    expect((await call('merge', folder, { ...fix, ...commit })).revision).toBe(4);
    expect(repo.cat('branches/x/b')).toContain(sample);
  });

  test.each([
    ['the base text, as a merge editor that was closed untouched leaves it', text()],
    ['my side', text({ 2: 'own' })],
    ['my side and an edit elsewhere', text({ 2: 'own', 20: 'more' })],
  ])('without force where a resolved file is %s', async (_, resolved) => {
    const { repo, folder, resolve, resume, run } = await conflicted();
    write(folder, 'a', resolved);
    await expect(resolve('text', 'working')).rejects.toThrow('The incoming change is not in a');
    svn(folder, 'resolve', '--accept=working', 'a');
    expect([reasonOf(await resume(folder, commit)), repo.head]).toEqual(['change lacking', 4]);
    expect((await run(['--continue', '--commit', '--force'])).stdout).toMatch(/Committed as r5[^]*is not in a/);
  });

  test.each([
    ['a merged file was reverted', ({ folder }) => svn(folder, 'revert', 'a'), 'a'],
    ['an added one was', ({ folder }) => svn(folder, 'revert', 'new'), 'new'],
    [
      'a colleague deleted it',
      ({ folder, arrives }) => {
        arrives(remove('branches/x/a'));
        svn(folder, 'revert', 'a');
      },
      'a',
    ],
  ])('without force where %s', async (_, spoil, path) => {
    const made = backport({ with: [put('trunk/new')] });
    await made.call('merge', made.folder, fix);
    spoil(made);
    expect(await made.resume(made.folder, commit)).toMatchObject({
      revision: null,
      toCommit: { lacking: [`branches/x/${path}`] },
    });
  });

  test('where a file has changed since its list was seen', async () => {
    const { folder, edit, call, resume } = backport();
    await call('merge', folder, fix);
    edit('a', 10, 'seen');
    const { fingerprint } = (await resume(folder)).toCommit;
    edit('a', 20, 'unseen');
    expect(reasonOf(await resume(folder, { ...commit, force: true, fingerprint }))).toBe('list outdated');
  });
});

test('a resolution that is adapted by hand, or that takes a deletion, has the incoming change', () => {
  const sides = (theirs) => ({
    base: Buffer.from(text()),
    mine: Buffer.from(text({ 2: 'own' })),
    theirs: Buffer.from(theirs),
  });
  expect(lacksIncoming(sides(text({ 2: 'fix' })), Buffer.from(text({ 2: 'adapted' })))).toBe(false);
  expect(lacksIncoming(sides(text().replace('2\n', '')), Buffer.from(text().replace('2\n', '')))).toBe(false);
  expect(lacksIncoming(sides(text({ 2: 'fix', 20: 'clean' })), Buffer.from(text({ 20: 'clean' })))).toBe(true);
});

describe('the list of a commit', () => {
  test('names what was edited after the merge, and what is left out, which can be taken along', async () => {
    const { repo, folder, edit, resume, run } = await conflicted();
    expect((await resume(folder)).toCommit.leftOut).toEqual([]);
    write(folder, 'a', text({ 2: 'both' }));
    svn(folder, 'resolve', '--accept=working', 'a');
    edit('b', 5, 'for the resolution');
    write(folder, 'helper', 'new\n');
    expect((await run(['--continue'])).stdout).toMatch(
      /Files to commit:[^]*a +modified, edited after the merge[^]*not part of this commit: b and helper/,
    );
    const { toCommit } = await resume(folder, { ...commit, withLeftOut: true });
    expect(toCommit).toMatchObject({ editedSince: ['branches/x/a', 'branches/x/b'], leftOut: ['branches/x/helper'] });
    expect([repo.cat('branches/x/b'), statusOf(folder)]).toEqual([text({ 5: 'for the resolution' }), ['? helper']]);
  });

  test('names the edits that a merge went into, and sends them once that is confirmed', async () => {
    const { repo, folder, edit, call, resume } = backport();
    edit('a', 15, 'mine');
    expect((await call('merge', folder, { ...fix, allowLocalEdits: true })).toCommit.editedBefore).toEqual([
      'branches/x/a',
    ]);
    expect(reasonOf(await resume(folder, commit))).toBe('own edits too');
    await resume(folder, { ...commit, force: true });
    expect(repo.cat('branches/x/a')).toBe(text({ 2: 'fix', 15: 'mine' }));
  });

  const sameMove = move('branches/x/b', 'branches/x/e');
  test.each([
    ['added', [put('trunk/e', text())], []],
    ['moved', [move('trunk/b', 'trunk/e')], []],
    ['moved as they did', [move('trunk/b', 'trunk/e')], [sameMove]],
  ])("a file that the merge %s does not replace a colleague's unasked", async (_, ours, theirs) => {
    const { repo, folder, arrives, call, resume } = backport({ with: ours });
    await call('merge', folder, fix);
    arrives([...theirs, put('branches/x/e', text({ 9: 'colleague' }))]);
    svn(folder, 'resolve', '--accept=working', '-R', '.');
    const outcome = await resume(folder, commit);
    expect([reasonOf(outcome), outcome.toCommit.replacing]).toEqual(['replaces a commit', ['branches/x/e']]);
    expect(repo.cat('branches/x/e')).toBe(text({ 9: 'colleague' }));
  });

  test('follows a merged file through the renames of the user and of a colleague', async () => {
    const { repo, folder, arrives, call, resume } = backport({ with: [put('trunk/b', text({ 2: 'fix' }))] });
    await call('merge', folder, fix);
    svn(folder, 'move', 'a', 'mine');
    arrives(move('branches/x/b', 'branches/x/theirs'));
    expect((await resume(folder, commit)).error).toBe(null);
    expect([repo.cat('branches/x/mine'), repo.cat('branches/x/theirs'), statusOf(folder)]).toEqual([
      text({ 2: 'fix' }),
      text({ 2: 'fix' }),
      [],
    ]);
  });

  test('does not send the record of a plain svn merge without its files', async () => {
    const { repo, folder, call, resume } = backport();
    repo.commit(put('trunk/b', text({ 2: 'second' })));
    await call('merge', folder, fix);
    svn(folder, 'merge', '-c4', '^/trunk');
    expect(reasonOf(await resume(folder, commit))).toBe('own edits too');
    await resume(folder, { ...commit, force: true });
    expect(repo.cat('branches/x/b')).toBe(text({ 2: 'second' }));
  });

  test.skipIf(process.platform === 'win32')('is what is sent where a name ends in a space', async () => {
    const { repo, folder, edit, call } = backport({
      first: [put('trunk/b ', text())],
      with: [put('trunk/b ', text({ 2: 'fix' }))],
    });
    edit('b', 15, 'private');
    await call('merge', folder, { ...fix, ...commit });
    expect([repo.cat('branches/x/b '), repo.cat('branches/x/b')]).toEqual([text({ 2: 'fix' }), text()]);
  });
});

describe('a file with a text and a property conflict', () => {
  const set = (branch) => setProperty(`${branch}/a`, 'colour', branch);
  const both = () => conflicted({ with: [set('trunk')] }, [set('branches/x')]);
  const kindsOf = ({ conflicts }) => conflicts.map(({ kind }) => kind);
  const stateIn = (folder) => [read(folder, 'a'), svn(folder, 'propget', 'colour', 'a').trim()];

  test('keeps its text when the property is resolved', async () => {
    const { folder, resolve } = await both();
    const marked = read(folder, 'a');
    expect([kindsOf(await resolve('property', 'theirs')), stateIn(folder)]).toEqual([['text'], [marked, 'trunk']]);
    expect([kindsOf(await resolve('text', 'mine')), stateIn(folder)]).toEqual([[], [text({ 2: 'own' }), 'trunk']]);
  });

  test('keeps its property when the text is resolved', async () => {
    const { folder, resolve } = await both();
    write(folder, 'a', text({ 2: 'both' }));
    expect([kindsOf(await resolve('text', 'working')), stateIn(folder)]).toEqual([
      ['property'],
      [text({ 2: 'both' }), 'branches/x'],
    ]);
    expect([kindsOf(await resolve('property', 'theirs')), stateIn(folder)]).toEqual([
      [],
      [text({ 2: 'both' }), 'trunk'],
    ]);
  });
});

test.each([
  ['keeps their own copy of', ['resolve', '--accept=working', '-R', '.']],
  ['reverts', ['revert', '-R', 'd', 'e']],
])('a merge lacks its edit if a colleague commits its move alone, and the user %s it', async (_, settling) => {
  const { repo, folder, merge, resume, arrives } = backport();
  repo.commit([move('trunk/d', 'trunk/e'), put('trunk/e/c', text({ 2: 'fix' }))]);
  await merge(folder, { spans: [[3, 4]] });
  arrives(move('branches/x/d', 'branches/x/e'));
  svn(folder, ...settling);
  expect((await resume(folder, { commit: true })).error).toMatchObject({
    facts: { reason: 'change lacking', paths: ['e/c'] },
  });
});

test('a merge lacks its edit of a file that the user has deleted since', async () => {
  const { folder, merge, resume } = backport();
  await merge(folder, fix);
  svn(folder, 'rm', '--force', 'a');
  expect((await resume(folder, { commit: true })).error).toMatchObject({ facts: { reason: 'change lacking' } });
});
