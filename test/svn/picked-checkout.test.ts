import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { apache as apacheTool } from '../../scripts/lib/system-packages';
import { parseSettings } from '../../src/settings/settings';
import { readPickedProperties } from '../../src/svn/checked-out-properties';
import { Svn } from '../../src/svn/client';
import { readContent, readPickedContents } from '../../src/svn/content';
import { readProperties } from '../../src/svn/properties';
import { Client, copy, layout, mkdir, put, repository, setProperty, tool } from '../support/repository';
import { apache, faultyLine, login, svnserve } from '../support/servers';

const NAMES = ['svn:mergeinfo', 'svn:eol-style', 'own', '*'];
const RULES = '[/]\nmember = r\n[/trunk/secret]\nmember =\n[/trunk/a/hidden]\nmember =\n';

const PLAIN = ['trunk/a/b c', 'trunk/a/x@2', 'trunk/a/100%', 'trunk/é ü/日本語', 'trunk/a/-n', 'branches/x/a/Case'];
const SPECIAL = ['trunk/a/keywords', 'trunk/a/crlf', 'trunk/a/binary', 'trunk/a/empty'];
/** No system may hold them, or the user may not read them. */
const AWKWARD = ['branches/x/a/case', 'trunk/a/aux', 'trunk/a/b:c', 'trunk/secret/file', 'trunk/a/hidden'];

function project() {
  const files = [...PLAIN, ...AWKWARD];
  const repo = repository([
    layout,
    mkdir('trunk/a', 'trunk/é ü', 'trunk/secret', 'branches/x', 'branches/x/a'),
    ...[...files, 'trunk/a/unwanted'].flatMap((path) => [put(path), setProperty(path, 'own', `of ${path}\n`)]),
    put('trunk/a/keywords', '$Id$\n'),
    setProperty('trunk/a/keywords', 'svn:keywords', 'Id'),
    put('trunk/a/crlf', 'one\r\ntwo\r\n'),
    setProperty('trunk/a/crlf', 'svn:eol-style', 'CRLF'),
    put('trunk/a/binary', Buffer.from([0, 13, 10, 255])),
    put('trunk/a/empty', ''),
    put('trunk/a/link', 'link b c'),
    setProperty('trunk/a/link', 'svn:special', '*'),
    ...['trunk', 'trunk/a', 'trunk/secret', 'branches/x'].map((path) =>
      setProperty(path, 'svn:mergeinfo', `/${path}x:1`),
    ),
  ]);
  repo.commit([put('trunk/a/b c'), setProperty('trunk/a', 'svn:mergeinfo', '/later:1')]);
  return repo;
}

async function callTo(repo, server, mostBytes = 1e6) {
  const line = await faultyLine(server, 5, 20);
  const accessFor = () => login('member').access;
  const svn = new Svn({ ...parseSettings({}), allowTunnels: false, accessFor, log: () => undefined });
  const uuid = tool('svnlook', ['uuid', repo.folder]).trim();
  return { line, call: { svn, rootUrl: line.url, uuid, revision: 1, mostBytes } };
}

describe.each([['svn://', svnserve], ...(apacheTool.isPresent() ? [['HTTP', apache]] : [])])(
  'over %s',
  (scheme, serve) => {
    test('texts and properties that come together are those that svn gives one by one', async () => {
      const repo = project();
      const { line, call } = await callTo(repo, await serve(repo, RULES));
      const { svn, rootUrl } = call;
      const files = [...PLAIN, ...SPECIAL, ...AWKWARD, 'trunk/a/link'];
      const texts = await readPickedContents(call, files);
      // Over HTTP, svn opens up to three more for the files.
      expect(line.connections).toBeLessThanOrEqual(scheme === 'HTTP' ? 4 : 1);
      expect([...texts.keys()].filter((path) => path !== 'trunk/a/link')).toEqual([...PLAIN, ...SPECIAL]);
      for (const [path, text] of texts)
        expect(text, path).toEqual(
          await readContent(svn, rootUrl, { path, revision: 1 }, { expandsKeywords: false, mostBytes: 1e6 }),
        );

      for (const [kind, paths, given] of [
        ['file', files, [...PLAIN, 'trunk/a/keywords', 'trunk/a/crlf', 'trunk/a/link']],
        ['dir', ['trunk', 'trunk/a', 'trunk/é ü', 'branches/x'], ['trunk', 'trunk/a', 'branches/x']],
        ['dir', ['trunk/secret'], []],
      ]) {
        const found = [...(await readPickedProperties(call, { kind, paths }, NAMES))].filter(([, values]) => values);
        const places = given.map((path) => ({ path, revision: 1 }));
        const singly = await readProperties(svn, rootUrl, places, { wanted: NAMES });
        expect(found).toEqual(places.map((place) => [place.path, singly.get(place)]));
      }
    });
  },
);

test('a checkout that brings large files for the sake of their properties is given up', async () => {
  const files = ['trunk/a', 'trunk/b'];
  const repo = repository([
    layout,
    ...files.flatMap((path) => [put(path, randomBytes(8e6)), setProperty(path, 'own', 'x')]),
  ]);
  const { line, call } = await callTo(repo, await svnserve(repo, RULES), 100_000);
  let bytes = 0;
  line.fault = (chunk) => void (bytes += chunk.length);
  expect(await readPickedProperties(call, { kind: 'file', paths: files }, NAMES)).toEqual(new Map());
  expect(bytes).toBeLessThan(16e6);
});

test('who has a fix is told from the texts of many branches with a few connections', async () => {
  const text = (own, middle) => `${own}\n${'filler\n'.repeat(3)}${middle}\nend\n`;
  const branches = Array.from({ length: 30 }, (_, number) => `branches/b${number}`);
  const repo = repository(
    [layout, put('trunk/a', text('trunk', 'bug'))],
    branches.map((branch) => copy('trunk', branch)),
    put('trunk/a', text('trunk', 'fix')),
    branches.map((branch, number) => put(`${branch}/a`, text(branch, number % 3 === 0 ? 'fix' : 'bug'))),
    put(`${branches[0]}/a`, text('again', 'bug')),
  );
  const line = await faultyLine(await svnserve(repo));
  const client = new Client();
  await client.sync(line.url);
  const before = line.connections;
  const verdicts = ({ rows }) => rows.map(({ branch, has, text }) => [branch, has, text]);
  const far = verdicts(await client.ask('contains', `${line.url}/trunk/a`, { change: 3 }));
  expect(far).toEqual(verdicts(await repo.ask('contains', 'trunk/a', { change: 3 })));
  expect(far.filter(([, has]) => has)).toHaveLength(10);
  expect(line.connections - before).toBeLessThan(15);
});
