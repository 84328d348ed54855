import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pagesOf, shortText, wellFormed } from '../../src/mcp/pages';
import { runs } from '../support/depth';

const ROOM = 600;
const text = fc.string({ unit: 'binary', maxLength: 900, size: 'max' });

test('pages fit their room and lose nothing, also of one long row', () => {
  const row = fc.record({ id: fc.nat(), text, numbers: fc.array(fc.nat(), { maxLength: 200, size: 'max' }) });
  const property = fc.property(fc.array(row, { maxLength: 5 }), (rows) => {
    const pages = pagesOf(rows, ROOM);
    for (const { value } of pages) expect(JSON.stringify(value).length).toBeLessThanOrEqual(ROOM);
    const parts = pages.flatMap(({ value }) => value);
    for (const { id, text: whole, numbers } of rows.filter(
      (one) => rows.filter(({ id }) => id === one.id).length === 1,
    )) {
      const own = parts.filter((part) => part.id === id);
      expect([own[0].text, own.map((part) => part.text).join('')]).toContain(whole);
      expect([own[0].numbers, own.flatMap((part) => part.numbers)]).toContainEqual(numbers);
    }
  });
  fc.assert(property, runs(25, 100));
});

test('what cannot be paged is cut, and marked', () => {
  const [page, ...more] = pagesOf({ commit: { message: 'x'.repeat(5000) } }, ROOM);
  expect(more).toEqual([]);
  expect(page).toEqual({
    isShortened: true,
    value: { commit: { message: expect.stringMatching(/more characters]$/) } },
  });
});

test('no half of a character reaches a client', () => {
  expect(shortText('a😀b', 2)).toMatch(/^a… /);
  expect(wellFormed({ rows: ['x\ud83d', '😀'] })).toEqual({ rows: ['x\ufffd', '😀'] });
});
