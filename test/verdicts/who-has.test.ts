import { describe, expect, test } from 'vitest';
import { merge } from '../support/merges';
import { Client, copy, layout, mkdir, move, put, remove, repository, setProperty } from '../support/repository';

const FILE = 'trunk/d/f';
const text = (...lines) => ['first', ...lines, 'middle', 'more', 'rest', 'last', ''].join('\n');

/** r3 is a fix on the trunk, made after the branches x and y. */
const fixed = (before = text('bug'), after = text('fix')) =>
  repository(
    [layout, mkdir('trunk/d'), put(FILE, before), put('trunk/g', 'g\n')],
    [copy('trunk', 'branches/x'), copy('trunk', 'branches/y')],
    put(FILE, after),
  );

async function whoHas(repo, path, query) {
  const asked = typeof query === 'number' ? { change: query } : query;
  const answer = await repo.ask('contains', path, { allBranches: true, ...asked });
  return { ...answer, ...Object.fromEntries(answer.rows.map((row) => [row.branch.replace('branches/', ''), row])) };
}

describe('any target', () => {
  test('a directory and the repository judge each changed file by itself', async () => {
    const repo = fixed();
    const both = repo.commit([put(FILE, text('fix', 'two')), put('trunk/g', 'two\n')]);
    merge(repo, 'branches/x/d', '-c3', `-c${both}`, '^/trunk/d');
    for (const path of ['trunk', '']) {
      const { x, y, summary } = await whoHas(repo, path, both);
      expect(x).toMatchObject({ path: 'branches/x', has: false, partial: true, lacking: [{ path: 'trunk/g' }] });
      expect(y).toMatchObject({ has: false, partial: false });
      expect(summary).toBe('Not in any tag. Missing from branches/y. Only part of it is in branches/x.');
    }
    expect((await whoHas(repo, 'trunk/d', both)).x).toMatchObject({ path: 'branches/x/d', has: true });
  });

  test('a ticket means its own revisions, and not those of a longer number or its tags', async () => {
    const repo = fixed();
    repo.commit(put('trunk/g', 'one\n'), { message: 'Fix proj-12.' });
    repo.commit(put(FILE, text('other')), { message: 'PROJ-123' });
    repo.commit(put('trunk/g', 'two\n'), { message: 'More for PROJ-12' });
    repo.commit(copy('trunk', 'tags/1'), { message: 'Tag for PROJ-12' });
    repo.commit(put('branches/x/g', 'two\n'));
    const { revisions, trunk, x, y } = await whoHas(repo, '', { search: 'PROJ-12' });
    expect(revisions.map(({ revision }) => revision)).toEqual([4, 6]);
    expect([trunk.has, x.has, y.has]).toEqual([true, true, false]);
    await expect(whoHas(repo, '', { search: 'PROJ-1' })).rejects.toThrow(
      'No revision with "PROJ-1" in its log message',
    );
  });

  test("another project's branches are not asked", async () => {
    const repo = repository(
      [layout, mkdir('trunk/a', 'trunk/b', 'branches/a', 'branches/b'), put('trunk/a/old'), put('trunk/b/old')],
      [copy('trunk/a', 'branches/a/1'), copy('trunk/b', 'branches/b/1')],
      [mkdir('branches/b/2'), copy('trunk/b/old', 'branches/b/2/old')],
      [mkdir('branches/a/2'), copy('trunk/a/old', 'branches/a/2/old')],
      put('trunk/a/new'),
    );
    const { rows } = await whoHas(repo, 'trunk/a/new', 5);
    expect(rows.map(({ branch, path }) => [branch, path])).toEqual([
      ['trunk', 'trunk/a/new'],
      ['branches/a/1', null],
      ['branches/a/2', null],
    ]);
    expect((await repo.ask('contains', 'trunk/a/new', { change: 5 })).rows).toHaveLength(1);
  });
});

