import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { svnEnvironment } from '../../src/svn/locale';
import { LogParser, parseEntry } from '../../src/svn/log-parser';
import { loaded } from '../support/repository';

function parseInChunks(xml: Buffer, size: number) {
  const parser = new LogParser();
  const reused = Buffer.alloc(size);
  const entries = [];
  for (let start = 0; start < xml.length; start += size) {
    entries.push(...parser.write(reused.subarray(0, xml.copy(reused, 0, start, start + size))));
  }
  return [...entries, ...parser.flush()];
}

test('a real log reads the same as with the XML parser, in chunks of any size and with the line ends of Windows', () => {
  const text = (...more) =>
    fc.string({ unit: fc.constantFrom(...'a &<>"\';#é文\u{1F600}', '&amp;', ...more), maxLength: 12 });
  const facts = fc.record({
    name: text(),
    author: fc.option(text()),
    message: fc.option(text('\n', '\r', '\t', '</logentry>')),
  });
  const commits = fc.sample(facts, { seed: 7, numRuns: 40 });
  const pathAt = (index) => `${index}${commits[index].name}.`;
  const revisions = commits.map(({ author, message }, index) => {
    const from = index % 2 === 1 ? { path: pathAt(index - 1), revision: index } : undefined;
    return dumpRevision(index + 1, [dumpNode(pathAt(index), 'add', { kind: 'dir', from })], {
      'svn:author': author,
      'svn:log': message,
    });
  });
  const xml = execFileSync('svn', ['log', '-v', '--xml', '-r1:HEAD', loaded(dumpOf(revisions)).url], {
    env: svnEnvironment(),
  });

  const expected = xml
    .toString()
    .match(/<logentry\s.*?<\/logentry>/gs)!
    .map(parseEntry);
  expect(expected.map(({ changes }) => changes[0].path)).toEqual(commits.map((_, index) => pathAt(index)));
  const withCrlf = Buffer.from(xml.toString().replace(/\r?\n/g, '\r\n'));
  for (const size of [1, 7, 64, 1000, xml.length]) {
    expect([parseInChunks(xml, size), parseInChunks(withCrlf, size)], `chunks of ${size}`).toEqual([
      expected,
      expected,
    ]);
  }
});

test('an entry of another shape goes to the XML parser', () => {
  const xml = `<log><logentry revision='3'><msg>a</msg><author/><paths><path action='D'>/x</path></paths></logentry></log>`;
  expect(parseInChunks(Buffer.from(xml), 16)).toEqual([
    { revision: 3, author: '', date: null, message: 'a', changes: [{ path: 'x', flags: 2 }] },
  ]);
});
