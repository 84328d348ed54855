import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { svnEnvironment } from '../../src/svn/locale';
import { changedIn, dailyIn, project, wholeStateOf } from '../support/daily';
import { runs, sample } from '../support/depth';
import { write } from '../support/renames';
import { put, remove, setProperty } from '../support/repository';
import { text } from '../support/waiting';

const PATHS = ['a', 'b', 'd/c', 'd/new', 'new', 'd'];

const change = fc.record({
  what: fc.noBias(fc.nat(5)),
  path: fc.constantFrom(...PATHS),
  line: fc.constantFrom(2, 9, 20),
});
const changes = fc.array(change, { minLength: 4, maxLength: 8 });

const plainSvn = (cwd, ...args) => spawnSync('svn', ['--non-interactive', ...args], { cwd, env: svnEnvironment() });

function workOn(folder, { what, path, line }) {
  if (what === 0) plainSvn(folder, 'rm', '--force', path);
  else if (what === 1 || path === 'd') plainSvn(folder, 'propset', `p${line}`, 'mine', path);
  else if (existsSync(join(folder, path, '..'))) {
    write(folder, path, text({ [line]: 'mine' }));
    if (what > 2) plainSvn(folder, 'add', path);
    if (what === 5) plainSvn(folder, 'changelist', 'later', path);
  }
}

function commitTo(repo, branch, { what, path, line }) {
  const at = `${branch}/${path}`;
  const step =
    what === 0
      ? remove(at)
      : what === 1 || path === 'd'
        ? setProperty(at, `p${line}`, 'theirs')
        : put(at, text({ [line]: 'theirs' }));
  // It may be gone by now.
  try {
    repo.commit(step);
  } catch {
    return;
  }
}

const COMMANDS = {
  update: [['update'], 'update', {}],
  switch: [['switch', '^/branches/x'], 'update', { branch: 'x' }],
  revert: [['revert', '-R', '.'], 'revert', {}],
  commit: [['commit', '-m', 'Work'], 'commit', { message: 'Work' }],
} as const;

test.each(sample(Object.keys(COMMANDS).reverse(), 1))(
  'where no rename is involved, %s leaves exactly what svn does',
  async (name) => {
    const [args, operation, request] = COMMANDS[name];
    const property = fc.asyncProperty(changes, changes, async (mine, theirs) => {
      const { repo, folder } = project();
      for (const one of operation === 'update' ? theirs : [])
        commitTo(repo, name === 'switch' ? 'branches/x' : 'trunk', one);
      const twin = name === 'commit' ? repo.hotCopy() : repo;
      const plain = twin.workingCopy('trunk', '-r2');
      for (const one of mine) for (const own of [folder, plain]) workOn(own, one);
      const before = wholeStateOf(folder);
      plainSvn(plain, ...args);
      const daily = dailyIn(repo, folder);
      await (operation === 'update' ? daily.update(request) : daily.call(operation, request));
      expect([wholeStateOf(folder), changedIn(repo)]).toEqual([wholeStateOf(plain), changedIn(twin)]);
      if (name === 'commit' || !(await daily.call('status')).canUndo[operation]) return;
      await daily.call(operation === 'update' ? 'undoUpdate' : 'undoRevert');
      expect(wholeStateOf(folder)).toEqual(before);
    });
    await fc.assert(property, runs(5, 1, 25));
  },
);