describe('the record', () => {
  test('a merge stands for what it merged, through a second merge too', async () => {
    const repo = fixed();
    repo.commit(copy('trunk', 'tags/1'));
    const first = merge(repo, 'branches/x', '-c3', '^/trunk');
    const second = merge(repo, 'branches/y', `-c${first}`, '^/branches/x');
    for (const path of ['branches/y/d/f', ''])
      expect((await whoHas(repo, path, second)).summary).toBe(
        `r${second} is a merge of r3. First released in tags/1. Every branch has it.`,
      );
  });

  test('a merge that adds or deletes a file stands for that, and a block for what it blocked', async () => {
    const repo = fixed();
    const change = repo.commit([put('branches/x/new'), remove('branches/x/g')]);
    const merged = merge(repo, 'trunk', `-c${change}`, '^/branches/x');
    const { x, y, summary } = await whoHas(repo, '', merged);
    expect([x.has, y.has, summary.startsWith(`r${merged} is a merge of r${change}.`)]).toEqual([true, false, true]);
    const block = merge(repo, 'branches/y', '--record-only', '-c3', '^/trunk');
    expect((await whoHas(repo, '', block)).y).toMatchObject({ status: 'merged', has: false });
  });

  test('one commit on two branches is on both', async () => {
    const repo = fixed();
    const change = repo.commit([put('trunk/g', 'a\n'), put('branches/x/g', 'b\n')]);
    const { trunk, x, y } = await whoHas(repo, 'branches/y/g', change);
    expect([trunk.status, x.status, y.status]).toEqual(['inherited', 'inherited', 'missing']);
  });

  test('a deletion is inherited, merged, missing or taken back, and no tag from before the file has it', async () => {
    const repo = repository(
      [layout, put('trunk/other')],
      copy('trunk', 'tags/0'),
      put('trunk/f'),
      [copy('trunk', 'branches/x'), copy('trunk', 'branches/y')],
      remove('trunk/f'),
      [copy('trunk', 'tags/1'), copy('trunk', 'branches/back')],
      copy('trunk/f@4', 'branches/back/f'),
    );
    merge(repo, 'branches/x', '-c5', '^/trunk');
    const answer = await whoHas(repo, 'trunk/f', 5);
    expect(answer).toMatchObject({
      trunk: { status: 'inherited', has: true, path: null },
      x: { status: 'merged', has: true },
      y: { status: 'missing', has: false, path: 'branches/y/f' },
      back: { status: 'inherited', has: false },
      'tags/0': { has: false },
      'tags/1': { firstRelease: true },
    });
  });

  test('a rename that is merged back keeps what its branch had merged, and nothing else', async () => {
    const repo = fixed();
    merge(repo, 'branches/x', '^/trunk');
    repo.commit(move('branches/x/d/f', 'branches/x/d/h'));
    const late = repo.commit(put(FILE, text('fix', 'late')));
    repo.commit([remove(FILE), copy('branches/x/d/h', 'trunk/d/h')]);
    expect((await whoHas(repo, 'trunk/d/h', 3)).trunk).toMatchObject({ status: 'merged', has: true });
    expect((await whoHas(repo, 'trunk/d/h', late)).trunk).toMatchObject({ status: 'missing', has: false });
  });

  test('a merge of nothing but a rename stands for that rename', async () => {
    const repo = fixed();
    merge(repo, 'branches/x', '^/trunk');
    repo.commit(move('branches/x/d/f', 'branches/x/d/h'));
    const merged = merge(repo, 'trunk', '^/branches/x');
    for (const target of ['trunk', 'trunk/d/h'])
      expect(await whoHas(repo, target, merged)).toMatchObject({
        x: { has: true },
        y: { has: false },
      });
  });

  test('a shallow merge brings nothing below its directory', async () => {
    const repo = fixed();
    repo.commit(setProperty('branches/x', 'svn:mergeinfo', '/trunk:3*'));
    expect((await whoHas(repo, 'trunk', 3)).x).toMatchObject({ status: 'missing', has: false });
  });

  test('svnmerge.py records merges, also from one branch on to the next, and blocks', async () => {
    const repo = fixed();
    const integrated = (branch, value) => setProperty(`branches/${branch}`, 'svnmerge-integrated', value);
    repo.commit([put('branches/x/d/f', text('port')), integrated('x', '/other%20place:1 /trunk:1,3')]);
    repo.commit([put('branches/y/d/f', text('port')), integrated('y', '/branches/x:4')]);
    repo.commit([copy('trunk@2', 'branches/z'), setProperty('branches/z', 'svnmerge-blocked', '/trunk:3')]);
    expect(await whoHas(repo, FILE, 3)).toMatchObject({
      x: { status: 'merged', has: true, mergedIn: { revision: 4 } },
      y: { status: 'merged', has: true, mergedIn: { revision: 5 } },
      z: { status: 'missing', blocked: true },
      warnings: [],
    });
  });

  test('the first release is the tag that was made first, wherever it is now', async () => {
    const repo = fixed();
    repo.commit(copy('trunk', 'tags/b'));
    repo.commit(copy('trunk', 'tags/a'));
    repo.commit([mkdir('tags/old'), move('tags/b', 'tags/old/c')]);
    expect((await whoHas(repo, FILE, 3)).summary).toMatch(/^First released in tags\/old\/c\./);
  });
});

