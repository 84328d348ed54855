import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mkdir, put, setProperty, svn } from '../../scripts/lib/history-builder';
import { unique } from '../../src/common/collections';
import { parentOf, selfAndAncestors } from '../../src/common/paths';
import { renameIn, repairer, source, statusOf, write } from '../support/renames';
import { cli, layout, read, repository, scratch } from '../support/repository';

const filesOf = (texts) => [
  mkdir(
    ...unique(Object.keys(texts).flatMap((path) => selfAndAncestors(parentOf(path)).slice(0, -1).reverse())).map(
      (path) => `trunk/${path}`,
    ),
  ),
  ...Object.entries(texts).map(([path, text]) => put(`trunk/${path}`, text)),
];

/** What Repair Moves finds before the commit, and what is guessed after it, as "old new". */
async function pairsIn(before, after, stayed = {}) {
  const repo = repository(layout, filesOf({ ...before, ...stayed }));
  const root = repo.workingCopy();
  for (const top of unique(Object.keys(before).map((path) => path.split('/')[0])))
    rmSync(join(root, top), { recursive: true });
  for (const [path, text] of Object.entries({ ...stayed, ...after })) write(root, path, text);
  const short = (path) => path.replace('trunk/', '');
  const { moves, unsure } = await repo.client.engine.findMoves({ path: root });
  svn(root, 'add', '--force', '.');
  for (let gone; (gone = statusOf(root).find((line) => line.startsWith('!')));) svn(root, 'delete', gone.slice(2));
  svn(root, 'commit', '-m', 'Rename');
  const guessed = [];
  for (const path of Object.keys(after)) {
    const { likelyBefore } = await repo.ask('renameGuesses', `trunk/${path}`);
    if (likelyBefore) guessed.push(`${short(likelyBefore.path)} ${path}`);
  }
  return {
    moves: moves.map(({ from, to }) => `${short(from)} ${short(to)}`).sort(),
    unsure: unsure.length,
    guessed: guessed.sort(),
  };
}
const both = (...pairs) => ({ moves: pairs, guessed: pairs });

describe('a folder is evidence', () => {
  const inPackage = (name) => ({
    [`${name}/Main.java`]: `package acme.${name};\nimport acme.${name}.model.State;\nclass Main {}\n`,
    [`${name}/model/State.java`]: `package acme.${name}.model;\nenum State { NEW }\n`,
    [`${name}/model/package-info.java`]: `package acme.${name}.model;\n`,
    [`${name}/VERSION`]: `${name.length}\n`,
  });

  test('however short its files are', async () => {
    const { moves, guessed } = await pairsIn(inPackage('shop'), inPackage('store'));
    expect(moves).toEqual(['shop store']);
    expect(guessed).toEqual(
      Object.keys(inPackage('shop'))
        .map((path) => `${path} ${path.replace('shop', 'store')}`)
        .sort(),
    );
  });

  test('but not against its texts', async () => {
    const module = (name) => ({ [`${name}/main.py`]: source(name, 0, 30), [`${name}/VERSION`]: `${name.length}\n` });
    expect(await pairsIn(module('mail'), module('billing'))).toMatchObject(both());
  });
});

test('siblings whose names were replaced throughout each keep their own past', async () => {
  const header = (name, own) =>
    `#ifndef ${name.toUpperCase()}_H\nclass ${name} {\n${name}();\n~${name}();\n${source('container', 0, 10)}${name}& ${own}();\n};\n`;
  const headers = (one, other) => ({
    [`${one}.h`]: header(one, 'insert'),
    [`${other}.h`]: header(other, 'insertPair'),
  });
  expect(await pairsIn(headers('NameTable', 'NameLookup'), headers('NameSet', 'NameMap'))).toMatchObject(
    both('NameLookup.h NameMap.h', 'NameTable.h NameSet.h'),
  );
});

