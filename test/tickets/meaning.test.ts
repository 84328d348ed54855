import { describe, expect, test } from 'vitest';
import { describeRow } from '../../src/words/containment';
import { gridAsCsv, gridAsMarkdown } from '../../src/words/tickets';
import { thoroughTest } from '../support/depth';
import { cli, copy, put, remove, setProperty } from '../support/repository';
import { shop } from '../support/tickets';

describe('a ticket is its original changes', () => {
  test('whatever was merged, ported, blocked or backed out under its name', async () => {
    const made = shop('1.x', '2.x', '3.x', '4.x', '5.x');
    const fix = made.edit('trunk', 'a', 1, 'APP-7: fix');
    const merged = made.merge('trunk', '1.x', [`-c${fix}`], 'Merge APP-7');
    const port = made.edit('2.x', 'a', 1, 'APP-7: the same for 2.x', 'in the old way');
    const block = made.merge('trunk', '3.x', [`-c${fix}`, '--record-only'], 'Block APP-7');
    made.merge('trunk', '4.x', [`-c${fix}`], 'Merge APP-7');
    const backOut = made.merge('trunk', '4.x', [`-c-${fix}`], 'APP-7 を取り消す');

    const { rows, revisions, summary } = await made.repo.ask('contains', '', { search: 'app-7' });
    expect(revisions.map(({ revision }) => revision)).toEqual([fix]);
    expect(rows.map(describeRow)).toEqual([
      'inherited',
      `merged in r${merged}`,
      `probably ported by hand in r${port}`,
      `blocked: recorded as merged in r${block}, which did not change the file`,
      `backed out in r${backOut}`,
      'missing',
    ]);
    expect(summary).toContain(`Missing from branches/5.x and branches/3.x. Backed out of branches/4.x in r${backOut}.`);
    expect((await made.grid({ search: 'APP-7' })).rows[0].branches.map(({ reason }) => reason)).toEqual([
      `branches/5.x is missing r${fix}.`,
      `r${fix} was backed out of branches/4.x in r${backOut}.`,
      `r${fix} was blocked on branches/3.x in r${block}.`,
      `r${fix} seems to have been ported to branches/2.x by hand in r${port}.`,
      `r${fix} was merged into branches/1.x in r${merged}.`,
    ]);
    const { revisions: taken, warnings } = await made.preview('trunk', '2.x', 'APP-7');
    expect([taken, warnings]).toEqual([
      [],
      [
        expect.stringContaining(
          `r${fix} was skipped, because it seems to have been ported to branches/2.x by hand in r${port}`,
        ),
      ],
    ]);
  });

  test('also those made on a work branch, which a merge takes with all that came home beside them', async () => {
    const made = shop('1.x', 'work');
    const first = made.edit('trunk', 'a', 1, 'APP-7: first half');
    const second = made.edit('work', 'a', 2, 'APP-7: second half');
    const other = made.edit('work', 'b', 1, 'APP-8: something else');
    made.repo.commit(put('branches/work/d'), { message: 'APP-7: second half, continued' });
    const home = made.merge('work', 'trunk', [], 'Merge the work branch');
    const { revisions, warnings } = await made.preview('trunk', '1.x', 'APP-7');
    expect(revisions).toEqual([first, home]);
    expect(warnings).toEqual([
      `The merge also includes r${other}, because r${home} merged both the ticket and r${other} into trunk in one commit.`,
    ]);
    expect((await made.grid({ search: 'APP-7' })).rows[0].revisions).toEqual([first, second, home - 1]);
    const { sources } = await made.ask('mergeSides', 'trunk', { search: 'APP-8' });
    expect(sources).toMatchObject([{ path: 'trunk', revisions: [home] }]);
  });

  test('but not what a sync under its name brought, or what was left on a deleted branch', async () => {
    const made = shop('1.x', 'work', 'tried');
    made.edit('trunk', 'b', 1, 'APP-8: other work');
    const tried = made.edit('tried', 'c', 1, 'APP-7: an attempt');
    made.repo.commit(remove('branches/tried'));
    const own = made.edit('work', 'a', 1, 'APP-7: fix');
    const sync = made.merge('trunk', 'work', [], 'APP-7: sync');
    const { revisions, summary } = await made.ask('contains', 'trunk', { search: 'APP-7' });
    expect(revisions.map(({ revision }) => revision)).toEqual([own]);
    expect(summary).toContain(
      `r${tried} is not counted as part of the ticket, because it was committed on branches/tried, which was deleted without being merged.`,
    );
    await expect(made.preview('trunk', '1.x', 'APP-7')).rejects.toThrow('No change on trunk matches "APP-7"');
    expect((await made.preview('work', '1.x', 'APP-8')).revisions).toEqual([sync]);
    made.edit('trunk', 'c', 3, 'APP-10: one');
    made.edit('trunk', 'c', 4, 'APP-11: two');
    made.merge('trunk', 'work', [], 'Sync');
    expect(await made.preview('work', '1.x', 'APP-10')).toMatchObject({
      revisions: [],
      warnings: [expect.stringContaining('Merge it from trunk instead.')],
    });
  });

  test('until one is backed out on its own line, in any language; what that commit did besides still counts', async () => {
    const made = shop('1.x', '2.x');
    const wrong = made.edit('trunk', 'a', 1, 'APP-7: fix');
    made.merge('trunk', '1.x', [`-c${wrong}`], 'Merge');
    const backOut = made.merge('trunk', 'trunk', [`-c-${wrong}`], `撤销 r${wrong}`);
    expect(await made.states('APP-7')).toEqual({ '1.x': 'has', '2.x': 'backed-out' });
    expect((await made.preview('trunk', '2.x', 'APP-7')).revisions).toEqual([]);
    const right = made.edit('trunk', 'a', 2, 'APP-7: fix, properly');
    expect(await made.states('APP-7')).toEqual({ '1.x': 'missing', '2.x': 'missing' });
    expect((await made.preview('trunk', '1.x', 'APP-7')).revisions).toEqual([backOut, right]);

    const text = made.repo.cat('trunk/a').replace('work at 2\n', '').replace('slot 9\n', 'slot 9\nbetter\n');
    const third = made.repo.commit(put('trunk/a', text), { message: 'APP-7: revert that, and fix it elsewhere' });
    expect((await made.grid()).rows[0].revisions).toEqual([third]);
  });

  test('and one commit to two branches is one change', async () => {
    const made = shop('1.x', '2.x');
    const both = made.repo.commit(
      ['trunk', '1.x'].map((line) => made.edited(line, 'a', 1, 'fix')),
      { message: 'APP-7' },
    );
    expect((await made.grid()).rows).toMatchObject([
      { revisions: [both], branches: [{ state: 'missing' }, { state: 'has' }] },
    ]);
  });
});

