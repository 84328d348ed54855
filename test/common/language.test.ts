import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { faultsOf, languages, messagesInCode, readBundle } from '../../scripts/lib/messages';
import { projectRoot } from '../../scripts/lib/project';
import { once } from '../../src/common/collections';
import { periodOf } from '../../src/common/dates';
import { phrase, t, useLanguage } from '../../src/common/language';
import { ageOf, dayText, listed, sentences, withoutFlags } from '../../src/common/wording';
import { mergingIn } from '../support/merging';
import { cli, copy, layout, put, repository } from '../support/repository';

const FILES = '{count, plural, one {# file} other {# files}} in r{revision}';

function speak(tag, bundle = readBundle(`l10n/bundle.l10n.${tag}.json`)) {
  useLanguage({ tag, bundle });
  onTestFinished(() => useLanguage(undefined));
}

describe('the files of', () => {
  const english = once(() => Object.fromEntries(messagesInCode().map((message) => [message, message])));

  test('English name just what the manifest uses', () => {
    const used = readFileSync(join(projectRoot, 'package.json'), 'utf8').match(/(?<="%)[\w.]+(?=%")/g);
    expect(new Set(used)).toEqual(new Set(Object.keys(readBundle('package.nls.json'))));
    expect(languages()).toEqual(expect.arrayContaining(['ja', 'zh-cn']));
  });

  test.each(languages())('%s lack nothing, have nothing unused, and keep the placeholders', (tag) => {
    expect(faultsOf(english(), readBundle(`l10n/bundle.l10n.${tag}.json`))).toEqual([]);
    expect(faultsOf(readBundle('package.nls.json'), readBundle(`package.nls.${tag}.json`))).toEqual([]);
  });

  test('a faulty translation are refused', () => {
    const english = { a: 'One', b: FILES, c: 'Force it (--force).' };
    expect(faultsOf(english, { b: '{count} in r{rev}', c: '強制（--force）。', d: 'Old' })).toEqual([
      'Missing: "a"',
      '"b" must keep exactly: count, revision',
      '"c" must keep exactly:  (--force)',
      'Unused: "d"',
    ]);
  });
});

test('values stay text, whatever they look like', () => {
  expect(t(FILES, { count: 12000, revision: 12000 })).toBe('12,000 files in r12000');
  expect(t('{path} and {other}, not {2020}', { path: '{other} $& #', other: '{path}' })).toBe(
    '{other} $& # and {path}, not {2020}',
  );
  const element = {};
  expect(phrase('See {link}.', { link: element })).toEqual(['See ', element, '.']);
  speak('ja');
  expect(t('constructor')).toBe('constructor');
});

test('plurals, numbers, lists and dates are those of the language', () => {
  speak('pl', { [FILES]: 'r{revision}: {count, plural, one {# plik} few {# pliki} other {# plików}}' });
  expect([1, 22, 25000].map((count) => t(FILES, { count, revision: 10000 }))).toEqual([
    'r10000: 1 plik',
    'r10000: 22 pliki',
    'r10000: 25\u00a0000 plików',
  ]);
  speak('zh-cn');
  const noon = '2020-06-30T12:00:00';
  expect([listed(['a', 'b', 'c', 'd'], 2), dayText(noon)]).toEqual(['a、b和另外 2 个', '2020/06/30']);
  expect(periodOf(dayText(noon))).toEqual(periodOf('2020-06-30'));
  expect(ageOf(new Date(Date.now() - 3.5 * 86_400_000).toISOString())).toBe('3天前');
  expect(withoutFlags(sentences([t('Cancelled.'), t('Compare their contents to be sure (--check-texts).')]))).toBe(
    '已取消。比较其内容即可确定。',
  );
});

test('the command line stays in English, also about a merge that was begun in Japanese', async () => {
  const repo = repository(
    [layout, put('trunk/a', 'one\n')],
    copy('trunk', 'branches/b'),
    put('trunk/a', 'two\n'),
    put('branches/b/a', 'three\n'),
  );
  const folder = repo.workingCopy('branches/b');
  speak('ja');
  const { conflicts } = await mergingIn(repo, repo.client, 'trunk').merge(folder, {});
  expect(conflicts[0].reason).toBe('両方が同じ行を変更しました');
  const env = { ...process.env, LANG: 'ja_JP.UTF-8', LANGUAGE: 'ja' };
  const { stdout } = await cli(['merge', '--continue', folder, '--json', '--cache-dir', repo.client.cache], { env });
  expect(JSON.parse(stdout)[0].conflicts[0].reason).toBe('both sides changed the same lines');
});

test('no message has an inner term, or a flag that the editor would show', () => {
  const shown = [...messagesInCode(), ...Object.values(readBundle('package.nls.json'))].map((message) =>
    withoutFlags(message).replace(/\{\w+\}|"svn [^"]*"/g, ''),
  );
  const inner =
    /\b(?:(?:a|each|its|the) stay|(?:the|on|merge) record\b|judg|verdict|descent|twin|question|texts\b|director[yi]|lacks?\b|live\b)/i;
  expect(shown.filter((message) => inner.test(message))).toEqual([]);
  expect(shown.filter((message) => /(?<![\w-])--[a-z]/.test(message))).toEqual([]);
});
