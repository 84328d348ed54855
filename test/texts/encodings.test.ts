import { revisionsTouching } from '../support/lines';
import iconv from 'iconv-lite';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sample } from '../support/depth';
import { copy, put, remove, setProperty, svn } from '../../scripts/lib/history-builder';
import { decode, isBinary, wideEncoding } from '../../src/texts/decoding';
import { guessEncoding } from '../../src/texts/encoding-guess';
import { merge } from '../support/merges';
import { source } from '../support/renames';
import { cli, layout, repository } from '../support/repository';

/** Each with words that it can spell. */
const ENCODINGS = [
  ['utf-8', '计算订单的总价', '修复了溢出问题'],
  ['utf-8 with a mark', 'Größe prüfen', 'Überlauf behoben'],
  ['utf-16le with a mark', '上不计算订单', '修复了溢出问题'],
  ['utf-16be', 'it’s needed', '合計を表示する'],
  ['utf-32le with a mark', '计算订单的总价', 'Подсчёт суммы'],
  ['gbk', '计算订单的总价', '修复了溢出问题'],
  ['shift_jis', '合計を表示する', 'あふれを修正した'],
  ['euc-kr', '주문의 합계를 계산한다', '넘침을 고쳤다'],
  ['windows-1251', 'Подсчёт суммы заказа', 'Исправлено переполнение'],
  ['windows-1252', 'Größe der Bestellung prüfen', 'Überlauf für café behoben'],
];
const LINE_ENDS = ['\n', '\r\n', '\r'];

const saved = (text, name, lineEnd = '\n') =>
  iconv.encode(text.replaceAll('\n', lineEnd), name.split(' ')[0], { addBOM: name.includes('mark') });

const blamed = async (repo, path, extra = {}) => {
  const { origins, lines } = await repo.ask('blame', path, extra);
  return lines.map((position) => origins[position].revision);
};

test.each(sample(ENCODINGS, 3))(
  'a file in %s has one blame, verdict and pairing with each line end, also across a conversion',
  async (name, comment, fix) => {
    const text = (isFixed) =>
      `// ${comment}\n${source('s', 0, 4)}${isFixed ? `// ${fix}` : 'int bug;'}\n${source('t', 0, 4)}`;
    const each = (step) =>
      LINE_ENDS.flatMap((lineEnd, number) =>
        step(`f${number}`, (content) => saved(`${content}int f${number};\n`, name, lineEnd), `int f${number};\n`),
      );
    const repo = repository(
      [layout, ...each((file, save) => put(`trunk/${file}`, save(text(false))))],
      copy('trunk', 'branches/x'),
      each((file, save) => put(`trunk/${file}`, save(text(true)))),
      copy('trunk', 'tags/1'),
      each((file, _, own) => put(`branches/x/${file}`, `${text(true)}${own}`)),
      each((file, _, own) => put(`trunk/${file}`, `${text(true)}${own}`)),
      [copy('tags/1', 'branches/y')],
      each((file, _, own) => [remove(`branches/y/${file}`), put(`branches/y/new-${file}`, `${text(true)}${own}`)]),
    );
    for (const file of ['f0', 'f1', 'f2']) {
      for (const branch of ['tags/1', 'trunk'])
        expect(await blamed(repo, `${branch}/${file}`), branch).toEqual([1, 1, 1, 1, 1, 3, 1, 1, 1, 1, 1]);
      expect((await repo.ask('contains', `trunk/${file}`, { change: 3 })).rows.map((row) => row.text)).toEqual([
        'present',
        'present',
        'present',
      ]);
      expect((await repo.ask('renameGuesses', `branches/y/new-${file}`)).likelyBefore).toMatchObject({
        path: `branches/y/${file}`,
        similarity: 1,
      });
      const { content } = await repo.ask('shownContent', `tags/1/${file}`, { keywords: 'bare' });
      expect((await decode(Buffer.from(content))).text).toContain(fix);
    }
  },
);

test('a conversion writes no line, in any direction and through a merge, unless white space counts', async () => {
  const text = (...more) => ['// Подсчёт суммы', 'int a;', ...more, ''].join('\n');
  const repo = repository(
    [layout, put('trunk/a', saved(text(), 'koi8-r'))],
    put('trunk/a', saved(text(), 'windows-1251')),
    copy('trunk', 'branches/x'),
    put('branches/x/a', saved(text('// правка'), 'windows-1251')),
    put('branches/x/a', saved(text('// правка', '// ещё'), 'utf-8 with a mark')),
  );
  merge(repo, 'trunk', '^/branches/x');
  expect(await blamed(repo, 'trunk/a')).toEqual([1, 1, 4, 5]);
  const theirs = svn(undefined, 'blame', repo.urlOf('trunk/a'))
    .match(/^ *\d+/gm)
    .map(Number);
  expect([await blamed(repo, 'trunk/a', { merges: false, whitespace: true }), theirs]).toEqual([theirs, [6, 1, 6, 6]]);
  expect(await revisionsTouching(repo, 'branches/x/a', 0, 0)).toEqual([1]);
});

test('the rule goes by the mark, the flag, the MIME type, valid UTF-8 and then a guess, which says so', async () => {
  const repo = repository([
    put('gbk', saved('// 计算订单的总价\nint total;\n', 'gbk')),
    put('typed', saved('// Сумма\n', 'koi8-r')),
    setProperty('typed', 'svn:mime-type', 'text/plain; charset="KOI8-R"'),
    put('marked', saved('// Сумма\n', 'utf-8 with a mark')),
  ]);
  const run = (path, ...args) => cli(['blame', repo.urlOf(path), '--cache-dir', repo.client.cache, ...args]);
  const shown = (text) => ({ stdout: expect.stringContaining(text), stderr: expect.not.stringContaining('guess') });
  expect(await run('gbk')).toMatchObject({
    stdout: expect.stringContaining('计算订单的总价'),
    stderr: expect.stringContaining('was guessed to be'),
  });
  expect(await run('typed')).toMatchObject(shown('Сумма'));
  expect(await run('typed', '--encoding', 'CP1251')).toMatchObject(shown('уХННБ'));
  expect(await run('marked', '--encoding', 'gbk')).toMatchObject(shown('| // Сумма'));
  expect(await run('gbk', '--encoding', 'klingon')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('That encoding is not known'),
  });
});

test("the user's locale settles what is too short to tell, and no more", async () => {
  const shown = async (content, customary) => iconv.decode(content, await guessEncoding(content, customary));
  expect(await shown(saved('int a; // 修复', 'gbk'), 'gbk')).toContain('修复');
  expect(await shown(saved('// 合計を表示する。あふれを修正した', 'shift_jis'), 'windows-1251')).toContain(
    '合計を表示する',
  );
});

test('binary data is not taken for wide text', () => {
  const samples = [
    Buffer.alloc(64),
    Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex'),
    Buffer.from(Uint32Array.of(1, 2, 3, 70).buffer),
    readFileSync(process.execPath).subarray(0, 9000),
  ];
  expect(samples.map(isBinary)).toEqual([true, true, true, true]);
  expect(
    ['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'].map((name) => wideEncoding(saved('一 it’s\n', name))),
  ).toEqual(['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be']);
});
