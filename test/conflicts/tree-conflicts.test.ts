import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isThorough } from '../support/depth';
import { mergingIn, spansOf, stateOf } from '../support/merging';
import { treeOf, write } from '../support/renames';
import { copy, layout, mkdir, move, put, read, remove, repository, scratch, svn } from '../support/repository';
import { text } from '../support/waiting';

const [OLD, MINE, THEIRS] = [text(), text({ 5: 'mine' }), text({ 25: 'theirs' })];
const BOTH = text({ 5: 'mine', 25: 'theirs' });
const START = { a: OLD, b: OLD, 'd/c': OLD };

/** Each is a step of a commit, and the same in a working copy. */
const edit = (path, content) => ({
  steps: (top) => [put(`${top}/${path}`, content)],
  local: (folder) => write(folder, path, content),
});
const add = (path, content) => ({
  ...edit(path, content),
  local: (folder) => (write(folder, path, content), svn(folder, 'add', '--parents', path)),
});
const loose = (path, content) => ({ local: (folder) => write(folder, path, content) });
const folderAt = (path) => ({
  steps: (top) => [mkdir(`${top}/${path}`)],
  local: (folder) => svn(folder, 'mkdir', path),
});
const drop = (path) => ({ steps: (top) => [remove(`${top}/${path}`)], local: (folder) => svn(folder, 'rm', path) });
const rename = (from, to) => ({
  steps: (top) => [move(`${top}/${from}`, `${top}/${to}`)],
  local: (folder) => svn(folder, 'mv', from, to),
});

/**
 * `then` has the files that differ from the start after each choice, with null for one that is gone.
 * `in` are the ways in which `svn` raises it: our merge, its own merge, and an update.
 */
