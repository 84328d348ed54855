import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { changeRows } from '../../src/graph/change-list';
import { LineageModel, NO_FILTERS } from '../../src/graph/lineage-model';
import { MergeLinks } from '../../src/graph/merge-links';
import { blamed, revisionsOf } from '../support/blame';
import { isThorough, sample, thoroughTest } from '../support/depth';
import { LICENCE, source } from '../support/renames';
import { cli, copy, layout, mkdir, move, put, remove, repository, setProperty } from '../support/repository';

const puts = (files) => Object.entries(files).map(([path, content]) => put(`trunk/${path}`, content));
/** r2 deletes the first files and adds the second. */
const replaced = (old, added, staying = {}) =>
  repository(
    [layout, mkdir('trunk/d', 'trunk/e'), ...puts({ ...old, ...staying })],
    [...Object.keys(old).map((path) => remove(`trunk/${path}`)), ...puts(added)],
  );
const before = async (repo, path) =>
  (await repo.ask('renameGuesses', `trunk/${path}`)).likelyBefore?.path.slice(6) ?? null;
const fetches = (repo) => repo.client.calls.filter((call) => /^svn (cat|list)/.test(call));

thoroughTest('a guess goes both ways, is kept, and changes no identity', async () => {
  const repo = replaced(
    { 'util.c': source('u'), 'x.c': source('x') },
    { 'text.c': source('u', 1), 'y.c': source('y') },
  );
  const identity = (path, ...flags) => cli(['identity', repo.urlOf(path), ...flags, '--cache-dir', repo.client.cache]);
  const plain = (await identity('trunk/text.c', '--json')).json;
  expect((await identity('trunk/text.c', '--guess-renames', '--offline')).stderr).toContain(
    'the server could not be reached',
  );
  const { likelyBefore, likelyAfter, ...rest } = (await identity('trunk/text.c', '--guess-renames', '--json')).json;
  expect([likelyBefore, likelyAfter, rest]).toEqual([
    { path: 'trunk/util.c', revision: 1, renamedIn: 2, similarity: expect.closeTo(0.9, 0.7) },
    null,
    plain,
  ]);
  expect((await identity('trunk/util.c@1', '--guess-renames', '--json')).json).toMatchObject({
    likelyBefore: null,
    likelyAfter: { path: 'trunk/text.c', revision: 2 },
  });
  expect((await identity('trunk/text.c', '--guess-renames', '--offline')).stdout).toMatch(
    /Probably renamed from util\.c in r2 \(\d\d% similar\)/,
  );
});

test('a move that was committed in two halves is found in either order, but not from another branch or long before', async () => {
  const filler = Array.from({ length: 6 }, () => put('trunk/z'));
  const repo = repository(
    [layout, ...puts({ a: source('a'), b: source('b'), c: source('c'), d: source('d') })],
    copy('trunk', 'branches/x'),
    remove('trunk/c'),
    ...filler,
    [remove('trunk/a'), remove('branches/x/d'), put('trunk/b2', source('b'))],
    put('trunk/z'),
    [...puts({ a2: source('a'), c2: source('c'), d2: source('d') }), remove('trunk/b')],
  );
  expect(await Promise.all(['a2', 'b2', 'c2', 'd2'].map((path) => before(repo, path)))).toEqual(['a', 'b', null, null]);
});

test('equal files that moved keep their names, though one was edited', async () => {
  const repo = replaced({ 'd/a': source('s'), 'd/b': source('s') }, { 'e/a': source('s', 0, 18), 'e/b': source('s') });
  expect([await before(repo, 'e/a'), await before(repo, 'e/b')]).toEqual(['d/a', 'd/b']);
});

