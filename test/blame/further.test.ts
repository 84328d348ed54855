import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyOfLineHistory } from '../../scripts/bench/line-history';
import { linesAt, textOfLines } from '../../src/graph/weave';
import { thoroughTest } from '../support/depth';
import { merge } from '../support/merges';
import { cli, copy, layout, move, put, repository, scratch, svn, TestRepository } from '../support/repository';

const text = (...lines) => lines.map((line) => `${line}\n`).join('');
async function blame(repo, path, extra = {}) {
  const { origins, lines } = await repo.ask('blame', path, extra);
  return lines.map((position) =>
    [origins[position]?.revision ?? '-', origins[position]?.caveat].filter(Boolean).join(' '),
  );
}
const bySvn = (url, range) =>
  svn(undefined, 'blame', '-x', '--ignore-eol-style', `-r${range}`, url)
    .match(/^ *(\d+|-)/gm)!
    .map((one) => one.trim());

test('a range runs forwards and backwards as in svn, through a rename', async () => {
  const repo = repository(
    layout,
    put('trunk/a', text('open', 'check', 'close')),
    put('trunk/a', text('open', 'check', 'close', 'log')),
    put('trunk/a', text('open', 'close', 'log')),
    move('trunk/a', 'trunk/b'),
    put('trunk/b', text('open', 'shut', 'log', 'exit')),
  );
  for (const range of [
    [6, 4],
    [4, 2],
    [4, 3],
    [3, 6],
    [4, 4],
    [5, 4],
  ])
    expect(await blame(repo, 'trunk/b', { range }), String(range)).toEqual(
      bySvn(repo.urlOf('trunk/b'), range.join(':')),
    );
  // Here svn names the rename, which changed no line.
  const { json } = await cli(['blame', '-r', 'HEAD:1', repo.urlOf('trunk/b'), '--json', '--cache-dir', scratch()]);
  expect(json).toMatchObject([{ revision: null }, { revision: 4, path: 'trunk/a' }, { revision: 6, path: 'trunk/b' }]);
});

thoroughTest(
  'backwards it equals svn on the line history, where the time-lapse has every version',
  async ({ skip }) => {
    const repo = new TestRepository(copyOfLineHistory(join(scratch(), 'history'))?.folder ?? skip());
    for (const path of ['trunk/commit.c', 'branches/1.9.x/merge.c']) {
      const lapse = await repo.ask('timeLapse', path);
      const theirs = bySvn(repo.urlOf(path), 'HEAD:4000');
      const writers = theirs.map((named) =>
        String(lapse.steps.findLast(({ revision }) => revision <= Number(named))?.revision ?? '-'),
      );
      expect(await blame(repo, path, { range: ['HEAD', 4000], whitespace: true })).toEqual(
        path.startsWith('trunk') ? theirs : writers,
      );
      for (let step = lapse.steps.length - 1; step >= 0; step -= 37)
        expect(textOfLines(lapse, linesAt(lapse, step))).toBe(
          repo.cat(`${lapse.steps[step].path}@${lapse.steps[step].revision}`),
        );
    }
  },
);

test('lines that an undo restored keep their authors, unless merges are not followed', async () => {
  const repo = repository(
    [layout, put('trunk/a', text('limit', 'retries'))],
    put('trunk/a', text('limit', 'retries', 'delay')),
    put('trunk/a', ''),
  );
  merge(repo, 'trunk', '-c-3', '^/trunk');
  expect([await blame(repo, 'trunk/a'), await blame(repo, 'trunk/a', { merges: false })]).toEqual([
    ['1', '1', '2'],
    ['4', '4', '4'],
  ]);
  repo.commit(put('trunk/a', text('retries', 'delay')));
  repo.commit(put('trunk/a', text('retries', 'delay', 'more')));
  repo.commit(put('trunk/a', text('limit', 'own', 'retries', 'delay', 'more')), { message: 'Revert r5' });
  expect(await blame(repo, 'trunk/a')).toEqual(['1', '7', '1', '2', '6']);
});

test('a reformat is passed over, also where it wrapped lines or was merged, and those lines are marked', async () => {
  const repo = repository(
    [layout, put('trunk/a', text('call(first, second);', 'keep'))],
    put('trunk/a', text('call(first, second);', "say('hello') and more", 'keep')),
    copy('trunk', 'branches/b'),
  );
  repo.commit(put('trunk/a', text('// Formatted', 'call(', '  first, second);', 'say("hello") and more', 'keep')));
  merge(repo, 'branches/b', '^/trunk');
  for (const path of ['trunk/a', 'branches/b/a'])
    expect(await blame(repo, path, { skip: [[4, 4]] })).toEqual([
      '4 skipped',
      '1 skipped',
      '1 skipped',
      '2 skipped',
      '1',
    ]);
});

test('code that moved within a file or between files is followed when asked, and a lone brace is not', async () => {
  const block = (name) => [`int ${name}(void) {`, `  return compute_${name}();`];
  const stay = ['one', 'two', 'three', 'four'];
  const repo = repository(
    [layout, put('trunk/a', text(...block('near'), ...stay))],
    put('trunk/b', text(...block('far'), 'rest', '}')),
  );
  repo.commit([put('trunk/a', text('}', ...stay, ...block('near'), ...block('far'))), put('trunk/b', text('rest'))]);
  expect(await blame(repo, 'trunk/a', { moved: true })).toEqual([
    '3',
    '1',
    '1',
    '1',
    '1',
    '1 moved',
    '1 moved',
    '2 moved',
    '2 moved',
  ]);
  expect((await blame(repo, 'trunk/a')).slice(-4)).toEqual(['3', '3', '3', '3']);
});

test('a time-lapse starts afresh after a binary version, and later fetches only what is new', async () => {
  const versions = [text('one'), '\0\0\0\x01\x02\0\0\x03', text('one', 'two'), text('two')];
  const repo = repository(...versions.slice(0, 3).map((one) => put('a', one)));
  await repo.ask('timeLapse', 'a');
  repo.commit(put('a', versions[3]));
  await repo.client.sync(repo.url);
  const fetched = repo.client.textsFetched;
  const lapse = await repo.client.ask('timeLapse', repo.urlOf('a'));
  expect([lapse.unread, versions.map((_, step) => textOfLines(lapse, linesAt(lapse, step)))]).toEqual([
    1,
    versions.with(1, ''),
  ]);
  expect(repo.client.textsFetched - fetched).toBe(1);
});