const CASES = {
  'they edit a file that I deleted': {
    theirs: [edit('a', THEIRS)],
    mine: [drop('a')],
    story: [/^Changed in r\d \(.*colleague\)/, /^Deleted in/],
    then: {
      'keep-deleted': { a: null },
      'bring-back': { a: THEIRS },
      'apply b': { a: null, b: THEIRS },
      working: { a: null },
    },
  },
  'they edit in a folder that I deleted': {
    theirs: [edit('d/c', THEIRS)],
    mine: [drop('d'), folderAt('e'), add('e/c', MINE)],
    then: {
      'keep-deleted': { 'd/c': null, 'e/c': MINE },
      'bring-back': { 'd/c': THEIRS, 'e/c': MINE },
      'apply e': { 'd/c': null, 'e/c': BOTH },
      working: { 'd/c': null, 'e/c': MINE },
    },
  },
  'they delete a file that I edited': {
    theirs: [drop('a')],
    mine: [edit('a', MINE)],
    story: [/^Deleted in r\d \(.*colleague\)/, /^Changed in/],
    then: { mine: { a: MINE }, delete: { a: null }, 'apply b': { a: null, b: MINE }, working: { a: MINE } },
  },
  'they move a file without svn that I edited': {
    theirs: [drop('a'), add('e', THEIRS)],
    mine: [edit('a', MINE)],
    then: {
      mine: { a: MINE, e: THEIRS },
      delete: { a: null, e: THEIRS },
      'apply e': { a: null, e: BOTH },
      working: { a: MINE, e: THEIRS },
    },
  },
  'they delete a folder that I edited in': {
    theirs: [drop('d')],
    mine: [edit('d/c', MINE)],
    then: { mine: { 'd/c': MINE }, delete: { 'd/c': null }, working: { 'd/c': MINE } },
  },
  'both delete a file': {
    in: ['svn merge', 'update'],
    theirs: [drop('a')],
    mine: [drop('a')],
    then: { 'keep-deleted': { a: null }, working: { a: null } },
  },
  'they delete a file that I renamed and edited': {
    theirs: [drop('a')],
    mine: [rename('a', 'm'), edit('m', MINE)],
    story: [/^Deleted in/, /^Moved to .*m in/],
    then: {
      mine: { a: null, m: MINE },
      delete: { a: null },
      'apply b': { a: null, b: MINE },
      working: { a: null, m: MINE },
    },
  },
  'both rename a file': {
    in: ['merge', 'update'],
    story: [/^Moved to trunk\/t in/, /^Moved to .*m in/],
    theirs: [rename('a', 't'), edit('t', THEIRS)],
    mine: [rename('a', 'm'), edit('m', MINE)],
    then: { 'my-name': { a: null, m: BOTH }, 'their-name': { a: null, t: BOTH }, working: undefined },
  },
  'both rename a folder': {
    in: ['merge', 'update'],
    theirs: [rename('d', 't'), edit('t/c', THEIRS)],
    mine: [rename('d', 'm'), edit('m/c', MINE)],
    then: { 'my-name': { 'd/c': null, 'm/c': BOTH }, 'their-name': { 'd/c': null, 't/c': BOTH }, working: undefined },
  },
  'both rename a file, and svn adds theirs': {
    in: ['svn merge'],
    theirs: [rename('a', 't'), edit('t', THEIRS)],
    mine: [rename('a', 'm'), edit('m', MINE)],
    then: { 'my-name': { a: null, m: BOTH }, 'their-name': { a: null, t: BOTH }, working: undefined },
  },
  'they edit a file that I renamed': {
    in: ['svn merge', 'svn update'],
    theirs: [edit('a', THEIRS)],
    mine: [rename('a', 'm'), edit('m', MINE)],
    then: { 'my-name': { a: null, m: BOTH }, working: undefined },
  },
  'they rename a file that I edited': {
    in: ['svn merge', 'svn update'],
    theirs: [rename('a', 't'), edit('t', THEIRS)],
    mine: [edit('a', MINE)],
    then: { 'my-name': { a: BOTH }, 'their-name': { a: null, t: BOTH }, working: undefined },
  },
  'both add a file': {
    theirs: [add('n', 'one\ntwo\ntheirs\n')],
    mine: [add('n', 'mine\none\ntwo\n')],
    story: [/^Added in/, /^Added in/],
    then: {
      mine: { n: 'mine\none\ntwo\n' },
      theirs: { n: 'one\ntwo\ntheirs\n' },
      combine: { n: 'mine\none\ntwo\ntheirs\n' },
      working: { n: 'mine\none\ntwo\n' },
    },
  },
  'both add a folder': {
    theirs: [folderAt('n'), add('n/t', THEIRS), add('n/s', 'one\ntheirs\n')],
    mine: [folderAt('n'), add('n/m', MINE), add('n/s', 'mine\none\n')],
    then: {
      mine: { 'n/m': MINE, 'n/s': 'mine\none\n' },
      theirs: { 'n/t': THEIRS, 'n/s': 'one\ntheirs\n' },
      combine: { 'n/m': MINE, 'n/t': THEIRS, 'n/s': 'mine\none\ntheirs\n' },
      working: { 'n/m': MINE, 'n/s': 'mine\none\n' },
    },
  },
  'they add a folder where I added a file': {
    theirs: [folderAt('n'), add('n/t', THEIRS)],
    mine: [add('n', MINE)],
    then: { mine: { n: MINE }, theirs: { 'n/t': THEIRS }, working: { n: MINE } },
  },
  'they add a file where mine is unversioned': {
    in: ['update'],
    story: [/^Added in/, /unversioned/],
    theirs: [add('n', 'one\ntheirs\n')],
    mine: [loose('n', 'mine\none\n')],
    then: {
      mine: { n: 'mine\none\n' },
      theirs: { n: 'one\ntheirs\n' },
      combine: { n: 'mine\none\ntheirs\n' },
      working: { n: 'mine\none\n' },
    },
  },
  'they replace a file that I edited': {
    theirs: [drop('a'), add('a', `${OLD}new\n`)],
    mine: [edit('a', `mine\n${OLD}`)],
    story: [/^Replaced in/, /^Changed in/],
    then: {
      mine: { a: `mine\n${OLD}` },
      theirs: { a: `${OLD}new\n` },
      combine: { a: `mine\n${OLD}new\n` },
      working: { a: `mine\n${OLD}` },
    },
  },
  'they replace a file that I deleted': {
    in: ['svn merge', 'update'],
    theirs: [drop('a'), add('a', THEIRS)],
    mine: [drop('a')],
    then: {
      'keep-deleted': { a: null },
      'bring-back': { a: THEIRS },
      'apply b': { a: null, b: THEIRS },
      working: { a: null },
    },
  },
  'they edit a file that I replaced': {
    in: ['update'],
    story: [/^Changed in/, /^Replaced in the working copy/],
    theirs: [edit('a', `${OLD}new\n`)],
    mine: [drop('a'), add('a', `mine\n${OLD}`)],
    then: {
      mine: { a: `mine\n${OLD}` },
      theirs: { a: `${OLD}new\n` },
      combine: { a: `mine\n${OLD}new\n` },
      working: { a: `mine\n${OLD}` },
    },
  },
  'they edit a file where I have a folder': {
    in: ['svn merge'],
    theirs: [edit('a', THEIRS)],
    mine: [drop('a'), folderAt('a'), add('a/m', MINE)],
    then: { mine: { a: null, 'a/m': MINE }, theirs: { a: THEIRS }, working: { a: null, 'a/m': MINE } },
  },
};