describe('no guess', () => {
  const generated = (name) => `${source('template', 0, 40)}name = ${name}\n`;
  test.each([
    ['for empty files', { a: '' }, { b: '' }],
    ['for tiny files', { a: '#pragma once\n' }, { b: '#pragma once\n' }],
    ['for a shared licence', { a: LICENCE + source('a', 0, 3) }, { b: LICENCE + source('b', 0, 3) }],
    ['for a shared licence under one name', { 'd/b': LICENCE + source('a', 0, 3) }, { b: LICENCE + source('b', 0, 3) }],
    ['for a licence alone', { a: LICENCE }, { b: LICENCE }],
    [
      'for a licence in plain text',
      { a: `${LICENCE.replace(/[/*]/g, '')}${source('a', 0, 3)}` },
      { b: `${LICENCE.replace(/[/*]/g, '')}${source('b', 0, 3)}` },
    ],
    ['for look-alikes', { a: generated(1), c: generated(2) }, { b: generated(3) }],
    ['for a look-alike of a file that stays', { a: generated(1) }, { b: generated(3) }, { c: generated(2) }],
    [
      'for files that say they are generated',
      { a: `// Generated\n${generated(1)}` },
      { b: `// Generated\n${generated(2)}` },
    ],
    [
      'for a near tie of two old files',
      { a: `${source('s')}another\n`, c: `${source('s')}more\n` },
      { b: source('s') },
    ],
    ['for a tie of two new files', { a: source('s') }, { b: source('s'), c: source('s') }],
    ['where another file has the better claim', { a: source('s') }, { b: source('s', 4), c: source('s') }],
    ['for binary files that differ', { a: Buffer.alloc(99, 'a\0\0') }, { b: Buffer.alloc(102, 'a\0\0') }],
  ])('%s', async (_, old, added, staying = {}) => {
    expect(await before(replaced(old, added, staying), 'b')).toBeNull();
  });

  test('for a file that svn moved elsewhere, and no fetch for an import', async () => {
    const repo = repository(
      [layout, put('trunk/a', source('a'))],
      [move('trunk/a', 'trunk/c'), put('trunk/b', source('a'))],
    );
    await repo.client.sync(repo.url);
    repo.client.calls = [];
    expect([await before(repo, 'b'), await before(repo, 'c'), fetches(repo)]).toEqual([null, null, []]);
  });
});

describe('a guess', () => {
  const words = 'первая строка текста\nвторая строка текста\nтретья строка\n';
  test.each([
    ['where the names settle a tie', { 'd/a': source('s'), 'd/c': source('s') }, { 'e/a': source('s') }],
    ['for an empty file that kept its name', { 'd/a': '' }, { 'e/a': '' }],
    ['from Windows-1251 to UTF-8', { 'd/a': iconv.encode(words, 'windows-1251') }, { 'e/b': `\ufeff${words}` }],
    [
      'from UTF-16 to GBK',
      { 'd/a': iconv.encode('这是第一行的文字内容\n这是第二行的文字内容\n第三行\n', 'utf16') },
      { 'e/b': iconv.encode('这是第一行的文字内容\n这是第二行的文字内容\n第三行\n', 'gbk') },
    ],
    ['for equal binary files', { 'd/a': Buffer.alloc(99, 'a\0\0') }, { 'e/b': Buffer.alloc(99, 'a\0\0') }],
  ])('%s', async (_, old, added) => {
    const { likelyBefore } = await replaced(old, added).ask('renameGuesses', `trunk/${Object.keys(added)[0]}`);
    expect(likelyBefore).toMatchObject({ path: 'trunk/d/a', similarity: 1 });
  });

  test.each([
    ['Id', true],
    ['Rev', false],
  ])('across line ends and the keywords of the old file, with %s', async (keywords, isEqual) => {
    const repo = repository(
      [layout, put('trunk/a', `$Id$\n${source('s')}`), setProperty('trunk/a', 'svn:keywords', keywords)],
      [remove('trunk/a'), put('trunk/b', `$Id: a 1 $\n${source('s')}`.replaceAll('\n', '\r\n'))],
    );
    const { likelyBefore } = await repo.ask('renameGuesses', 'trunk/b');
    expect([likelyBefore.path, likelyBefore.similarity === 1]).toEqual(['trunk/a', isEqual]);
  });
});

