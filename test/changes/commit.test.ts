import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { changedIn, project } from '../support/daily';
import { thoroughTest } from '../support/depth';
import { mergingIn, spansOf } from '../support/merging';
import { statusOf, write } from '../support/renames';
import { put, read, setProperty, tool } from '../support/repository';
import { text } from '../support/waiting';

const messageOf = (repo) => tool('svnlook', ['log', repo.folder]).trim();

describe('a commit', () => {
  test('sends the chosen files with both halves of a move, which is one row with its own diff', async () => {
    const { repo, folder, edit, here, commit, rows, call } = project();
    here('mv', 'a', 'd/z');
    for (const path of ['d/z', 'b']) edit(path, { 2: 'mine' });
    expect(await rows()).toEqual(['modified b', 'moved d/z a']);
    expect(await call('localPatches', { paths: ['d'] })).toMatchObject([
      { path: 'trunk/d/z', from: 'trunk/a', diff: expect.stringMatching(/^@@.*\n 1\n-2\n\+mine\n/) },
    ]);
    const { files } = await commit(['d/z'], { dryRun: true });
    expect(await commit(['d/z'])).toMatchObject({ revision: 3, files });
    expect([changedIn(repo), statusOf(folder)]).toEqual([['D trunk/a', 'A trunk/d/z'], ['M b']]);
  });

  thoroughTest('names what else a moved folder would send, and what is missing from the disk', async () => {
    const { repo, folder, edit, here, commit } = project(put('trunk/d/e', text()));
    here('mv', 'd', 'f');
    for (const path of ['f/c', 'f/e']) edit(path, { 2: 'mine' });
    rmSync(join(folder, 'b'));
    await expect(commit(['f/c'])).rejects.toMatchObject({ facts: { reason: 'goes together', paths: ['f/e'] } });
    await expect(commit(['nothing'])).rejects.toThrow('does not exist');
    expect(repo.head).toBe(2);
    expect((await commit()).warnings).toEqual([expect.stringContaining('b is missing')]);
  });

  test("refuses conflict markers, and passes on a hook's words and that it is out of date", async () => {
    const { repo, folder, edit, colleague, commit } = project();
    edit('a', { 2: '<<<<<<< .mine\nx\n=======\ny\n>>>>>>> .r3' });
    await expect(commit()).rejects.toMatchObject({ facts: { reason: 'markers' } });
    edit('a', { 2: 'mine' });
    colleague(put('trunk/a', text({ 20: 'theirs' })));
    await expect(commit()).rejects.toMatchObject({ code: 'out-of-date' });
    repo.hook('pre-commit', 'echo Frozen until Monday>&2\nexit 1');
    edit('b', { 2: 'mine' });
    await expect(commit(['b'])).rejects.toThrow('Frozen until Monday');
    expect([repo.head, statusOf(folder)]).toEqual([3, ['M a', 'M b']]);
  });

  test('keeps to the rules that the project has for log messages', async () => {
    const rules = {
      ...{ 'tsvn:logminsize': '10', 'tsvn:logtemplate': 'What changed:' },
      ...{ 'bugtraq:message': 'Issue: %BUGID%', 'bugtraq:warnifnoissue': 'true' },
    };
    const { repo, edit, commit, call } = project(
      ...Object.entries(rules).map(([name, value]) => setProperty('trunk', name, value)),
    );
    edit('d/c', { 2: 'mine' });
    expect(await call('messageRules')).toEqual({ template: 'What changed:', ticketLabel: 'Ticket' });
    await expect(commit(['d'], { message: 'Short' })).rejects.toThrow('at least 10');
    await expect(commit(['d'], { message: 'What changed:\r\n' })).rejects.toThrow('Write a log message');
    await expect(commit(['d'], { message: 'Long enough' })).rejects.toMatchObject({ facts: { reason: 'no ticket' } });
    await commit(['d'], { message: '长度 "enough" $&\r\n-m', ticket: '42' });
    expect(messageOf(repo)).toBe('长度 "enough" $&\n-m\nIssue: 42');
  });

  thoroughTest('takes a waiting merge whole or not at all', async () => {
    const { repo, folder, edit, colleague, here, commit } = project();
    const fix = colleague(put('branches/x/a', text({ 2: 'fix' })), put('branches/x/d/c', text({ 2: 'fix' })));
    const waiting = () => repo.client.engine.waitingMerges({ roots: [folder] });
    await mergingIn(repo, repo.client, 'branches/x').merge(folder, { spans: spansOf(fix) });
    edit('b', { 2: 'mine' });
    await expect(commit(['a'])).rejects.toMatchObject({ facts: { reason: 'goes together' } });
    await commit(['b']);
    expect([changedIn(repo), (await waiting()).length]).toEqual([['U trunk/b'], 1]);
    here('update');
    await commit();
    expect([changedIn(repo), await waiting()]).toEqual([['_U trunk/', 'U trunk/a', 'U trunk/d/c'], []]);
  });
});