const filesIn = (tree) => Object.fromEntries(Object.entries(tree).filter(([, content]) => content !== null));

async function raised(way, { theirs, mine }) {
  const files = Object.entries(START).map(([path, content]) => put(`trunk/${path}`, content));
  const repo = repository([layout, mkdir('trunk/d'), ...files], copy('trunk', 'branches/x'));
  const isUpdate = way.endsWith('update');
  if (!isUpdate) repo.commit(mine.flatMap(({ steps }) => steps('branches/x')));
  const folder = repo.workingCopy(isUpdate ? 'trunk' : 'branches/x');
  if (isUpdate) for (const { local } of mine) local(folder);
  const before = stateOf(folder);
  repo.commit(
    theirs.flatMap(({ steps }) => steps('trunk')),
    { author: 'colleague' },
  );
  if (way === 'merge') await mergingIn(repo).call('merge', folder, { spans: spansOf(repo.head) });
  else if (way === 'update') await repo.client.engine.update({ path: folder });
  else svn(folder, ...(isUpdate ? ['update'] : ['merge', `-c${repo.head}`, '^/trunk']), '--accept=postpone');
  return { repo, folder, before, engine: repo.client.engine };
}

/** What plain `svn commit` makes of it, in a copy of the repository. */
function committedFrom(repo, folder) {
  const [twin, out] = [join(scratch(), 'repo'), join(scratch(), 'out')];
  const url = repo.hotCopy(twin).url;
  const own = join(scratch(), 'work');
  cpSync(folder, own, { recursive: true });
  svn(own, 'relocate', repo.url, url);
  svn(own, 'commit', '-m', 'Resolved');
  svn(own, 'export', '-q', '-rHEAD', '.', out);
  return filesIn(treeOf(out));
}

