import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  cli,
  layout,
  mkdir,
  move,
  put,
  read,
  repository,
  scratch,
  setProperty,
  svn,
  tool,
} from '../support/repository';
import { svnserve } from '../support/servers';
import { externals, LINES, withLine } from '../support/shares';
import { checkedOut, driveFor, FOREIGN, hasWindows, NATIVE, svnThere, there } from '../support/windows';

const definitionsOf = (repo, path) =>
  tool('svnlook', ['propget', repo.folder, 'svn:externals', path]).replaceAll('\r', '');

describe.skipIf(!hasWindows)('on Windows', () => {
  test.each(['plain', NATIVE])('every operation on shares works with the name %s', async (name) => {
    const repo = repository([
      layout,
      mkdir('trunk/d'),
      put(`trunk/${name}.c`, LINES),
      setProperty(`trunk/${name}.c`, 'svn:eol-style', 'native'),
    ]);
    const { root, run, commit } = await checkedOut(repo);
    const text = (path) => read(root, path).replaceAll('\r\n', '\n');
    const [one, two] = [`d/${name} 1.c`, `d/${name} 2.c`];
    for (const path of [one, two]) await commit('share', `${name}.c`, path.replace('/', '\\'));
    expect((await run('shares', '.', '--json')).json).toMatchObject([
      { secondaries: [{ path: `trunk/${one}` }, { path: `trunk/${two}` }] },
    ]);

    writeFileSync(join(root, one), withLine(1, 'first').replaceAll('\n', '\r\n'));
    writeFileSync(join(root, two), withLine(5, 'last').replaceAll('\n', '\r\n'));
    await commit('commit-shares', '.');
    const merged = withLine(1, 'first', withLine(5, 'last'));
    expect([`${name}.c`, one, two].map(text)).toEqual([merged, merged, merged]);

    await commit('pin', one, '-r', '1');
    expect(text(one)).toBe(LINES);
    repo.commit(move(`trunk/${name}.c`, `trunk/${name}.h`));
    await commit('repoint', two);
    writeFileSync(join(root, two), 'mine');
    await commit('unshare', two);
    expect([text(two), repo.cat(`trunk/${two}`).replaceAll('\r', '')]).toEqual(['mine', merged]);
    expect(tool('svnlook', ['log', repo.folder]).trim()).toBe(`${NATIVE} ${FOREIGN}`);
  });

  test('names that the code page lacks work wherever svn need not be given them, and are refused otherwise', async () => {
    const file = `${FOREIGN}.c`;
    const repo = repository([
      layout,
      mkdir(`trunk/${FOREIGN}`),
      put(`trunk/${file}`, LINES),
      put('trunk/abc.c', LINES),
    ]);
    const { root, run, commit } = await checkedOut(repo);
    // What a name becomes in the code page, such as "??e.c", would match this file as a wildcard.
    writeFileSync(join(root, 'abc.c'), 'mine');
    for (const name of [file, `other ${file}`]) await commit('share', file, `${FOREIGN}\\${name}`);
    writeFileSync(join(root, FOREIGN, file), 'edited\n');
    await commit('commit-shares', FOREIGN);
    expect([repo.cat(`trunk/${file}`), read(root, file), read(root, FOREIGN, `other ${file}`)]).toEqual(
      Array(3).fill('edited\n'),
    );
    await commit('unshare', `${FOREIGN}\\${file}`);
    expect([repo.cat(`trunk/${FOREIGN}/${file}`), read(root, FOREIGN, file)]).toEqual(['edited\n', 'edited\n']);

    expect(await run('unshare', `${FOREIGN}\\other ${file}`, '-m', 'No')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('code page does not have some of its characters. Nothing was changed.'),
    });
    expect([repo.head, repo.cat('trunk/abc.c'), read(root, 'abc.c')]).toEqual([5, LINES, 'mine']);
  });

  test('the other lines of svn:externals stay byte for byte', async () => {
    const lines = [`^/trunk/a ${NATIVE}.c`, `# ${FOREIGN} “quoted”`, `^/trunk/a ${FOREIGN}.c`];
    const repo = repository([layout, mkdir('trunk/d'), put('trunk/a')], externals('trunk/d', ...lines));
    await (await checkedOut(repo)).commit('share', 'a', 'd\\new');
    expect(definitionsOf(repo, 'trunk/d')).toBe([...lines, '../a new', ''].join('\n'));
  });

  test("an edit in a share at a drive's root survives unsharing, in any spelling of the drive", async () => {
    const repo = repository([layout, put('trunk/a', LINES)], externals('trunk', '^/trunk/a s', '^/trunk/a t'));
    const { root, commit } = await checkedOut(repo);
    const drive = driveFor(root, 'W');
    for (const [name, typed] of [
      ['s', `${drive}s`],
      ['t', `${drive.toLowerCase().replace('\\', '/')}T`],
    ]) {
      writeFileSync(join(root, name), 'mine');
      await commit('unshare', typed);
      await svnThere(root, 'update');
      expect([read(root, name), repo.cat(`trunk/${name}`)]).toEqual(['mine', LINES]);
    }
  });

  test.each(['what?.c', 'a:b', 'nul.txt', 'dot.', 'A.C'])('a share cannot be called %s', async (name) => {
    const repo = repository([layout, put('trunk/a.c')]);
    const { root, run } = await checkedOut(repo);
    const { status, stderr } = await run('share', 'a.c', `${there(root)}\\${name}`, '-m', 'No');
    expect([status, repo.head, stderr]).toEqual([1, 1, expect.stringMatching(/Windows.*Choose another name/)]);
  });

  test('a login is given to its own server only, when svn.exe asks for it', async () => {
    const rules = '[/]\nadmin = rw\n';
    const other = await svnserve(repository(put('f')), rules, { password: 'secret' });
    const repo = repository([layout, put('trunk/a', LINES)], externals('trunk', `${other.url} vendor`));
    const { url } = await svnserve(repo, rules, { password: 'secret' });
    const root = scratch();
    await svnThere(
      root,
      'checkout',
      '--username=admin',
      '--password=secret',
      '--no-auth-cache',
      '--ignore-externals',
      `${url}/trunk`,
      '.',
    );
    const args = [
      'share',
      'a',
      's',
      '-m',
      'Share',
      '--username=admin',
      '--password-from-stdin',
      '--cache-dir',
      there(scratch()),
    ];
    const { stderr } = await cli(args, { cwd: root, input: 'secret' });
    expect([existsSync(join(root, 's')), existsSync(join(root, 'vendor', 'f'))], stderr).toEqual([true, false]);
  });

  test('shares work in a directory that is deeper than 260 characters', async () => {
    const names = Array.from({ length: 4 }, (_, depth) => String(depth).repeat(70));
    const deep = `trunk/${names.join('/')}`;
    const repo = repository([
      layout,
      mkdir(...names.map((_, depth) => `trunk/${names.slice(0, depth + 1).join('/')}`)),
      put(`${deep}/a`, LINES),
    ]);
    const { root, run, commit } = await checkedOut(repo);
    const local = (name) => [...names, name].join('\\');
    expect((await run('identity', local('a'), '--json')).json.path).toBe(`${deep}/a`);
    await commit('share', local('a'), local('s'));
    writeFileSync(join(root, ...names, 's'), 'mine');
    await commit('unshare', local('s'));
    expect([read(root, ...names, 's'), repo.cat(`${deep}/s`)]).toEqual(['mine', LINES]);
  });

  test('a deep path with letters that the code page lacks gets a message that names both causes', async () => {
    const root = join(scratch(), 'd'.repeat(200));
    mkdirSync(root);
    const folder = `${'e'.repeat(70)}${FOREIGN}`;
    svn(root, 'checkout', repository([layout, mkdir(`trunk/${folder}`), put(`trunk/${folder}/a`)]).urlOf('trunk'), '.');
    expect(existsSync(join(root, folder, 'a'))).toBe(true);
    const { stderr } = await cli(['identity', there(root, folder, 'a'), '--cache-dir', there(scratch())]);
    expect(stderr).toMatch(/longer than 260 characters and has characters.*shorter path/);
  });
});
