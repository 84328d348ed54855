import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dumpOf, dumpProperty, dumpRevision } from '../../scripts/lib/dump';
import { lineFor, parseDefinitions, resolveUrl, rewrite, urlFor } from '../../src/externals/definitions';
import { encodePath } from '../../src/svn/urls';
import { runs } from '../support/depth';
import { loaded, mkdir, put, read, repository } from '../support/repository';

const ROOTS = ['lib/plain', 'lib/two words', "lib/it's", 'lib/文', 'lib/a@b', 'lib/50%'];
const TARGETS = ['t', 'two words', "it's", '文', 'a@b', 'sub/t', '#t', '50%25'];

const written = fc.record({
  root: fc.constantFrom(...ROOTS, 'lib'),
  target: fc.constantFrom(...TARGETS),
  form: fc.constantFrom('whole', '^/', '../', '//', '/'),
  syntax: fc.constantFrom('url name', 'peg', '-rN', '-r N', 'both', 'name url', 'name -rN url', 'name -r N url'),
  quoting: fc.constantFrom('double', 'single', 'escape'),
  isEncoded: fc.boolean(),
  pin: fc.integer({ min: 1, max: 2 }),
  gap: fc.constantFrom(' ', '\t', '   '),
  before: fc.constantFrom('', '', '  ', '# ^/lib/plain comment\n', '\n', '\r\n \t\r\n'),
  ending: fc.constantFrom('\n', '\r\n', ' \n'),
});

function spell({ root, target, form, syntax, quoting, isEncoded, pin, gap, before, ending }, number, rootUrl) {
  const word = (text) => {
    if (quoting === 'escape') return text.replace(/[ ']/g, '\\$&');
    return quoting === 'double' ? `"${text}"` : `'${text.replaceAll("'", "\\'")}'`;
  };
  const isOld = syntax.startsWith('name');
  const base = {
    whole: `${rootUrl}/`,
    '^/': '^/',
    '../': '../',
    '//': `${rootUrl.slice('file:'.length)}/`,
    '/': `${rootUrl.slice('file://'.length)}/`,
  };
  const url = base[syntax === 'name url' ? 'whole' : form] + (isEncoded ? encodePath(root) : root.replace('%', '%25'));
  const peg = syntax === 'peg' ? `@${pin}` : syntax === 'both' ? '@2' : !isOld && url.includes('@') ? '@' : '';
  const flag = syntax.includes('-r N') ? ['-r', pin] : syntax.includes('-rN') || syntax === 'both' ? [`-r${pin}`] : [];
  const name = word(target.replace(/[^/]*$/, (last) => `${number}${last}`));
  return before + (isOld ? [name, ...flag, word(url)] : [...flag, word(url + peg), name]).join(gap) + ending;
}

test('our reading of definitions agrees with what svn checkout fetches', async () => {
  const texts = (revision) => ROOTS.map((root) => put(root, `${root} ${revision}`));
  const repo = repository([mkdir('lib', 'app', 'app/sub'), ...texts(1)], texts(2), texts(3));
  let compared = 0;
  const property = fc.asyncProperty(fc.array(written, { minLength: 4, maxLength: 8 }), async (lines) => {
    const value = lines.map((line, number) => spell(line, number, repo.url)).join('');
    loaded(dumpOf([dumpRevision(repo.head + 1, [dumpProperty('app', 'svn:externals', value)])]), repo);
    const folder = repo.workingCopy('app');
    const fetched = lines
      .map(({ target }, number) => target.replace(/[^/]*$/, (last) => `${number}${last}`))
      .filter((name) => existsSync(join(folder, name)) && statSync(join(folder, name)).isFile())
      .map((name) => `app/${name} = ${read(folder, name)}`);
    const lists = await repo.ask('shares', 'app');
    const ours = lists.flatMap(({ root, secondaries }) =>
      secondaries.map(({ path, pinnedRevision }) => `${path} = ${root} ${pinnedRevision ?? 3}`),
    );
    expect(ours.sort(), value).toEqual(fetched.sort());
    compared += ours.length;
  });
  await fc.assert(property, runs(2004, 6));
  expect([compared > 12, repo.client.warnings]).toEqual([true, []]);
});

test('rewriting or removing one line leaves every other byte as it is', () => {
  const property = fc.property(fc.array(written, { minLength: 1, maxLength: 8 }), fc.nat(), (lines, pick) => {
    const texts = lines.map((line, number) => spell(line, number, 'file:///repo'));
    const chosen = pick % lines.length;
    const { target } = parseDefinitions(texts[chosen]).definitions[0];
    const { before, ending } = lines[chosen];
    const line = lineFor('^/new', 7, target);
    expect(rewrite(texts.join(''), target, line)).toBe(texts.with(chosen, before + line + ending).join(''));
    expect(rewrite(texts.join(''), target, null)).toBe(
      texts.with(chosen, before.trim() === '' && !before.includes('\n') ? '' : before).join(''),
    );
    expect(rewrite(texts.join(''), 'added', '^/a added').startsWith(texts.join(''))).toBe(true);
  });
  fc.assert(property, { seed: 2004, numRuns: 300 });
});

test('a line that we write reads back as the same root and name', () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab -r"\'\\@%#文'), minLength: 1, maxLength: 6 });
  const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => `trunk/${names.join('/')}`);
  const property = fc.property(path, fc.oneof(path, fc.constant('trunk')), name, (root, holder, target) => {
    const [definition] = parseDefinitions(lineFor(urlFor(root, holder, 'trunk'), null, target)).definitions;
    expect([resolveUrl(definition.url, holder, ['svn://host/repo']), definition.target]).toEqual([root, target]);
  });
  fc.assert(property, { seed: 2004, numRuns: 500 });
});

test.each(['only-one-word', '^/a b c', '-r soon ^/a b', '^/a ../outside', '^/a@then b', 'a b'])(
  'the line %j gives a warning that names the directory and the line',
  async (line) => {
    const repo = repository([mkdir('app'), put('a')]);
    loaded(dumpOf([dumpRevision(2, [dumpProperty('app', 'svn:externals', `^/a good\n${line}\n`)])]), repo);
    expect(() => repo.workingCopy('app')).toThrow();
    expect(await repo.ask('shares', '')).toMatchObject([
      {
        root: 'a',
        secondaries: [{ path: 'app/good' }],
        warnings: [expect.stringContaining('Line 2 of svn:externals on app is not valid: it cannot be read')],
      },
    ]);
  },
);

test('a value with mixed line ends, which svn proplist refuses, is read all the same', async () => {
  const repo = repository([mkdir('app'), put('a')]);
  loaded(dumpOf([dumpRevision(2, [dumpProperty('app', 'svn:externals', '^/a one\r\n^/a two\n')])]), repo);
  const [{ secondaries }] = await repo.ask('shares', 'app');
  expect(secondaries.map(({ path }) => path)).toEqual(['app/one', 'app/two']);
});