thoroughTest(
  'among 100 replaced files with edits and look-alikes, 85% are found with few fetches, and none is wrong',
  async () => {
    const numbers = Array.from({ length: 100 }, (_, number) => number);
    const text = (number, edits) =>
      LICENCE + source('includes', 0, 3) + source(number, edits, 10 + ((number * 7) % 50));
    const newName = (number) =>
      [`e/file${number}.c`, `d/file${number}_impl.c`, `e/x${(number * 37) % 100}.c`][number % 3];
    const isMoved = (number) => number % 5 !== 0;
    const repo = replaced(
      Object.fromEntries(numbers.map((number) => [`d/file${number}.c`, text(number, 0)])),
      Object.fromEntries(
        numbers.map((number) =>
          isMoved(number) ? [newName(number), text(number, number % 4)] : [`e/new${number}.c`, text(number + 100, 0)],
        ),
      ),
    );
    const found: boolean[] = [];
    for (const number of sample(numbers, 16)) {
      repo.client.calls = [];
      const guess = await before(repo, isMoved(number) ? newName(number) : `e/new${number}.c`);
      expect([null, isMoved(number) && `d/file${number}.c`]).toContain(guess);
      expect(fetches(repo).length).toBeLessThanOrEqual(30);
      if (isMoved(number)) found.push(guess !== null);
    }
    if (isThorough) console.info(`${found.filter(Boolean).length} of ${found.length} generated moves`);
    expect(found.filter(Boolean).length / found.length).toBeGreaterThanOrEqual(0.85);
  },
);

describe('across a guess', () => {
  const history = () =>
    repository(
      [layout, put('trunk/util.c', source('u'))],
      put('trunk/util.c', source('u', 1)),
      copy('trunk', 'branches/x'),
      [remove('trunk/util.c'), put('trunk/text.c', source('u', 2))],
      put('trunk/text.c', source('u', 3)),
    );

  test('blame goes on, and says that it guesses', async () => {
    const repo = history();
    await repo.client.sync(repo.url);
    expect(revisionsOf(await blamed(repo, 'trunk/text.c')).slice(0, 4)).toEqual([4, 4, 5, 4]);
    expect((await blamed(repo, 'trunk/text.c', { guessRenames: true })).slice(0, 4)).toMatchObject([
      { revision: 2, path: 'trunk/util.c', caveat: 'guessed' },
      { revision: 4, caveat: null },
      { revision: 5, caveat: null },
      { revision: 1, caveat: 'guessed' },
    ]);
  });

  test.each([['trunk/text.c'], ['trunk/util.c@2']])(
    'the list of changes of %s goes on, and the path table does not',
    async (path) => {
      const repo = history();
      const model = new LineageModel(await repo.ask('guessedLineage', path));
      const choices = { ...NO_FILTERS, allBranches: false, sortBy: 'revisions', descending: false };
      const rows = changeRows(model, { choices, merges: new MergeLinks(model), unfolded: new Set() });
      expect(rows.map((row) => `${row.revision} ${model.eventAt(row)}`)).toEqual([
        '5 changed',
        expect.stringMatching(/^4 probably renamed from util\.c/),
        '2 changed',
        '1 created',
      ]);
      expect(model.tableRows(choices)).toHaveLength((await repo.identity(path)).paths.length);
    },
  );

  test('who has a change names the likely file, and its verdicts stay', async () => {
    const repo = history();
    const { rows, summary } = await repo.ask('contains', 'trunk/text.c', { change: 5, allBranches: true });
    expect(rows[1]).toMatchObject({
      branch: 'branches/x',
      has: false,
      path: null,
      likelyFile: { path: 'branches/x/util.c' },
    });
    expect(summary).toContain('probably renamed without svn move: see branches/x/util.c');
    const fix = repo.commit(put('branches/x/util.c', source('u', 4)));
    const back = await repo.ask('contains', 'branches/x/util.c', { change: fix, allBranches: true });
    expect(back.rows[0]).toMatchObject({ branch: 'trunk', has: false, likelyFile: { path: 'trunk/text.c' } });
  });
});