describe('a commit of lines', () => {
  test('sends those alone, and the rest stays in the file with its keywords and line ends', async () => {
    const { repo, folder, here, commit } = project(
      put('trunk/k @', text({ 1: '$Rev$' })),
      setProperty('trunk/k @', 'svn:keywords', 'Rev'),
      setProperty('trunk/k @', 'svn:eol-style', 'native'),
    );
    write(folder, 'k @', text({ 1: '$Rev: 1 $', 5: 'debug', 6: 'fix', 20: 'later' }));
    here('propset', 'colour', 'red', 'k @@');
    const { diff } = await commit(['k @'], { lines: [[6, 6]], dryRun: true });
    expect(diff.match(/^[+-].*/gm)).toEqual(['-6', '+fix']);
    await commit(['k @'], { lines: [[6, 6]], shownDiff: diff });
    expect(tool('svnlook', ['cat', repo.folder, 'trunk/k @'])).toBe(text({ 1: '$Rev$', 6: 'fix' }));
    expect([changedIn(repo), statusOf(folder)]).toEqual([['U trunk/k @'], ['MM k @']]);
    expect(read(folder, 'k @').replaceAll('\r', '')).toBe(text({ 1: '$Rev: 3 $', 5: 'debug', 6: 'fix', 20: 'later' }));
  });

  thoroughTest('sends nothing if the lines have changed since they were shown, or a colleague was first', async () => {
    const { repo, folder, edit, colleague, commit } = project();
    const lines = [[2, 2]];
    edit('a', { 2: 'fix' });
    const { diff } = await commit(['a'], { lines, dryRun: true });
    edit('a', { 2: 'other' });
    await expect(commit(['a'], { lines, shownDiff: diff })).rejects.toMatchObject({
      facts: { reason: 'list outdated' },
    });
    await expect(commit(['a'], { lines: [[9, 9]] })).rejects.toThrow('Nothing has changed');
    colleague(put('trunk/a', text({ 20: 'theirs' })));
    await expect(commit(['a'], { lines })).rejects.toMatchObject({ code: 'out-of-date' });
    expect([repo.head, read(folder, 'a')]).toEqual([3, text({ 2: 'other' })]);
  });

  thoroughTest.each(['utf16le', 'latin1'] as const)('keeps the bytes of a file in %s', async (encoding) => {
    const bytes = (changes) => Buffer.from(`${encoding === 'utf16le' ? '\ufeff' : ''}${text(changes)}`, encoding);
    const { repo, folder, commit } = project(put('trunk/u', bytes({ 9: 'größe' })));
    write(folder, 'u', bytes({ 2: 'für', 9: 'größe', 20: 'später' }));
    await commit(['u'], { lines: [[2, 2]] });
    expect([read(repo.workingCopy(), 'u'), read(folder, 'u')]).toEqual(
      [bytes({ 2: 'für', 9: 'größe' }), bytes({ 2: 'für', 9: 'größe', 20: 'später' })].map(String),
    );
  });
});
