import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineageError } from '../../src/common/errors';
import { DumpReader, textFrom } from '../../src/svn/dump';
import { applyDelta } from '../../src/svn/svndiff';
import { compareTexts, hunksIn, netLines } from '../../src/texts/changed-lines';
import { splitLines } from '../../src/texts/decoding';
import { textPlace } from '../../src/texts/versions';
import { parseTarget } from '../../src/targets/target';
import { corpus, dumpNamed, someOf } from '../support/corpus';
import { runs } from '../support/depth';
import { loaded, put, repository, setProperty } from '../support/repository';

const MOST = 1024 * 1024;
const dumpOf = ({ url }) => execFileSync('svnrdump', ['dump', '-q', url], { maxBuffer: 2 ** 30 });

/** Gives each text that passes its checksum, and nothing for any other. */
function textsIn(
  dump: Buffer,
  size: number,
  baseOf = (texts, { path }) => texts.findLast((one) => one.path === path)?.text,
) {
  const texts: { path; revision; text }[] = [];
  const reader = new DumpReader((dumped) => {
    const base = (dumped.isWhole ? undefined : baseOf(texts, dumped)) ?? Buffer.alloc(0);
    texts.push({ path: dumped.path, revision: dumped.revision, text: textFrom(base, dumped, MOST) });
  }, MOST);
  for (let start = 0; start < dump.length; start += size) reader.write(dump.subarray(start, start + size));
  reader.end();
  return texts;
}

test('a damaged dump gives a clear error, or no text but the right ones', () => {
  const versions = ['one\n\nNode-path: x\n\n', 'one\n'.repeat(200), '', `two\n${'one\n'.repeat(200)}`];
  const repo = repository(...versions.map((text) => [put('a', text), setProperty('a', 'p', 'v\n\n')]));
  const dump = dumpOf(repo);
  for (const size of [1, 7, 1e6]) expect(textsIn(dump, size).map(({ text }) => String(text))).toEqual(versions);
  const damage = fc.array(fc.tuple(fc.noBias(fc.nat(dump.length)), fc.nat(3), fc.uint8Array({ maxLength: 3 })), {
    minLength: 1,
    maxLength: 4,
  });
  let refused = 0;
  const property = fc.property(damage, fc.integer({ min: 1, max: 500 }), (cuts, size) => {
    const damaged = cuts.reduce(
      (bytes, [at, length, other]) => Buffer.concat([bytes.subarray(0, at), other, bytes.subarray(at + length)]),
      dump,
    );
    try {
      for (const { text } of textsIn(damaged, size)) if (text) expect(versions).toContain(String(text));
    } catch (error) {
      if (!(error instanceof LineageError)) throw error;
      refused++;
    }
  });
  fc.assert(property, { ...runs(3, 1500), interruptAfterTimeLimit: 60_000, markInterruptAsFailure: true });
  expect(refused).toBeGreaterThan(0);
});

test('a delta may repeat what it writes, and gets no memory past the limit', () => {
  const delta = (...bytes) => Buffer.from([...Buffer.from('SVN\0'), ...bytes]);
  expect(String(applyDelta(Buffer.from('xyz'), delta(0, 3, 9, 5, 2, 0x02, 1, 0x82, 0x45, 2, 97, 98), MOST))).toBe(
    'yzabababa',
  );
  const megabyte = [0, 0, 0xc0, 0x80, 0, 0, 0];
  expect(applyDelta(Buffer.alloc(0), delta(...Array(5000).fill(megabyte).flat()), MOST)).toBeUndefined();
});

test.each(someOf(corpus, 3))('every text of %s passes its checksum', async (name) => {
  const repo = loaded(dumpNamed(name));
  await repo.client.sync(repo.url);
  const { history } = (await repo.client.engine.locate(parseTarget(repo.url, '/'))).snapshot.lineages;
  const texts = textsIn(dumpOf(repo), 4096, (earlier, { path, revision }) => {
    const file = history.trace(path, revision);
    const was =
      file.first === revision
        ? textPlace(history, file.source, file.sourceRevision)
        : textPlace(history, file, revision - 1);
    return earlier.find((one) => one.path === was.path && one.revision === was.revision)?.text;
  });
  expect(texts.filter(({ text }) => !text)).toEqual([]);
});

test('the quick comparison of bytes gives hunks that lead to the new text, and the lines that it has more often', () => {
  const lines = fc.array(
    fc.oneof(
      fc.constantFrom('', '}', 'é'),
      fc.nat(30).map((number) => `a line that is long enough to be a probe, number ${number}`),
    ),
    { maxLength: 60, size: 'max' },
  );
  const edits = fc.array(fc.tuple(fc.nat(60), fc.nat(4), fc.array(fc.constantFrom('', '}', 'new'), { maxLength: 3 })), {
    maxLength: 5,
  });
  const property = fc.property(
    lines,
    edits,
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.boolean(),
    (first, changes, eol, isEnded) => {
      const second = changes.reduce((all, [at, count, fresh]) => all.toSpliced(at, count, ...fresh), first);
      const texts = [first.join(eol) + eol, second.join(eol) + (isEnded ? eol : '')];
      const [old, now] = texts.map(splitLines);
      const comparison = compareTexts(Buffer.from(texts[0]), Buffer.from(texts[1]))!;
      expect(
        hunksIn(comparison).reduce((all, { start, removed, added }) => all.toSpliced(start, removed, ...added), old),
      ).toEqual(now);
      const { removed, added } = netLines(comparison);
      expect([
        removed.numbers.map((number) => old[number - 1]),
        added.numbers.map((number) => now[number - 1]),
      ]).toEqual([removed.lines, added.lines]);
      expect([[...old, ...added.lines].sort(), added.lines.filter((line) => removed.lines.includes(line))]).toEqual([
        [...now, ...removed.lines].sort(),
        [],
      ]);
    },
  );
  fc.assert(property, runs(8, 500));
});