test('tickets are named by the usual patterns, or by bugtraq properties', async () => {
  const made = shop('1.x');
  const messages = [
    'APP-7: UTF-8 and SHA-256',
    'app-7, see CVE-2021-44228',
    'Fix issue 12 in version 1.2',
    'Again #12; top-10',
  ];
  const [one, two, three, four] = messages.map((message, slot) => made.edit('trunk', 'a', slot, message));
  const named = async () => (await made.grid()).rows.map(({ ticket, revisions, url }) => [ticket, revisions, url]);
  expect(await named()).toEqual([
    ['#12', [three, four], null],
    ['APP-7', [one, two], null],
    ['CVE-2021-44228', [two], null],
  ]);
  expect((await made.preview('trunk', '1.x', '#12')).revisions).toEqual([three, four]);
  made.repo.commit([
    setProperty('trunk', 'bugtraq:logregex', 'top-(\\d+)'),
    setProperty('trunk', 'bugtraq:url', 'https://example.com/%BUGID%'),
  ]);
  expect(await named()).toEqual([['#10', [four], 'https://example.com/10']]);
});

thoroughTest(
  'the command line takes several searches, a range, tags and a working copy, and can guard a release',
  async () => {
    const made = shop('1.x', 'work');
    const [first, second] = ['APP-7: one', 'APP-8: two'].map((message, slot) => made.edit('trunk', 'a', slot, message));
    made.merge('trunk', '1.x', [`-c${first}`], 'Merge');
    made.repo.commit(copy('branches/1.x', 'tags/1.0'));
    const cwd = made.repo.workingCopy('branches/1.x');
    const run = (...args) => cli([...args, '--cache-dir', made.repo.client.cache], { cwd });
    const both = ['--search', 'APP-7', '--search', 'APP-8'];

    expect((await run('tickets', 'trunk', '--json')).json).toMatchObject([
      { ticket: 'APP-8', revisions: [second], branches: [{ branch: 'branches/1.x', state: 'missing' }] },
      { ticket: 'APP-7', revisions: [first], branches: [{ branch: 'branches/1.x', state: 'has' }] },
    ]);
    const refused = await run('tickets', 'trunk', 'tags/1.0', '--require');
    expect([refused.status, refused.stdout, refused.stderr]).toEqual([
      1,
      expect.stringMatching(/APP-8 +missing +two\nAPP-7 +has +one/),
      expect.stringContaining('1 ticket is missing from a branch, in whole or in part: APP-8.'),
    ]);
    expect((await run('tickets', 'trunk', 'tags/1.0', '--require', '-r', `1:${first}`)).status).toBe(0);
    expect(await run('tickets', 'trunk', '--require', ...both, '--search', 'APP-9')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('No ticket on trunk matches "APP-9"'),
    });
    expect(
      (await run('contains', ...both, '--json')).json.find(({ branch }) => branch === 'branches/1.x').partial,
    ).toBe(true);
    expect((await run('unmerged', 'trunk', 'branches/work', ...both, '--json')).json).toMatchObject([
      { revision: first },
      { revision: second },
    ]);
    expect((await run('merge', '^/trunk', '.', ...both, '--json')).json[0].revisions).toEqual([second]);
    expect((await run('tickets', 'trunk', '.', '--require')).status).toBe(0);
  },
);