test('a short text is a pair if it is equal or nearly so, and has no rival', async () => {
  const short = (last) => `import sys\nfrom tool import run\nrun(sys.argv)\n${last}\n`;
  expect(
    await pairsIn({ a: 'x = 1\n', 'go.py': short('exit(0)') }, { b: 'x = 1\n', 'start.py': short('exit(1)') }),
  ).toMatchObject(both('a b', 'go.py start.py'));
  expect(await pairsIn({ a: 'x = 1\n', e: '' }, { b: 'x = 1\n', c: 'x = 1\n', f: '' })).toMatchObject(both());
});

test('boilerplate is no evidence, with or without the name in it', async () => {
  const asset = (name) => ({
    [`${name}.cs.meta`]: `fileFormatVersion: 2\nguid: ${source(name, 0, 1)}${source('importer', 0, 9)}`,
    [`${name}.cs`]: `using UnityEngine;\npublic class ${name} : MonoBehaviour {\nvoid Start() {}\nvoid Update() {}\n}\n`,
  });
  expect(await pairsIn(asset('Door'), asset('Lamp'), asset('Health'))).toMatchObject(both());
});

describe('repair-moves', () => {
  function project(...more) {
    const repo = repository([
      layout,
      mkdir('trunk/src'),
      put('trunk/top.c', source('top')),
      put('trunk/src/a.c', source('a')),
      put('trunk/src/lib.so', source('lib')),
      ...more,
    ]);
    const cwd = repo.workingCopy();
    return { repo, cwd, run: (...args) => cli(['repair-moves', ...args, '--cache-dir', repo.client.cache], { cwd }) };
  }

  test('records the pair that the user names, or says why not', async () => {
    const { cwd, run } = project();
    rmSync(join(cwd, 'top.c'));
    write(cwd, 'new/other.c', 'quite another text\n');
    expect(await run('new/other.c', 'top.c')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('old name first'),
    });
    expect(await run('src/a.c', 'new/other.c')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('still exists too'),
    });
    expect((await run('top.c', 'new/other.c', '--json')).json).toMatchObject([
      { from: 'trunk/top.c', to: 'trunk/new/other.c' },
    ]);
    expect([statusOf(cwd), read(cwd, 'new/other.c')]).toEqual([
      ['A new', 'A + new/other.c', 'D top.c'],
      'quite another text\n',
    ]);
  });

  test('applies the ignore rules inside new folders', async () => {
    const { cwd, run } = project(
      setProperty('trunk/src', 'svn:ignore', 'build\n'),
      setProperty('', 'svn:global-ignores', '*.orig'),
    );
    renameIn(cwd, 'src', 'source');
    write(cwd, 'source/build/a.c', source('a'));
    renameIn(cwd, 'top.c', 'util/strings.c~');
    write(cwd, 'util/strings.c', `${source('top')}one more line\n`);
    write(cwd, 'util/strings.orig', source('top'));
    write(cwd, 'source/build/top.c', source('top'));
    expect((await run('--json')).json.map(({ from, to }) => `${from} ${to}`)).toEqual([
      'trunk/src trunk/source',
      'trunk/top.c trunk/util/strings.c',
    ]);
  });

  test('keeps changelists, under the old name or the new', async () => {
    const { cwd, run } = project();
    svn(cwd, 'changelist', 'later', 'src/a.c');
    renameIn(cwd, 'src', 'source');
    renameIn(cwd, 'top.c', 'new.c');
    svn(cwd, 'add', 'new.c');
    svn(cwd, 'changelist', 'ignore-on-commit', 'new.c');
    await run();
    expect(['new.c', 'source/a.c'].map((file) => /^Changelist: (.*)/m.exec(svn(cwd, 'info', file))?.[1])).toEqual([
      'ignore-on-commit',
      'later',
    ]);
  });

  // A folder in the journal's place stands in for a full disk, which could not be timed to a step.
  test('puts the name back if the journal cannot be written halfway', async () => {
    const { cwd } = project();
    renameIn(cwd, 'top.c', 'new.c');
    const journal = join(cwd, '.svn', 'svn-lineage', 'journal.json');
    let steps = 0;
    const repair = repairer(() => {
      rmSync(journal, { recursive: true, force: true });
      if (steps++ === 0) mkdirSync(journal);
    });
    expect(await repair.record((await repair.find(cwd)).moves, {})).toMatchObject({
      hasFailed: true,
      warnings: [expect.stringMatching(/Free some space in the working copy/)],
    });
    expect(statusOf(cwd)).toEqual(['? new.c', '! top.c']);
  });

  // A wrapper stands in for an svn that fails at that one command.
  test.skipIf(process.platform === 'win32')('exits with 1 if svn fails, and says where the file is', async () => {
    const { cwd, run } = project();
    renameIn(cwd, 'top.c', 'new.c');
    const wrapper = join(scratch(), 'svn');
    writeFileSync(
      wrapper,
      '#!/bin/sh\n[ "$1" = move ] && echo "svn: E000028: No space left on device" >&2 && exit 1\nexec svn "$@"\n',
    );
    chmodSync(wrapper, 0o755);
    expect(await run('--svn-path', wrapper)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/No space[^]*still have their new names/),
    });
    expect(statusOf(cwd)).toEqual(['? new.c', '! top.c']);
  });

  test('finishes the repair that 0.3.0 was killed in', async () => {
    const { cwd, run } = project();
    const job = {
      pid: process.pid,
      series: [{ from: 'top.c', to: 'new.c' }],
      deleted: [],
      absent: [],
      added: [],
      properties: [],
      done: 1,
    };
    writeFileSync(join(cwd, '.svn', 'svn-lineage-move.json'), JSON.stringify(job));
    expect([(await run()).status, statusOf(cwd)]).toEqual([0, ['A + new.c', 'D top.c']]);
  });
});

