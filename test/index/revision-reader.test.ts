import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HistoryIndex } from '../../src/index/history-index';
import { runs } from '../support/depth';

const NOTHING = { author: null, date: null, message: null };

test.each([
  ['ordinary texts', []],
  ['texts that hold the separator', ['\x1f']],
])('%s come back as they went in, in the order asked', async (_, more) => {
  const text = fc.option(fc.string({ unit: fc.constantFrom(...'a \n\'"é文\u{1F600}', ...more), maxLength: 4 }));
  const commits = fc.array(fc.record({ author: text, date: text, message: text }), { maxLength: 8 });
  const property = fc.asyncProperty(commits, fc.array(fc.nat(9)), async (facts, asked) => {
    const index = await HistoryIndex.create('never saved', { uuid: 'u', scope: '', segments: [] }, 0);
    for (const [revision, fact] of facts.entries()) index.append({ revision, ...fact, changes: [] });
    expect(index.revisions(asked)).toEqual(asked.map((revision) => ({ revision, ...(facts[revision] ?? NOTHING) })));
    index.close();
  });
  await fc.assert(property, runs(3, 100));
});

test('a message keeps its byte-order mark', async () => {
  const index = await HistoryIndex.create('never saved', { uuid: 'u', scope: '', segments: [] }, 0);
  index.append({ revision: 0, ...NOTHING, message: '\ufeffSaved by Notepad on a Windows machine', changes: [] });
  expect(index.revision(0).message).toBe('\ufeffSaved by Notepad on a Windows machine');
});

test('a revision that was read shows a later edit, and one that was lacking shows once it has come', async () => {
  const index = await HistoryIndex.create('never saved', { uuid: 'u', scope: '', segments: [] }, 0);
  const messages = () => index.revisions([0, 1]).map(({ message }) => message);
  index.append({ revision: 0, ...NOTHING, message: 'First', changes: [] });
  expect(messages()).toEqual(['First', null]);
  index.editRevisions([{ revision: 0, ...NOTHING, message: 'Reworded' }]);
  index.append({ revision: 1, ...NOTHING, message: 'Second', changes: [] });
  expect(messages()).toEqual(['Reworded', 'Second']);
});