describe.each(Object.entries(CASES))(
  '%s',
  (name, { then, story, in: ways = ['merge', 'svn merge', 'update'], ...sides }) => {
    const isUsual = (way) =>
      !way.startsWith('svn') && /a file that I deleted|both rename a file$|both add a file/.test(name);
    test.for(ways)('each choice does what it says after: %s', async (way, { skip }) => {
      skip(!isThorough && !isUsual(way));
      const { repo, folder, before, engine } = await raised(way, sides);
      const [conflict, ...others] = await engine.conflicts({ paths: [folder] });
      expect([conflict.kind, conflict.choices, others]).toEqual([
        'tree',
        Object.keys(then).map((one) => one.split(' ')[0]),
        [],
      ]);
      if (story)
        expect([conflict.sides.theirs, conflict.sides.mine]).toEqual(
          story.map((words) => expect.stringMatching(words)),
        );
      const saved = join(scratch(), 'saved');
      cpSync(folder, saved, { recursive: true });
      for (const [words, changes] of Object.entries(then)) {
        const [choice, to] = words.split(' ');
        rmSync(folder, { recursive: true });
        cpSync(saved, folder, { recursive: true });
        const { isResolved, warnings } = await engine.resolveConflict({
          path: conflict.file,
          kind: 'tree',
          choice,
          to: to && join(folder, to),
        });
        expect([isResolved, svn(folder, 'status')], words).toEqual([
          true,
          expect.not.stringMatching(/^(.{0,6}C|[?!~])/m),
        ]);
        if (changes === undefined) continue;
        const expected = filesIn({ ...START, ...changes });
        expect(filesIn(treeOf(folder)), words).toEqual(expected);
        expect(committedFrom(repo, folder), words).toEqual(expected);
        const kept = warnings.flatMap((warning) =>
          Object.values(treeOf(/discarded changes is in (.*)\.$/.exec(warning)[1])),
        );
        if (way.endsWith('update') && JSON.stringify(before.tree).includes('mine'))
          expect(JSON.stringify([expected, kept]), `${words} keeps my work`).toContain('mine\\n');
        if (way !== 'merge') continue;
        const { resume, undo } = mergingIn(repo);
        const { leftOut, lacking } = (await resume(folder)).toCommit;
        expect([leftOut, lacking.length > 0], words).toEqual([
          [],
          ['mine', 'keep-deleted', 'working'].includes(choice),
        ]);
        await undo(folder);
        expect(stateOf(folder), words).toEqual(before);
      }
    });
  },
);

test('files that both added, with lines that clash, stay in conflict until the markers are gone', async () => {
  const { repo, folder, engine } = await raised('update', {
    theirs: [add('n', 'one\ntheirs\n')],
    mine: [add('n', 'one\nmine\n')],
  });
  const resolve = (choice) => engine.resolveConflict({ path: join(folder, 'n'), kind: 'tree', choice });
  expect((await resolve('combine')).isResolved).toBe(false);
  expect(read(folder, 'n')).toBe('one\n<<<<<<< mine\nmine\n=======\ntheirs\n>>>>>>> theirs\n');
  await expect(resolve('working')).rejects.toThrow('still conflict markers in n');
  write(folder, 'n', 'one\nboth\n');
  await resolve('working');
  expect([svn(folder, 'status').trim(), committedFrom(repo, folder).n]).toEqual(['M       n', 'one\nboth\n']);
});

test('a change that is applied to another file of a URL is committed with the merge, after its own conflict', async () => {
  const files = Object.keys(START).map((path) => put(`trunk/${path}`, OLD));
  const repo = repository([layout, mkdir('trunk/d'), ...files], copy('trunk', 'branches/x'));
  repo.commit([remove('branches/x/a'), put('branches/x/d/c', text({ 25: 'own' }))]);
  repo.commit(put('trunk/a', THEIRS));
  const [{ call, resume }, { engine }] = [mergingIn(repo), repo.client];
  const { workingCopy } = await call('merge', 'branches/x', { spans: spansOf(4) });
  const [path, to] = [join(workingCopy, 'a'), join(workingCopy, 'd', 'c')];
  expect((await engine.placesForChange({ path })).paths.sort()).toEqual(['b', 'd/c']);
  await expect(
    engine.resolveConflict({ path, kind: 'tree', choice: 'apply', to: join(workingCopy, 'none') }),
  ).rejects.toThrow('not a versioned file');
  await engine.resolveConflict({ path, kind: 'tree', choice: 'apply', to });
  expect((await resume(workingCopy, { commit: true })).conflicts).toMatchObject([
    { kind: 'text', path: 'branches/x/d/c' },
  ]);
  await engine.resolveConflict({ path: to, kind: 'text', choice: 'theirs' });
  expect((await resume(workingCopy, { commit: true })).revision).toBe(5);
  expect(repo.cat('branches/x/d/c')).toBe(THEIRS);
});