describe('the text', () => {
  test('finds a fix that was applied by hand, whatever the line ends, indentation, encoding and keywords', async () => {
    const repo = fixed(text('$Id$', 'bug'), text('$Id$', 'fix é'));
    repo.commit([
      put('branches/x/d/f', Buffer.from(`own\n${text('$Id: f 2 $', '\tfix é')}`.replaceAll('\n', '\r\n'), 'latin1')),
      put('branches/y/d/f', Buffer.from(`\ufeff${text('$Id$', 'fix é')}`, 'utf16le')),
    ]);
    const { x, y, summary } = await whoHas(repo, FILE, 3);
    for (const row of [x, y]) expect(row).toMatchObject({ status: 'missing', text: 'present', has: true });
    expect(summary).toContain('Applied by hand in branches/y and branches/x');
  });

  test('does not take the same line in another place for the fix', async () => {
    const repo = fixed(text(), text('return 0'));
    repo.commit(put('branches/x/d/f', `${text()}return 0\n`));
    expect((await whoHas(repo, FILE, 3)).x).toMatchObject({ text: 'unclear', has: false });
  });

  test('tells added lines that were taken out from those that were rewritten', async () => {
    const repo = fixed(text(), text('fix'));
    repo.commit(copy('trunk', 'branches/reworded'));
    repo.commit([put(FILE, text('fix', 'neighbour')), put('branches/reworded/d/f', text('better fix'))]);
    repo.commit(put(FILE, text('neighbour')));
    expect(await whoHas(repo, FILE, 3)).toMatchObject({
      trunk: { status: 'inherited', text: 'absent', has: false },
      reworded: { status: 'inherited', text: 'unclear', has: true },
    });
  });

  test('a branch that never had the bug has not had the fix applied', async () => {
    const repo = fixed(text(), text('debug'));
    const removal = repo.commit(put(FILE, text()));
    repo.commit(put('branches/x/d/f', `own\n${text()}`));
    expect((await whoHas(repo, FILE, removal)).x).toMatchObject({ has: false });
  });

  test('half of a fix in one file is partial', async () => {
    const repo = fixed(`${text('bug')}flaw\n`, `${text('fix')}mended\n`);
    repo.commit(put('branches/x/d/f', `${text('fix')}flaw\n`));
    expect((await whoHas(repo, FILE, 3)).x).toMatchObject({ text: 'unclear', partial: true, has: false });
  });

  test('a binary file is judged by its bytes', async () => {
    const bytes = (last) => Buffer.from([1, 0, 0, 2, last]);
    const repo = fixed(bytes(1), bytes(2));
    repo.commit([put('branches/x/d/f', bytes(2)), put('branches/y/d/f', bytes(3)), put(FILE, bytes(1))]);
    const { trunk, x, y } = await whoHas(repo, FILE, 3);
    expect([trunk.text, x.text, y.text]).toEqual(['absent', 'present', 'unclear']);
  });

  test("the record's answer comes first, and the findings are kept for use offline", async () => {
    const repo = fixed();
    repo.commit(put('branches/x/d/f', `own\n${text('bug')}`));
    merge(repo, 'branches/x', '--record-only', '-c3', '^/trunk');
    await repo.client.sync(repo.url);
    const offline = () =>
      new Client(repo.client.cache, { offline: true }).fresh('contains', repo.urlOf(FILE), { change: 3 });
    expect((await offline()).warnings).toEqual([
      expect.stringMatching(/^Some mergeinfo.*Some file contents were not checked/),
    ]);

    const first: string[] = [];
    repo.client.context.onRecordAnswer = ({ summary }) => first.push(summary);
    const answer = await repo.ask('contains', FILE, { change: 3 });
    expect(first).toEqual([expect.stringContaining('It may be blocked in branches/x')]);
    expect(answer.summary).toContain('Blocked in branches/x');
    expect(await offline()).toEqual(answer);
  });

  test('many tags cost a few texts, and all are read once one is found undone', async () => {
    const repo = fixed();
    const tagAgain = (number, line) => {
      repo.commit(put(FILE, `version ${number}\n${text(line)}`));
      repo.commit([copy('trunk', `tags/${number}`), copy('trunk', `tags/${number}-again`)]);
    };
    const textsFetched = async () => {
      await repo.client.sync(repo.url);
      repo.client.calls = [];
      const answer = await repo.client.ask('contains', repo.urlOf(FILE), { change: 3 });
      return { ...answer, count: repo.client.textsFetched };
    };
    for (let number = 0; number < 14; number++) tagAgain(number, 'fix');
    // Before, after, the first release and the trunk.
    expect((await textsFetched()).count).toBe(4);
    for (const number of [14, 15]) tagAgain(number, 'bug');
    const { rows } = await textsFetched();
    expect(rows.filter(({ has, branchKind }) => branchKind === 'tag' && has)).toHaveLength(28);
  });
});

