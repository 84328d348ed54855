import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { copy, mkdir, put, setProperty } from '../../scripts/lib/history-builder';
import { periodOf } from '../../src/common/dates';
import { asMarkdownText } from '../../src/common/markdown';
import { parsePeg } from '../../src/targets/target';
import { thoroughTest } from '../support/depth';
import { numbersOf } from '../support/pairs';
import { cli, layout, repository, runThere } from '../support/repository';

function asker(repo, options = {}) {
  const run = (...args) => cli([...args, '--cache-dir', repo.client.cache], options);
  return { run, revisions: async (...args) => numbersOf((await run(...args, '--json')).json) };
}

describe.each([
  // Each pair of instants lies on the two sides of a local midnight. The second zone's clocks go back on that day.
  [
    'Asia/Tokyo',
    '2020-07-01',
    ['2020-06-30T14:59', '2020-06-30T15:00', '2020-07-01T14:59', '2020-07-01T15:00'],
    [4, 5],
  ],
  [
    'America/Los_Angeles',
    '2020-11-01',
    ['2020-11-01T06:59', '2020-11-01T07:00', '2020-11-02T07:59', '2020-11-02T08:00'],
    [2, 3],
  ],
])('in %s', (TZ, day, instants, inUtc) => {
  thoroughTest("days are the user's own, as in svn, unless a zone is given", async () => {
    const repo = repository(layout, ...instants.map(() => put('trunk/a')));
    ['2019-01-01T00:00', '2020-01-01T12:00', ...instants].forEach((time, revision) =>
      repo.setRevisionProperty(revision, 'svn:date', `${time}:00.000000Z`),
    );
    const env = { ...process.env, TZ };
    const { run, revisions } = asker(repo, { env });
    const trunk = repo.urlOf('trunk');
    expect(await revisions('log', trunk, '--since', day, '--until', day)).toEqual([4, 3]);
    expect(await revisions('log', trunk, '--search', day)).toEqual([4, 3]);
    expect(await revisions('log', trunk, '--since', `${day}Z`, '--until', `${day}+00:00`)).toEqual(inUtc.toReversed());
    const daysIn = (text) => text.match(/\d{4}-\d\d-\d\d/g);
    const theirs = async (...args) => (await runThere('svn', ['log', '-q', trunk, ...args], { env })).stdout;
    expect(daysIn((await run('log', trunk)).stdout)).toEqual(daysIn(await theirs()));
    for (const range of [`{${day}}:HEAD`, `{${day}T12:00Z}:1`, `{${day} 23:59}`])
      expect(await revisions('log', trunk, '-r', range), range).toEqual(
        (await theirs('-r', range)).match(/(?<=^r)\d+/gm).map(Number),
      );
    expect((await run('log', trunk, '--json')).json[0].date).toBe(`${instants[3]}:00.000000Z`);
  });
});

test("{DATE} means the target's own last revision by then, whatever was loaded later", async () => {
  const repo = repository();
  for (const [step, date] of [
    [[layout, put('trunk/a')], '2020-01-01'],
    [put('trunk/a'), '2020-03-01'],
    [put('trunk/a'), '2020-09-01'],
    [mkdir('other'), '2010-01-01'],
  ])
    repo.commit(step, { date });
  await repo.client.sync(repo.url);
  expect(
    numbersOf(await repo.client.ask('log', repo.urlOf('trunk'), { ranges: [[parsePeg('{2020-06-01}'), 'HEAD']] })),
  ).toEqual([2, 3]);
  expect((await repo.client.ask('identity', `${repo.urlOf('trunk/a')}@{2020-06-01}`)).revision).toBe(2);
});

test('a day that the calendar lacks is refused, wherever it is typed', async () => {
  const repo = repository(layout);
  const { run } = asker(repo);
  const trunk = repo.urlOf('trunk');
  for (const args of [
    [trunk, '--since', '2026-02-31'],
    [trunk, '-r', '{2026-02-31}:HEAD'],
    [`${trunk}@{2026-02-31}`],
    [trunk, '--search', '2026-02-31'],
  ])
    expect((await run('log', ...args)).stderr, String(args)).toContain('is not a date');
  expect(
    ['2024-02-29', '2023-02-29', '2020-13', '2020-06-30 25:00'].map((text) => periodOf(text) !== undefined),
  ).toEqual([true, false, false, false]);
});

