import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { keywordsNamedBy, mayHaveKeywords, withBareKeywords, withKeywordsOf } from '../../src/texts/keywords';
import { runs } from '../support/depth';
import { put, read, repository, scratch, setProperty, svn } from '../support/repository';

const NAMES = ['Id', 'Rev', 'Revision', 'LastChangedRevision', 'Date', 'LastChangedDate', 'Author', 'LastChangedBy'];
const WORDS = [...NAMES, 'URL', 'HeadURL', 'Header', 'id', 'REV', 'revision', 'headurl', 'dir', 'My.Own', 'Größe'];
const word = fc.constantFrom(...WORDS);
const property = fc
  .array(fc.oneof(word, word, fc.constantFrom('dir=%r', 'My.Own=%a%_%r', 'Größe=%b', 'Id=%r=', 'Id,Rev', 'Rev=')), {
    maxLength: 7,
    minLength: 1,
  })
  .chain((words) => fc.constantFrom(' ', '\n', '\t ').map((space) => words.join(space)));
const tail = fc.constantFrom(
  ...['$', '$', ':$', ': $', ': old $', ': a$b $', ': open', ':x $', '::  $', '::   $', ':: old value   $', ':: cut#$'],
  ...[243, 247, 248, 249].map((length) => `: ${'x'.repeat(length)} $`),
);
const piece = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(word, tail).map(([name, rest]) => `$${name}${rest}`) },
  fc.constantFrom('\n', '\r\n', '\r', ' ', '$', 'name', 'é'),
);
const file = fc.record({ property, text: fc.array(piece, { minLength: 3, maxLength: 14 }).map((all) => all.join('')) });

test('keywords are what svn export expands and svn commit empties, and nothing else', () => {
  const { seed, numRuns } = runs(19, 300);
  const files = fc.sample(file, { seed, numRuns });
  const create = ({ text, property }, name) => [put(name, text), setProperty(name, 'svn:keywords', property)];
  const repo = repository(files.flatMap((one, name) => create(one, `f${name}`)));
  const exported = join(scratch(), 'exported');
  svn(undefined, 'export', repo.url, exported);
  // A commit from a working copy shows what svn makes of each text in the other direction.
  const root = repo.workingCopy('');
  function committed(textOf) {
    files.forEach((one, name) => writeFileSync(join(root, `f${name}`), `edited\n${textOf(one, name)}`));
    svn(root, 'commit', '-m', 'Edit');
    const folder = join(scratch(), 'stored');
    svn(undefined, 'export', '--ignore-keywords', repo.url, folder);
    return files.map((_, name) => read(folder, `f${name}`));
  }
  const stored = committed(({ text }) => text);
  const storedAgain = committed((_, name) => read(exported, `f${name}`));

  const tally = { expanded: 0, untouched: 0 };
  files.forEach(({ text, property }, name) => {
    const [names, written, story] = [keywordsNamedBy(property), Buffer.from(text), JSON.stringify({ text, property })];
    const expanded = readFileSync(join(exported, `f${name}`));
    const bare = withBareKeywords(written, names);
    const asCommitted = (content) => String(withBareKeywords(Buffer.from(`edited\n${content}`), names));
    expect(asCommitted(written), story).toBe(stored[name]);
    expect(asCommitted(expanded), story).toBe(storedAgain[name]);
    if (!bare.equals(written)) expect(mayHaveKeywords(written, 'expanded'), story).toBe(true);
    if (!expanded.equals(written)) expect(mayHaveKeywords(written), story).toBe(true);
    // An expansion can join two malformed keywords into one, which svn itself then misreads.
    if (stored[name] !== storedAgain[name]) return;
    expect(withKeywordsOf(expanded, written, names).toString('latin1'), story).toBe(expanded.toString('latin1'));
    tally[expanded.equals(written) ? 'untouched' : 'expanded']++;
  });
  expect(Math.min(tally.expanded, tally.untouched)).toBeGreaterThan(numRuns / 10);
});
