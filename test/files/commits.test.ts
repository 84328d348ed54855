import { describe, expect, test } from 'vitest';
import { thoroughTest } from '../support/depth';
import { copy, layout, mkdir, move, put, remove, repository, setProperty } from '../support/repository';

test("a commit's diff pairs renamed files, opens deleted directories, and leaves out what only came along", async () => {
  const repo = repository(
    [
      layout,
      mkdir('trunk/old', 'trunk/gone'),
      ...['a', 'b', 'props', 'old/x', 'old/y', 'old/z', 'gone/g'].map((name) => put(`trunk/${name}`)),
    ],
    [
      move('trunk/a', 'trunk/renamed'),
      put('trunk/b'),
      put('trunk/new'),
      setProperty('trunk/props', 'p', 'v'),
      move('trunk/old', 'trunk/moved'),
      put('trunk/moved/x'),
      remove('trunk/moved/y'),
      remove('trunk/gone'),
    ],
    copy('trunk', 'tags/1'),
  );
  const side = (place) => (place ? `${place.path.slice(6)}@${place.revision}` : '-');
  const diff = async (revision) =>
    (await repo.ask('commitDiff', '', { revision })).files.map(({ before, after }) => `${side(before)} ${side(after)}`);
  expect((await diff(2)).sort()).toEqual([
    '- new@2',
    'a@1 renamed@2',
    'b@1 b@2',
    'gone/g@1 -',
    'old/x@1 moved/x@2',
    'old/y@1 -',
    'props@1 props@2',
  ]);
  expect(await diff(3)).toEqual([]);
});

describe('tickets', () => {
  async function linksIn(message, properties) {
    const repo = repository([
      layout,
      mkdir('trunk/d'),
      put('trunk/d/a'),
      ...Object.entries(properties).map(([name, value]) => setProperty('trunk', `bugtraq:${name}`, value)),
    ]);
    repo.commit(put('trunk/d/a'), { message });
    const { links, warning } = await repo.ask('tickets', 'trunk/d/a', { revisions: [repo.head] });
    return warning ?? (links[2] ?? []).map(({ start, end, url }) => `${message.slice(start, end)} ${url}`);
  }
  const url = 'https://example.com/t?id=%BUGID%';

  test.each([
    ['one pattern', 'Fix PROJ-12 and 7', { logregex: '(PROJ-\\d+)' }, ['PROJ-12']],
    [
      'two patterns',
      '😀 Issues #23, #24 in 3 files',
      { logregex: '[Ii]ssues?:?(\\s*,?\\s*#\\d+)+\r\n(\\d+)' },
      ['23', '24'],
    ],
    ['a last line', 'Mend 5\n\nIssue: 8, 9\n', { message: 'Issue: %BUGID%' }, ['8', '9']],
  ])('are found by %s', async (_, message, properties, ids) => {
    expect(await linksIn(message, { url, ...properties })).toEqual(
      ids.map((id) => `${id} https://example.com/t?id=${id}`),
    );
  });

  thoroughTest('lead to web addresses only, with the ID as data', async () => {
    for (const other of ['command:x?%BUGID%', '%BUGID%', '^/tickets/%BUGID%'])
      expect(await linksIn('See javascript:x', { url: other, logregex: 'See (\\S+)' })).toEqual([]);
    expect(await linksIn('See a&b', { url, logregex: 'See (\\S+)' })).toEqual(['a&b https://example.com/t?id=a%26b']);
  });

  test('are given up with a warning if the pattern never ends, or cannot be read', async () => {
    expect(await linksIn(`${'a'.repeat(60)}!`, { url, logregex: '(a+)+$' })).toContain('takes too long');
    expect(await linksIn('x', { url, logregex: '(' })).toContain('not a valid JavaScript regular expression');
  });
});
