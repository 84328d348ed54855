import { expect, test } from 'vitest';
import { shortNames, splitBeforeSharedEnding } from '../../src/common/short-names';

test('branches are named by what tells them apart', () => {
  const paths = ['erp/trunk', 'erp/branches/1.0', 'erp/tags/1.0', 'erp/branches/ana/fix', 'fix', 'erp/tags/2.0', ''];
  expect(paths.map(shortNames(paths))).toEqual(['trunk', 'branches/1.0', 'tags/1.0', 'ana/fix', 'fix', '2.0', '']);
});

test('the paths of a moved file are split where they begin to be alike', () => {
  const split = (...paths) => paths.map(splitBeforeSharedEnding(paths)).map((parts) => parts.join('|'));
  expect(split('src/old/d/a.c', 'src/new/d/a.c')).toEqual(['src/old|/d/a.c', 'src/new|/d/a.c']);
  expect(split('d/a.c', 'src/d/a.c')).toEqual(['d/a.c|', 'src|/d/a.c']);
  expect(split('d/a.c', 'e/a.c', 'e/b.c')).toEqual(['d/a.c|', 'e/a.c|', 'e/b.c|']);
  expect(split('d/a.c', 'd/a.c')).toEqual(['d/a.c|', 'd/a.c|']);
});