test("in an export, users' text stays text", () => {
  const cells = [{ branch: 'branches/a|b', state: 'partial' as const }];
  const rows = [
    {
      ticket: '#1',
      subject: '=cmd|"x", <b> https://example.com/a|b',
      revisions: [3, 4],
      url: 'https://example.com/1',
      branches: cells,
    },
  ];
  expect(gridAsCsv(['branches/a|b'], rows)).toBe(
    '\ufeff"Ticket","Subject","Revisions","branches/a|b"\r\n"#1","\'=cmd|""x"", <b> https://example.com/a|b","r3 r4","in part"\r\n',
  );
  expect(gridAsMarkdown(['branches/a|b'], rows).split('\n')).toEqual([
    '| Ticket | Subject | Revisions | branches/a\\|b |',
    '| --- | --- | --- | --- |',
    '| [\\#1](<https://example.com/1>) | =cmd\\|"x", \\<b\\> <https://example.com/a%7Cb> | r3 r4 | in part |',
    '',
  ]);
});

test('release notes go by ticket, with links, and without merges or pairs that cancel out', async () => {
  const made = shop('1.x', 'work');
  const { repo, edit, merge } = made;
  const old = edit('1.x', 'c', 5, 'APP-1: in the last release');
  repo.commit([
    setProperty('branches/1.x', 'bugtraq:logregex', '(APP-\\d+)'),
    setProperty('branches/1.x', 'bugtraq:url', 'https://example.com/%BUGID%'),
  ]);
  repo.commit(copy('branches/1.x', 'tags/1.0'));
  const half = edit('trunk', 'a', 1, 'APP-7: first half');
  const work = edit('work', 'b', 1, 'Second half');
  const home = merge('work', 'trunk', [], 'Merge APP-7 home');
  const [plain, wrong] = [edit('trunk', 'a', 2, 'Tidy up'), edit('trunk', 'a', 3, 'APP-8: wrong')];
  merge('trunk', '1.x', [`-c${half},${home},${plain}`], 'Merge from trunk');
  merge('trunk', '1.x', [`-c${wrong}`], 'Merge APP-8');
  merge('trunk', '1.x', [`-c-${wrong}`], 'APP-8 は不要');
  const own = edit('1.x', 'b', 7, 'APP-9: wrong too');
  merge('1.x', '1.x', [`-c-${own}`], `Revert r${own}`);
  const real = merge('1.x', '1.x', [`-c-${old}`], 'APP-1: revert');
  const { markdown } = await made.ask('releaseNotes', 'tags/1.0', { other: made.at('1.x') });
  expect(
    markdown
      .replace(/, \w+\)/g, ')')
      .split('\n')
      .slice(2),
  ).toEqual([
    `- [APP-1](<https://example.com/APP-1>): revert (r${real})`,
    '- [APP-7](<https://example.com/APP-7>)',
    `  - Second half (r${work})`,
    `  - first half (r${half})`,
    '',
    '### Other changes',
    '',
    `- Tidy up (r${plain})`,
    '',
  ]);
});
