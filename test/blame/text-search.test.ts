import { existsSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { LineStore } from '../../src/blame/search/line-store';
import { linesAt, textOfLines } from '../../src/graph/weave';
import { findOnPath } from '../../src/svn/executable';
import { parseTarget } from '../../src/targets/target';
import { runs, thoroughTest } from '../support/depth';
import { merge } from '../support/merges';
import {
  cli,
  Client,
  copy,
  layout,
  loaded,
  mkdir,
  move,
  put,
  remove,
  repository,
  scratch,
} from '../support/repository';
import { apache, login, svnserve } from '../support/servers';

const ENCODINGS = ['utf-8', 'windows-1251', 'utf-16le', 'koi8-r'];
const spelled = ({ rows }) =>
  rows
    .flatMap(({ revision, matches }) =>
      matches.map(({ path, line, change, text }) => `r${revision} ${path}:${line} ${change} ${text}`),
    )
    .sort();
const usedDump = (log) => log.some((line) => line.startsWith('svnrdump'));

/** A folder with `svn` alone, as some installers leave it. */
function withoutSvnrdump() {
  const folder = scratch();
  symlinkSync(findOnPath('svn')!, join(folder, 'svn'));
  return { svnPath: folder };
}

/** Every line is unique. The oracle compares the whole texts of each file before and after each revision. */
function randomHistory(steps: number[][]) {
  type File = { lines: string[]; encoding: string; eol: string };
  let count = 0;
  const line = () => `${['needle', 'hay', 'иголка в стоге'][++count % 3]} ${count} строка этого файла`;
  const files = new Map<string, File>();
  const textOf = ({ lines, eol }: File) => lines.map((one) => one + eol).join('');
  const bytesOf = (file: File) => iconv.encode(textOf(file), file.encoding, { addBOM: file.encoding === 'utf-16le' });
  const revisions = [
    dumpRevision(
      1,
      ['trunk', 'trunk/d'].map((path) => dumpNode(path, 'add', { kind: 'dir' })),
    ),
  ];
  const expected: string[] = [];
  for (const [action, which, at, more] of steps) {
    const revision = revisions.length + 1;
    const path = [...files.keys()][which % files.size];
    const fresh = `trunk/${more % 2 ? 'd/' : ''}f${revision}`;
    const old = files.get(path);
    const kind = !old || action % 12 === 0 ? 'add' : (['', 'move', 'copy', 'delete', 'convert'][action % 12] ?? 'edit');
    const now = structuredClone(
      kind === 'add' ? { lines: Array.from({ length: 12 }, line), encoding: 'utf-8', eol: '\n' } : old!,
    );
    if (kind === 'convert') Object.assign(now, { encoding: ENCODINGS[at % 4], eol: more % 3 ? '\n' : '\r\n' });
    else if (kind === 'edit' || at % 2)
      for (const place of [at, more])
        now.lines.splice(4 + (place % (now.lines.length - 3)), place % 3, ...Array.from({ length: more % 3 }, line));
    const to = ['add', 'move', 'copy'].includes(kind) ? fresh : path;
    const [before, after] = [kind === 'add' ? [] : old!.lines, kind === 'delete' ? [] : now.lines];
    for (const [own, other, where, change] of [
      [before, after, path, 'removed'],
      [after, before, to, 'added'],
    ] as const)
      own.forEach(
        (text, index) => !other.includes(text) && expected.push(`r${revision} ${where}:${index + 1} ${change} ${text}`),
      );
    const from = kind === 'move' || kind === 'copy' ? { path, revision: revision - 1 } : undefined;
    const nodes =
      kind === 'delete'
        ? []
        : [dumpNode(to, to === path ? 'change' : 'add', { kind: 'file', from, text: bytesOf(now).toString('latin1') })];
    if (kind === 'delete' || kind === 'move') nodes.push(dumpNode(path, 'delete', {}));
    if (kind === 'delete' || kind === 'move') files.delete(path);
    if (kind !== 'delete') files.set(to, now);
    revisions.push(Buffer.concat([dumpRevision(revision, []), Buffer.from(nodes.join(''), 'latin1')]));
  }
  return { repo: loaded(dumpOf(revisions)), expected: expected.sort(), files };
}

test.skipIf(process.platform === 'win32')(
  'on random histories, either way of fetching finds what comparing every text does',
  async () => {
    const steps = fc.array(fc.array(fc.noBias(fc.nat(999)), { minLength: 4, maxLength: 4 }), {
      minLength: 80,
      maxLength: 100,
    });
    const property = fc.asyncProperty(steps, async (played) => {
      const { repo, expected, files } = randomHistory(played);
      for (const settings of [{}, withoutSvnrdump()]) {
        const client = new Client(scratch(), settings);
        for (const text of ['needle', 'иголка в']) {
          const search = await client.fresh('textLog', repo.urlOf('trunk'), { text });
          expect(spelled(search).map((one) => one.replace(/ \S+ \S+ \S+$/, ''))).toEqual(
            expected.filter((one) => one.includes(text)).map((one) => one.replace(/ \S+ \S+ \S+$/, '')),
          );
          expect(search).toMatchObject({ isComplete: true, searched: [1, repo.head] });
        }
        expect(usedDump(client.log)).toBe(!('svnPath' in settings));
        for (const [path, { lines }] of [...files].slice(0, 2)) {
          const lapse = await client.ask('timeLapse', repo.urlOf(path));
          expect(textOfLines(lapse, linesAt(lapse, lapse.steps.length - 1)).match(/\d+/g)).toEqual(
            lines.join().match(/\d+/g),
          );
        }
      }
    });
    await fc.assert(property, runs(24, 1));
  },
);

function project() {
  const repo = repository(
    [
      layout,
      mkdir('trunk/d'),
      put('trunk/d/a.c', 'one\nint gone(void);\n'),
      put('trunk/p.png', Buffer.from('\0\0\0\x01\x02\0\0\x03gone')),
    ],
    copy('trunk', 'branches/b'),
    move('trunk/d', 'trunk/e'),
  );
  repo.commit(put('branches/b/p.png', Buffer.from('\0other')));
  repo.commit(put('trunk/e/a.c', 'one\n'), { author: 'ana', message: 'Drop it' });
  return repo;
}

describe('log --text', () => {
  thoroughTest(
    'names who removed a line, with what it covered, and then works offline from a private store that a rebuild drops',
    async () => {
      const [repo, cache] = [project(), scratch()];
      const run = (...args) => cli([...args, '--cache-dir', cache]);
      const log = (...args) => run('log', repo.urlOf('trunk'), ...args);
      const first = await log('--text', 'GONE(');
      expect(first.stdout).toMatch(
        /^r5 .* ana .*\n +Drop it\n {2}- trunk\/e\/a\.c:2: int gone\(void\);\n\nr1 [^]*\+ trunk\/d\/a\.c:2/,
      );
      expect(first.stderr).toContain('Searched r1 to r5. Skipped 1 change to binary files.');
      const { json } = await log('--text', '^int \\w+\\(', '--regex', '--author', 'ana', '--offline', '--json');
      expect(json).toMatchObject([
        { revision: 5, matches: [{ path: 'trunk/e/a.c', line: 2, change: 'removed', text: 'int gone(void);' }] },
      ]);
      expect((await log('--search', 'text:gone drop', '--json')).json).toHaveLength(1);

      repo.commit(put('trunk/e/a.c', 'one\ngone again\n'));
      await run('index', repo.url);
      expect((await log('--text', 'gone', '--offline')).stderr).toContain(
        'Searched 75% of the changes. Skipped 1 change to binary files. The server is needed to search the remaining revisions',
      );
      expect((await log('--text', 'gone', '-l', '1', '--json')).json).toMatchObject([{ revision: 6 }]);
      const store = join(
        cache,
        readdirSync(cache, { recursive: true, encoding: 'utf8' }).find((name) => name.endsWith('.lines'))!,
      );
      if (process.platform !== 'win32') expect(statSync(store).mode & 0o777).toBe(0o700);
      await run('index', repo.url, '--rebuild');
      expect(existsSync(store)).toBe(false);
    },
  );

  test('with -g finds the commit that wrote a merged line, and the end of a branch removes nothing', async () => {
    const repo = repository([layout, put('trunk/a', 'one\n')], copy('trunk', 'branches/b'), [
      put('branches/b/a', 'one\nnew idea\n'),
      put('branches/b/n', 'new file\n'),
    ]);
    merge(repo, 'trunk', '^/branches/b');
    repo.commit(remove('branches/b'));
    const found = async (path, extra = {}) => spelled(await repo.ask('textLog', path, { text: 'new', ...extra }));
    const all = ['r3 branches/b/a:2 added new idea', 'r3 branches/b/n:1 added new file', 'r4 trunk/a:2 added new idea'];
    expect([
      await found('trunk'),
      await found('trunk', { merged: true }),
      await found(''),
      await found('trunk', { reach: 'project' }),
    ]).toEqual([all.slice(2), all, all, all]);
  });

  test.each([
    ['(a+)+$', 'takes too long'],
    ['(', 'Correct the pattern'],
  ])('refuses the pattern %s', async (text, message) => {
    const repo = repository(put('a', `${'a'.repeat(60)}!\n`));
    await expect(repo.ask('textLog', 'a', { text, regex: true })).rejects.toThrow(message);
  });
});

describe('on a server', () => {
  const long = () => {
    const nodes = (revision) =>
      ['open', 'hidden'].map((name) =>
        dumpNode(`trunk/${name}`, revision === 1 ? 'add' : 'change', { kind: 'file', text: `version ${revision}\n` }),
      );
    return loaded(
      dumpOf(
        Array.from({ length: 60 }, (_, at) =>
          dumpRevision(at + 1, [...(at === 0 ? [dumpNode('trunk', 'add', { kind: 'dir' })] : []), ...nodes(at + 1)]),
        ),
      ),
    );
  };

  thoroughTest.each(process.platform === 'linux' ? [svnserve, apache] : [svnserve])(
    'a user with hidden paths gets the rest, in a stream',
    async (serve) => {
      const { url } = await serve(long(), '[/]\nmember = r\n[/trunk/hidden]\nmember =\n');
      const client = new Client(scratch(), login('member'));
      expect(spelled(await client.fresh('textLog', `${url}/trunk`, { text: 'version 30' }))).toEqual([
        'r30 trunk/open:1 added version 30',
        'r31 trunk/open:1 removed version 30',
      ]);
      expect(usedDump(client.log)).toBe(true);
    },
  );

  test('a search that is cancelled keeps what it has fetched', async () => {
    const [repo, stopping] = [long(), new AbortController()];
    const request = { target: parseTarget(repo.urlOf('trunk'), '/'), text: 'version' };
    await repo.client.sync(repo.url);
    const onFound = ({ rows }) => rows.length > 0 && stopping.abort();
    const { stop, searched } = await repo.client.engine.textLog(request, { signal: stopping.signal, onFound });
    expect([stop, searched[1]]).toEqual(['cancelled', 60]);
    expect(await new Client(repo.client.cache, { offline: true }).engine.textLog(request)).toMatchObject({
      stop: 'offline',
      searched,
    });
  });
});

test('the store drops its oldest revisions at its bound', async () => {
  const store = new LineStore({ file: join(scratch(), 'index'), note: () => 'then' } as never, undefined, 3000);
  for (const revision of [3, 1, 4, 2]) {
    const side = { runs: [1, 1], isLegacy: false, text: fc.sample(fc.uuid(), { numRuns: 50, seed: revision }).join() };
    store.add(`${revision}`, revision, [side, side]);
    await store.flush();
  }
  const kept: string[] = [];
  for await (const changes of store.read(0, 9)) kept.push(...changes.keys());
  expect(kept).toEqual(['4', '3', '2']);
});