describe('a word that was replaced in several names', () => {
  const macro = (name, serial) => ({
    [`${name}.m4`]: `AC_DEFUN([${name}], [include(shared_checks)]) # serial ${serial}\n`,
  });

  test('pairs short files that are nearly equal, and all alike', async () => {
    const files = (word, serial) => ({
      ...macro(`ac_${word}_mpi`, serial),
      ...macro(`ac_${word}_timer`, serial),
      ...macro(`${word}_c`, serial),
    });
    expect(await pairsIn(files('old', 1), files('fresh', 2))).toMatchObject(
      both('ac_old_mpi.m4 ac_fresh_mpi.m4', 'ac_old_timer.m4 ac_fresh_timer.m4', 'old_c.m4 fresh_c.m4'),
    );
  });

  test('is not needed for a line or two under a name that gained a word', async () => {
    expect(await pairsIn(macro('cache', 1), { ...macro('disk_cache', 2), ...macro('timer', 2) })).toMatchObject(
      both('cache.m4 disk_cache.m4'),
    );
  });

  test('is no pair where another short file shares a word of the new name', async () => {
    const gone = { ...macro('proxy', 1), ...macro('scope_hash', 3) };
    expect(await pairsIn(gone, macro('proxy_hash', 2))).toMatchObject(both());
  });

  test('pairs nothing where some of the files are unlike, or a number was replaced', async () => {
    const unity = (word, serial) => ({
      [`${word}View.cs`]: `class ${word}View { ${word === 'Door' ? 'hinge swings open' : 'bulb glows brightly'} }\n`,
      ...macro(`${word}Data`, serial),
      ...macro(`${word}Model`, serial),
      ...macro(`taxes${serial}`, serial),
      ...macro(`sales${serial}`, serial),
      ...macro(`costs${serial}`, serial),
    });
    expect(await pairsIn(unity('Door', 2019), unity('Lamp', 2020))).toMatchObject(both());
  });
});
