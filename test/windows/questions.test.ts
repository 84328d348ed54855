import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { HistoryIndex } from '../../src/index/history-index';
import { quote } from '../../src/system/shell-quoting';
import {
  cli,
  copy,
  layout,
  mkdir,
  put,
  repository,
  runThere,
  scratch,
  setProperty,
  type TestRepository,
} from '../support/repository';
import { faultyLine, PASSWORD, svnserve } from '../support/servers';
import { externals } from '../support/shares';
import { checkedOut, FOREIGN, hasWindows, NATIVE, there } from '../support/windows';

function indexFileIn(cache) {
  const name = readdirSync(cache, { recursive: true }).find((name) => String(name).endsWith('.sqlite'));
  return join(cache, String(name));
}

async function served(repo: TestRepository, rules?: string) {
  const { url } = await svnserve(repo, rules);
  const cache = scratch();
  return { url, cache, run: (args, input = '') => cli([...args, '--cache-dir', there(cache)], { input }) };
}

describe.skipIf(!hasWindows)('on Windows', () => {
  test.each([NATIVE, FOREIGN])('a merge from the branch %s is found', async (name) => {
    const repo = repository(
      [layout, put('trunk/a', 'old\n')],
      copy('trunk', `branches/${name}`),
      put(`branches/${name}/a`, 'fix\n'),
      [put('trunk/a', 'fix\n'), setProperty('trunk', 'svn:mergeinfo', `/branches/${name}:3`)],
    );
    const { url, run } = await served(repo);
    expect((await run(['contains', `${url}/branches/${name}/a`, '-c', '3', '--json'])).json).toContainEqual(
      expect.objectContaining({ branch: 'trunk', status: 'merged' }),
    );
  });

  test.each([
    ['gbk', '计算订单的总价', '修复了溢出问题'],
    ['windows-1251', 'Подсчёт суммы заказа', 'Исправлено переполнение'],
  ])('a working file in %s is blamed and judged, and shown in its own letters', async (encoding, comment, fix) => {
    const saved = (...lines) => iconv.encode(lines.map((line) => `// ${line}\n`).join(''), encoding);
    const repo = repository(
      [layout, put('trunk/a.c', saved(comment)), setProperty('trunk/a.c', 'svn:eol-style', 'native')],
      copy('trunk', 'branches/x'),
      put('trunk/a.c', saved(comment, fix)),
      put('branches/x/a.c', `// ${comment}\n// ${fix}\n`),
    );
    const { run } = await checkedOut(repo);
    expect((await run('blame', 'a.c')).stdout).toMatch(new RegExp(`^r1 .*// ${comment}\\s+r3 .*// ${fix}`));
    expect((await run('contains', 'a.c', '-c', '3', '--json')).json).toContainEqual(
      expect.objectContaining({ branch: 'branches/x', text: 'present' }),
    );
  });

  test('the records of many tags, and the definitions in a working copy, are read intact', async () => {
    const tags = Array.from({ length: 10 }, (_, number) => `tags/${FOREIGN}${number}`);
    const repo = repository(
      [layout, put('trunk/a', 'old\n'), externals('trunk', `^/trunk/a ${FOREIGN}`)],
      copy('trunk', `branches/${FOREIGN}`),
      put(`branches/${FOREIGN}/a`, 'fix\n'),
      tags.flatMap((tag) => [copy('trunk', tag), setProperty(tag, 'svn:mergeinfo', `/branches/${FOREIGN}:3`)]),
    );
    const { run } = await checkedOut(repo);
    const { json, stderr } = await run('contains', 'a', '-c', '3', '--json', '--verbose');
    expect(json.filter(({ status }) => status === 'merged')).toHaveLength(10);
    expect([stderr.includes('svn checkout'), /svn prop.*svn:\/\//.test(stderr.split('svn checkout')[1])]).toEqual([
      true,
      false,
    ]);
    expect((await run('shares', 'a', '--json')).json[0].secondaries[0].path).toBe(`trunk/${FOREIGN}`);
  });

  test('a value that an earlier release saved garbled is fetched again', async () => {
    const repo = repository([layout, put('trunk/a')], externals('trunk', `^/trunk/a ${FOREIGN}`));
    const { url } = await svnserve(repo);
    const { client } = repo;
    await client.sync(url);
    const index = (await HistoryIndex.open(indexFileIn(client.cache)))!;
    index.addProperties([{ origin: { path: 'trunk', revision: 2 }, name: 'svn:externals', value: '^/trunk/a ??e\n' }]);
    index.setNote('propertiesIntact', '');
    await index.save();
    expect((await cli(['shares', url, '--json', '--cache-dir', there(client.cache)])).json).toMatchObject([
      { secondaries: [{ path: `trunk/${FOREIGN}` }] },
    ]);
  });

  test('a password works whatever its line end, and one in a code page is not guessed at', async () => {
    const { url, run } = await served(repository(layout), '[/]\nadmin = rw\n');
    const args = ['index', url, '--username', 'admin', '--password-from-stdin'];
    for (const input of [PASSWORD, `${PASSWORD}\n`, `${PASSWORD}\r\n`, Buffer.from(`\ufeff${PASSWORD}\r\n`, 'utf16le')])
      expect(await run(args, input)).toMatchObject({ status: 0, stderr: '' });
    expect(await run(args, Buffer.from(PASSWORD, 'latin1'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('not UTF-8'),
    });
    expect((await run(['index', url, '--username', FOREIGN])).stderr).toContain('code page does not have');
  });

  test("the server's own words arrive readable", async () => {
    const repo = repository([layout, put('trunk/a')]);
    const words = join(scratch(), 'words');
    writeFileSync(words, `Frozen: ${NATIVE}`);
    repo.hook('pre-commit', `${process.platform === 'win32' ? 'type' : 'cat'} "${words}" >&2\nexit 1`);
    expect((await (await checkedOut(repo)).run('share', 'a', 'b', '-m', 'No')).stderr).toContain(`Frozen: ${NATIVE}`);
  });

  test('a path may be spelled in any letter case and with either separator', async () => {
    const repo = repository([layout, mkdir('trunk/src', 'trunk/src/lib'), put('trunk/src/lib/a.c')]);
    const { root, run } = await checkedOut(repo);
    const spellings = [
      'SRC\\Lib\\a.c',
      'src/LIB/A.C',
      there(root, 'src/lib/a.c').toUpperCase(),
      `\\\\?\\${there(root, 'src/lib/a.c')}`,
      'Src\\lib\\.\\a.c@1',
    ];
    for (const typed of spellings) {
      const { json, stderr } = await run('identity', typed, '--json');
      expect(json?.path, `${typed}: ${stderr}`).toBe('trunk/src/lib/a.c');
    }
    expect((await run('identity', 'SRC\\', '--json')).json.path).toBe('trunk/src');
  });

  test('a repository on a drive is one index, whichever case its letter has', async () => {
    const repo = repository([layout, put('trunk/a')]);
    const cache = scratch();
    const url = `file:///${there(repo.folder).replaceAll('\\', '/')}`;
    const lower = url.replace(/\w:\//g, (start) => start.toLowerCase());
    for (const [typed, ...more] of [[lower], [url], [lower, '--offline']]) {
      const { json, stderr } = await cli([
        'identity',
        `${typed}/trunk/a`,
        '--json',
        '--cache-dir',
        there(cache),
        ...more,
      ]);
      expect(json?.path, stderr).toBe('trunk/a');
    }
    expect(readdirSync(join(cache, 'servers'))).toHaveLength(1);
  });

  test('an index that another program holds open is saved once that lets go', async () => {
    const repo = repository(layout);
    const { url, cache, run } = await served(repo);
    await run(['index', url]);
    repo.commit(put('trunk/b'));
    await run(['index', url]);
    repo.commit(put('trunk/a'));
    const flags = scratch();
    const holder = `const fs = require('fs'), [file, flags] = process.argv.slice(1);
      fs.openSync(file); fs.writeFileSync(flags + '/held', '');
      setInterval(() => fs.existsSync(flags + '/done') && process.exit(), 50);`;
    const holding = runThere('node', ['-e', holder, there(`${indexFileIn(cache)}.added`), there(flags)]);
    await expect.poll(() => readdirSync(flags)).toContain('held');
    const whileHeld = await run(['identity', `${url}/trunk/a`, '--json']).finally(() =>
      writeFileSync(join(flags, 'done'), ''),
    );
    await holding;
    expect(whileHeld).toMatchObject({
      json: { path: 'trunk/a' },
      stderr: expect.stringContaining('another program has it open'),
    });
    await run(['index', url]);
    expect((await run(['index', url, '--offline', '--json'])).json.revision).toBe(3);
  });

  test('a command that is quoted for cmd keeps its arguments', async () => {
    const texts = ['^/trunk/a%20b@7', 'R&D/100% (new)', '%PATH%', 'a%CD%b ^ $x', "it's"];
    const echo = join(scratch(), 'echo.js');
    writeFileSync(echo, 'console.log(JSON.stringify(process.argv.slice(2)))');
    const line = [there(echo), ...texts].map((text) => quote(text, 'cmd')).join(' ');
    const typist = `const [line] = JSON.parse(require('fs').readFileSync(0, 'utf8'));
      require('child_process').execSync('"' + process.execPath + '" ' + line, { stdio: 'inherit' });`;
    expect(JSON.parse((await runThere('node', ['-e', typist], { input: JSON.stringify([line]) })).stdout)).toEqual(
      texts,
    );
  });

  test('svn.exe is ended when its work is given up', async () => {
    const line = await faultyLine(await svnserve(repository(layout)));
    line.fault = () => 'hang';
    const { stderr } = await cli(['index', line.url, '--server-timeout=2', '--cache-dir', there(scratch())]);
    expect([stderr, line.connections]).toEqual([expect.stringContaining('did not answer'), 1]);
    await expect.poll(() => line.open).toBe(0);
  });
});