describe('branches without the file', () => {
  test('a twin and the other half of a move are judged in its place', async () => {
    const repo = repository(
      [layout, put('trunk/old', text('bug'))],
      copy('trunk', 'branches/x'),
      [copy('trunk/old', 'trunk/new'), put('trunk/twin', text('bug')), put('branches/x/twin', text('bug'))],
      remove('trunk/old'),
      [put('trunk/new', text('fix')), put('trunk/twin', text('fix'))],
      put('branches/x/twin', text('fix')),
    );
    expect((await whoHas(repo, 'trunk/new', 5)).x).toMatchObject({
      path: null,
      file: 'related',
      otherPath: 'branches/x/old',
      has: false,
    });
    expect((await whoHas(repo, 'trunk/twin', 5)).x).toMatchObject({ path: null, file: 'twin', has: true });
  });

  test('a file that was deleted later does not make an old commit partial', async () => {
    const repo = fixed();
    const change = repo.commit([put(FILE, text('fix', 'two')), put('trunk/g', 'two\n')]);
    repo.commit(remove('trunk/g'));
    expect((await whoHas(repo, 'trunk', change)).trunk).toMatchObject({ has: true, partial: false });
    expect((await whoHas(repo, 'trunk/g', change)).summary).toContain('The file has since been deleted from trunk.');
  });

  test('a trunk that was copied into an existing tag is mentioned', async () => {
    const repo = fixed();
    repo.commit(copy('trunk@2', 'tags/1'));
    repo.commit(copy('trunk', 'tags/1/trunk'));
    expect((await whoHas(repo, FILE, 3)).summary).toMatch(
      /^In tags\/1, the change is not in this file, but it is in a copy of it: tags\/1\/trunk\/d\/f\./,
    );
  });

  test('a directory external ships what its pin has, and one without a pin is not frozen', async () => {
    const repo = fixed();
    const uses = (path, pin) => [mkdir(path), setProperty(path, 'svn:externals', `^/trunk/d${pin} lib\n`)];
    repo.commit([mkdir('app', 'app/tags'), ...uses('app/tags/1', ''), ...uses('app/tags/2', '@2')]);
    repo.commit(uses('app/tags/3', '@3'));
    const answer = await whoHas(repo, FILE, 3);
    expect(answer).toMatchObject({
      'app/tags/1': { has: true, firstRelease: false, external: { frozen: false } },
      'app/tags/2': { has: false },
      'app/tags/3': { has: true, firstRelease: true, path: 'app/tags/3/lib/f' },
    });
    await repo.ask('shares', 'app/tags');
    expect(repo.client.warnings).toEqual([expect.stringContaining('the tag app/tags/1 can still change')]);
  });
});