function searched() {
  const repo = repository([layout, put('trunk/a.c')]);
  repo.commit(put('trunk/a.c'), { author: 'ann', message: 'UI-12 fix the crash on start' });
  repo.commit(copy('trunk', 'tags/1.0'), { message: 'Tag r2 as 1.4' });
  repo.commit(put('trunk/b.h'), { author: 'joanna', message: 'GUI-12 add a header, see #2 and bug 77' });
  return repo;
}

test('a search takes wildcards, quotes, lists and paths as svn prints them, and keeps names apart', async () => {
  const repo = searched();
  await repo.client.sync(repo.url);
  const expected = {
    'fix*crash': [2],
    'crash*fix': [],
    'h?ader': [4],
    'path:*.h': [4],
    '*.h': [4],
    'trunk/*.c': [2, 1],
    'UI-12': [2],
    "'the crash'": [2],
    '"UI-12"': [2],
    'r3,r4': [4, 3],
    '/tags/1.0': [3],
    '"/trunk/b.h"': [4],
    'author:ann': [2],
    'author:an': [4, 2],
    'author:jo*a': [4],
    [`${'*a'.repeat(40)}*z`]: [],
  };
  for (const [typed, revisions] of Object.entries(expected))
    expect(numbersOf(await repo.client.ask('log', repo.url, { search: [typed] })), typed).toEqual(revisions);
  expect(numbersOf(await repo.client.ask('log', repo.url, { author: "'ANN'" }))).toEqual([2]);
  const { summary, revisions } = await repo.client.ask('contains', repo.url, { search: '"UI-12"' });
  expect([summary.split('.')[0], numbersOf(revisions)]).toEqual(['First released in tags/1', [2]]);
  const { revisions: listed } = asker(repo, { cwd: repo.workingCopy() });
  expect([await listed('unmerged', '/trunk', "'/tags/1.0'"), await listed('log', '/trunk/b.h')]).toEqual([[4], [4]]);
});

test('a bare number that is a revision and a ticket is not guessed at, and every answer names its revisions', async () => {
  const repo = searched();
  const { run } = asker(repo, { cwd: repo.workingCopy() });
  expect(await run('contains', '2')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/r2 .*fix the crash[^]*--search 2[^]*r4 .*add a header/),
  });
  expect(await run('contains', '2', '--json')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('the answer for r2'),
  });
  for (const [typed, named] of [
    ['r2', 'r2'],
    ['77', 'r4'],
    ['4', 'r4'],
  ])
    expect((await run('contains', typed)).stdout, typed).toMatch(new RegExp(`The revision:\\n${named} `));
});

test('in Markdown a text reads as it did, and its links lead where they did', () => {
  // The packer of extensions brings it along.
  const renderer = createRequire(import.meta.url)('markdown-it')({ linkify: true });
  const cases = {
    'Fix https://t.example/show_bug.cgi?id=1&x=2.': ['https://t.example/show_bug.cgi?id=1&x=2'],
    '(see http://t.example/a_(b)_c), *not* [x](y)': ['http://t.example/a_(b)_c'],
    'Look!www.t.example/~a_b, or ask a_b@t.example': ['http://www.t.example/~a_b', 'mailto:a_b@t.example'],
    '1. <https://t.example/a_b> `x`': ['https://t.example/a_b'],
  };
  for (const [text, links] of Object.entries(cases)) {
    const [{ children }] = renderer.parse(asMarkdownText(text), {}).filter(({ type }) => type === 'inline');
    expect(children.map(({ content }) => content).join('')).toBe(text);
    expect(children.flatMap((token) => token.attrGet('href') ?? [])).toEqual(links);
  }
});

test('POSIX classes in bugtraq:logregex work, and an unknown one is named as a fault', async () => {
  const repo = repository([layout, setProperty('trunk', 'bugtraq:url', 'https://t.example/%BUGID%')]);
  const linksBy = (pattern) =>
    repo.ask('tickets', 'trunk', {
      revisions: [repo.commit(setProperty('trunk', 'bugtraq:logregex', pattern), { message: 'See AB-12' })],
    });
  expect(Object.values((await linksBy('([[:upper:]]+-[[:digit:]]+)')).links)).toMatchObject([
    [{ url: 'https://t.example/AB-12' }],
  ]);
  expect((await linksBy('([[:ticket:]]+)')).warning).toContain('bugtraq:logregex');
});
